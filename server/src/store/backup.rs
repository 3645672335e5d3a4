//! A backup is a zip of the database as it stood at one moment, and of the files that it names. A damaged file is left
//! out and reported, so that it costs nothing else.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rusqlite::Connection;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::damage::Findings;
use super::folder::{self, BACKUP_LOCK, DATABASE, FILES};
use super::{Blobs, hash_of, migrations};

/// `target` appears only when it is complete.
pub fn write(folder: &Path, target: &Path) -> Result<Findings> {
    let database = folder::open_to_read(folder)?;
    let (blobs, backup_lock) = (Blobs::open(folder.join(FILES))?, File::create(folder.join(BACKUP_LOCK))?);
    backup_lock.lock_shared()?;
    ensure!(folder::faults_of(&database).is_empty(), folder::unreadable(folder));
    let scratch = tempfile::tempdir_in(folder_of(target))?;
    let snapshot = scratch.path().join(DATABASE);
    database.execute("VACUUM INTO ?1", [snapshot.to_string_lossy()])?;

    let partial = tempfile::NamedTempFile::new_in(scratch.path())?;
    let mut archive = ZipWriter::new(BufWriter::new(partial.as_file()));
    // Most uploads are compressed already.
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
    let findings = Findings::gather(&Connection::open(&snapshot)?, |hash| {
        let Ok(contents) = blobs.read(hash) else { return Ok(false) };
        archive.start_file(format!("{FILES}/{hash}"), options)?;
        Ok(archive.write_all(&contents).map(|()| true)?)
    })?;
    archive.start_file(DATABASE, options)?;
    std::io::copy(&mut File::open(&snapshot)?, &mut archive)?;
    archive.finish()?.into_inner().map_err(|error| error.into_error())?.sync_all()?;
    partial.persist(target)?;
    Ok(findings)
}

/// The database comes last, so a restore that is cut short can simply be run again.
pub fn restore(source: &Path, folder: &Path) -> Result<Findings> {
    ensure!(
        folder.join(DATABASE).metadata().map_or(true, |file| file.len() == 0),
        "{} holds data already; move it away, or give another folder with --data",
        folder.display()
    );
    let mut archive =
        ZipArchive::new(BufReader::new(File::open(source)?)).context("it is not a whole Farlight backup")?;
    folder::create_private(folder)?;
    let _lock = folder::take_server_lock(folder)?.context("a server is using that folder; stop it first")?;
    let (mut copy, blobs) = (tempfile::NamedTempFile::new_in(folder)?, Blobs::open(folder.join(FILES))?);
    std::io::copy(&mut archive.by_name(DATABASE).context("it is not a Farlight backup")?, &mut copy)
        .context("its database is damaged")?;
    copy.as_file().sync_all()?;
    let database = Connection::open(copy.path())?;
    migrations::are_due(&database)?;
    let findings = Findings::gather(&database, |hash| {
        let mut contents = Vec::new();
        let is_read =
            archive.by_name(&format!("{FILES}/{hash}")).is_ok_and(|mut file| file.read_to_end(&mut contents).is_ok());
        if is_read && hash_of(&contents) == hash {
            return blobs.write(&contents).map(|_| true);
        }
        // The folder may have lost only its database.
        Ok(blobs.read(hash).is_ok())
    })?;
    drop(database);
    // A log that an earlier database left would be applied to this one.
    fs::remove_file(folder.join(format!("{DATABASE}-wal"))).ok();
    copy.persist(folder.join(DATABASE))?;
    Ok(findings)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
