//! Files named by the SHA-256 of their contents, so that equal uploads share one copy.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

pub struct Blobs {
    folder: PathBuf,
}

const PARTIAL: &str = "partial-";
/// Left free on the disk, since even deleting a scene has to write to the database.
const RESERVE_BYTES: u64 = 8 << 20;
const UNCLAIMED_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);

pub fn hash_of(contents: &[u8]) -> String {
    hex::encode(Sha256::digest(contents))
}

/// What to tell a user.
pub fn damaged_file(hash: &str) -> String {
    format!("the stored file {hash} is missing or damaged; upload it again, or restore a backup")
}

pub(super) fn is_hash(name: &str) -> bool {
    name.len() == 64 && hex::decode(name).is_ok()
}

pub(super) fn hashes_in(folder: &Path) -> Vec<String> {
    let names = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name());
    names.map(|name| name.to_string_lossy().into_owned()).filter(|name| is_hash(name)).collect()
}

/// A new name is only safe once its folder is. Windows cannot open a folder, and needs no such step.
pub(super) fn sync_folder(folder: &Path) -> std::io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

impl Blobs {
    pub fn open(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder)?;
        Ok(Self { folder })
    }

    /// Gives the contents' hash once they are safely on disk. A damaged copy is replaced.
    pub fn write(&self, contents: &[u8]) -> Result<String> {
        let hash = hash_of(contents);
        let path = self.folder.join(&hash);
        if !fs::read(&path).is_ok_and(|stored| stored == contents) {
            let mut file = tempfile::Builder::new().prefix(PARTIAL).tempfile_in(&self.folder)?;
            file.as_file_mut().write_all(contents)?;
            file.as_file().sync_all()?;
            file.persist(path)?;
        }
        sync_folder(&self.folder)?;
        Ok(hash)
    }

    pub fn check_room(&self, bytes: u64) -> std::io::Result<()> {
        #[cfg(unix)]
        if rustix::fs::statvfs(&self.folder)
            .is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail * disk.f_frsize < bytes + RESERVE_BYTES)
        {
            return Err(std::io::ErrorKind::StorageFull.into());
        }
        Ok(())
    }

    pub fn path(&self, hash: &str) -> Result<PathBuf> {
        ensure!(is_hash(hash), "`{hash}` is not the name of a stored file");
        Ok(self.folder.join(hash))
    }

    /// For a cache: removes the files that were written longest ago until the rest fit `budget`. `spared` stay.
    pub fn shrink_to(&self, budget: u64, spared: &HashSet<String>) -> Result<()> {
        let mut files = Vec::new();
        for entry in fs::read_dir(&self.folder)?.flatten() {
            let (name, facts) = (entry.file_name().to_string_lossy().into_owned(), entry.metadata()?);
            files.extend(is_hash(&name).then_some((spared.contains(&name), facts.modified()?, facts.len(), name)));
        }
        files.sort();
        let mut total = 0;
        for (is_spared, _, bytes, name) in files.into_iter().rev() {
            total += bytes;
            if total > budget && !is_spared {
                fs::remove_file(self.folder.join(name))?;
            }
        }
        Ok(())
    }

    /// It never gives other contents than were written.
    pub fn read(&self, hash: &str) -> Result<Vec<u8>> {
        self.read_if_whole(hash)?.with_context(|| damaged_file(hash))
    }

    /// An error says nothing of the file: it may be read at the next try.
    pub fn read_if_whole(&self, hash: &str) -> Result<Option<Vec<u8>>> {
        match fs::read(self.path(hash)?) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(None),
            outcome => Ok(Some(outcome.with_context(|| format!("the stored file {hash} cannot be read"))?)
                .filter(|contents| hash_of(contents) == hash)),
        }
    }

    /// Like [`Self::keep_only`], but the others wait in `unclaimed` for a month, and come back if they are named again.
    pub fn sort_out(&self, hashes: &HashSet<String>, unclaimed: &Path) -> Result<()> {
        for hash in hashes_in(unclaimed) {
            let (waiting, own) = (unclaimed.join(&hash), self.folder.join(&hash));
            if hashes.contains(&hash) && !own.exists() {
                fs::rename(waiting, own)?;
            } else if waiting.metadata()?.modified()?.elapsed().is_ok_and(|age| age > UNCLAIMED_FOR) {
                fs::remove_file(waiting)?;
            }
        }
        for hash in hashes_in(&self.folder).into_iter().filter(|hash| !hashes.contains(hash)) {
            // On a full disk there may be no room for the folder. The file is then removed.
            let set_aside = || {
                fs::create_dir_all(unclaimed)?;
                File::options().write(true).open(self.folder.join(&hash))?.set_modified(SystemTime::now())?;
                fs::rename(self.folder.join(&hash), unclaimed.join(&hash))
            };
            if set_aside().is_ok() {
                tracing::warn!("no row names the stored file {hash}, so it was moved to {}", unclaimed.display());
            }
        }
        self.keep_only(hashes)
    }

    /// Leaves alone whatever this program cannot have written.
    pub fn keep_only(&self, hashes: &HashSet<String>) -> Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_ours = name.starts_with(PARTIAL) || is_hash(&name);
            if is_ours && !hashes.contains(&name) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}
