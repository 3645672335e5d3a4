//! The database's schema. Its version is SQLite's `user_version`: the number of steps applied.

use anyhow::{Context, Result};
use rusqlite::Connection;

/// Add steps at the end. A released step never changes.
const STEPS: &[&str] = &[VERSION_1, VERSION_2];

const VERSION_1: &str = "
    CREATE TABLE users (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        email TEXT,
        role TEXT NOT NULL,
        created_at INTEGER NOT NULL DEFAULT (unixepoch())
    ) STRICT;
    CREATE TABLE tokens (
        hash TEXT PRIMARY KEY,
        user_id TEXT NOT NULL REFERENCES users ON DELETE CASCADE,
        kind TEXT NOT NULL,
        created_at INTEGER NOT NULL DEFAULT (unixepoch())
    ) STRICT;
    CREATE TABLE scenes (
        id TEXT PRIMARY KEY,
        owner TEXT REFERENCES users,
        sharing TEXT NOT NULL,
        revision INTEGER NOT NULL,
        document TEXT NOT NULL,
        facts TEXT NOT NULL,
        applied_batches INTEGER NOT NULL,
        undone_batches INTEGER NOT NULL,
        created_at INTEGER NOT NULL DEFAULT (unixepoch())
    ) STRICT;
    CREATE TABLE scene_files (
        scene_id TEXT NOT NULL REFERENCES scenes ON DELETE CASCADE,
        path TEXT NOT NULL,
        hash TEXT NOT NULL,
        bytes INTEGER NOT NULL,
        PRIMARY KEY (scene_id, path)
    ) STRICT;
    CREATE TABLE edit_batches (
        scene_id TEXT NOT NULL REFERENCES scenes ON DELETE CASCADE,
        position INTEGER NOT NULL,
        batch TEXT NOT NULL,
        PRIMARY KEY (scene_id, position)
    ) STRICT;
    CREATE TABLE assets (
        id TEXT PRIMARY KEY,
        owner TEXT REFERENCES users,
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        hash TEXT NOT NULL,
        bytes INTEGER NOT NULL,
        width INTEGER NOT NULL,
        height INTEGER NOT NULL,
        created_at INTEGER NOT NULL DEFAULT (unixepoch())
    ) STRICT;
    CREATE TABLE jobs (
        id TEXT PRIMARY KEY,
        owner TEXT REFERENCES users ON DELETE CASCADE,
        name TEXT NOT NULL,
        scene_id TEXT NOT NULL,
        revision INTEGER NOT NULL,
        bundle TEXT NOT NULL,
        fps REAL NOT NULL,
        state TEXT NOT NULL,
        error TEXT,
        created_at INTEGER NOT NULL DEFAULT (unixepoch()),
        expires_at INTEGER
    ) STRICT;
    CREATE TABLE job_files (
        job_id TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
        hash TEXT NOT NULL,
        bytes INTEGER NOT NULL,
        PRIMARY KEY (job_id, hash)
    ) STRICT;
    CREATE TABLE job_frames (
        job_id TEXT NOT NULL REFERENCES jobs ON DELETE CASCADE,
        number INTEGER NOT NULL,
        hash TEXT,
        bytes INTEGER NOT NULL,
        label TEXT NOT NULL,
        request TEXT NOT NULL,
        PRIMARY KEY (job_id, number)
    ) STRICT;
";

