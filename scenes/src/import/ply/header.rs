//! A PLY file's header, and the reading of the values that it describes.

use farlight_protocol::text::excerpt;

use crate::import::numbers::{double, first_word, lines};
use crate::import::{ImportError, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of the count, if this is a list.
    pub list: Option<Scalar>,
}

pub struct Element {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
}

pub struct Header {
    pub layout: Layout,
    pub elements: Vec<Element>,
    pub textures: Vec<String>,
    pub line_count: usize,
}

impl Header {
    /// Reads up to `end_header`.
    pub fn read(text: &str) -> Result<Self> {
        let mut header = Self { layout: Layout::Text, elements: Vec::new(), textures: Vec::new(), line_count: 0 };
        for (number, line) in lines(text) {
            if line.trim().eq_ignore_ascii_case("end_header") {
                return Ok(Self { line_count: number, ..header });
            }
            let unreadable =
                || ImportError::broken(format!("`{}` is not a PLY header line", excerpt(line))).at_line(number);
            header.add(line).ok_or_else(unreadable)?;
        }
        Err(ImportError::broken("the PLY header has no `end_header` line"))
    }

    fn add(&mut self, line: &str) -> Option<()> {
        let lowered = line.to_ascii_lowercase();
        match *lowered.split_whitespace().collect::<Vec<_>>() {
            ["comment", "texturefile", _, ..] => self.textures.push(first_word(first_word(line).1).1.to_owned()),
            [] | ["ply"] | ["comment" | "obj_info" | "created", ..] | ["format", "ascii", ..] => {}
            ["format", "binary_little_endian", ..] => self.layout = Layout::LittleEndian,
            ["format", "binary_big_endian", ..] => self.layout = Layout::BigEndian,
            ["element", name, count] => {
                self.elements.push(Element { name: name.into(), count: count.parse().ok()?, properties: Vec::new() })
            }
            ["property", "list", count, scalar, name] => {
                let property =
                    Property { name: name.into(), scalar: Scalar::named(scalar)?, list: Some(Scalar::named(count)?) };
                self.elements.last_mut()?.properties.push(property);
            }
            ["property", scalar, name] => {
                self.elements.last_mut()?.properties.push(Property {
                    name: name.into(),
                    scalar: Scalar::named(scalar)?,
                    list: None,
                });
            }
            _ => return None,
        }
        Some(())
    }
}

impl Scalar {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }

    fn bytes(self) -> usize {
        let (Self::Signed(bytes) | Self::Unsigned(bytes) | Self::Float(bytes)) = self;
        bytes
    }
}

/// The values after the header, one at a time.
pub enum Values<'a> {
    Text { words: Box<dyn Iterator<Item = (usize, &'a str)> + 'a>, line: usize },
    Binary { bytes: &'a [u8], layout: Layout },
}

impl Values<'_> {
    pub fn next(&mut self, scalar: Scalar) -> Result<f64> {
        let ended = || ImportError::broken("the file ends here, before all that its header declares");
        match self {
            Self::Text { words, line } => {
                let word;
                (*line, word) = words.next().ok_or_else(ended)?;
                double(word)
            }
            Self::Binary { bytes, layout } => {
                let size = scalar.bytes();
                let mut raw = [0; 8];
                raw[..size].copy_from_slice(bytes.split_off(..size).ok_or_else(ended)?);
                if *layout == Layout::BigEndian {
                    raw[..size].reverse();
                }
                let (bits, spare) = (u64::from_le_bytes(raw), 64 - 8 * size);
                Ok(match scalar {
                    Scalar::Unsigned(_) => bits as f64,
                    Scalar::Signed(_) => (((bits << spare) as i64) >> spare) as f64,
                    Scalar::Float(4) => f32::from_bits(bits as u32).into(),
                    Scalar::Float(_) => f64::from_bits(bits),
                })
            }
        }
    }

    pub fn locate(&self, error: ImportError) -> ImportError {
        match self {
            Self::Text { line, .. } => error.at_line(*line),
            Self::Binary { .. } => error,
        }
    }
}
