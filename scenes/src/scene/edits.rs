//! A scene with edits applied to it.

use std::sync::Arc;

use farlight_protocol::{Edit, Invalid, ObjectSelection, SceneObject};

use super::Scene;
use super::placement::is_within_reach;
use super::state::State;
use crate::workpiece::Workpiece;
use crate::{Limits, Model};

/// Imports what `add_object` names, as a scene of that one object.
pub type ObjectLoader<'a> = &'a mut dyn FnMut(&SceneObject) -> Result<Scene, Invalid>;

/// Earlier states kept in memory, for drags and a quick undo.
const MOST_EARLIER: u64 = 32;
/// Large scenes keep fewer, as if together they had this many triangles.
const TRIANGLES_IN_HISTORY: u64 = 2_000_000;

impl Scene {
    pub fn is_edited(&self) -> bool {
        self.state.is_edited()
    }

    /// The model that all of an edited scene's states come from.
    pub(crate) fn unedited(&self) -> Option<Arc<Model>> {
        self.is_edited().then(|| self.base.opened.at_rest().clone())
    }

    pub fn workpiece(&self) -> &Workpiece {
        self.state.workpiece()
    }

    /// The scene after all of `edits`, and for each what it made.
    pub fn with_edits(
        &self,
        edits: &[Edit],
        limits: &Limits,
        load: ObjectLoader<'_>,
    ) -> Result<(Self, Vec<ObjectSelection>), Invalid> {
        let (mut workpiece, mut results) = (self.workpiece().clone(), Vec::new());
        let load = &mut |source: &_| load(source).map(|added| (added.workpiece().clone(), added.model().triangles()));
        for (index, edit) in edits.iter().enumerate() {
            results.push(workpiece.apply(edit, limits, load).map_err(|fault| fault.within(format!("edits[{index}]")))?);
        }
        workpiece.settle_origin();
        workpiece.is_edited = true;
        let mut earlier = self.earlier.clone();
        earlier.push((!Arc::ptr_eq(&self.state, &self.base.opened)).then(|| self.state.workpiece().clone()));
        let kept = (TRIANGLES_IN_HISTORY / workpiece.triangles().max(1)).clamp(1, MOST_EARLIER) as usize;
        earlier.drain(..earlier.len().saturating_sub(kept));
        Ok((Self { state: State::of(Arc::new(workpiece)), earlier, ..self.clone() }, results))
    }

    /// Refuses what edits must not lead to.
    pub fn check_edited(&self, limits: &Limits) -> Result<(), Invalid> {
        self.workpiece().check_room(0, limits).map_err(|fault| Invalid::new("edits", fault.reason))?;
        let is_sound = |instance: &crate::Instance| {
            instance.world_from_local.is_finite() && instance.mesh.positions.iter().all(|point| point.is_finite())
        };
        match is_within_reach(self.model()) && self.model().instances.iter().all(is_sound) {
            true => Ok(()),
            false => Err(Invalid::new("edits", "would take the scene beyond 1e15 units from the origin")),
        }
    }

    /// The scene before the latest call of [`Self::with_edits`], if that state is still at hand.
    pub fn before_latest_edits(&self) -> Option<Self> {
        let (latest, earlier) = self.earlier.split_last()?;
        let state = latest.clone().map_or_else(|| self.base.opened.clone(), State::of);
        Some(Self { state, earlier: earlier.to_vec(), ..self.clone() })
    }

    /// The scene as it was loaded or restored.
    pub fn without_edits(&self) -> Self {
        Self { state: self.base.opened.clone(), earlier: Vec::new(), ..self.clone() }
    }
}
