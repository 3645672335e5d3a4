//! Edits, undo and redo. Each batch leads to a state that is stored whole, so none is ever applied twice.

use std::sync::Arc;

use farlight_protocol::{Edit, EditBatch, Geometry, ObjectSelection, SceneObject};
use farlight_scenes::{Files, Scene};

use super::Library;
use super::changes::{check_revision, name_of_copy};
use super::opening::{BROKEN_HISTORY, Loaded};
use super::replay::load_object;
use crate::accounts::Caller;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{Draft, Facts, History, HistoryChange, SceneRecord, new_id};

const MAX_BATCHES: u32 = 100_000;

impl Library {
    /// A built-in scene is copied first, so the record may have another id. Its warnings also say what this batch stopped.
    pub fn edit(&self, id: &str, batch: &EditBatch, caller: &Caller) -> Result<(SceneRecord, Vec<ObjectSelection>)> {
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        let (mut record, Loaded { scene: mut before, is_stored, .. }) = self.load_to_change(id)?;
        check_revision(batch.revision, &record.summary)?;
        let mut applied = record.summary.history.undo;
        if record.summary.builtin {
            record.document.name = Some(name_of_copy(&record.summary));
            before = Arc::new(before.restaged(&record.document).expect("the objects are the same"));
            record = SceneRecord::new(new_id()?, 1, caller.as_owner(), record.document, record.summary.facts);
        }
        let is_latest = record.summary.history.redo == 0 && applied > 0;
        if is_latest
            && batch.gesture.is_some()
            && self.store.state(id, applied)?.is_some_and(|latest| latest.gesture == batch.gesture)
        {
            applied -= 1;
            before = Arc::new(self.state_before(id, &before, applied)?);
        }
        if applied >= MAX_BATCHES {
            return Err(Problem::too_large(format!(
                "the scene has {MAX_BATCHES} steps of history, which is the limit; export it and upload that"
            )));
        }

        let (own_files, added_files) = (self.own_files_for(id, batch)?, self.copy_added_scenes(batch, caller)?);
        let load = &mut |source: &SceneObject| {
            let is_stored_scene = matches!(source.geometry, Geometry::Mesh { scene: Some(_), .. });
            load_object(source, if is_stored_scene { &added_files } else { &own_files }, &self.limits)
        };
        let (after, results) = before.with_edits(&batch.edits, &self.limits, load)?;

        let stopped = Vec::from_iter(after.workpiece().stopped_since(before.workpiece()).map(|(id, object)| {
            format!(
                "object {id} (`{}`) now stands still, since its elements were edited; undo brings its animation back",
                object.name
            )
        }));
        let batch_bytes = serde_json::to_vec(batch).map_err(Problem::internal)?.len();
        let bytes = batch_bytes + added_files.iter().map(|(_, file)| file.len()).sum::<usize>();
        let edited_id = record.summary.id.clone();
        // Cutting the new state into triangles and into pieces take about equally long.
        let (verdict, mut draft) = std::thread::scope(|scope| {
            let check = scope.spawn(|| {
                after.check_edited(&self.limits).map_err(Problem::from).and_then(|()| self.check_fits(&after, caller))
            });
            let mut draft = self.draft_after(&edited_id, applied, &before, is_stored);
            draft.add_step(applied, [&before, &after], batch.gesture.clone(), bytes as u64);
            (check.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)), draft)
        });
        verdict?;
        draft.describe(applied, &before);
        draft.describe(applied + 1, &after);
        let mut record =
            self.commit(record, after, History { undo: applied + 1, redo: 0 }, HistoryChange::Write(&draft))?;
        gate.changed.send_replace(());
        record.summary.facts.warnings.extend(stopped);
        Ok((record, results))
    }

    pub fn undo(&self, id: &str, revision: Option<u64>) -> Result<SceneRecord> {
        self.step(id, revision, "undo", |scene, History { undo, redo }| {
            let step = |undo| Ok((self.state_before(id, scene, undo)?, History { undo, redo: redo + 1 }));
            undo.checked_sub(1).map(step).transpose()
        })
    }

    pub fn redo(&self, id: &str, revision: Option<u64>) -> Result<SceneRecord> {
        self.step(id, revision, "redo", |scene, History { undo, redo }| {
            let step = |redo| Ok((self.state_at(id, scene, undo + 1)?, History { undo: undo + 1, redo }));
            redo.checked_sub(1).map(step).transpose()
        })
    }

    /// The caller holds the scene's turn. Afterwards all of its history that can be is stored as states.
    pub(super) fn load_to_change(&self, id: &str) -> Result<(SceneRecord, Loaded)> {
        self.upgrade(id).and_then(|()| self.load(id))
    }

    /// For what follows `scene`, which is at `position`. A scene's first edit stores the state before it too.
    pub(super) fn draft_after<'a>(&'a self, id: &'a str, position: u32, scene: &Scene, is_stored: bool) -> Draft<'a> {
        if is_stored {
            return self.store.draft(id, position + 1);
        }
        let mut draft = self.store.draft(id, position);
        draft.begin_with(scene);
        draft
    }

    /// They are read only if the batch adds one of them.
    fn own_files_for(&self, id: &str, batch: &EditBatch) -> Result<Files> {
        let adds_file = |edit: &Edit| matches!(edit, Edit::AddObject { source } if matches!(source.geometry, Geometry::Mesh { file: Some(_), .. }));
        Ok(if batch.edits.iter().any(adds_file) { self.store.scene_files(id)? } else { Files::default() })
    }

    /// The state at `position`, where `scene` is at the next.
    fn state_before(&self, id: &str, scene: &Scene, position: u32) -> Result<Scene> {
        scene.before_latest_edits().map_or_else(|| self.state_at(id, scene, position), Ok)
    }

    fn state_at(&self, id: &str, scene: &Scene, position: u32) -> Result<Scene> {
        let damaged = |fault| Problem::conflict(format!("{BROKEN_HISTORY}: {fault}"));
        let state = match self.store.state(id, position)? {
            Some(state) => state,
            // What stopped the upgrade may have been mended.
            None => {
                let fault = self.store_batches(id)?;
                self.store.state(id, position)?.ok_or_else(|| damaged(fault))?
            }
        };
        self.store
            .with_pieces(id, |pieces| scene.restored(state.root, pieces))?
            .map_err(|fault| damaged(fault.to_string()))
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
        let (record, loaded) = self.load_to_change(id)?;
        check_revision(revision, &record.summary)?;
        let nothing = || Problem::conflict(format!("there is nothing to {verb}"));
        let (scene, history) = take(&loaded.scene, record.summary.history)?.ok_or_else(nothing)?;
        let record = self.commit(record, scene, history, HistoryChange::Keep)?;
        gate.changed.send_replace(());
        Ok(record)
    }

    fn commit(
        &self,
        mut record: SceneRecord,
        scene: Scene,
        history: History,
        change: HistoryChange<'_>,
    ) -> Result<SceneRecord> {
        let summary = &mut record.summary;
        (summary.revision, summary.history) = (summary.revision + 1, history);
        let mut warnings = std::mem::take(&mut summary.facts.warnings);
        warnings.retain(|warning| !warning.starts_with(BROKEN_HISTORY));
        let stored = match change {
            HistoryChange::Keep => self.store.state(&summary.id, history.undo)?.and_then(|state| state.facts),
            _ => None,
        };
        summary.facts = Facts { warnings, ..stored.unwrap_or_else(|| Facts::of(&scene)) };
        self.store.save_scene(&record, &Files::default(), change)?;
        self.keep(&record, scene, true);
        Ok(record)
    }
}
