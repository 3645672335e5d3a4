//! Finds models on the disk, and the files that each refers to.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use farlight_protocol::schema;

use super::references::{PICTURES, References};

const MODELS: [&str; 15] =
    ["glb", "gltf", "obj", "stl", "ply", "fbx", "usd", "usda", "usdc", "usdz", "dae", "zae", "3mf", "off", "zip"];
/// A model in a crowded folder must not take long to open.
const MOST_LOOKED_AT: usize = 20_000;

/// By path from the model's folder. The model comes first.
pub type Gathered = Vec<(String, Vec<u8>)>;

/// In `folder` and all below it.
pub fn models_in(folder: &Path) -> Vec<PathBuf> {
    let is_document = |path: &Path| {
        std::fs::read(path)
            .is_ok_and(|bytes| schema::parse_loose_json(&bytes).is_ok_and(|json| json["objects"].is_array()))
    };
    let is_model =
        |path: &PathBuf| MODELS.contains(&ending(path).as_str()) || (ending(path) == "json" && is_document(path));
    files_in(folder, 16, usize::MAX).into_iter().filter(is_model).collect()
}

/// A file beside or below the model is taken only if its name appears in the model, or in a file that was taken. So
/// nothing else is ever sent to a server. Of what lies above, only pictures are, along the `../` that names them.
/// `wanted` is further text that may name some.
pub fn gather(model: &Path, wanted: &str) -> Result<Gathered> {
    let read = |path: &Path| std::fs::read(path).with_context(|| format!("cannot read {}", path.display()));
    let folder = model.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut gathered = vec![(name(model), read(model)?)];
    let mut others: Vec<PathBuf> = files_in(folder, 4, MOST_LOOKED_AT);
    others.retain(|path| *path != folder.join(name(model)));
    let (mut next, mut seen_folders) = (0, vec![folder.to_owned()]);
    while let Some((referrer, contents)) = gathered.get(next) {
        let (kind, own_folder) = (ending(referrer.as_ref()), folder.join(referrer).with_file_name(""));
        let references = References::new(&kind, contents, wanted);
        for above in references.folders_above().filter_map(|steps| walk(&own_folder, steps)) {
            let is_within =
                above.canonicalize().ok().zip(folder.canonicalize().ok()).is_some_and(|(a, b)| a.starts_with(b));
            if !is_within && !seen_folders.contains(&above) {
                others.extend(files_in(&above, 0, MOST_LOOKED_AT).into_iter().filter(|path| is_picture(path)));
                seen_folders.push(above);
            }
        }
        let own_library = Path::new(referrer).with_extension("mtl");
        let is_named = |path: &mut PathBuf| {
            let is_layer = kind.starts_with("usd") && ending(path).starts_with("usd");
            let can_be_part = references.is_document || is_layer || !MODELS.contains(&ending(path).as_str());
            (can_be_part && references.mention(&name(path))) || (kind == "obj" && *path == folder.join(&own_library))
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

fn is_picture(path: &Path) -> bool {
    PICTURES.contains(&ending(path).as_str())
}

/// The folder at the end of `steps`, which are in lower case.
fn walk(from: &Path, steps: &str) -> Option<PathBuf> {
    steps.split(['/', '\\']).try_fold(from.to_owned(), |folder, step| match step {
        "" | "." => Some(folder),
        ".." => Some(folder.join(step)),
        _ => folder.read_dir().ok()?.flatten().map(|entry| entry.path()).find(|path| name(path).to_lowercase() == step),
    })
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
