//! Files named by the SHA-256 of their contents, so that equal uploads share one copy.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use sha2::{Digest, Sha256};

pub struct Blobs {
    folder: PathBuf,
}

const PARTIAL: &str = "partial-";

impl Blobs {
    pub fn open(folder: PathBuf) -> Result<Self> {
        fs::create_dir_all(&folder)?;
        Ok(Self { folder })
    }

    /// Gives the contents' hash once they are safely on disk.
    pub fn write(&self, contents: &[u8]) -> Result<String> {
        let hash = hex::encode(Sha256::digest(contents));
        let path = self.folder.join(&hash);
        if !path.exists() {
            let mut file = tempfile::Builder::new().prefix(PARTIAL).tempfile_in(&self.folder)?;
            file.as_file_mut().write_all(contents)?;
            file.as_file().sync_all()?;
            file.persist(path)?;
        }
        // The new name is only safe once the folder is. Windows cannot open a folder, and needs no such step.
        if cfg!(unix) {
            File::open(&self.folder)?.sync_all()?;
        }
        Ok(hash)
    }

    pub fn read(&self, hash: &str) -> Result<Vec<u8>> {
        fs::read(self.folder.join(hash)).with_context(|| format!("the stored file {hash} cannot be read"))
    }

    /// Leaves alone whatever this program cannot have written.
    pub fn keep_only(&self, hashes: &HashSet<String>) -> Result<()> {
        for entry in fs::read_dir(&self.folder)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            let is_ours = name.starts_with(PARTIAL) || (name.len() == 64 && hex::decode(&name).is_ok());
            if is_ours && !hashes.contains(&name) {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}
