//! Turns the batches of format version 1 into stored states: in the background, and at once for a scene that is asked for.
//!
//! Each batch is replaced in a transaction of its own, so an upgrade that is cut short goes on where it was.

use super::Library;
use super::replay::Replayer;
use crate::lock;
use crate::problem::Result;

impl Library {
    /// It may take minutes. A scene that fails is tried again when it is asked for.
    pub fn upgrade_all(&self) {
        let outdated = Vec::from_iter(lock(&self.outdated).iter().cloned());
        for id in &outdated {
            self.try_upgrade(id);
        }
        if !outdated.is_empty() {
            let left = lock(&self.outdated).len();
            tracing::info!("the edits of {} scenes are upgraded; {left} are left", outdated.len().saturating_sub(left));
        }
    }

    /// Says whether it had to. Whoever holds an outdated scene's turn waits for no other, so this cannot deadlock.
    pub(super) fn try_upgrade(&self, id: &str) -> bool {
        let is_due = lock(&self.outdated).contains(id) && self.loaded(id).is_none();
        let upgrade = || {
            let gate = self.gate(id)?;
            let _turn = lock(&gate.turn);
            self.upgrade(id)
        };
        if is_due && let Err(problem) = upgrade() {
            tracing::warn!(scene = id, "its edits cannot be upgraded yet: {}", problem.detail);
        }
        is_due
    }

    /// The caller holds the scene's turn.
    pub(super) fn upgrade(&self, id: &str) -> Result<()> {
        if lock(&self.outdated).contains(id) {
            self.store_batches(id)?;
            self.scenes.remove(id);
            // Opening it corrects its summary.
            self.load(id)?;
            lock(&self.outdated).remove(id);
        }
        Ok(())
    }

    /// Goes on until a batch is missing or cannot be applied, and says which it was.
    pub(super) fn store_batches(&self, id: &str) -> Result<String> {
        let (record, mut replayer) = (self.record(id)?, Replayer::new(&self.store, id));
        let start = self.last_good_state(&record, record.summary.history.undo + record.summary.history.redo)?;
        let (mut scene, mut position, mut is_stored) = (start.scene, start.position, start.is_stored);
        loop {
            let step = match replayer.step(&scene, position)? {
                Ok(step) => step,
                Err(fault) => return Ok(fault),
            };
            let mut draft = self.draft_after(id, position, &scene, is_stored);
            draft.add_step(position, [&scene, &step.scene], step.gesture, step.bytes);
            self.store.replace_batch(id, position, &draft)?;
            (scene, position, is_stored) = (step.scene, position + 1, true);
        }
    }
}
