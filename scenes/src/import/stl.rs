//! STL, text and binary. Its stored normals are often wrong or zero, so they are made anew from the corners.

use farlight_protocol::text::{self, excerpt};
use rustc_hash::FxHashMap;

use super::numbers::{finite, lines};
use super::{Import, ImportError, Result};
use crate::Topology;
use crate::graph::Graph;
use crate::model::polygons::{Corner, Polygons, Style};

const HEADER_BYTES: usize = 84;
const FACET_BYTES: usize = 50;

/// STL repeats each corner for every facet; joining equal ones lets the surface be smoothed.
#[derive(Default)]
struct Welder {
    polygons: Polygons,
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

pub fn read(bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let start = text::decode(&bytes[..bytes.len().min(2048)]).to_lowercase();
    let is_text =
        !has_binary_length(bytes) && (start.contains("facet") || start.contains("endsolid")) && !start.contains('\0');
    let mut welder = Welder::default();
    if is_text { welder.read_text(&text::decode(bytes), import) } else { welder.read_binary(bytes, import) }?;
    welder.polygons.into_graph(&[], import)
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
        for (number, facet) in (1..).zip(facets) {
            for corner in facet[12..48].as_chunks::<4>().0.as_chunks::<3>().0 {
                let position = corner.map(f32::from_le_bytes);
                if !position.iter().all(|coordinate| coordinate.is_finite()) {
                    return Err(ImportError::broken(format!(
                        "triangle {number} has a corner that is not a finite number"
                    )));
                }
                let is_new = self.push_corner(position, if has_colors { attribute(facet) } else { 0 });
                if is_new && has_colors {
                    self.polygons.colors.push(colors.own(attribute(facet)).unwrap_or([0.85, 0.85, 0.85, 1.0]));
                }
            }
            self.polygons.close(Topology::Triangles, Style::default(), import)?;
        }
        Ok(())
    }

    fn read_text(&mut self, text: &str, import: &Import<'_>) -> Result<()> {
        let mut words = lines(text).flat_map(|(line, text)| text.split_whitespace().map(move |word| (line, word)));
        let (mut style, mut open_corners, mut last_line) = (Style::default(), 0, 1);
        while let Some((line, word)) = words.next() {
            last_line = line;
            if word.eq_ignore_ascii_case("vertex") {
                let mut position = [0.0; 3];
                for coordinate in &mut position {
                    *coordinate =
                        finite(words.next().map_or("", |(_, word)| word)).map_err(|error| error.at_line(line))?;
                }
                self.push_corner(position, 0);
                open_corners += 1;
            } else if word.eq_ignore_ascii_case("endloop") {
                if std::mem::take(&mut open_corners) < 3 {
                    return Err(ImportError::broken(format!(
                        "a facet has fewer than three vertices before `{}`",
                        excerpt(word)
                    ))
                    .at_line(line));
                }
                self.polygons.close(Topology::Triangles, style, import).map_err(|error| error.at_line(line))?;
            } else if word.eq_ignore_ascii_case("endsolid") {
                style.object += 1;
            }
        }
        match open_corners {
            0 => Ok(()),
            _ => Err(ImportError::broken("the file ends in the middle of a facet").at_line(last_line)),
        }
    }

    /// Says whether the position is a new one.
    fn push_corner(&mut self, position: [f32; 3], color: u16) -> bool {
        let next = self.polygons.positions.len() as u32;
        // Adding zero turns −0 into +0.
        let number =
            *self.numbers.entry((position.map(|coordinate| (coordinate + 0.0).to_bits()), color)).or_insert(next);
        if number == next {
            self.polygons.positions.push(position);
        }
        self.polygons.corners.push(Corner::at(number));
        number == next
    }
}

/// The two ways of keeping five bits a channel in a facet's spare bytes.
#[derive(Clone, Copy)]
enum FacetColors {
    VisCam,
    Magics,
}

impl FacetColors {
    fn of(header: &[u8]) -> Self {
        if header.windows(6).any(|window| window == b"COLOR=") { Self::Magics } else { Self::VisCam }
    }

    fn own(self, attribute: u16) -> Option<[f32; 4]> {
        let [low, middle, high] = [0, 5, 10].map(|shift| f32::from(attribute >> shift & 31) / 31.0);
        match (self, attribute >> 15) {
            (Self::VisCam, 1) => Some([high, middle, low, 1.0]),
            (Self::Magics, 0) if attribute != 0 => Some([low, middle, high, 1.0]),
            _ => None,
        }
    }
}
