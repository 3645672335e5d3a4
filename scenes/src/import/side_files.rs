//! Notes, metadata and other programs' JSON can look a little like a model. Among other files that is not enough.

use farlight_protocol::{Message, SceneDocument, text};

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
        Format::Document if !matches!(ending.as_str(), "json" | "jsonc" | "") && has_other_model() => true,
        // A faulty one that places a file is still meant as a document.
        Format::Document => !has_strings(bytes, ["type", "mesh", "file"]) && !places_objects(bytes),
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

fn places_objects(json: &[u8]) -> bool {
    json.len() <= super::MAX_DOCUMENT_BYTES && SceneDocument::from_json(json).is_ok_and(|own| !own.objects.is_empty())
}

fn is_vertex(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next().is_some_and(|first| first.eq_ignore_ascii_case("v")) && words.map_while(float).count() >= 3
}
