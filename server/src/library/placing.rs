//! A scene that places another keeps a copy of it, so that neither can break the other. On disk the files are shared.

use std::sync::Arc;

use farlight_protocol::text::excerpt;
use farlight_protocol::{Edit, EditBatch, ExportFormat, Geometry, Invalid, SceneObject};
use farlight_scenes::{Files, UploadOptions, describe_upload};

use super::{Library, UNLIMITED};
use crate::accounts::Caller;
use crate::problem::{Problem, Result};
use crate::store::SceneRecord;

impl Library {
    /// Adds to `files` the stored scenes that a document's `objects` place.
    pub(super) fn copy_placed_scenes(&self, objects: &[SceneObject], files: &mut Files, caller: &Caller) -> Result<()> {
        let mut bytes = 0;
        for (index, object) in objects.iter().enumerate() {
            let Geometry::Mesh { scene: Some(id), .. } = &object.geometry else { continue };
            let folder = Files::folder_of_scene(id);
            if !files.contains(&document_in(&folder)) {
                self.copy_scene(
                    self.placed(id, format!("objects[{index}].scene"), caller)?,
                    &folder,
                    files,
                    &mut bytes,
                )?;
            }
        }
        Ok(())
    }

    /// Adds to `files` the stored scenes that a batch adds, and makes the batch name those copies. Each revision has
    /// its own, since earlier batches must replay as they were.
    pub(super) fn copy_added_scenes(&self, batch: &mut EditBatch, files: &mut Files, caller: &Caller) -> Result<()> {
        let mut bytes = 0;
        for (index, edit) in batch.edits.iter_mut().enumerate() {
            let Edit::AddObject { source } = edit else { continue };
            let Geometry::Mesh { file, scene, .. } = &mut source.geometry else { continue };
            let Some(id) = scene.take() else { continue };
            let placed = self.placed(&id, format!("edits[{index}].source.scene"), caller)?;
            let folder = Files::folder_of_scene(&format!("{id}-{}", placed.summary.revision));
            if !files.contains(file.insert(document_in(&folder))) {
                self.copy_scene(placed, &folder, files, &mut bytes)?;
            }
        }
        Ok(())
    }

    fn placed(&self, id: &str, field: String, caller: &Caller) -> Result<SceneRecord> {
        let found = self.find(id)?.filter(|record| caller.may_read(&record.summary));
        found.ok_or_else(|| Invalid::new(field, format!("there is no scene `{}`", excerpt(id))).into())
    }

    /// `bytes` counts what one request has copied.
    fn copy_scene(&self, mut source: SceneRecord, folder: &str, files: &mut Files, bytes: &mut u64) -> Result<()> {
        let id = &source.summary.id;
        let mut source_files = self.store.scene_files(id)?;
        // An edited scene is no longer what its files say, so it is saved anew.
        if source.summary.history.undo > 0 {
            // Waiting for its turn could deadlock with a change that places this scene in that one.
            let edited =
                self.at_hand(id).map_or_else(|| self.rebuild(&source).map(Arc::new), |(scene, _)| Ok(scene))?;
            let saved = edited.export(ExportFormat::Document, &Files::default(), None);
            source_files = Files::default();
            source_files.insert(&format!("edited.{}", saved.extension), saved.bytes.into());
            (source.document, _) = describe_upload(&mut source_files, &UploadOptions::default(), &UNLIMITED)?;
        }
        for (path, contents) in source_files.iter() {
            *bytes += contents.len() as u64;
            files.insert(&format!("{folder}/{path}"), contents.clone());
        }
        if *bytes > self.limits.max_bytes {
            return Err(Problem::too_large(format!(
                "the scenes placed have more than {} bytes of files, the limit on an upload",
                self.limits.max_bytes
            )));
        }
        files.insert(&document_in(folder), serde_json::to_vec(&source.document).map_err(Problem::internal)?.into());
        Ok(())
    }
}

fn document_in(folder: &str) -> String {
    format!("{folder}/{}", Files::DOCUMENT)
}
