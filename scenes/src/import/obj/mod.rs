//! Wavefront OBJ, as exporters and students' scripts write it.

mod material;
mod mtl;

use std::collections::HashMap;

use farlight_protocol::text::{self, excerpt};

use super::mending::Draft;
use super::mending::colors::full_scale;
use super::numbers::{any_float, coordinate, first_word, lines, words};
use super::{Import, ImportError, Result};
use crate::Topology;
use crate::graph::Graph;
use crate::model::polygons::{ABSENT, Corner, Polygons, Smoothing, Style};

/// Stands for white, until it is known what that is in the file.
const UNPAINTED: [f32; 4] = [0.0; 4];

#[derive(Default)]
struct Reader {
    polygons: Polygons,
    points: Vec<[f64; 3]>,
    /// The line of each of the polygons' elements.
    element_lines: Vec<u32>,
    style: Style,
    libraries: Vec<String>,
    material_names: Vec<String>,
    material_numbers: HashMap<String, u32>,
    object_numbers: HashMap<String, u32>,
    has_objects: bool,
    /// The first line on which a face gives 0 for a UV, and for a normal.
    zero_index_lines: [Option<usize>; 2],
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let text = text::decode(bytes);
    // Counting is several times faster than parsing, so a file past the limit is refused at once.
    if text.len() as u64 > import.limits.max_triangles * 8 {
        import.check_room(text.as_bytes().windows(3).filter(|start| start == b"\nf ").count() as u64, 0)?;
    }
    let mut reader = Reader::default();
    for_each_statement(&text, |line, keyword, rest| reader.statement(line, keyword, rest, path, import))?;
    reader.check_indices(path, import)?;
    let Reader { mut polygons, points, libraries, material_names, has_objects, .. } = reader;
    if !has_objects && groups_share_vertices(&polygons, points.len()) {
        polygons.elements.iter_mut().for_each(|element| element.style.object = 0);
    }
    if polygons.elements.is_empty() {
        if points.is_empty() {
            return Err(ImportError::broken("the file holds no vertices (`v` lines) and no faces (`f` lines)"));
        }
        import.warn(format!("{path}: the file has no faces, so its vertices are drawn as points"));
        let has_normals = polygons.normals.len() == points.len();
        let point = |at| Corner { normal: if has_normals { at } else { ABSENT }, ..Corner::at(at) };
        polygons.corners.extend((0..points.len() as u32).map(point));
        polygons.close(Topology::Points, Style::default(), import)?;
    }
    if polygons.colors.is_empty() {
        polygons.colors = polypaint(&text);
    }
    if !polygons.colors.is_empty() {
        let full = full_scale(polygons.colors.iter().flat_map(|color| &color[..3]).copied());
        polygons.colors.resize(points.len(), UNPAINTED);
        polygons
            .colors
            .iter_mut()
            .filter(|color| **color == UNPAINTED)
            .for_each(|color| *color = [full, full, full, 1.0]);
    }
    let materials = material::resolve(path, &libraries, &material_names, &mut polygons, import)?;
    Draft { polygons, points, ..Draft::default() }.into_graph(path, &materials, import)
}

/// ZBrush keeps its vertices' colours in comments, as a mask, red, green and blue in hexadecimal.
fn polypaint(text: &str) -> Vec<[f32; 4]> {
    let starts = memchr::memmem::find_iter(text.as_bytes(), b"#MRGB ");
    let rows = starts.filter_map(|at| text[at..].split_whitespace().nth(1));
    let color = |digits: &[u8]| {
        let [_, red, green, blue] = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?.to_be_bytes();
        Some([red, green, blue, 255].map(|channel| f32::from(channel) / 255.0))
    };
    rows.flat_map(|row| row.as_bytes().chunks_exact(8)).filter_map(color).collect()
}

/// Such groups are regions of one surface, which would tear if they were edited as objects apart.
fn groups_share_vertices(polygons: &Polygons, vertex_count: usize) -> bool {
    let mut owners = vec![None; vertex_count];
    polygons.elements.iter().any(|element| {
        let group = element.style.object;
        polygons
            .corners_of(element)
            .iter()
            .any(|corner| *owners[corner.position as usize].get_or_insert(group) != group)
    })
}

