//! Notes, metadata and other programs' JSON can look a little like a model. Among other files that is not enough.

use farlight_protocol::{Message, SceneDocument, schema, text};
use serde_json::{Value, json};

use super::format::Format;
use super::numbers::{float, lines};
use crate::Files;
use crate::files::extension;

/// For the file at `path` among `files`, whose content suggests `format`.
pub fn is_side_file(format: Format, path: &str, bytes: &[u8], files: &Files) -> bool {
    let ending = extension(path);
    if Format::of_ending(&ending).is_some() || bytes.starts_with(b"glTF") {
        return false;
    }
    let is_named_as_model = |(other, _): (&str, _)| Format::of_ending(&extension(other)).is_some_and(Format::is_model);
    let has_other_model = || files.iter().any(is_named_as_model);
    match format {
        // An example in a README.
        Format::Document
            if !matches!(ending.as_str(), "json" | "jsonc" | "") && has_fence(bytes) && has_other_model() =>
        {
            true
        }
        Format::Document => !is_meant_as_document(bytes),
        Format::Ply => {
            !lines(&text::decode(&bytes[..bytes.len().min(4096)])).any(|(_, line)| line.starts_with("format "))
        }
        Format::Gltf => !has_strings(bytes, ["meshes", "primitives", "accessors"]),
        Format::Obj => has_other_model() || !lines(&text::decode(bytes)).any(|(_, line)| is_vertex(line)),
        Format::Off => has_other_model(),
        _ => false,
    }
}

fn has_strings(json: &[u8], strings: [&str; 3]) -> bool {
    let text = text::decode(json);
    strings.iter().all(|string| text.contains(&format!("\"{string}\"")))
}

fn has_fence(bytes: &[u8]) -> bool {
    lines(&text::decode(bytes)).any(|(_, line)| schema::is_fence(line))
}

/// A faulty one that places a file still is, unless it is foreign both in its objects and around them.
fn is_meant_as_document(bytes: &[u8]) -> bool {
    let places_file = || has_strings(bytes, ["type", "mesh", "file"]);
    let parsed = (bytes.len() <= super::MAX_DOCUMENT_BYTES).then(|| schema::parse_loose_json(bytes).ok()).flatten();
    let Some(Value::Object(mut around)) = parsed else { return places_file() };
    let objects = around.insert("objects".into(), json!([])).filter(|objects| *objects != json!([]));
    let is_valid = |document: Value| SceneDocument::from_value(document).is_ok();
    objects.is_some_and(|objects| is_valid(json!({"objects": objects})) || (places_file() && is_valid(around.into())))
}

fn is_vertex(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next().is_some_and(|first| first.eq_ignore_ascii_case("v")) && words.map_while(float).count() >= 3
}
