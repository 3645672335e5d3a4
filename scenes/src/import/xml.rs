//! XML as a stream of tags, and as a tree. No entity but the built-in ones is expanded.

use std::borrow::Cow;
use std::cell::OnceCell;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};

use super::numbers::{double, lines};
use super::{ImportError, Result};

/// Each takes some hundred bytes in a tree, however few it takes in the file.
const MAX_ELEMENTS: usize = 4_000_000;
const MAX_DEPTH: usize = 512;

pub enum Piece<'a> {
    Open(Tag<'a>),
    Text(&'a str),
    Close,
}

/// Names come without their namespaces' prefixes.
pub struct Tag<'a>(&'a BytesStart<'a>);

impl<'a> Tag<'a> {
    pub fn name(&self) -> &'a str {
        self.0.local_name().into_inner()
    }

    pub fn attributes(&self) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> + use<'a> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);
        attributes.map_while(|own| own.ok()).map(|own| {
            let unescaped =
                own.value.contains('&').then(|| own.normalized_value(XmlVersion::Implicit1_0).ok()).flatten();
            (own.key.local_name().into_inner(), unescaped.unwrap_or(own.value))
        })
    }

    pub fn get(&self, wanted: &str) -> Option<Cow<'a, str>> {
        self.attributes().find(|(name, _)| *name == wanted).map(|(_, value)| value)
    }
}

/// A fault is given its line.
pub fn stream(text: &str, mut handle: impl FnMut(Piece<'_>) -> Result<()>) -> Result<()> {
    let (mut reader, mut depth) = (Reader::from_str(text), 0usize);
    reader.config_mut().allow_dangling_amp = true;
    loop {
        let outcome = match reader.read_event() {
            Ok(Event::Start(tag)) => {
                depth += 1;
                handle(Piece::Open(Tag(&tag)))
            }
            Ok(Event::Empty(tag)) => handle(Piece::Open(Tag(&tag))).and_then(|()| handle(Piece::Close)),
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                handle(Piece::Close)
            }
            Ok(Event::Text(text)) => handle(Piece::Text(&text)),
            Ok(Event::CData(text)) => handle(Piece::Text(&text)),
            Ok(Event::GeneralRef(name)) => {
                let spelt = format!("&{};", &*name);
                handle(Piece::Text(&escape::unescape(&spelt).unwrap_or(spelt.as_str().into())))
            }
            Ok(Event::Eof) if depth == 0 => return Ok(()),
            Ok(Event::Eof) => Err(ImportError::broken("the XML is cut short")),
            Ok(_) => Ok(()),
            Err(error) => Err(ImportError::broken(format!("not valid XML: {error}"))),
        };
        outcome.map_err(|error| {
            let read = &text[..text.floor_char_boundary(reader.buffer_position() as usize)];
            error.at_line(lines(read).count())
        })?;
    }
}

#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    text: String,
    /// Many others may refer to one element, so its text is parsed once.
    numbers: OnceCell<Result<Vec<f64>>>,
    pub children: Vec<Element>,
}

impl Element {
    /// Gives the root.
    pub fn read(text: &str) -> Result<Self> {
        let (mut open, mut current, mut count) = (Vec::new(), Self::default(), 0);
        stream(text, |piece| {
            match piece {
                Piece::Open(_) if count == MAX_ELEMENTS || open.len() == MAX_DEPTH => {
                    return Err(ImportError::too_large(format!(
                        "the XML has more than {MAX_ELEMENTS} elements, or nests them more than {MAX_DEPTH} deep"
                    )));
                }
                Piece::Open(tag) => {
                    let attributes = tag.attributes().map(|(name, value)| (name.into(), value.into())).collect();
                    let element = Self { name: tag.name().into(), attributes, ..Self::default() };
                    open.push(std::mem::replace(&mut current, element));
                    count += 1;
                }
                Piece::Text(text) => current.text.push_str(text),
                Piece::Close => {
                    let closed = std::mem::replace(&mut current, open.pop().unwrap_or_default());
                    current.children.push(closed);
                }
            }
            Ok(())
        })?;
        current.children.into_iter().next().ok_or_else(|| ImportError::broken("the file holds no XML"))
    }

    pub fn get(&self, wanted: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.as_str())
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The first child along a path such as `asset/unit`.
    pub fn child(&self, path: &str) -> Option<&Self> {
        path.split('/').try_fold(self, |parent, name| parent.children.iter().find(|child| child.name == name))
    }

    /// Itself, and all within it.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|element| pending.extend(element.children.iter().rev())))
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn numbers(&self) -> Result<&[f64]> {
        let numbers = self.numbers.get_or_init(|| self.text.split_whitespace().map(double).collect());
        numbers.as_deref().map_err(|error| error.clone().at(self))
    }
}

impl std::fmt::Display for Element {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.get("id") {
            Some(id) => write!(formatter, "<{} id=\"{}\">", self.name, farlight_protocol::text::excerpt(id)),
            None => write!(formatter, "<{}>", self.name),
        }
    }
}
