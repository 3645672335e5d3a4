//! Brings a stored scene into memory. A history that is damaged opens at its last good state.

use std::sync::Arc;

use farlight_scenes::Scene;

use super::Library;
use super::replay::Replayer;
use super::uploaded::Uploaded;
use crate::problem::{Problem, Result};
use crate::store::{Facts, History, SceneRecord, Sharing};

/// How the warnings begin that are about the stored data, and not about what was uploaded.
pub(super) const BROKEN_HISTORY: &str = "the history is damaged";
const DAMAGED_PICTURE: &str = "a stored picture is damaged";
const STATES_TRIED_IN_TURN: u32 = 16;

/// A scene in memory.
#[derive(Clone)]
pub(super) struct Loaded {
    pub scene: Arc<Scene>,
    pub revision: u64,
    /// Whether the store has this state. A scene that was never edited has only its files.
    pub is_stored: bool,
}

/// How far opening a scene got.
pub(super) struct Reached {
    pub scene: Scene,
    pub position: u32,
    pub is_stored: bool,
    /// Why it got no further.
    pub fault: Option<String>,
}

impl Library {
    /// The caller holds the scene's turn. The record is as opening the scene left it.
    pub(super) fn load(&self, id: &str) -> Result<(SceneRecord, Loaded)> {
        let mut record = self.record(id)?;
        if let Some(loaded) = self.loaded(id) {
            return Ok((record, loaded));
        }
        let reached = self.open(&record)?;
        self.correct(&mut record, &reached)?;
        let loaded = self.keep(&record, reached.scene, reached.is_stored);
        Ok((record, loaded))
    }

    /// It stores nothing, and so needs no turn.
    pub(super) fn open(&self, record: &SceneRecord) -> Result<Reached> {
        let SceneRecord { summary, .. } = record;
        let mut reached = self.last_good_state(record, summary.history.undo)?;
        // Batches are left when there was no room to upgrade them.
        let mut replayer = Replayer::new(&self.store, &summary.id);
        while reached.position < summary.history.undo {
            match replayer.step(&reached.scene, reached.position)? {
                Ok(step) => {
                    reached =
                        Reached { scene: step.scene, position: reached.position + 1, is_stored: false, fault: None }
                }
                Err(fault) => return Ok(Reached { fault: reached.fault.or(Some(fault)), ..reached }),
            }
        }
        Ok(reached)
    }

    /// The latest stored state up to `position` that can be read, or else what the uploaded files hold.
    pub(super) fn last_good_state(
        &self,
        SceneRecord { summary, document }: &SceneRecord,
        position: u32,
    ) -> Result<Reached> {
        let (id, mut limit, mut fault) = (&summary.id, Some(position), None);
        while let Some(state) = limit.map(|limit| self.store.state_up_to(id, limit)).transpose()?.flatten() {
            match self.store.with_pieces(id, |pieces| Scene::restore(document.clone(), state.root, pieces))? {
                Ok(scene) => return Ok(Reached { scene, position: state.position, is_stored: true, fault }),
                Err(damage) => {
                    // Most of the states back to the first with that piece have it too, and each is slow to try.
                    let is_near = state.position + STATES_TRIED_IN_TURN > position;
                    let first_with_it = self.store.first_state_with(id, damage.0)?.filter(|_| !is_near);
                    let last_bad = first_with_it.map_or(state.position, |first| first.min(state.position));
                    (limit, fault) = (last_bad.checked_sub(1), Some(damage.to_string()));
                }
            }
        }
        // A copy without the history has no upload to fall back on, and an edit of the empty scene would replace it.
        if let Some(fault) = fault.as_ref().filter(|_| document.objects.is_empty()) {
            return Err(Problem::internal(format!("{fault}; restore a backup")));
        }
        let scene = Uploaded::read(&self.store, id, 0)?.import(document.clone())?;
        Ok(Reached { scene, position: 0, is_stored: false, fault })
    }

    /// Makes the record say what is shown. Steps that could not be reached count as undone, so that they can be redone
    /// once the damage is mended.
    fn correct(&self, SceneRecord { summary, .. }: &mut SceneRecord, reached: &Reached) -> Result<()> {
        let mut warnings = summary.facts.warnings.clone();
        warnings.retain(|warning| !warning.starts_with(DAMAGED_PICTURE));
        if reached.is_stored {
            warnings.extend(reached.scene.warnings().iter().map(|warning| format!("{DAMAGED_PICTURE}: {warning}")));
        }
        let (History { undo, redo }, position) = (summary.history, reached.position);
        if let Some(fault) = &reached.fault {
            warnings.retain(|warning| !warning.starts_with(BROKEN_HISTORY));
            let mut warning = format!(
                "{BROKEN_HISTORY}, so the scene is shown after {position} of its {} steps: {fault}",
                undo + redo
            );
            // The earlier state may show what its owner has hidden.
            if position < undo && !summary.share_history && summary.sharing != Sharing::Private {
                summary.sharing = Sharing::Private;
                warning += ". It is private until you share it again";
            }
            tracing::warn!(scene = summary.id, "{warning}");
            warnings.push(warning);
        }
        let facts = Facts { warnings, ..Facts::of(&reached.scene) };
        if position < undo {
            summary.history = History { undo: position, redo: undo + redo - position };
            (summary.revision, summary.facts) = (summary.revision + 1, facts);
            self.store.correct_scene(summary)?;
        } else if facts != summary.facts {
            summary.facts = facts;
            // A full disk must not keep a scene from being shown.
            self.store.correct_scene(summary).ok();
        }
        Ok(())
    }
}
