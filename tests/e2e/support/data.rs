//! Looking into data folders and downloads.

use std::collections::BTreeMap;
use std::io::{Cursor, Read};
use std::path::Path;

use rusqlite::Connection;

pub fn change_database(data: &Path, statements: &str) {
    Connection::open(data.join("farlight.db")).unwrap().execute_batch(statements).unwrap();
}

/// `rows` is a table, with any `WHERE`.
pub fn count_rows(data: &Path, rows: &str) -> i64 {
    select_number(data, &format!("SELECT count(*) FROM {rows}"))
}

pub fn select_number(data: &Path, query: &str) -> i64 {
    let database = Connection::open(data.join("farlight.db")).unwrap();
    database.query_row(query, [], |row| row.get(0)).unwrap()
}

pub fn unzip(file: &[u8]) -> BTreeMap<String, Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let read = |index| {
        let (mut file, mut contents) = (archive.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut contents).unwrap();
        file.is_file().then(|| (file.enclosed_name().unwrap().to_string_lossy().into_owned(), contents))
    };
    (0..zip::ZipArchive::new(Cursor::new(file)).unwrap().len()).filter_map(read).collect()
}
