//! Stores a scene's geometry and materials as they stand, and brings them back with no importer.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use farlight_protocol::SceneDocument;
use serde::{Deserialize, Serialize};

use super::state::State;
use super::{Base, Scene};
use crate::Panorama;
use crate::import::decode_all;
use crate::workpiece::stored::{Ledger, PieceId, PieceSink, PieceSource, Reader, Unreadable, WorkpieceRecord, Writer};

#[derive(Serialize, Deserialize)]
struct RootRecord {
    workpiece: WorkpieceRecord,
    upload: PieceId,
}

/// Paths within the upload.
#[derive(Serialize, Deserialize)]
struct UploadRecord {
    read_files: BTreeSet<String>,
    panoramas: Vec<String>,
}

impl Scene {
    /// Puts the pieces that `sink` lacks, and gives the root that names them all. The document is not among them.
    pub fn save(&self, sink: &mut dyn PieceSink) -> PieceId {
        let writer = &mut Writer::new(&self.base.ledger, sink);
        let panoramas = self.panorama_paths().map(Into::into).collect();
        let upload = writer.record(&UploadRecord { read_files: self.base.read_files.clone(), panoramas });
        let workpiece = WorkpieceRecord::of(self.workpiece(), writer);
        writer.record(&RootRecord { workpiece, upload })
    }

    /// Puts the pieces that `later` shares with any other edit of the same objects. Kept with this state, they need
    /// not be stored again each time that a drag replaces `later`.
    pub fn save_groundwork_for(&self, later: &Self, sink: &mut dyn PieceSink) {
        self.workpiece().write_groundwork(later.workpiece(), &mut Writer::new(&self.base.ledger, sink));
    }

    /// A texture or panorama that cannot be read is left out, with a warning.
    pub fn restore(document: SceneDocument, root: PieceId, source: &mut dyn PieceSource) -> Result<Self, Unreadable> {
        let ledger = Ledger::default();
        let mut reader = Reader::new(&ledger, source);
        let (opened, upload) = read_state(root, &mut reader)?;
        let UploadRecord { read_files, panoramas: paths } = reader.record(upload)?;
        let Reader { source, mut warnings, mut bytes, .. } = reader;
        let mut panoramas = BTreeMap::new();
        for path in paths {
            // A copy has only the files that it shows.
            let Some(file) = source.file(&path) else { continue };
            match Panorama::decode(&file) {
                Ok(panorama) => {
                    bytes += size_of_val(panorama.pixels.as_slice());
                    panoramas.insert(path, Arc::new(panorama));
                }
                Err(fault) => warnings.push(format!("panorama `{path}` is left out: {fault}")),
            }
        }
        Ok(Self::on(Base { opened, read_files, panoramas, warnings, bytes, ledger }, document))
    }

    /// Another saved state of this scene. What is in memory already is not read again.
    pub fn restored(&self, root: PieceId, source: &mut dyn PieceSource) -> Result<Self, Unreadable> {
        let (state, _) = read_state(root, &mut Reader::new(&self.base.ledger, source))?;
        Ok(Self { state, earlier: Vec::new(), ..self.clone() })
    }
}

/// With the id of its upload's record.
fn read_state(root: PieceId, reader: &mut Reader<'_>) -> Result<(Arc<State>, PieceId), Unreadable> {
    let RootRecord { workpiece, upload } = reader.record(root)?;
    let workpiece = workpiece.read(reader)?;
    decode_all(&reader.images);
    Ok((State::of(Arc::new(workpiece)), upload))
}
