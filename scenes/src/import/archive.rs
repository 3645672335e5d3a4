//! Unpacks zip archives in memory.

use std::io::{Cursor, Read};

use farlight_protocol::text;

use super::format::Format;
use super::zip_index::MAX_ENTRIES;
use super::{Import, ImportError, Result};
use crate::Files;

/// Replaces each archive by its files. `room` is how many more bytes may be unpacked.
pub fn unpack_all(files: &Files, room: &mut u64) -> Result<Files> {
    let mut unpacked = Files::default();
    for (path, bytes) in files.iter() {
        if Format::of(path, bytes) == Format::Zip {
            let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
            unpack(bytes, folder, room, &mut unpacked).map_err(|error| error.at(path))?;
        } else {
            unpacked.insert(path, bytes.clone());
        }
    }
    Ok(unpacked)
}

impl Import<'_> {
    /// Adds the files within the package at `path` to `files`, as if it were a folder. Gives them apart too.
    pub(super) fn open_package(&mut self, path: &str, bytes: &[u8], files: &mut Files) -> Result<Files> {
        if !self.packages.contains_key(path) {
            let (mut room, mut contents) = (self.limits.max_bytes - self.unpacked_bytes, Files::default());
            unpack(bytes, path, &mut room, &mut contents)?;
            self.unpacked_bytes = self.limits.max_bytes - room;
            self.packages.insert(path.to_owned(), contents);
        }
        self.packages[path].iter().for_each(|(path, bytes)| files.insert(path, bytes.clone()));
        Ok(self.packages[path].clone())
    }
}

fn unpack(bytes: &[u8], folder: &str, room: &mut u64, into: &mut Files) -> Result<()> {
    let broken = |error| ImportError::broken(format!("the zip archive cannot be read: {error}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
    if archive.len() > MAX_ENTRIES {
        return Err(ImportError::too_large(format!(
            "the archive holds {} files; the limit is {MAX_ENTRIES}",
            archive.len()
        )));
    }
    let mut entries = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(broken)?;
        let name = text::decode(entry.name_raw()).into_owned();
        if !entry.is_dir() && !name.ends_with('\\') {
            entries.push((index, name, entry.size()));
        }
    }
    let declared = entries.iter().fold(0u64, |sum, (.., size)| sum.saturating_add(*size));
    *room = room.checked_sub(declared).ok_or_else(|| {
        ImportError::too_large(format!(
            "the archive unpacks to {declared} bytes; the limit on an upload leaves room for {room}"
        ))
    })?;
    for (index, name, size) in entries {
        let unreadable =
            |error: &dyn std::error::Error| ImportError::broken(format!("cannot be unpacked: {error}")).at(&name);
        let mut contents = Vec::new();
        // One byte more than declared is enough to catch an archive that lies about its sizes.
        let entry = archive.by_index(index).map_err(|error| unreadable(&error))?;
        entry.take(size + 1).read_to_end(&mut contents).map_err(|error| unreadable(&error))?;
        if contents.len() as u64 > size {
            return Err(ImportError::broken(format!(
                "unpacks to more than the {size} bytes that the archive declares"
            ))
            .at(&name));
        }
        into.insert(&format!("{folder}/{name}"), contents.into());
    }
    Ok(())
}
