//! How a piece of geometry lies on the disk: deflated in a row, or as it is in a file of its own.

use std::io::{Read, Write};

use anyhow::Result;
use bytes::Bytes;
use farlight_scenes::stored::{PieceId, PieceSource};
use flate2::Compression;
use flate2::bufread::DeflateDecoder;
use flate2::write::DeflateEncoder;
use rusqlite::OptionalExtension;

use super::Store;

/// Larger ones are pictures. They would not shrink, and the upload often has the same file.
const MOST_BYTES_IN_ROW: usize = 128 << 10;

pub enum Packed {
    Deflated(Vec<u8>),
    /// Named by its hash, like any stored file.
    File(Vec<u8>),
}

/// Reads one scene's pieces.
pub struct StoredPieces<'a> {
    store: &'a Store,
    scene: &'a str,
    /// Of the machine, and not of the data.
    failure: Option<anyhow::Error>,
}

impl Packed {
    pub fn of(contents: &[u8]) -> Self {
        if contents.len() > MOST_BYTES_IN_ROW {
            return Self::File(contents.to_vec());
        }
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(2));
        encoder
            .write_all(contents)
            .and_then(|()| encoder.finish())
            .map(Self::Deflated)
            .expect("writing to memory cannot fail")
    }
}

/// None unless it is the piece `id`.
pub fn inflate(id: PieceId, deflated: &[u8]) -> Option<Bytes> {
    let mut contents = Vec::with_capacity(16 << 10);
    DeflateDecoder::new(deflated).take(MOST_BYTES_IN_ROW as u64).read_to_end(&mut contents).ok()?;
    (PieceId::of(&contents) == id).then(|| contents.into())
}

impl Store {
    /// What `read` gives counts only if the machine did not fail meanwhile.
    pub fn with_pieces<T>(&self, scene: &str, read: impl FnOnce(&mut dyn PieceSource) -> T) -> Result<T> {
        let mut pieces = StoredPieces { store: self, scene, failure: None };
        let outcome = read(&mut pieces);
        pieces.failure.map_or(Ok(outcome), Err)
    }

    fn piece(&self, id: PieceId) -> Result<Option<Bytes>> {
        let query = "SELECT deflated FROM pieces WHERE hash = ?1";
        let row = self
            .database()
            .prepare_cached(query)?
            .query_row([id.0], |row| row.get::<_, Option<Vec<u8>>>(0))
            .optional()?;
        Ok(match row {
            Some(Some(deflated)) => inflate(id, &deflated),
            Some(None) => self.blobs.read_if_whole(&id.to_string())?.map(Bytes::from),
            None => None,
        })
    }

    /// A damaged one is empty.
    fn scene_file(&self, scene: &str, path: &str) -> Result<Option<Bytes>> {
        let query = "SELECT hash FROM scene_files WHERE scene_id = ?1 AND path = ?2";
        let read = |(hash,): (String,)| Ok(hash);
        let Some(hash) = self.select(query, [scene, path], read)?.pop() else { return Ok(None) };
        Ok(Some(self.blobs.read_if_whole(&hash)?.unwrap_or_default().into()))
    }
}

impl PieceSource for StoredPieces<'_> {
    fn piece(&mut self, id: PieceId) -> Option<Bytes> {
        self.store.piece(id).map_err(|error| self.failure = Some(error)).ok()?
    }

    fn file(&mut self, path: &str) -> Option<Bytes> {
        self.store.scene_file(self.scene, path).map_err(|error| self.failure = Some(error)).ok()?
    }
}
