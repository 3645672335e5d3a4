//! STL, text and binary. Its stored normals are often wrong or zero, so they are made anew from the corners.

use farlight_protocol::text::{self, excerpt};
use glam::DVec3;
use rustc_hash::FxHashMap;

use super::mending::{Draft, colors};
use super::numbers::{coordinate, lines};
use super::{Import, ImportError, Result};
use crate::graph::Graph;
use crate::model::polygons::{Corner, Style};
use crate::{LocalOrigin, Topology};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

/// STL repeats each corner for every facet; joining equal ones lets the surface be smoothed.
#[derive(Default)]
struct Welder {
    draft: Draft,
    /// Corners are compared as floats about it.
    origin: LocalOrigin,
    numbers: FxHashMap<([u32; 3], u16), u32>,
}

/// Binary files may begin with `solid` as text ones do, but their length gives them away.
pub fn has_binary_length(bytes: &[u8]) -> bool {
    declared_facets(bytes)
        .is_some_and(|count| count > 0 && (bytes.len() - HEADER_BYTES) as u64 == count * FACET_BYTES as u64)
}

fn declared_facets(bytes: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*bytes.get(80..)?.first_chunk()?).into())
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let start = text::decode(&bytes[..bytes.len().min(2048)]).to_lowercase();
    let is_text =
        !has_binary_length(bytes) && (start.contains("facet") || start.contains("endsolid")) && !start.contains('\0');
    let mut welder = Welder::default();
    if is_text { welder.read_text(&text::decode(bytes), import) } else { welder.read_binary(bytes, import) }?;
    welder.draft.into_graph(path, &[], import)
}

impl Welder {
    fn read_binary(&mut self, bytes: &[u8], import: &Import<'_>) -> Result<()> {
        let declared =
            declared_facets(bytes).ok_or_else(|| ImportError::broken("the file is too short to be an STL model"))?;
        let facets = bytes[HEADER_BYTES..].as_chunks::<FACET_BYTES>().0;
        if declared > facets.len() as u64 {
            return Err(ImportError::broken(format!(
                "the header declares {declared} triangles, but the file ends after {}",
                facets.len()
            )));
        }
        // Exporters that write as they go leave the count at zero.
        let facets = if declared == 0 { facets } else { &facets[..declared as usize] };
        import.check_room(facets.len() as u64, 0)?;
        let attribute = |facet: &[u8; FACET_BYTES]| u16::from_le_bytes([facet[48], facet[49]]);
        let colors = FacetColors::of(&bytes[..80]);
        let has_colors = facets.iter().any(|facet| colors.own(attribute(facet)).is_some());
        for facet in facets {
            for corner in facet[12..48].as_chunks::<4>().0.as_chunks::<3>().0 {
                let position = corner.map(|bytes| f32::from_le_bytes(bytes).into());
                let is_new = self.push_corner(position, if has_colors { attribute(facet) } else { 0 });
                let color = colors.own(attribute(facet)).or(colors.of_object()).or(has_colors.then_some(colors::BARE));
                self.draft.polygons.colors.extend(color.filter(|_| is_new));
            }
            self.draft.polygons.close(Topology::Triangles, Style::default(), import)?;
        }
        Ok(())
    }

    fn read_text(&mut self, text: &str, import: &Import<'_>) -> Result<()> {
        let mut words = lines(text).flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
        let (mut style, mut open_corners, mut last_line) = (Style::default(), 0, 1);
        let mut corners = Vec::new();
        while let Some((line, word)) = words.next() {
            last_line = line;
            if word.eq_ignore_ascii_case("vertex") {
                let mut position = [0.0; 3];
                for slot in &mut position {
                    let word = words.next().map_or("", |(_, word)| word);
                    *slot = coordinate(word, import).map_err(|error| error.at_line(line))?;
                }
                self.draft.polygons.corners.push(Corner::at(0));
                corners.push(position);
                open_corners += 1;
            } else if word.eq_ignore_ascii_case("endloop") {
                if std::mem::take(&mut open_corners) < 3 {
                    return Err(ImportError::broken(format!(
                        "a facet has fewer than three vertices before `{}`",
                        excerpt(word)
                    ))
                    .at_line(line));
                }
                self.draft.polygons.close(Topology::Triangles, style, import).map_err(|error| error.at_line(line))?;
            } else if word.eq_ignore_ascii_case("endsolid") {
                style.object += 1;
            }
        }
        if open_corners > 0 {
            return Err(ImportError::broken("the file ends in the middle of a facet").at_line(last_line));
        }
        // Only now is it known whether the model is far.
        self.origin = LocalOrigin::amid(corners.iter().filter(|_| import.mends()).map(|corner| DVec3::from(*corner)));
        self.draft.polygons.corners.clear();
        corners.into_iter().for_each(|position| _ = self.push_corner(position, 0));
        Ok(())
    }

    /// Says whether the position is a new one.
    fn push_corner(&mut self, position: [f64; 3], color: u16) -> bool {
        let next = self.draft.points.len() as u32;
        // Adding zero turns −0 into +0.
        let rounded = (DVec3::from(position) - self.origin.0).as_vec3() + 0.0;
        let number = *self.numbers.entry((rounded.to_array().map(f32::to_bits), color)).or_insert(next);
        if number == next {
            self.draft.points.push(position);
        }
        self.draft.polygons.corners.push(Corner::at(number));
        number == next
    }
}

/// The two ways of keeping five bits a channel in a facet's spare bytes.
#[derive(Clone, Copy)]
enum FacetColors {
    VisCam,
    /// With the colour of the facets that have none.
    Magics(Option<[u8; 3]>),
}

impl FacetColors {
    fn of(header: &[u8]) -> Self {
        let mark = b"COLOR=";
        let after = memchr::memmem::find(header, mark).map(|at| &header[at + mark.len()..]);
        after.map_or(Self::VisCam, |after| Self::Magics(after.first_chunk().copied()))
    }

    fn of_object(self) -> Option<[f32; 4]> {
        let Self::Magics(Some([red, green, blue])) = self else { return None };
        Some([red, green, blue, 255].map(|channel| f32::from(channel) / 255.0))
    }

    fn own(self, attribute: u16) -> Option<[f32; 4]> {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(attribute >> shift & 31) / 31.0);
        match (self, attribute >> 15) {
            (Self::VisCam, 1) => Some([high, middle, low, 1.0]),
            (Self::Magics(_), 0) if attribute != 0 => Some([low, middle, high, 1.0]),
            _ => None,
        }
    }
}
