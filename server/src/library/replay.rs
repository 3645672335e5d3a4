//! Format version 1 stored only batches of edits, which name elements by the ids that its importers gave.
//!
//! So whatever is imported here must be read as release b7d0c1c read it, for as long as such data can turn up.
//! `tests/e2e/released.rs` holds the importers to that.

use std::fmt::Display;

use farlight_protocol::{Edit, EditBatch, Invalid, SceneDocument, SceneObject};
use farlight_scenes::{Files, Limits, Scene};

use super::UNLIMITED;
use super::uploaded::Uploaded;
use crate::problem::Result;
use crate::store::Store;

/// Applies one scene's stored batches.
pub(super) struct Replayer<'a> {
    store: &'a Store,
    id: &'a str,
    /// Read when a batch first adds an object.
    files: Option<Uploaded>,
}

pub(super) struct Step {
    pub scene: Scene,
    pub gesture: Option<String>,
    pub bytes: u64,
}

impl<'a> Replayer<'a> {
    pub fn new(store: &'a Store, id: &'a str) -> Self {
        Self { store, id, files: None }
    }

    /// Applies the batch at `position` to `scene`. The inner error says what is wrong with the history.
    pub fn step(&mut self, scene: &Scene, position: u32) -> Result<Result<Step, String>> {
        let stuck = |fault: &dyn Display| Ok(Err(format!("step {} cannot be applied: {fault}", position + 1)));
        let Some(json) = self.store.batch(self.id, position)? else { return stuck(&"it is missing") };
        let batch: EditBatch = match serde_json::from_str(&json) {
            Ok(batch) => batch,
            Err(fault) => return stuck(&fault),
        };
        if self.files.is_none() && batch.edits.iter().any(|edit| matches!(edit, Edit::AddObject { .. })) {
            self.files = Some(Uploaded::read(self.store, self.id, position)?);
        }
        let load = &mut |source: &SceneObject| {
            let files = self.files.as_ref().expect("they were read for this");
            files.import(document_of(source)).map_err(|problem| Invalid::new("", problem.detail))
        };
        match scene.with_edits(&batch.edits, &UNLIMITED, load) {
            Ok((scene, _)) => Ok(Ok(Step { scene, gesture: batch.gesture, bytes: json.len() as u64 })),
            Err(fault) => stuck(&fault),
        }
    }
}

/// For a job's bundle.
pub(super) fn apply(scene: &Scene, batch: &EditBatch, files: &Files) -> Result<Scene, Invalid> {
    Ok(scene.with_edits(&batch.edits, &UNLIMITED, &mut |source| load_object(source, files, &UNLIMITED))?.0)
}

pub(super) fn load_object(source: &SceneObject, files: &Files, limits: &Limits) -> Result<Scene, Invalid> {
    Scene::load(document_of(source), files, limits).map_err(|error| Invalid::new("", error.message))
}

fn document_of(source: &SceneObject) -> SceneDocument {
    SceneDocument { objects: vec![source.clone()], ..SceneDocument::default() }
}
