//! Stanford PLY, text and binary: meshes and point clouds, with normals, UVs and colours.

mod header;

use farlight_protocol::text;

use self::header::{Element, Header, Layout, Scalar, Values};
use super::mending::{Draft, colors};
use super::numbers::lines;
use super::pictures::Content;
use super::{Import, ImportError, Result, maps};
use crate::Topology;
use crate::graph::Graph;
use crate::model::polygons::{ABSENT, Corner, Style};

const MAX_HEADER_BYTES: usize = 1 << 16;
const END_OF_HEADER: &[u8] = b"end_header";

/// One vertex, face or edge: for each property its value, or its list of values.
type Row = [Vec<f64>];

#[derive(Default)]
struct Reader {
    draft: Draft,
    /// The number of the material of each texture that could be read.
    textures: Vec<Option<u32>>,
    vertex_count: u64,
    vertex_uvs: Vec<[f32; 2]>,
    face_colors: Vec<[f32; 4]>,
}

/// Where an element keeps the properties that are understood.
struct Columns {
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    uv: Option<[usize; 2]>,
    color: Option<[usize; 3]>,
    corners: Option<[usize; 1]>,
    corner_uvs: Option<[usize; 1]>,
    texture: Option<[usize; 1]>,
    ends: Option<[usize; 2]>,
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let start = &bytes[..bytes.len().min(MAX_HEADER_BYTES)];
    let header_end = start
        .windows(END_OF_HEADER.len())
        .position(|window| window == END_OF_HEADER)
        .map(|at| at + END_OF_HEADER.len());
    let header = Header::read(&text::decode(&start[..header_end.unwrap_or(start.len())]))?;
    let text;
    let mut values = if header.layout == Layout::Text {
        text = text::decode(bytes);
        let words = lines(&text)
            .skip(header.line_count)
            .flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
        Values::Text { words: Box::new(words), line: header.line_count }
    } else {
        let body = &bytes[header_end.unwrap_or(start.len())..];
        Values::Binary {
            bytes: body.strip_prefix(b"\r\n").or(body.get(1..)).unwrap_or_default(),
            layout: header.layout,
        }
    };

    let count_of =
        |name: &str| header.elements.iter().find(|element| element.name == name).map_or(0, |element| element.count);
    import.check_room(count_of("face"), 0)?;
    import.reserve_geometry(count_of("vertex").saturating_mul(48))?;
    let (mut reader, mut materials) = (Reader { vertex_count: count_of("vertex"), ..Reader::default() }, Vec::new());
    for name in &header.textures {
        let texture = import.texture_file(name, path, Content::Colors)?;
        reader.textures.push(texture.is_some().then_some(materials.len() as u32));
        materials.extend(texture.map(|texture| maps::wearing(texture, import)).transpose()?);
    }
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let columns = Columns::of(element);
        let mut row = vec![Vec::new(); element.properties.len()];
        for number in 0..element.count {
            let read = read_row(element, &mut values, &mut row)
                .and_then(|()| reader.add(&element.name, &columns, &row, import));
            read.map_err(|error| values.locate(error.at(format!("{} {number} of {}", element.name, element.count))))?;
        }
        match element.name.as_str() {
            "vertex" => columns.scale(element, &mut reader.draft.polygons.colors),
            "face" => columns.scale(element, &mut reader.face_colors),
            _ => {}
        }
    }
    reader.finish(import)?.into_graph(path, &materials, import)
}

fn read_row(element: &Element, values: &mut Values<'_>, row: &mut Row) -> Result<()> {
    for (property, cell) in element.properties.iter().zip(row) {
        cell.clear();
        let length = property.list.map_or(Ok(1.0), |count| values.next(count))?;
        if !(0.0..=1e7).contains(&length) {
            return Err(ImportError::broken(format!("the list `{}` cannot have {length} items", property.name)));
        }
        for _ in 0..length as usize {
            cell.push(values.next(property.scalar)?);
        }
    }
    Ok(())
}

impl Columns {
    fn of(element: &Element) -> Self {
        fn find<const N: usize>(element: &Element, spellings: &[[&str; N]]) -> Option<[usize; N]> {
            let column = |name: &&str| element.properties.iter().position(|property| property.name == *name);
            spellings.iter().find_map(|names| names.iter().map(column).collect::<Option<Vec<_>>>()?.try_into().ok())
        }
        let color = find(
            element,
            &[["red", "green", "blue"], ["r", "g", "b"], ["diffuse_red", "diffuse_green", "diffuse_blue"]],
        );
        Self {
            position: find(element, &[["x", "y", "z"]]),
            normal: find(element, &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]]),
            uv: find(element, &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"]]),
            color,
            corners: find(element, &[["vertex_indices"], ["vertex_index"]]),
            corner_uvs: find(element, &[["texcoord"]]),
            texture: find(element, &[["texnumber"]]),
            ends: find(element, &[["vertex1", "vertex2"]]),
        }
    }

    fn color_of(&self, row: &Row) -> Option<[f32; 4]> {
        let [red, green, blue] = floats(row, self.color?);
        Some([red, green, blue, 1.0])
    }

    /// Whole numbers of an integer type are at least bytes, however dark they all are.
    fn scale(&self, element: &Element, colors: &mut [[f32; 4]]) {
        let is_integer =
            self.color.is_some_and(|[red, ..]| !matches!(element.properties[red].scalar, Scalar::Float(_)));
        if is_integer && colors.iter().flatten().all(|channel| channel.fract() == 0.0) {
            colors::to_fractions(colors, 255.0);
        }
    }
}

fn doubles<const N: usize>(row: &Row, columns: [usize; N]) -> [f64; N] {
    columns.map(|column| row[column].first().copied().unwrap_or_default())
}

