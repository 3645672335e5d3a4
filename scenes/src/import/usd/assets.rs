//! Gives `openusd` the upload's files in place of a disk.

use std::io::{self, Cursor};
use std::time::SystemTime;

use farlight_protocol::text;
use openusd::ar::{Asset, ResolvedPath, Resolver};
use openusd::usdc::CrateFile;

use crate::Files;
use crate::files::extension;
use crate::import::format::Format;
use crate::import::numbers::lines;
use crate::import::{Import, Result, zip_index};

/// Packages within packages.
const MAX_NESTING: usize = 4;
/// The library picks a parser by a layer's ending, and by its content only for this one. So every layer is given it.
const ANY_LAYER: &str = "#.usd";
const BINARY_MAGIC: &[u8] = b"PXR-USDC";

pub struct Assets(pub Files);

/// The upload, with the contents of each package that the layer at `path` may use, as if that were a folder.
pub fn with_packages_opened(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Files> {
    let packages_among = |files: &Files| files.only(|other| extension(other) == "usdz");
    let mut files = import.files.clone();
    let mut closed = if zip_index::is_zip(bytes) { files.only(|other| other == path) } else { packages_among(&files) };
    for _ in 0..MAX_NESTING {
        let mut found = Files::default();
        for (package, bytes) in closed.iter().filter(|(_, bytes)| zip_index::is_zip(bytes)) {
            let contents = import.open_package(package, bytes, &mut files)?;
            packages_among(&contents).iter().for_each(|(inner, bytes)| found.insert(inner, bytes.clone()));
        }
        closed = found;
    }
    Ok(files)
}

/// A message of the library's, with the layers' own names.
pub fn plain(message: &str) -> String {
    message.replace(ANY_LAYER, "")
}

impl Assets {
    /// A package stands for its first layer.
    fn find(&self, reference: &str, from: &str) -> Option<(&str, &[u8])> {
        let within = reference.strip_suffix(']').map(|path| path.replace('[', "/").replace(']', ""));
        let (path, bytes) = self.0.find(&plain(within.as_deref().unwrap_or(reference)), from)?;
        if !zip_index::is_zip(bytes) {
            return Some((path, bytes));
        }
        let is_layer =
            |name: &String| matches!(extension(name).as_str(), "usd" | "usda" | "usdc") && !name.contains("._");
        let first = zip_index::names(bytes).into_iter().find(is_layer)?;
        self.0.find(&first, &format!("{path}/")).map(|(path, bytes)| (path, bytes.as_ref()))
    }
}

impl Resolver for Assets {
    fn create_identifier(&self, reference: &str, anchor: Option<&ResolvedPath>) -> String {
        let from = anchor.map(ToString::to_string).unwrap_or_default();
        match self.find(reference, &from) {
            Some((path, bytes)) if Format::of(path, bytes) == Format::Usd => format!("{path}{ANY_LAYER}"),
            Some((path, _)) => path.to_owned(),
            None => reference.to_owned(),
        }
    }

    fn resolve(&self, identifier: &str) -> Option<ResolvedPath> {
        self.find(identifier, "").map(|_| ResolvedPath::new(self.create_identifier(identifier, None)))
    }

    fn resolve_for_new_asset(&self, _identifier: &str) -> Option<ResolvedPath> {
        None
    }

    fn open_asset(&self, path: &ResolvedPath) -> io::Result<Box<dyn Asset>> {
        let (_, bytes) = self.find(&path.to_string(), "").ok_or(io::ErrorKind::NotFound)?;
        // The library knows only UTF-8, and ends a comment only at a line feed.
        let as_text =
            || String::from_iter(lines(text::decode(bytes).trim_start()).flat_map(|(_, line)| [line.trim_end(), "\n"]));
        Ok(Box::new(Cursor::new(if bytes.starts_with(BINARY_MAGIC) { bytes.to_vec() } else { as_text().into_bytes() })))
    }

    /// The library's own would ask the disk.
    fn get_modification_timestamp(&self, _identifier: &str, _path: &ResolvedPath) -> Option<SystemTime> {
        None
    }
}

/// All in a layer that may be the name of another file. A binary layer keeps these compressed.
pub fn usd_names(layer: &[u8]) -> Vec<String> {
    match layer.starts_with(BINARY_MAGIC) {
        true => CrateFile::open(Cursor::new(layer)).map(|file| file.tokens).unwrap_or_default(),
        false => {
            text::decode(layer).split('@').skip(1).map(|rest| rest.lines().next().unwrap_or_default().into()).collect()
        }
    }
}
