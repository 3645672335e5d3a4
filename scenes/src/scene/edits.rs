//! A scene with edits applied to it.

use std::sync::{Arc, OnceLock};

use farlight_protocol::{Edit, Invalid, ObjectSelection, SceneObject};

use super::{Scene, is_within_reach};
use crate::outline::Outline;
use crate::workpiece::Workpiece;
use crate::{Limits, Model};

/// Imports what `add_object` names, as a scene of that one object.
pub type ObjectLoader<'a> = &'a mut dyn FnMut(&SceneObject) -> Result<Scene, Invalid>;

/// Earlier states kept for a quick undo. Beyond them, edits are applied again from the start.
const MOST_EARLIER: u64 = 32;
/// Large scenes keep fewer, as if together they had this many triangles.
const TRIANGLES_IN_HISTORY: u64 = 2_000_000;

#[derive(Debug)]
pub(super) struct Edited {
    pub workpiece: Workpiece,
    /// The latest last. None is the scene as it was imported.
    earlier: Vec<Option<Workpiece>>,
    /// Made when first needed, so that replaying a long history draws nothing on the way.
    model: OnceLock<Arc<Model>>,
    outline: OnceLock<Outline>,
}

impl Edited {
    fn new(workpiece: Workpiece, earlier: Vec<Option<Workpiece>>) -> Arc<Self> {
        Arc::new(Self { workpiece, earlier, model: OnceLock::new(), outline: OnceLock::new() })
    }

    pub fn model(&self) -> &Arc<Model> {
        self.model.get_or_init(|| Arc::new(self.workpiece.model()))
    }

    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| Outline::around(self.model(), std::iter::empty()))
    }
}

impl Scene {
    /// An edited scene stands still at time 0, in its first variant.
    pub fn is_edited(&self) -> bool {
        self.edited.is_some()
    }

    /// The model that all of an edited scene's states come from.
    pub(crate) fn unedited(&self) -> Option<Arc<Model>> {
        self.is_edited().then(|| self.content.at_rest.clone())
    }

    pub fn workpiece(&self) -> &Workpiece {
        match &self.edited {
            Some(edited) => &edited.workpiece,
            None => self.content.workpiece.get_or_init(|| Workpiece::new(&self.content.at_rest)),
        }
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
        let mut earlier = self.edited.as_ref().map_or_else(Vec::new, |edited| edited.earlier.clone());
        earlier.push(self.edited.as_ref().map(|edited| edited.workpiece.clone()));
        let kept = (TRIANGLES_IN_HISTORY / workpiece.triangles().max(1)).clamp(1, MOST_EARLIER) as usize;
        earlier.drain(..earlier.len().saturating_sub(kept));
        Ok((Self { edited: Some(Edited::new(workpiece, earlier)), ..self.clone() }, results))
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
        let (latest, earlier) = self.edited.as_ref()?.earlier.split_last()?;
        Some(Self { edited: latest.clone().map(|workpiece| Edited::new(workpiece, earlier.to_vec())), ..self.clone() })
    }

    pub fn without_edits(&self) -> Self {
        Self { edited: None, ..self.clone() }
    }
}
