//! Stanford PLY, text and binary: meshes and point clouds, with normals, UVs and colours.

mod header;

use std::sync::Arc;

use farlight_protocol::text;

use self::header::{Element, Header, Layout, Values};
use super::numbers::lines;
use super::{Import, ImportError, Result};
use crate::graph::Graph;
use crate::model::polygons::{ABSENT, Corner, Polygons, Style};
use crate::{Material, Slot, Topology};

const MAX_HEADER_BYTES: usize = 1 << 16;
const END_OF_HEADER: &[u8] = b"end_header";

/// One vertex, face or edge: for each property its value, or its list of values.
type Row = [Vec<f64>];

#[derive(Default)]
struct Reader {
    polygons: Polygons,
    style: Style,
    vertex_count: u64,
    has_vertex_uvs: bool,
    has_vertex_normals: bool,
    face_colors: Vec<[f32; 4]>,
}

/// Where an element keeps the properties that are understood.
struct Columns {
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    uv: Option<[usize; 2]>,
    color: Option<[usize; 3]>,
    full_color: f64,
    corners: Option<[usize; 1]>,
    corner_uvs: Option<[usize; 1]>,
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
    let image = header.texture.map(|name| import.picture_file(&name, path)).transpose()?.flatten();
    let materials =
        Vec::from_iter(image.map(|image| {
            Arc::new(Material { textures: [(Slot::BaseColor, image.into())].into(), ..Material::white() })
        }));
    let style = Style { material: (!materials.is_empty()).then_some(0), ..Style::default() };
    let mut reader = Reader { vertex_count: count_of("vertex"), style, ..Reader::default() };
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let columns = Columns::of(element);
        let mut row = vec![Vec::new(); element.properties.len()];
        for number in 0..element.count {
            let read = read_row(element, &mut values, &mut row)
                .and_then(|()| reader.add(&element.name, &columns, &row, import));
            read.map_err(|error| values.locate(error.at(format!("{} {number} of {}", element.name, element.count))))?;
        }
    }
    reader.finish(import)?.into_graph(&materials, import)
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
            full_color: color.map_or(1.0, |[red, ..]| element.properties[red].scalar.full_scale()),
            corners: find(element, &[["vertex_indices"], ["vertex_index"]]),
            corner_uvs: find(element, &[["texcoord"]]),
            ends: find(element, &[["vertex1", "vertex2"]]),
        }
    }

    fn color_of(&self, row: &Row) -> Option<[f32; 4]> {
        let [red, green, blue] =
            floats(row, self.color?).map(|channel| (channel / self.full_color as f32).clamp(0.0, 1.0));
        Some([red, green, blue, 1.0])
    }
}

fn floats<const N: usize>(row: &Row, columns: [usize; N]) -> [f32; N] {
    columns.map(|column| row[column].first().map_or(0.0, |value| *value as f32))
}

impl Reader {
    fn add(&mut self, element: &str, columns: &Columns, row: &Row, import: &Import<'_>) -> Result<()> {
        match (element, columns.corners, columns.ends) {
            ("vertex", ..) => {
                let position = floats(
                    row,
                    columns.position.ok_or_else(|| ImportError::broken("vertices need the properties x, y and z"))?,
                );
                self.polygons.positions.push(position);
                self.polygons.normals.extend(columns.normal.map(|normal| floats(row, normal)));
                self.polygons.uvs.extend(columns.uv.map(|uv| floats(row, uv)));
                self.polygons.colors.extend(columns.color_of(row));
                (self.has_vertex_uvs, self.has_vertex_normals) = (columns.uv.is_some(), columns.normal.is_some());
                Ok(())
            }
            ("face", Some([corners]), _) if row[corners].len() >= 3 => {
                let uvs = columns.corner_uvs.map_or(&[][..], |[column]| &row[column]);
                self.face_colors.extend(columns.color_of(row));
                self.add_element(Topology::Triangles, &row[corners], uvs, import)
            }
            ("face", None, _) => Err(ImportError::broken("faces need the list property vertex_indices")),
            ("tristrips", Some([corners]), _) => {
                let strips = row[corners].split(|index| *index < 0.0).flat_map(|strip| strip.windows(3).enumerate());
                let mut triangles = strips.map(|(at, three)| [three[at % 2], three[1 - at % 2], three[2]]);
                triangles.try_for_each(|triangle| self.add_element(Topology::Triangles, &triangle, &[], import))
            }
            ("edge", _, Some(ends)) => {
                self.add_element(Topology::Lines, &floats(row, ends).map(f64::from), &[], import)
            }
            _ => Ok(()),
        }
    }

    fn add_element(&mut self, topology: Topology, indices: &[f64], uvs: &[f64], import: &Import<'_>) -> Result<()> {
        for (at, index) in indices.iter().enumerate() {
            if !(0.0..self.vertex_count as f64).contains(index) {
                return Err(ImportError::broken(format!(
                    "names vertex {index}, but there are {}, counted from 0",
                    self.vertex_count
                )));
            }
            let mut corner = Corner::at(*index as u32);
            if let Some([u, v]) = uvs.get(2 * at..2 * at + 2).filter(|_| !self.has_vertex_uvs) {
                corner.uv = self.polygons.uvs.len() as u32;
                self.polygons.uvs.push([*u as f32, *v as f32]);
            }
            self.polygons.corners.push(corner);
        }
        self.polygons.close(topology, self.style, import)
    }

    fn finish(self, import: &Import<'_>) -> Result<Polygons> {
        let Self { mut polygons, face_colors, .. } = self;
        let is_finite = |position: &[f32; 3]| position.iter().all(|coordinate| coordinate.is_finite());
        if polygons.elements.is_empty() {
            // Depth cameras write not-a-number where they saw nothing.
            polygons.corners = (0..)
                .zip(&polygons.positions)
                .filter(|(_, position)| is_finite(position))
                .map(|(at, _)| Corner::at(at))
                .collect();
            polygons.close(Topology::Points, self.style, import)?;
        }
        for corner in &mut polygons.corners {
            if !polygons.positions.get(corner.position as usize).is_some_and(is_finite) {
                return Err(ImportError::broken(format!("vertex {} has no finite position", corner.position)));
            }
            corner.uv = if self.has_vertex_uvs { corner.position } else { corner.uv };
            corner.normal = if self.has_vertex_normals { corner.position } else { ABSENT };
        }
        if polygons.colors.is_empty() && face_colors.len() == polygons.elements.len() {
            color_by_face(&mut polygons, &face_colors);
        }
        Ok(polygons)
    }
}

/// Colours belong to positions, so faces of different colours get positions of their own.
fn color_by_face(polygons: &mut Polygons, face_colors: &[[f32; 4]]) {
    let shared = std::mem::take(&mut polygons.positions);
    let mut numbers = rustc_hash::FxHashMap::default();
    for (face, color) in polygons.elements.iter().zip(face_colors) {
        for corner in &mut polygons.corners[face.corners.start as usize..face.corners.end as usize] {
            corner.position = *numbers.entry((corner.position, color.map(f32::to_bits))).or_insert_with(|| {
                polygons.positions.push(shared[corner.position as usize]);
                polygons.colors.push(*color);
                polygons.positions.len() as u32 - 1
            });
        }
    }
}
