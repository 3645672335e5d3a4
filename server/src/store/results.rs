//! Jobs' frames joined into files. These can be made again, so they are in no backup and no quota.

use std::fs::{self, File};
use std::path::PathBuf;

use anyhow::Result;

use super::Store;

const RESULTS: &str = "results";
/// One in each format, and two at other speeds.
const MOST_OF_ONE_JOB: usize = 6;

impl Store {
    /// The job's file called `name`, if it has been made.
    pub fn result(&self, job: &str, name: &str) -> Option<PathBuf> {
        Some(self.results_of(job).join(name)).filter(|path| path.exists())
    }

    /// The file appears only when it is complete, and never changes.
    pub fn save_result(&self, job: &str, name: &str, write: impl FnOnce(&File) -> Result<()>) -> Result<PathBuf> {
        let folder = self.results_of(job);
        fs::create_dir_all(&folder)?;
        let partial = tempfile::NamedTempFile::new_in(&folder)?;
        write(partial.as_file())?;
        partial.as_file().sync_all()?;
        // What is kept must leave the room that the database needs.
        self.blobs.check_room(0)?;
        let path = folder.join(name);
        if let Err(refusal) = partial.persist_noclobber(&path)
            && !path.exists()
        {
            return Err(refusal.error.into());
        }
        let entries = fs::read_dir(&folder)?.flatten();
        let mut files =
            Vec::from_iter(entries.filter_map(|file| Some((file.metadata().ok()?.modified().ok()?, file.path()))));
        files.sort();
        files.iter().rev().skip(MOST_OF_ONE_JOB).for_each(|(_, oldest)| _ = fs::remove_file(oldest));
        Ok(path)
    }

    /// Removes those of the jobs that are gone.
    pub(super) fn collect_results(&self) -> Result<()> {
        for folder in fs::read_dir(self.folder.join(RESULTS)).into_iter().flatten().flatten() {
            if self.job(&folder.file_name().to_string_lossy())?.is_none() {
                fs::remove_dir_all(folder.path()).ok();
            }
        }
        Ok(())
    }

    fn results_of(&self, job: &str) -> PathBuf {
        self.folder.join(RESULTS).join(job)
    }
}
