//! Finds what is damaged in a data folder, and what users made of it.

use std::collections::BTreeSet;
use std::fmt;
use std::fs::File;
use std::path::Path;

use anyhow::Result;
use rusqlite::Connection;

use super::folder::{self, BACKUP_LOCK, FILES};
use super::{Blobs, NAMED_FILES};

/// For each use of a file: its hash, and in words what has it.
const USES: &str = "
    SELECT hash, format('scene %s `%s`: its file %s', id, document ->> 'name', path) FROM scene_files JOIN scenes ON id = scene_id
    UNION ALL SELECT hash, format('%s %s `%s`', kind, id, name) FROM assets
    UNION ALL SELECT hash, format('job %s `%s`: its scene', id, name) FROM job_files JOIN jobs ON id = job_id
    UNION ALL SELECT hash, format('job %s `%s`: frame %d', id, name, number) FROM job_frames JOIN jobs ON id = job_id WHERE hash IS NOT NULL
    UNION ALL SELECT hash, format('scene %s `%s`: its environment', scenes.id, document ->> 'name') FROM assets
        JOIN scenes ON assets.id = document ->> '$.environment.source'";

#[derive(Default)]
pub struct Findings {
    pub whole_files: usize,
    /// Hashes of those that are missing or have other contents.
    pub damaged_files: BTreeSet<String>,
    /// What uses them, by their hashes.
    affected: Vec<(String, String)>,
    database_faults: Vec<String>,
}

/// It works while a server runs, and changes nothing.
pub fn check(folder: &Path) -> Result<Findings> {
    let database = folder::open_to_read(folder)?;
    let (blobs, lock) = (Blobs::open(folder.join(FILES))?, File::create(folder.join(BACKUP_LOCK))?);
    lock.lock_shared()?;
    Findings::gather(&database, |hash| Ok(blobs.read(hash).is_ok()))
}

impl Findings {
    /// Asks of each file that the database names whether it is whole.
    pub(super) fn gather(database: &Connection, mut is_whole: impl FnMut(&str) -> Result<bool>) -> Result<Self> {
        let mut findings = Self { database_faults: folder::faults_of(database), ..Self::default() };
        let orphans = "SELECT DISTINCT format('rows of `%s` refer to `%s` that are gone', \"table\", parent) FROM pragma_foreign_key_check";
        let orphans = findings.select(database, orphans, |row| row.get(0));
        findings.database_faults.extend(orphans);
        for hash in findings.select::<String>(database, NAMED_FILES, |row| row.get(0)) {
            if is_whole(&hash)? {
                findings.whole_files += 1;
            } else {
                findings.damaged_files.insert(hash);
            }
        }
        if !findings.damaged_files.is_empty() {
            let uses: Vec<(String, String)> = findings.select(database, USES, |row| row.try_into());
            findings.affected = uses.into_iter().filter(|(hash, _)| findings.damaged_files.contains(hash)).collect();
        }
        Ok(findings)
    }

    pub fn is_clean(&self) -> bool {
        self.damaged_files.is_empty() && self.database_faults.is_empty()
    }

    /// The rows that can be read. A fault is one more finding.
    fn select<T>(
        &mut self,
        database: &Connection,
        query: &str,
        read: fn(&rusqlite::Row<'_>) -> rusqlite::Result<T>,
    ) -> Vec<T> {
        let mut rows = Vec::new();
        let mut read_all =
            || database.prepare(query)?.query_map([], read)?.try_for_each(|row| row.map(|row| rows.push(row)));
        if let Err(error) = read_all() {
            self.database_faults.push(error.to_string());
        }
        rows
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.database_faults.iter().try_for_each(|fault| writeln!(formatter, "The database is damaged: {fault}"))?;
        for hash in &self.damaged_files {
            writeln!(formatter, "{FILES}/{hash} is missing or damaged. It affects:")?;
            // Names are users' own, and must not steer the terminal.
            let plain = |text: &String| text.replace(char::is_control, " ");
            let mut users = self.affected.iter().filter(|(own, _)| own == hash);
            users.try_for_each(|(_, what)| writeln!(formatter, "  {}", plain(what)))?;
        }
        Ok(())
    }
}
