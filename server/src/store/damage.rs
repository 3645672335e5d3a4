//! Finds what is damaged in a data folder, and what users made of it.

use std::collections::BTreeSet;
use std::fmt;
use std::fs::File;
use std::path::Path;

use anyhow::Result;
use farlight_scenes::stored::PieceId;
use rusqlite::Connection;

use super::folder::{self, BACKUP_LOCK, FILES};
use super::{Blobs, migrations, named_files, pieces};

/// For each use of a file: its hash, and in words what has it.
const USES: &str = "
    SELECT hash, format('scene %s `%s`: its file %s', id, document ->> 'name', path) FROM scene_files JOIN scenes ON id = scene_id
    UNION ALL SELECT hash, format('%s %s `%s`', kind, id, name) FROM assets
    UNION ALL SELECT hash, format('job %s `%s`: its scene', id, name) FROM job_files JOIN jobs ON id = job_id
    UNION ALL SELECT hash, format('job %s `%s`: frame %d', id, name, number) FROM job_frames JOIN jobs ON id = job_id WHERE hash IS NOT NULL
    UNION ALL SELECT hash, format('scene %s `%s`: its environment', scenes.id, document ->> 'name') FROM assets
        JOIN scenes ON assets.id = document ->> '$.environment.source'";

/// The same for pieces, with their ids in hexadecimal.
const PIECE_USES: &str = "
    SELECT lower(hex(hash)), format('scene %s `%s`: its edits from step %d on', scenes.id, document ->> 'name', position)
    FROM pieces JOIN state_pieces ON piece = pieces.id JOIN scenes ON scenes.id = scene_id";

#[derive(Default)]
pub struct Findings {
    pub whole_files: usize,
    /// Hashes of those that are missing or have other contents.
    pub damaged_files: BTreeSet<String>,
    /// The same for pieces of geometry in the database.
    damaged_pieces: BTreeSet<String>,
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
        for hash in findings.select::<String>(database, &named_files(database)?, |row| row.get(0)) {
            if is_whole(&hash)? {
                findings.whole_files += 1;
            } else {
                findings.damaged_files.insert(hash);
            }
        }
        let has_states = migrations::has_states(database)?;
        if has_states {
            let damaged =
                findings.select(database, "SELECT hash, deflated FROM pieces WHERE deflated IS NOT NULL", |row| {
                    let (id, deflated) = (PieceId(row.get(0)?), row.get::<_, Vec<u8>>(1)?);
                    Ok(pieces::inflate(id, &deflated).is_none().then(|| id.to_string()))
                });
            findings.damaged_pieces = damaged.into_iter().flatten().collect();
        }
        if !findings.is_clean() {
            let query = if has_states { format!("{USES} UNION ALL {PIECE_USES}") } else { USES.to_owned() };
            let mut uses: Vec<(String, String)> = findings.select(database, &query, |row| row.try_into());
            uses.retain(|(hash, _)| findings.damaged_files.contains(hash) || findings.damaged_pieces.contains(hash));
            findings.affected = uses;
        }
        Ok(findings)
    }

    pub fn is_clean(&self) -> bool {
        self.damaged_files.is_empty() && self.damaged_pieces.is_empty() && self.database_faults.is_empty()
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
        let files = self.damaged_files.iter().map(|hash| (hash, format!("{FILES}/{hash} is missing or damaged")));
        let pieces = self.damaged_pieces.iter().map(|hash| (hash, format!("The piece of geometry {hash} is damaged")));
        for (hash, finding) in files.chain(pieces) {
            writeln!(formatter, "{finding}. It affects:")?;
            // Names are users' own, and must not steer the terminal.
            let plain = |text: &String| text.replace(char::is_control, " ");
            let mut users = self.affected.iter().filter(|(own, _)| own == hash);
            users.try_for_each(|(_, what)| writeln!(formatter, "  {}", plain(what)))?;
        }
        Ok(())
    }
}
