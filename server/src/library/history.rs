//! Edits, undo and redo. What is stored is the batches themselves, and how many of them are applied.

use std::sync::Arc;

use farlight_protocol::{Edit, EditBatch, Invalid, ObjectSelection, SceneDocument, SceneObject};
use farlight_scenes::{Files, Limits, Scene};

use super::changes::{check_revision, name_of_copy};
use super::{Library, UNLIMITED};
use crate::accounts::Caller;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{Facts, History, HistoryChange, SceneRecord, new_id};

/// Opening a scene applies them all again.
const MAX_BATCHES: u32 = 100_000;

impl Library {
    /// A built-in scene is copied first, so the record may have another id.
    pub fn edit(&self, id: &str, batch: &EditBatch, caller: &Caller) -> Result<(SceneRecord, Vec<ObjectSelection>)> {
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        let mut record = self.record(id)?;
        check_revision(batch.revision, &record.summary)?;
        let (mut scene, mut applied) = (self.load(id)?, record.summary.history.undo);
        if record.summary.builtin {
            record.document.name = Some(name_of_copy(&record.summary));
            scene = Arc::new(scene.restaged(&record.document).expect("the objects are the same"));
            record = SceneRecord::new(new_id()?, 1, caller.as_owner(), record.document, record.summary.facts);
        }
        let is_latest = record.summary.history.redo == 0 && applied > 0;
        if is_latest
            && batch.gesture.is_some()
            && self.store.batches(id, applied - 1..applied)?.iter().all(|latest| latest.gesture == batch.gesture)
        {
            applied -= 1;
            scene = Arc::new(self.state_after(id, &scene, applied)?);
        }
        if applied >= MAX_BATCHES {
            return Err(Problem::too_large(format!(
                "the scene has {MAX_BATCHES} steps of history, which is the limit; export it and upload that"
            )));
        }

        let mut files = self.files_for(id, std::slice::from_ref(batch))?;
        let batch = &mut batch.clone();
        self.copy_added_scenes(batch, &mut files, caller)?;
        let (scene, results) =
            scene.with_edits(&batch.edits, &self.limits, &mut |source| load_object(source, &files, &self.limits))?;
        scene.check_edited(&self.limits)?;
        self.check_fits(&scene, caller)?;
        let record =
            self.commit(record, scene, History { undo: applied + 1, redo: 0 }, HistoryChange::Append(batch), &files)?;
        gate.changed.send_replace(());
        Ok((record, results))
    }

    pub fn undo(&self, id: &str, revision: Option<u64>) -> Result<SceneRecord> {
        self.step(id, revision, "undo", |scene, History { undo, redo }| {
            let step = |undo| Ok((self.state_after(id, scene, undo)?, History { undo, redo: redo + 1 }));
            undo.checked_sub(1).map(step).transpose()
        })
    }

    pub fn redo(&self, id: &str, revision: Option<u64>) -> Result<SceneRecord> {
        self.step(id, revision, "redo", |scene, History { undo, redo }| {
            let step = |redo| Ok((self.replay(id, scene.clone(), undo..undo + 1)?, History { undo: undo + 1, redo }));
            redo.checked_sub(1).map(step).transpose()
        })
    }

    /// Applies the stored batches in `range`.
    pub(super) fn replay(&self, id: &str, scene: Scene, range: std::ops::Range<u32>) -> Result<Scene> {
        let batches = self.store.batches(id, range)?;
        replay(scene, &batches, &self.files_for(id, &batches)?)
    }

    /// Only `add_object` needs the scene's files read.
    fn files_for(&self, id: &str, batches: &[EditBatch]) -> Result<Files> {
        let mut edits = batches.iter().flat_map(|batch| &batch.edits);
        let adds_objects = edits.any(|edit| matches!(edit, Edit::AddObject { .. }));
        Ok(if adds_objects { self.store.scene_files(id)? } else { Files::default() })
    }

    /// The state with `applied` batches, where `scene` has one more.
    fn state_after(&self, id: &str, scene: &Scene, applied: u32) -> Result<Scene> {
        scene.before_latest_edits().map_or_else(|| self.replay(id, scene.without_edits(), 0..applied), Ok)
    }

    fn step(
        &self,
        id: &str,
        revision: Option<u64>,
        verb: &str,
        take: impl FnOnce(&Scene, History) -> Result<Option<(Scene, History)>>,
    ) -> Result<SceneRecord> {
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        let record = self.record(id)?;
        check_revision(revision, &record.summary)?;
        let nothing = || Problem::conflict(format!("there is nothing to {verb}"));
        let (scene, history) = take(&*self.load(id)?, record.summary.history)?.ok_or_else(nothing)?;
        let record = self.commit(record, scene, history, HistoryChange::Keep, &Files::default())?;
        gate.changed.send_replace(());
        Ok(record)
    }

    fn commit(
        &self,
        mut record: SceneRecord,
        scene: Scene,
        history: History,
        change: HistoryChange<'_>,
        files: &Files,
    ) -> Result<SceneRecord> {
        let summary = &mut record.summary;
        (summary.revision, summary.history) = (summary.revision + 1, history);
        summary.facts = Facts { warnings: std::mem::take(&mut summary.facts.warnings), ..Facts::of(&scene) };
        self.store.save_scene(&record, files, change)?;
        self.keep(&record.summary.id, scene, record.summary.revision);
        Ok(record)
    }
}

pub(super) fn replay(scene: Scene, batches: &[EditBatch], files: &Files) -> Result<Scene> {
    batches.iter().try_fold(scene, |scene, batch| {
        let outcome = scene.with_edits(&batch.edits, &UNLIMITED, &mut |source| load_object(source, files, &UNLIMITED));
        Ok(outcome.map_err(|fault| Problem::internal(format!("a stored edit no longer applies: {fault}")))?.0)
    })
}

fn load_object(source: &SceneObject, files: &Files, limits: &Limits) -> Result<Scene, Invalid> {
    let document = SceneDocument { objects: vec![source.clone()], ..SceneDocument::default() };
    Scene::load(document, files, limits).map_err(|error| Invalid::new("", error.message))
}