/// Calls `handle` with each statement's line, its keyword in lower case, and the rest. A backslash continues a line.
fn for_each_statement(text: &str, mut handle: impl FnMut(usize, &str, &str) -> Result<()>) -> Result<()> {
    let (mut joined, mut lowered) = (String::new(), String::new());
    for (number, line) in lines(text).chain([(0, "")]) {
        if let Some(start) = line.trim_end().strip_suffix('\\').filter(|_| !line.trim_start().starts_with('#')) {
            joined.extend([start, " "]);
            continue;
        }
        if !joined.is_empty() {
            joined.push_str(line);
        }
        let (keyword, rest) = first_word(if joined.is_empty() { line } else { &joined });
        if !keyword.is_empty() && !keyword.starts_with('#') {
            lowered.replace_range(.., keyword);
            lowered.make_ascii_lowercase();
            handle(number, &lowered, rest).map_err(|error| error.at_line(number))?;
        }
        joined.clear();
    }
    Ok(())
}

impl Reader {
    fn statement(&mut self, line: usize, keyword: &str, rest: &str, path: &str, import: &mut Import<'_>) -> Result<()> {
        match keyword {
            "v" => self.vertex(rest, import)?,
            "vt" => self.polygons.uvs.push(optional_numbers(rest)?),
            "vn" => self.polygons.normals.push(optional_numbers(rest)?),
            "f" | "fo" => self.element(Topology::Triangles, line, rest, path, import)?,
            "l" => self.element(Topology::Lines, line, rest, path, import)?,
            "p" => self.element(Topology::Points, line, rest, path, import)?,
            "s" => self.style.smoothing = smoothing(rest),
            "o" | "g" => {
                // Groups divide a file only when it has no objects.
                self.has_objects |= keyword == "o";
                if keyword == "o" || !self.has_objects {
                    // Object 0 is whatever comes before the first name.
                    let names = &mut self.polygons.object_names;
                    self.style.object = *self.object_numbers.entry(rest.to_owned()).or_insert_with(|| {
                        names.resize(names.len().max(1), String::new());
                        names.push(rest.chars().take(200).collect());
                        names.len() as u32 - 1
                    });
                }
            }
            "usemtl" if matches!(rest, "" | "(null)") => self.style.material = None,
            "usemtl" => {
                let number = self.material_numbers.entry(rest.to_owned()).or_insert_with(|| {
                    self.material_names.push(rest.to_owned());
                    self.material_names.len() as u32 - 1
                });
                self.style.material = Some(*number);
            }
            "mtllib" if self.libraries.len() < 1000 => self.libraries.push(rest.to_owned()),
            "vp" | "mg" | "usemap" | "maplib" | "lod" | "bevel" | "shadow_obj" | "trace_obj" | "deg" | "parm"
            | "end" => {}
            "curv" | "curv2" | "surf" | "cstype" => {
                import.warn(format!("{path}: free-form curves and surfaces are not drawn; export polygons"))
            }
            _ => import.warn(format!("{path}: the unknown statement `{}` is ignored", excerpt(keyword))),
        }
        Ok(())
    }

    fn vertex(&mut self, rest: &str, import: &Import<'_>) -> Result<()> {
        let (mut numbers, mut count) = ([1.0; 7], 0);
        // A comment is cut off later than elsewhere, so that Microsoft's `1.#INF` is not read as 1.
        for (slot, word) in numbers.iter_mut().zip(rest.split_whitespace().take_while(|word| !word.starts_with('#'))) {
            let number = if word.contains(".#") { word } else { word.split('#').next().unwrap_or(word) };
            *slot = coordinate(number, import)?;
            count += 1;
            if number != word {
                break;
            }
        }
        if count < 3 {
            return Err(ImportError::broken(format!(
                "a vertex needs three numbers with spaces between, not `{}`",
                excerpt(rest)
            )));
        }
        let [x, y, z, red, green, blue, _] = numbers;
        if count >= 6 {
            self.polygons.colors.resize(self.points.len(), UNPAINTED);
            self.polygons.colors.push([red, green, blue, 1.0].map(|channel| channel as f32));
        }
        self.points.push([x, y, z]);
        Ok(())
    }

