//! The files of one upload. References are resolved here and nowhere else, so none can reach the disk or network.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use bytes::Bytes;
use farlight_protocol::text;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, Default)]
pub struct Files {
    by_path: BTreeMap<String, Bytes>,
    /// Paths by their last part in lower case, since most references that miss have the wrong folder or case.
    by_name: BTreeMap<String, Vec<String>>,
    /// The paths that references have led to.
    found: Arc<Mutex<BTreeSet<String>>>,
    are_read_as_version_1: bool,
}

impl Files {
    /// Adds a file under its tidied path. What macOS and Windows scatter through folders is left out.
    pub fn insert(&mut self, path: &str, bytes: Bytes) {
        let path = tidy(path);
        let name = file_name(&path).to_lowercase();
        let is_litter = path.split('/').any(|part| part == "__MACOSX") || name.starts_with("._");
        if is_litter || matches!(name.as_str(), ".ds_store" | "thumbs.db" | "desktop.ini") {
            return;
        }
        if self.by_path.insert(path.clone(), bytes).is_none() {
            self.by_name.entry(name).or_default().push(path);
        }
    }

    /// For replaying the edits of format version 1, which fit only what its importers gave.
    pub fn read_as_version_1_if(self, are_read_as_version_1: bool) -> Self {
        Self { are_read_as_version_1, ..self }
    }

    pub(crate) fn are_read_as_version_1(&self) -> bool {
        self.are_read_as_version_1
    }

    pub fn contains(&self, path: &str) -> bool {
        self.by_path.contains_key(&tidy(path))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Bytes)> {
        self.by_path.iter().map(|(path, bytes)| (path.as_str(), bytes))
    }

    /// Those whose paths are `wanted`.
    pub fn only(&self, wanted: impl Fn(&str) -> bool) -> Self {
        let mut files = Self::default();
        self.iter().filter(|(path, _)| wanted(path)).for_each(|(path, bytes)| files.insert(path, bytes.clone()));
        files
    }

    /// Less the copies of stored scenes of which no file is among `used`.
    pub fn without_unplaced_scenes(&self, used: &BTreeSet<String>) -> Self {
        let placed = BTreeSet::from_iter(used.iter().filter_map(|path| scene_folder_of(path)));
        let is_unplaced =
            |folder: &str| !placed.contains(folder) && self.contains(&format!("{folder}/{}", Self::DOCUMENT));
        self.only(|path| !scene_folder_of(path).is_some_and(is_unplaced))
    }

    /// The same files, of which none has been [found](Self::found) yet.
    pub(crate) fn afresh(&self) -> Self {
        Self { found: Arc::default(), ..self.clone() }
    }

    pub(crate) fn found(&self) -> BTreeSet<String> {
        // What was found within a package is not one of the upload's files.
        let found = self.found.lock().unwrap_or_else(PoisonError::into_inner);
        found.iter().filter(|path| self.by_path.contains_key(*path)).cloned().collect()
    }

    /// The folder that holds a copy of the stored scene `id`, for a document that places it.
    pub fn folder_of_scene(id: &str) -> String {
        format!("scenes/{id}")
    }

    /// The name of the document in such a folder.
    pub const DOCUMENT: &str = "farlight-scene.json";

    /// The file that `reference` means when it stands in the file at `from`, as the author's machine would have
    /// found it: whatever the slashes, letter case, code page, or folders that the upload no longer has.
    pub(crate) fn find(&self, reference: &str, from: &str) -> Option<(&str, &Bytes)> {
        let folder = from.rsplit_once('/').map_or("", |(folder, _)| folder);
        let unescaped = percent_encoding::percent_decode_str(reference).decode_utf8_lossy();
        let literal = [reference.to_owned(), unescaped.into_owned()];
        let mut spellings = literal.into_iter().chain(text::misreadings(reference));
        let path =
            spellings.find_map(|spelling| self.closest(&tidy(&format!("{folder}/{}", spelling.trim_matches('"')))))?;
        self.found.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned());
        self.by_path.get_key_value(path).map(|(path, bytes)| (path.as_str(), bytes))
    }

    /// Whether another file has the name of the one at `path` in it.
    pub(crate) fn mention(&self, path: &str) -> bool {
        let finder = memchr::memmem::Finder::new(file_name(path));
        self.iter().any(|(other, bytes)| other != path && finder.find(bytes).is_some())
    }

    fn closest<'a>(&'a self, wanted: &str) -> Option<&'a str> {
        if let Some((path, _)) = self.by_path.get_key_value(wanted) {
            return Some(path);
        }
        let wanted = wanted.to_lowercase();
        let likeness = |path: &&String| {
            let path = path.to_lowercase();
            let same = |(a, b): &(&str, &str)| a == b;
            let shared_end = path.rsplit('/').zip(wanted.rsplit('/')).take_while(same).count();
            (path.split('/').zip(wanted.split('/')).take_while(same).count(), shared_end)
        };
        self.by_name.get(file_name(&wanted))?.iter().max_by_key(likeness).map(String::as_str)
    }
}

fn scene_folder_of(path: &str) -> Option<&str> {
    let (_, within) = path.strip_prefix(&Files::folder_of_scene(""))?.split_once('/')?;
    Some(&path[..path.len() - within.len() - 1])
}

pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

/// The name without its ending, and at most 200 characters of it.
pub(crate) fn file_stem(path: &str) -> String {
    let name = file_name(path);
    name.rsplit_once('.')
        .map(|(stem, _)| stem)
        .filter(|stem| !stem.is_empty())
        .unwrap_or(name)
        .chars()
        .take(200)
        .collect()
}

/// The part after the last dot, in lower case.
pub(crate) fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map_or(String::new(), |(_, ending)| ending.to_lowercase())
}

/// Forward slashes, no `.` or `..`, and accents composed: macOS stores them apart.
fn tidy(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']).map(str::trim) {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            part => parts.push(part),
        }
    }
    parts.join("/").nfc().collect()
}
