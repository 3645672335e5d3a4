//! One state of an edited scene as files, for a job: its small pieces joined into one, and each large one by itself.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Context, Result};
use bytes::Bytes;
use farlight_protocol::SceneDocument;
use farlight_scenes::Scene;
use farlight_scenes::stored::{PieceId, PieceSink, PieceSource};
use serde::{Deserialize, Serialize};

use crate::store::pieces::{Packed, inflate};
use crate::store::{Blobs, hash_of};

/// It names its files by their hashes.
#[derive(Serialize, Deserialize)]
pub struct Parcel {
    root: PieceId,
    /// For each piece its id, the length of what follows as four bytes with the lowest first, and itself deflated.
    joined: String,
    large: Vec<String>,
}

#[derive(Default)]
struct Packer {
    known: HashSet<PieceId>,
    joined: Vec<u8>,
    large: Vec<Vec<u8>>,
}

struct Unpacker<'a> {
    deflated: HashMap<PieceId, &'a [u8]>,
    blobs: &'a Blobs,
    uploaded: &'a BTreeMap<String, String>,
}

impl Parcel {
    /// With its files.
    pub fn of(scene: &Scene) -> (Self, Vec<Vec<u8>>) {
        let mut packer = Packer::default();
        let root = scene.save(&mut packer);
        let Packer { joined, large: mut files, .. } = packer;
        let parcel = Self { root, joined: hash_of(&joined), large: files.iter().map(|file| hash_of(file)).collect() };
        files.push(joined);
        (parcel, files)
    }

    pub fn hashes(&self) -> impl Iterator<Item = &String> {
        self.large.iter().chain([&self.joined])
    }

    /// `uploaded` are the hashes of the scene's own files, by path.
    pub fn open(&self, document: SceneDocument, blobs: &Blobs, uploaded: &BTreeMap<String, String>) -> Result<Scene> {
        let joined = blobs.read(&self.joined)?;
        let deflated = split(&joined).context("a job's geometry is cut short")?;
        let scene = Scene::restore(document, self.root, &mut Unpacker { deflated, blobs, uploaded })?;
        // Frames that lack a texture would be wrong, and nobody would be told.
        scene.warnings().first().map_or(Ok(()), |warning| Err(anyhow::anyhow!("{warning}")))?;
        Ok(scene)
    }
}

fn split(mut joined: &[u8]) -> Option<HashMap<PieceId, &[u8]>> {
    let mut pieces = HashMap::new();
    while let Some((id, rest)) = joined.split_first_chunk() {
        let (length, rest) = rest.split_first_chunk()?;
        let (deflated, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
        pieces.insert(PieceId(*id), deflated);
        joined = rest;
    }
    Some(pieces)
}

impl PieceSink for Packer {
    fn has(&mut self, id: PieceId) -> bool {
        self.known.contains(&id)
    }

    fn put(&mut self, id: PieceId, contents: &[u8]) {
        self.known.insert(id);
        match Packed::of(contents) {
            Packed::Deflated(piece) => {
                self.joined.extend([&id.0[..], &(piece.len() as u32).to_le_bytes(), &piece].concat())
            }
            Packed::File(file) => self.large.push(file),
        }
    }
}

impl PieceSource for Unpacker<'_> {
    fn piece(&mut self, id: PieceId) -> Option<Bytes> {
        match self.deflated.get(&id) {
            Some(deflated) => inflate(id, deflated),
            None => self.blobs.read(&id.to_string()).ok().map(Bytes::from),
        }
    }

    fn file(&mut self, path: &str) -> Option<Bytes> {
        Some(self.blobs.read(self.uploaded.get(path)?).unwrap_or_default().into())
    }
}
