//! Geomview's OFF, with normals, UVs, and colours for vertices or faces.

use farlight_protocol::text::{self, excerpt};

use super::mending::{Draft, colors};
use super::numbers::{double, lines, words};
use super::{Import, ImportError, Result};
use crate::Topology;
use crate::graph::Graph;
use crate::model::polygons::{ABSENT, Corner, Style};

/// What the letters before `OFF` add to each vertex.
#[derive(Default)]
struct Layout {
    has_uvs: bool,
    has_normals: bool,
    is_homogeneous: bool,
}

/// ModelNet's files have the first count right after it.
fn split_keyword(word: &str) -> Option<(&str, &str)> {
    let at = word.to_ascii_uppercase().find("OFF")?;
    let (prefix, count) = (&word[..at], &word[at + 3..]);
    (prefix.chars().all(|letter| "STCN4stcn".contains(letter)) && count.chars().all(|digit| digit.is_ascii_digit()))
        .then_some((prefix, count))
}

pub fn is_keyword(word: &str) -> bool {
    split_keyword(word).is_some()
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let text = text::decode(bytes);
    let rows = lines(&text).map(|(line, text)| (line, Vec::from_iter(words(text))));
    let mut rows = rows.filter(|(_, words)| !words.is_empty());
    let (layout, [vertex_count, face_count]) = header(&mut rows)?;
    import.check_room(face_count, 0)?;
    import.reserve_geometry(vertex_count.saturating_mul(48))?;

    let (mut draft, mut face_colors) = (Draft::default(), Vec::new());
    for number in 0..vertex_count + face_count {
        let ended = || format!("the file ends before its {vertex_count} vertices and {face_count} faces");
        let (line, words) = rows.next().ok_or_else(|| ImportError::broken(ended()))?;
        let add = |numbers: Vec<f64>| match number < vertex_count {
            true => add_vertex(&numbers, &layout, &mut draft),
            false => add_face(&numbers, &mut draft, import).map(|color| face_colors.extend(color)),
        };
        words.into_iter().map(double).collect::<Result<_>>().and_then(add).map_err(|error| error.at_line(line))?;
    }
    let Draft { polygons, points, corner_colors } = &mut draft;
    if polygons.colors.len() != points.len() {
        polygons.colors.clear();
    }
    if face_count == 0 {
        polygons.corners.extend((0..points.len() as u32).map(Corner::at));
        polygons.close(Topology::Points, Style::default(), import)?;
    }
    for corner in &mut polygons.corners {
        let own = |is_given: bool| if is_given { corner.position } else { ABSENT };
        (corner.uv, corner.normal) = (own(layout.has_uvs), own(layout.has_normals));
    }
    let mut given = Vec::from_iter(face_colors.iter().flatten().copied());
    if !given.is_empty() && (colors::are_unpainted(&polygons.colors) || !colors::are_unpainted(&given)) {
        colors::to_fractions(&mut given, 1.0);
        colors::to_fractions(&mut polygons.colors, 1.0);
        let mut given = given.into_iter();
        for (face, color) in polygons.elements.iter().zip(face_colors) {
            let color = color.and_then(|_| given.next());
            let own = |corner: &Corner| color.or(polygons.colors.get(corner.position as usize).copied());
            corner_colors.extend(polygons.corners_of(face).iter().map(|corner| own(corner).unwrap_or(colors::BARE)));
        }
    }
    draft.into_graph(path, &[], import)
}

/// With the counts of vertices and faces. The keyword may be left out, and the counts may be on its line.
fn header<'a>(rows: &mut impl Iterator<Item = (usize, Vec<&'a str>)>) -> Result<(Layout, [u64; 2])> {
    let (mut line, mut words) = rows.next().ok_or_else(|| ImportError::broken("the file is empty"))?;
    let mut layout = Layout::default();
    if let Some((prefix, count)) = split_keyword(words[0]) {
        let has = |letters: &str| prefix.to_ascii_uppercase().contains(letters);
        layout = Layout { has_uvs: has("ST"), has_normals: has("N"), is_homogeneous: has("4") };
        words.splice(..1, Some(count).filter(|count| !count.is_empty()));
    }
    if words.first().is_some_and(|word| word.eq_ignore_ascii_case("binary")) {
        return Err(ImportError::unsupported("binary OFF files cannot be read; save it as text"));
    }
    if words.is_empty() {
        (line, words) = rows.next().unwrap_or_default();
    }
    let count = |at: usize| words.get(at)?.parse::<u32>().ok().map(u64::from);
    let fault = || format!("`{}` are not the counts of vertices and faces", excerpt(&words.join(" ")));
    let counts = count(0).zip(count(1)).ok_or_else(|| ImportError::broken(fault()).at_line(line))?;
    Ok((layout, counts.into()))
}

/// A position, then perhaps a normal, a colour and UVs.
fn add_vertex(mut numbers: &[f64], layout: &Layout, Draft { polygons, points, .. }: &mut Draft) -> Result<()> {
    let lacking = || ImportError::broken("a vertex has too few numbers");
    let position: [f64; 3] = take(&mut numbers).ok_or_else(lacking)?;
    let [weight] = if layout.is_homogeneous { take(&mut numbers).ok_or_else(lacking)? } else { [1.0] };
    points.push(position.map(|coordinate| coordinate / weight));
    if layout.has_normals {
        polygons.normals.push(take(&mut numbers).ok_or_else(lacking)?.map(|number| number as f32));
    }
    if layout.has_uvs {
        let (before, uv) = numbers.split_last_chunk().ok_or_else(lacking)?;
        polygons.uvs.push(uv.map(|number| number as f32));
        numbers = before;
    }
    polygons.colors.extend(color(numbers));
    Ok(())
}

/// Gives the new element's colour, or nothing if there is no new element.
fn add_face(numbers: &[f64], draft: &mut Draft, import: &Import<'_>) -> Result<Option<Option<[f32; 4]>>> {
    let (count, rest) = (numbers[0] as usize, &numbers[1..]);
    let (indices, rest) = rest
        .split_at_checked(count)
        .ok_or_else(|| ImportError::broken(format!("a face of {count} corners names only {}", rest.len())))?;
    for index in indices {
        if !(0.0..draft.points.len() as f64).contains(index) {
            let reason = format!("a face names vertex {index}, but there are {}, counted from 0", draft.points.len());
            return Err(ImportError::broken(reason));
        }
        draft.polygons.corners.push(Corner::at(*index as u32));
    }
    let topology = match count {
        0 => return Ok(None),
        1 => Topology::Points,
        2 => Topology::Lines,
        _ => Topology::Triangles,
    };
    draft.polygons.close(topology, Style::default(), import).map(|()| Some(color(rest)))
}

fn take<const N: usize>(numbers: &mut &[f64]) -> Option<[f64; N]> {
    numbers.split_off(..N)?.try_into().ok()
}

/// One number alone would be a place in Geomview's own table of colours.
fn color(mut numbers: &[f64]) -> Option<[f32; 4]> {
    let [red, green, blue] = take(&mut numbers)?;
    Some([red, green, blue, 1.0].map(|channel| channel as f32))
}
