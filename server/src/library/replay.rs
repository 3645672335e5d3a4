//! Format version 1 stored only batches of edits, which name elements by the ids that its importers gave.
//!
//! So whatever is imported here must be read as release b7d0c1c read it, for as long as such data can turn up.
//! `tests/e2e/released.rs` holds the importers to that.

use farlight_protocol::{Edit, EditBatch, Invalid, SceneDocument, SceneObject};
use farlight_scenes::{Files, Limits, Scene};

use super::UNLIMITED;
use crate::problem::Result;
use crate::store::Store;

/// Applies one scene's stored batches.
pub(super) struct Replayer<'a> {
    store: &'a Store,
    id: &'a str,
    /// Read when a batch first adds an object.
    files: Option<Files>,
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
        let json = self.store.batch(self.id, position)?;
        let mut attempt = || {
            let json = json.as_ref().ok_or("it is missing")?;
            let batch: EditBatch = serde_json::from_str(json).map_err(|error| error.to_string())?;
            if self.files.is_none() && batch.edits.iter().any(|edit| matches!(edit, Edit::AddObject { .. })) {
                self.files = Some(self.store.scene_files(self.id).map_err(|error| error.to_string())?);
            }
            let scene = apply(scene, &batch, self.files.as_ref().unwrap_or(&Files::default()));
            Ok(Step {
                scene: scene.map_err(|fault| fault.to_string())?,
                gesture: batch.gesture,
                bytes: json.len() as u64,
            })
        };
        Ok(attempt().map_err(|fault: String| format!("step {} cannot be applied: {fault}", position + 1)))
    }
}

pub(super) fn apply(scene: &Scene, batch: &EditBatch, files: &Files) -> Result<Scene, Invalid> {
    Ok(scene.with_edits(&batch.edits, &UNLIMITED, &mut |source| load_object(source, files, &UNLIMITED))?.0)
}

pub(super) fn load_object(source: &SceneObject, files: &Files, limits: &Limits) -> Result<Scene, Invalid> {
    let document = SceneDocument { objects: vec![source.clone()], ..SceneDocument::default() };
    Scene::load(document, files, limits).map_err(|error| Invalid::new("", error.message))
}
