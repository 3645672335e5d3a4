//! Opening a data folder's database, without harming a folder that is damaged or that another version is serving.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, OpenFlags, TransactionBehavior};

use super::{blobs, migrations};

pub const DATABASE: &str = "farlight.db";
pub const FILES: &str = "files";
/// Held by a backup or a check, so that no file goes while it is being read.
pub const BACKUP_LOCK: &str = "backup.lock";
const SERVER_LOCK: &str = "lock";
/// Or the write-ahead log would stay as large as the largest mesh ever edited.
const LOG_BYTES_KEPT: u32 = 16 << 20;

/// Students' work is no business of the machine's other users.
pub fn create_private(folder: &Path) -> std::io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(folder)
}

/// None while a server has it.
pub fn take_server_lock(folder: &Path) -> Result<Option<File>> {
    let lock = File::create(folder.join(SERVER_LOCK))?;
    Ok(lock.try_lock().is_ok().then_some(lock))
}

/// A command for data that exists must not make a mistyped folder into a new store.
pub fn expect_data(folder: &Path) -> Result<()> {
    expect_no_loss(folder, has_database(folder))?;
    ensure!(
        has_database(folder),
        "{} holds no Farlight data; give the folder with --data or --config",
        folder.display()
    );
    Ok(())
}

/// It changes nothing, and so leaves an older schema as it is.
pub fn open_to_read(folder: &Path) -> Result<Connection> {
    expect_data(folder)?;
    let database = Connection::open_with_flags(folder.join(DATABASE), OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    database.execute_batch("PRAGMA busy_timeout = 5000")?;
    expect_no_loss(folder, migrations::version(&database).with_context(|| unreadable(folder))? > 0)?;
    migrations::are_due(&database)?;
    Ok(database)
}

/// Makes or migrates it if need be. `is_server` says that the caller has the server's lock.
pub fn open_to_write(folder: &Path, is_server: bool) -> Result<Connection> {
    expect_no_loss(folder, has_database(folder))?;
    let mut database = Connection::open(folder.join(DATABASE))?;
    // In WAL mode only FULL makes a commit survive a power cut.
    database
        .execute_batch("PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")
        .with_context(|| unreadable(folder))?;
    database.pragma_update(None, "journal_size_limit", LOG_BYTES_KEPT)?;
    database.set_transaction_behavior(TransactionBehavior::Immediate);
    let is_new = migrations::version(&database)? == 0;
    expect_no_loss(folder, !is_new)?;
    let is_old = migrations::are_due(&database)? && !is_new;
    let needs_lock = is_old && !is_server;
    let under_older_server =
        "an older Farlight is serving this folder; restart it as this version first, or use its own binary";
    let _lock = needs_lock.then(|| take_server_lock(folder)?.context(under_older_server)).transpose()?;
    if is_old || is_server {
        ensure!(faults_of(&database).is_empty(), unreadable(folder));
    }
    if is_old {
        keep_copy(&database, folder)
            .context("the database cannot be copied before its upgrade; nothing was changed")?;
    }
    migrations::apply(&mut database)?;
    Ok(database)
}

/// As `farlight.v1.db` or the like, which appears only when it is complete.
fn keep_copy(database: &Connection, folder: &Path) -> Result<()> {
    let copy = folder.join(format!("farlight.v{}.db", migrations::version(database)?));
    let partial = copy.with_extension("partial");
    for left_over in [partial.clone(), copy.with_extension("partial-journal")] {
        fs::remove_file(left_over).ok();
    }
    database.execute("VACUUM INTO ?1", [partial.to_string_lossy()])?;
    File::options().write(true).open(&partial)?.sync_all()?;
    fs::rename(partial, &copy)?;
    blobs::sync_folder(folder)?;
    tracing::warn!("upgrading the database; the old one is kept as {}", copy.display());
    Ok(())
}

/// What SQLite's own check objects to.
pub fn faults_of(database: &Connection) -> Vec<String> {
    let check = || database.prepare("PRAGMA integrity_check(10)")?.query_map([], |row| row.get(0))?.collect();
    let lines: rusqlite::Result<Vec<String>> = check();
    lines.unwrap_or_else(|error| vec![error.to_string()]).into_iter().filter(|line| line != "ok").collect()
}

pub fn unreadable(folder: &Path) -> String {
    format!("{} is damaged. Nothing was deleted; restore a backup into another folder", folder.join(DATABASE).display())
}

fn has_database(folder: &Path) -> bool {
    folder.join(DATABASE).metadata().is_ok_and(|file| file.len() > 0)
}

/// A new database would name none of the files that are there.
fn expect_no_loss(folder: &Path, has_tables: bool) -> Result<()> {
    let files = if has_tables { 0 } else { blobs::hashes_in(&folder.join(FILES)).len() };
    ensure!(
        files == 0,
        "{} is missing or empty, but `{FILES}` beside it holds {files} stored files. Nothing was deleted. Put the database \
         back, or restore a backup; to start afresh, move `{FILES}` away",
        folder.join(DATABASE).display()
    );
    Ok(())
}