fn floats<const N: usize>(row: &Row, columns: [usize; N]) -> [f32; N] {
    doubles(row, columns).map(|value| value as f32)
}

impl Reader {
    fn add(&mut self, element: &str, columns: &Columns, row: &Row, import: &Import<'_>) -> Result<()> {
        let style = self.style(columns.texture.map_or(0, |column| doubles(row, column)[0] as usize));
        match (element, columns.corners, columns.ends) {
            ("vertex", ..) => {
                let lacking = || ImportError::broken("vertices need the properties x, y and z");
                self.draft.points.push(doubles(row, columns.position.ok_or_else(lacking)?));
                self.draft.polygons.normals.extend(columns.normal.map(|normal| floats(row, normal)));
                self.draft.polygons.colors.extend(columns.color_of(row));
                self.vertex_uvs.extend(columns.uv.map(|uv| floats(row, uv)));
                Ok(())
            }
            ("face", Some([corners]), _) if row[corners].len() >= 3 => {
                let uvs = columns.corner_uvs.map_or(&[][..], |[column]| &row[column]);
                self.face_colors.extend(columns.color_of(row));
                self.add_element(Topology::Triangles, style, &row[corners], uvs, import)
            }
            ("face", None, _) => Err(ImportError::broken("faces need the list property vertex_indices")),
            ("tristrips", Some([corners]), _) => {
                let strips = row[corners].split(|index| *index < 0.0).flat_map(|strip| strip.windows(3).enumerate());
                let mut triangles = strips.map(|(at, three)| [three[at % 2], three[1 - at % 2], three[2]]);
                triangles.try_for_each(|triangle| self.add_element(Topology::Triangles, style, &triangle, &[], import))
            }
            ("edge", _, Some(ends)) => self.add_element(Topology::Lines, style, &doubles(row, ends), &[], import),
            _ => Ok(()),
        }
    }

    fn style(&self, texture: usize) -> Style {
        Style { material: self.textures.get(texture).copied().flatten(), ..Style::default() }
    }

    fn add_element(
        &mut self,
        topology: Topology,
        style: Style,
        indices: &[f64],
        uvs: &[f64],
        import: &Import<'_>,
    ) -> Result<()> {
        let polygons = &mut self.draft.polygons;
        for (at, index) in indices.iter().enumerate() {
            if !(0.0..self.vertex_count as f64).contains(index) {
                return Err(ImportError::broken(format!(
                    "names vertex {index}, but there are {}, counted from 0",
                    self.vertex_count
                )));
            }
            let mut corner = Corner::at(*index as u32);
            if let Some([u, v]) = uvs.get(2 * at..2 * at + 2) {
                corner.uv = polygons.uvs.len() as u32;
                polygons.uvs.push([*u as f32, *v as f32]);
            }
            polygons.corners.push(corner);
        }
        polygons.close(topology, style, import)
    }

    fn finish(self, import: &Import<'_>) -> Result<Draft> {
        let (style, Self { mut draft, vertex_uvs, face_colors, .. }) = (self.style(0), self);
        let Draft { polygons, points, corner_colors } = &mut draft;
        if polygons.elements.is_empty() {
            // Depth cameras write not-a-number where they saw nothing, which needs no warning.
            let is_seen = |at: &u32| points[*at as usize].iter().all(|coordinate| (*coordinate as f32).is_finite());
            polygons.corners = (0..points.len() as u32).filter(is_seen).map(Corner::at).collect();
            points.iter_mut().flatten().filter(|own| !(**own as f32).is_finite()).for_each(|own| *own = 0.0);
            polygons.close(Topology::Points, style, import)?;
        }
        let first_vertex_uv = polygons.uvs.len() as u32;
        for corner in &mut polygons.corners {
            if corner.position as usize >= points.len() {
                return Err(ImportError::broken(format!("vertex {} has no position", corner.position)));
            }
            // A face's own UVs can hold seams, and so outrank those of its vertices.
            if corner.uv == ABSENT && !vertex_uvs.is_empty() {
                corner.uv = first_vertex_uv + corner.position;
            }
            corner.normal = if polygons.normals.is_empty() { ABSENT } else { corner.position };
        }
        polygons.uvs.extend(vertex_uvs);
        if polygons.colors.len() != points.len() {
            polygons.colors.clear();
        }
        if face_colors.len() == polygons.elements.len() {
            if polygons.colors.is_empty() {
                // Colours that looked the same to format version 1 shared their positions.
                let seen = |color: &[f32; 4]| color.map(|own| if import.mends() { own } else { own.clamp(0.0, 1.0) });
                color_by_face(&mut draft, &Vec::from_iter(face_colors.iter().map(seen)));
            } else if colors::are_unpainted(&polygons.colors)
                && (polygons.colors[0] == [1.0; 4] || !colors::are_unpainted(&face_colors))
            {
                let corners = polygons.elements.iter().zip(face_colors);
                corner_colors.extend(corners.flat_map(|(face, color)| face.span().map(move |_| color)));
            }
        }
        Ok(draft)
    }
}

/// Faces of different colours get positions of their own. Stored scenes know their vertices by these numbers.
fn color_by_face(Draft { polygons, points, .. }: &mut Draft, face_colors: &[[f32; 4]]) {
    let (shared, mut numbers) = (std::mem::take(points), rustc_hash::FxHashMap::default());
    for (face, color) in polygons.elements.iter().zip(face_colors) {
        for corner in &mut polygons.corners[face.span()] {
            corner.position = *numbers.entry((corner.position, color.map(f32::to_bits))).or_insert_with(|| {
                points.push(shared[corner.position as usize]);
                polygons.colors.push(*color);
                points.len() as u32 - 1
            });
        }
    }
}
