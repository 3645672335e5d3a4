//! What users have uploaded: rows in SQLite, and files named by their content.
//!
//! Files reach the disk before the row that names them is committed, and a row goes before its files do. Whenever the
//! process dies, the worst that is left is a file that no row names, which the next start removes.

mod blobs;
mod environments;
mod migrations;
mod scenes;

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock};

use anyhow::{Context, Result};
use rusqlite::Connection;

use self::blobs::Blobs;
pub use self::environments::EnvironmentSummary;
pub use self::scenes::{Facts, History, HistoryChange, SceneRecord, Summary};

pub struct Store {
    database: Mutex<Connection>,
    blobs: Blobs,
    /// Shared while files are written and not yet named by a row; exclusive while unnamed files are removed.
    collecting: RwLock<()>,
    _lock: File,
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder)?;
        let lock = File::create(folder.join("lock"))?;
        lock.try_lock()
            .context("another Farlight server is using this folder; stop it, or give another with --data")?;
        let mut database = Connection::open(folder.join("farlight.db"))?;
        // In WAL mode only FULL makes a commit survive a power cut.
        database.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA busy_timeout = 5000")?;
        migrations::apply(&mut database)?;
        let store = Self {
            database: Mutex::new(database),
            blobs: Blobs::open(folder.join("files"))?,
            collecting: RwLock::default(),
            _lock: lock,
        };
        store.collect_files()?;
        Ok(store)
    }

    fn database(&self) -> MutexGuard<'_, Connection> {
        self.database.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `write`, which stores files and then commits rows that name them.
    fn writing<T>(&self, write: impl FnOnce() -> Result<T>) -> Result<T> {
        let guard = self.collecting.read();
        let outcome = write();
        drop(guard);
        if outcome.is_err() {
            // The first error says more than one from cleaning up after it would.
            self.collect_files().ok();
        }
        outcome
    }

    /// Removes the files that no row names.
    fn collect_files(&self) -> Result<()> {
        let _guard = self.collecting.write();
        let named: HashSet<String> = {
            let database = self.database();
            let mut query = database.prepare("SELECT hash FROM scene_files UNION SELECT hash FROM environments")?;
            query.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?
        };
        self.blobs.keep_only(&named)
    }
}

/// Random, so that an id tells nothing and is never used twice.
pub fn new_id() -> Result<String> {
    let mut bytes = [0; 10];
    getrandom::fill(&mut bytes).map_err(anyhow::Error::msg)?;
    Ok(hex::encode(bytes))
}
