//! What users have uploaded: rows in SQLite, and files named by their content.
//!
//! Files reach the disk before the row that names them is committed, and a row goes before its files do. Whenever the
//! process dies, the worst that is left is a file that no row names, which the next start sets aside.

mod assets;
pub mod backup;
mod batches;
mod blobs;
mod damage;
mod facts;
mod folder;
mod jobs;
mod migrations;
pub mod pieces;
mod results;
mod scenes;
mod states;
mod usage;
mod users;

use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, RwLock};

use anyhow::{Context, Result};
use rusqlite::{Connection, Row, Transaction};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::assets::{Asset, AssetKind};
pub use self::blobs::{Blobs, damaged_file, hash_of};
pub use self::damage::{Findings, check};
pub use self::facts::Facts;
pub use self::folder::expect_data;
use self::folder::{BACKUP_LOCK, FILES};
pub use self::jobs::{Job, JobFiles, JobFrame};
pub use self::scenes::{History, HistoryChange, Owner, SceneRecord, Sharing, Summary};
pub use self::states::Draft;
pub use self::usage::OverQuota;
pub use self::users::{Role, TokenKind, User};
use crate::lock;

/// Where a start puts the files that no row names.
const UNCLAIMED: &str = "unclaimed";

pub struct Store {
    pub blobs: Blobs,
    /// The bytes that each student may store.
    pub quota: Option<u64>,
    folder: PathBuf,
    database: Mutex<Connection>,
    /// Shared while files are written and not yet named by a row; exclusive while unnamed files are removed.
    collecting: RwLock<()>,
    /// Only its holder writes and removes files.
    server_lock: Option<File>,
}

impl Store {
    /// For the one server that uses the folder.
    pub fn open(folder: &Path) -> Result<Self> {
        folder::create_private(folder)?;
        let server_lock = folder::take_server_lock(folder)?
            .context("another Farlight server is using this folder; stop it, or give another with --data")?;
        let database = folder::open_to_write(folder, true)?;
        let store = Self { server_lock: Some(server_lock), ..Self::with(folder, database)? };
        // The database may be older than the files, or have lost its log.
        store.with_named_files(|named| store.blobs.sort_out(named, &folder.join(UNCLAIMED)))?;
        Ok(store)
    }

    /// For a command that touches only rows, and so can run while the server does.
    pub fn open_beside_server(folder: &Path) -> Result<Self> {
        folder::create_private(folder)?;
        Self::with(folder, folder::open_to_write(folder, false)?)
    }

    /// For a command that changes nothing.
    pub fn open_to_read(folder: &Path) -> Result<Self> {
        Self::with(folder, folder::open_to_read(folder)?)
    }

    fn with(folder: &Path, database: Connection) -> Result<Self> {
        database.set_prepared_statement_cache_capacity(64);
        let (database, blobs) = (Mutex::new(database), Blobs::open(folder.join(FILES))?);
        Ok(Self {
            blobs,
            quota: None,
            folder: folder.into(),
            database,
            collecting: RwLock::default(),
            server_lock: None,
        })
    }

    /// Tells this data from another server's on the same machine.
    pub fn tag(&self) -> String {
        let place = self.folder.canonicalize().unwrap_or_else(|_| self.folder.clone());
        hash_of(place.as_os_str().as_encoded_bytes())[..8].to_owned()
    }

    /// It changes when another process has written to the database.
    pub fn outside_version(&self) -> Result<i64> {
        Ok(self.database().pragma_query_value(None, "data_version", |row| row.get(0))?)
    }

    /// Removes the files that no row names, unless a backup is being made.
    pub fn collect_files(&self) -> Result<()> {
        self.collect_results()?;
        self.with_named_files(|named| self.blobs.keep_only(named))
    }

    /// Nobody else writes or copies files meanwhile.
    fn with_named_files(&self, tidy: impl FnOnce(&HashSet<String>) -> Result<()>) -> Result<()> {
        let backup_lock = File::create(self.folder.join(BACKUP_LOCK))?;
        if self.server_lock.is_none() || backup_lock.try_lock().is_err() {
            return Ok(());
        }
        let _guard = self.collecting.write();
        let query = named_files(&self.database())?;
        let named = self.select(&query, [], |(hash,): (String,)| Ok(hash))?;
        tidy(&HashSet::from_iter(named))
    }

    fn database(&self) -> MutexGuard<'_, Connection> {
        lock(&self.database)
    }

    fn select<Columns, T>(
        &self,
        query: &str,
        parameters: impl rusqlite::Params,
        read: impl Fn(Columns) -> Result<T>,
    ) -> Result<Vec<T>>
    where
        Columns: for<'a> TryFrom<&'a Row<'a>, Error = rusqlite::Error>,
    {
        self.database().prepare_cached(query)?.query_and_then(parameters, |row| read(row.try_into()?))?.collect()
    }

    /// Stores `files`, and then commits what `write` does, given their hashes. It all counts against `owner`'s quota.
    fn writing<T>(
        &self,
        owner: Option<&str>,
        files: &[&[u8]],
        write: impl FnOnce(&Transaction<'_>, &[String]) -> Result<T>,
    ) -> Result<T> {
        let attempt = || {
            let _guard = self.collecting.read();
            self.blobs.check_room(files.iter().map(|file| file.len() as u64).sum())?;
            let hashes = files.iter().map(|file| self.blobs.write(file)).collect::<Result<Vec<_>>>()?;
            let mut database = self.database();
            let transaction = database.transaction()?;
            let outcome = self.within_quota(&transaction, owner, || write(&transaction, &hashes))?;
            transaction.commit()?;
            Ok(outcome)
        };
        // The first error says more than one from cleaning up after it would.
        attempt().inspect_err(|_| drop(self.collect_files()))
    }
}

/// The query for the hashes of all files that rows name. A backup or a check may meet an older database.
fn named_files(database: &Connection) -> Result<String> {
    let mut query = "SELECT hash FROM scene_files UNION SELECT hash FROM assets UNION SELECT hash FROM job_files
        UNION SELECT hash FROM job_frames WHERE hash IS NOT NULL"
        .to_owned();
    if migrations::has_states(database)? {
        query += " UNION SELECT lower(hex(hash)) FROM pieces WHERE deflated IS NULL";
    }
    Ok(query)
}

/// A plain enum is stored under the name that it has in the API.
pub fn word(variant: impl Serialize) -> String {
    serde_json::json!(variant).as_str().unwrap_or_default().to_owned()
}

fn from_word<T: DeserializeOwned>(word: String) -> Result<T> {
    Ok(serde_json::from_value(word.into())?)
}

/// Random, so that an id tells nothing and is never used twice. Knowing one is what opens a scene shared by link.
pub fn new_id() -> Result<String> {
    random_hex::<12>()
}

fn random_hex<const BYTES: usize>() -> Result<String> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(anyhow::Error::msg)?;
    Ok(hex::encode(bytes))
}
