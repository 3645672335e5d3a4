//! Finds models on the disk, and the files that each refers to.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use farlight_protocol::{schema, text};
use percent_encoding::percent_decode_str;

const MODELS: [&str; 6] = ["glb", "gltf", "obj", "stl", "ply", "zip"];
/// These can name further files.
const REFERRERS: [&str; 6] = ["gltf", "glb", "obj", "mtl", "json", "ply"];
const PICTURES: [&str; 9] = ["png", "jpg", "jpeg", "webp", "ktx2", "bmp", "gif", "tga", "hdr"];
/// A model in a crowded folder must not take long to open.
const MOST_LOOKED_AT: usize = 20_000;

/// By path within the model's folder. The model comes first.
pub type Gathered = Vec<(String, Vec<u8>)>;

/// In `folder` and all below it.
pub fn models_in(folder: &Path) -> Vec<PathBuf> {
    let is_document = |path: &Path| {
        std::fs::read(path).is_ok_and(|bytes| schema::parse_json(&bytes).is_ok_and(|json| json["objects"].is_array()))
    };
    let is_model =
        |path: &PathBuf| MODELS.contains(&ending(path).as_str()) || (ending(path) == "json" && is_document(path));
    files_in(folder, 16, usize::MAX).into_iter().filter(is_model).collect()
}

/// A file beside or below the model is taken only if its name appears in the model, or in a file that was taken. So
/// nothing else is ever sent to a server. `wanted` is further text that may name some.
pub fn gather(model: &Path, wanted: &str) -> Result<Gathered> {
    let read = |path: &Path| std::fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    let folder = model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut gathered = vec![(name(model), read(model)?)];
    let mut others: Vec<PathBuf> = files_in(folder, 4, MOST_LOOKED_AT);
    others.retain(|path| *path != folder.join(name(model)));
    let mut next = 0;
    while let Some((referrer, contents)) = gathered.get(next) {
        let is_document = ending(referrer.as_ref()) == "json";
        let references = format!("{}\n{}", references_in(referrer.as_ref(), contents), wanted.to_lowercase());
        let own_library = Path::new(referrer).with_extension("mtl");
        let is_named = |path: &mut PathBuf| {
            let (kind, name) = (ending(path), name(path).to_lowercase());
            let can_be_part = is_document || PICTURES.contains(&kind.as_str()) || !MODELS.contains(&kind.as_str());
            let spellings = std::iter::once(name.clone()).chain(text::misreadings(&name));
            (can_be_part && { spellings }.any(|spelling| mentions(&references, &spelling)))
                || (ending(referrer.as_ref()) == "obj" && *path == folder.join(&own_library))
        };
        for path in others.extract_if(.., is_named).collect::<Vec<_>>() {
            gathered.push((path.strip_prefix(folder)?.to_string_lossy().replace('\\', "/"), read(&path)?));
        }
        next += 1;
    }
    Ok(gathered)
}

/// The canonical paths of a model's files.
pub fn parts_of(model: &Path) -> impl Iterator<Item = PathBuf> {
    let files = gather(model, "").unwrap_or_default();
    files.into_iter().filter_map(|(path, _)| model.with_file_name("").join(path).canonicalize().ok())
}

/// The parts of a file that can hold names, in lower case and with escapes undone.
fn references_in(path: &Path, contents: &[u8]) -> String {
    let found = match ending(path).as_str() {
        kind if !REFERRERS.contains(&kind) => return String::new(),
        "obj" => text::decode(contents)
            .split(['\n', '\r'])
            .filter(|line| !line.starts_with(['v', 'f', '#']))
            .collect::<Vec<_>>()
            .join("\n"),
        "mtl" => text::decode(contents).into_owned(),
        "ply" => String::from_utf8_lossy(&contents[..contents.len().min(8192)]).into_owned(),
        _ => {
            let length =
                contents.get(12..).filter(|_| contents.starts_with(b"glTF")).and_then(|rest| rest.first_chunk());
            let json = length
                .and_then(|length| contents.get(20..20 + u32::from_le_bytes(*length) as usize))
                .unwrap_or(contents);
            let mut names = Vec::new();
            schema::parse_json(json).iter().for_each(|json| collect_names(json, &mut names));
            names.join("\n")
        }
    };
    format!("{found}\n{}", percent_decode_str(&found).decode_utf8_lossy()).to_lowercase()
}

fn collect_names(json: &serde_json::Value, names: &mut Vec<String>) {
    let own = ["uri", "file", "source"].iter().filter_map(|field| json[field].as_str());
    names.extend(own.filter(|name| !name.starts_with("data:")).map(String::from));
    let children =
        json.as_array().into_iter().flatten().chain(json.as_object().into_iter().flat_map(|fields| fields.values()));
    children.for_each(|child| collect_names(child, names));
}

/// A picture counts under any ending, since importers find one that was converted.
fn mentions(references: &str, name: &str) -> bool {
    let Some((stem, kind)) = name.rsplit_once('.') else { return false };
    let wanted = if PICTURES.contains(&kind) { &name[..=stem.len()] } else { name };
    references
        .match_indices(wanted)
        .any(|(at, _)| at == 0 || references[..at].ends_with(['/', '\\', ' ', '\t', '\n', '"']))
}

/// Hidden ones are left out, and links to folders are not followed.
fn files_in(folder: &Path, depth: usize, most: usize) -> Vec<PathBuf> {
    let (mut files, mut folders) = (Vec::new(), std::collections::VecDeque::from([(folder.to_owned(), depth)]));
    while let Some((folder, depth)) = folders.pop_front().filter(|_| files.len() < most) {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            match entry.path() {
                path if name(&path).starts_with('.') || name(&path) == "__MACOSX" => {}
                path if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                    folders.extend(depth.checked_sub(1).map(|depth| (path, depth)))
                }
                path => files.extend(path.is_file().then_some(path)),
            }
        }
    }
    files.sort();
    files
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