/// Edited geometry. The batches of version 1 stay until `library/upgrade.rs` has turned them into states.
const VERSION_2: &str = "
    CREATE TABLE states (
        scene_id TEXT NOT NULL REFERENCES scenes ON DELETE CASCADE,
        position INTEGER NOT NULL,
        root BLOB NOT NULL,
        gesture TEXT,
        facts TEXT,
        bytes INTEGER NOT NULL,
        geometry_bytes INTEGER NOT NULL DEFAULT 0,
        PRIMARY KEY (scene_id, position)
    ) STRICT, WITHOUT ROWID;
    CREATE TABLE pieces (
        id INTEGER PRIMARY KEY,
        hash BLOB NOT NULL UNIQUE,
        deflated BLOB
    ) STRICT;
    CREATE TABLE state_pieces (
        scene_id TEXT NOT NULL,
        piece INTEGER NOT NULL REFERENCES pieces,
        position INTEGER NOT NULL,
        PRIMARY KEY (scene_id, piece),
        FOREIGN KEY (scene_id, position) REFERENCES states ON DELETE CASCADE
    ) STRICT, WITHOUT ROWID;
    CREATE INDEX pieces_in_files ON pieces (hash) WHERE deflated IS NULL;
    CREATE INDEX state_pieces_by_state ON state_pieces (scene_id, position);
    CREATE INDEX state_pieces_by_piece ON state_pieces (piece);
    CREATE TRIGGER drop_unused_piece AFTER DELETE ON state_pieces
        WHEN NOT EXISTS (SELECT 1 FROM state_pieces WHERE piece = old.piece)
        BEGIN DELETE FROM pieces WHERE id = old.piece; END;

    CREATE TABLE metrics_token (hash TEXT PRIMARY KEY) STRICT;
    ALTER TABLE scenes ADD COLUMN share_history INTEGER NOT NULL DEFAULT TRUE;
    ALTER TABLE jobs ADD COLUMN geometry_bytes INTEGER NOT NULL DEFAULT 0;
    CREATE INDEX scenes_by_owner ON scenes (owner);
    CREATE INDEX jobs_by_owner ON jobs (owner);
    CREATE INDEX assets_by_owner ON assets (owner);
    CREATE INDEX assets_by_hash ON assets (hash);
    CREATE INDEX scene_files_by_hash ON scene_files (hash);

    -- Copies of scenes that edits added. Only the upgrade still needs them, so they leave the quota.
    UPDATE scene_files SET bytes = 0 WHERE path GLOB 'scenes/*-[0-9]*/*' AND EXISTS (
        SELECT 1 FROM scene_files AS marker WHERE marker.scene_id = scene_files.scene_id
            AND marker.path = substr(scene_files.path, 1, 7 + instr(substr(scene_files.path, 8), '/')) || 'farlight-scene.json'
            AND marker.path GLOB 'scenes/*-[0-9]*/farlight-scene.json');
";

pub fn apply(database: &mut Connection) -> Result<()> {
    apply_steps(database, STEPS)
}

pub fn version(database: &Connection) -> Result<u32> {
    Ok(database.pragma_query_value(None, "user_version", |row| row.get(0))?)
}

pub fn has_states(database: &Connection) -> Result<bool> {
    Ok(version(database)? >= 2)
}

/// Fails if the data is from a newer Farlight.
pub fn are_due(database: &Connection) -> Result<bool> {
    Ok(!missing(database, STEPS)?.is_empty())
}

fn missing<'a>(database: &Connection, steps: &'a [&'a str]) -> Result<&'a [&'a str]> {
    let (version, known) = (version(database)?, steps.len());
    steps.get(version as usize..).with_context(|| {
        format!("the data has schema version {version}, from a newer Farlight; this one knows up to {known}. Upgrade Farlight")
    })
}

/// All missing steps are applied, or none.
fn apply_steps(database: &mut Connection, steps: &[&str]) -> Result<()> {
    let transaction = database.transaction()?;
    let missing = missing(&transaction, steps)?;
    // Starting must not write, or a full disk could never be cleared.
    if missing.is_empty() {
        return Ok(());
    }
    missing.iter().try_for_each(|step| transaction.execute_batch(step))?;
    transaction.pragma_update(None, "user_version", steps.len() as u32)?;
    Ok(transaction.commit()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIRST: &str = "CREATE TABLE notes (text TEXT); INSERT INTO notes VALUES ('kept')";
    const SECOND: &str = "ALTER TABLE notes ADD COLUMN stars INTEGER DEFAULT 3";

    #[test]
    fn only_missing_steps_run_and_a_failing_one_changes_nothing() {
        let mut database = Connection::open_in_memory().unwrap();
        apply_steps(&mut database, &[FIRST]).unwrap();
        assert!(apply_steps(&mut database, &[FIRST, SECOND, "not SQL"]).is_err());
        apply_steps(&mut database, &[FIRST, SECOND]).unwrap();
        let row: (String, u32) = database.query_row("SELECT text, stars FROM notes", [], |row| row.try_into()).unwrap();
        assert_eq!(row, ("kept".into(), 3));
        assert!(apply_steps(&mut database, &[FIRST]).unwrap_err().to_string().contains("newer Farlight"));
    }
}