    fn element(
        &mut self,
        topology: Topology,
        line: usize,
        rest: &str,
        path: &str,
        import: &mut Import<'_>,
    ) -> Result<()> {
        let polygons = &mut self.polygons;
        let start = polygons.corners.len();
        for word in words(rest) {
            let mut parts = word.split('/');
            let mut next = |defined: usize| index(parts.next().unwrap_or_default(), defined, word);
            let (position, uv, normal) =
                (next(self.points.len())?, next(polygons.uvs.len())?, next(polygons.normals.len())?);
            let position =
                position.ok_or_else(|| ImportError::broken("a face names vertex 0, but OBJ counts vertices from 1"))?;
            for (index, zero_line) in [uv, normal].iter().zip(&mut self.zero_index_lines) {
                *zero_line = zero_line.or(index.is_none().then_some(line));
            }
            polygons.corners.push(Corner { position, uv: uv.unwrap_or(ABSENT), normal: normal.unwrap_or(ABSENT) });
        }
        if polygons.corners.len() - start < topology.corners() {
            polygons.corners.truncate(start);
            import.warn(format!("{path}: line {line}: a face or line with too few corners is left out"));
            return Ok(());
        }
        self.element_lines.push(line as u32);
        polygons.close(topology, self.style, import)
    }

    /// Done at the end, since a face may come before its vertices.
    fn check_indices(&mut self, path: &str, import: &mut Import<'_>) -> Result<()> {
        let (Polygons { uvs, normals, corners, elements, .. }, positions) = (&mut self.polygons, &self.points);
        let mut missing_lines = self.zero_index_lines;
        for (element, line) in elements.iter().zip(&self.element_lines) {
            for corner in &mut corners[element.span()] {
                if corner.position as usize >= positions.len() {
                    let reason = format!(
                        "a face names vertex {}, but the file has {}",
                        u64::from(corner.position) + 1,
                        positions.len()
                    );
                    return Err(ImportError::broken(reason).at_line(*line as usize));
                }
                let others = [(&mut corner.uv, uvs.len()), (&mut corner.normal, normals.len())];
                for ((index, defined), missing_line) in others.into_iter().zip(&mut missing_lines) {
                    if *index != ABSENT && *index as usize >= defined {
                        *index = ABSENT;
                        missing_line.get_or_insert(*line as usize);
                    }
                }
            }
        }
        let what = [
            "texture coordinates (UVs, `vt`) that are missing; they are left out",
            "normals (`vn`) that are missing; they are generated",
        ];
        for (line, what) in missing_lines.into_iter().zip(what) {
            line.into_iter().for_each(|line| import.warn(format!("{path}: line {line}: faces name {what}")));
        }
        Ok(())
    }
}

/// An index counted from 0: [`ABSENT`] when left out, and None for the 0 that some exporters write instead.
/// Negative indices count back from the last of those `defined` so far.
fn index(text: &str, defined: usize, corner: &str) -> Result<Option<u32>> {
    if text.is_empty() {
        return Ok(Some(ABSENT));
    }
    // Scripts that save their faces from a floating-point array write `3.0`.
    let whole = || {
        super::numbers::float(text)
            .filter(|number| number.fract() == 0.0 && number.abs() < 16e6)
            .map(|number| number as i64)
    };
    let number = text.parse::<i64>().ok().or_else(whole);
    match number.ok_or_else(|| {
        ImportError::broken(format!("`{}` is not a corner such as `3`, `3/1` or `3/1/2`", excerpt(corner)))
    })? {
        0 => Ok(None),
        number @ 1.. => Ok(Some((number - 1).min(i64::from(ABSENT - 1)) as u32)),
        back => match u32::try_from(defined as i64 + back) {
            Ok(index) => Ok(Some(index)),
            Err(_) => Err(ImportError::broken(format!("index {back} counts back past the {defined} defined so far"))),
        },
    }
}

/// Numbers that are missing are 0.
fn optional_numbers<const N: usize>(rest: &str) -> Result<[f32; N]> {
    let mut numbers = [0.0; N];
    for (slot, word) in numbers.iter_mut().zip(words(rest)) {
        *slot = any_float(word)?;
    }
    Ok(numbers)
}

fn smoothing(rest: &str) -> Smoothing {
    match words(rest).next().unwrap_or("off").to_ascii_lowercase().as_str() {
        "off" | "0" => Smoothing::Flat,
        group => Smoothing::Group(group.parse().unwrap_or(1)),
    }
}
