//! A backup is a zip of the database as it stood at one moment, and of the files that it names.

use std::fs::{self, File};
use std::io::{BufReader, BufWriter, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use rusqlite::Connection;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{BACKUP_LOCK, DATABASE, FILES, NAMED_FILES, Store, create_private};

/// Gives the number of files. `target` appears only when it is whole.
pub fn write(folder: &Path, target: &Path) -> Result<usize> {
    Store::expect_in(folder)?;
    let (store, backup_lock) = (Store::open_beside_server(folder)?, File::create(folder.join(BACKUP_LOCK))?);
    backup_lock.lock_shared()?;
    let scratch = tempfile::tempdir_in(folder_of(target))?;
    let snapshot = scratch.path().join(DATABASE);
    store.database().execute("VACUUM INTO ?1", [snapshot.to_string_lossy()])?;
    let hashes = named_files(&snapshot)?;

    let partial = tempfile::NamedTempFile::new_in(scratch.path())?;
    let mut archive = ZipWriter::new(BufWriter::new(partial.as_file()));
    // Most uploads are compressed already.
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored).large_file(true);
    for name in hashes.iter().map(|hash| format!("{FILES}/{hash}")).chain([DATABASE.into()]) {
        let source = if name == DATABASE { snapshot.clone() } else { folder.join(&name) };
        archive.start_file(&name, options)?;
        std::io::copy(
            &mut File::open(&source).with_context(|| format!("cannot read {}", source.display()))?,
            &mut archive,
        )?;
    }
    archive.finish()?.into_inner().map_err(|error| error.into_error())?.sync_all()?;
    partial.persist(target)?;
    Ok(hashes.len())
}

/// Gives the number of files. The database comes last, so a restore that fails can simply be run again.
pub fn restore(source: &Path, folder: &Path) -> Result<usize> {
    ensure!(
        !folder.join(DATABASE).exists(),
        "{} holds data already; move it away, or give another folder with --data",
        folder.display()
    );
    let mut archive =
        ZipArchive::new(BufReader::new(File::open(source)?)).context("it is not a whole Farlight backup")?;
    create_private(folder)?;
    let (mut database, blobs) = (tempfile::NamedTempFile::new_in(folder)?, super::Blobs::open(folder.join(FILES))?);
    std::io::copy(&mut archive.by_name(DATABASE).context("it is not a Farlight backup")?, &mut database)
        .context("its database is damaged")?;
    database.as_file().sync_all()?;
    let hashes = named_files(database.path())?;
    for hash in &hashes {
        let (mut contents, damaged) = (Vec::new(), || format!("its file {hash} is missing or damaged"));
        archive
            .by_name(&format!("{FILES}/{hash}"))
            .with_context(damaged)?
            .read_to_end(&mut contents)
            .with_context(damaged)?;
        ensure!(blobs.write(&contents)? == *hash, damaged());
    }
    // A log that an earlier database left would be applied to this one.
    fs::remove_file(folder.join(format!("{DATABASE}-wal"))).ok();
    database.persist(folder.join(DATABASE))?;
    Store::open(folder).map(|_| hashes.len())
}

fn named_files(database: &Path) -> Result<Vec<String>> {
    let database = Connection::open(database)?;
    let hashes = database.prepare(NAMED_FILES)?.query_map([], |row| row.get(0))?.collect::<Result<_, _>>()?;
    Ok(hashes)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
