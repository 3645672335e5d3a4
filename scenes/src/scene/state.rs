//! What a scene's objects come to at one step of its history, in any pose.

use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::placement::Placement;
use crate::Model;
use crate::graph::{Animation, Pose};
use crate::outline::Outline;
use crate::workpiece::Workpiece;

/// Poses kept, so that a paused animation or a chosen variant stays on the GPU.
const POSES_KEPT: usize = 4;

/// It starts with a placement or with a workpiece. The rest is made when it is first needed.
#[derive(Debug, Default)]
pub(super) struct State {
    placement: Option<Placement>,
    workpiece: OnceLock<Arc<Workpiece>>,
    at_rest: OnceLock<Arc<Model>>,
    outline: OnceLock<Outline>,
    recent: Mutex<VecDeque<(Pose, Arc<Model>)>>,
}

impl State {
    pub fn imported(placement: Placement, at_rest: Model) -> Arc<Self> {
        Arc::new(Self { placement: Some(placement), at_rest: Arc::new(at_rest).into(), ..Self::default() })
    }

    pub fn of(workpiece: Arc<Workpiece>) -> Arc<Self> {
        Arc::new(Self { workpiece: workpiece.into(), ..Self::default() })
    }

    pub fn is_edited(&self) -> bool {
        self.workpiece.get().is_some_and(|workpiece| workpiece.is_edited)
    }

    pub fn workpiece(&self) -> &Arc<Workpiece> {
        self.workpiece.get_or_init(|| {
            let placement = self.placement.as_ref().expect("it starts with one or the other");
            Arc::new(Workpiece::new(self.at_rest(), &placement.placed, placement.light_scale))
        })
    }

    pub fn at_rest(&self) -> &Arc<Model> {
        self.at_rest.get_or_init(|| Arc::new(self.model(&Pose::default())))
    }

    /// It takes in several moments of the animation, so that a fitted camera keeps all of that in view.
    pub fn outline(&self) -> &Outline {
        self.outline.get_or_init(|| {
            let duration = self.animations().into_iter().map(Animation::duration).fold(0.0, f32::max);
            let steps = if duration > 0.0 { (2_000_000 / self.at_rest().triangles().max(1)).min(12) } else { 0 };
            let moment = |step| self.model(&Pose { time: duration * step as f32 / steps as f32, ..Pose::default() });
            Outline::around(self.at_rest(), (1..=steps).map(moment))
        })
    }

    /// Several may have one name.
    pub fn animations(&self) -> Vec<&Animation> {
        let mut seen = HashSet::new();
        let rigs = match &self.placement {
            Some(placement) => Vec::from_iter(placement.placed.iter().map(|placed| &**placed.graph.rig())),
            None => self.workpiece().rigs().collect(),
        };
        rigs.into_iter().filter(|rig| seen.insert(std::ptr::from_ref(*rig))).flat_map(|rig| &rig.animations).collect()
    }

    /// A name may come several times.
    pub fn variants(&self) -> Vec<&String> {
        match &self.placement {
            Some(placement) => placement.placed.iter().flat_map(|placed| &placed.graph.variants).collect(),
            None => self.workpiece().cast().flat_map(|(_, object)| &object.variants).map(|own| &own.name).collect(),
        }
    }

    pub fn posed(&self, mut pose: Pose) -> Arc<Model> {
        if pose.is_rest || pose.time != 0.0 {
            let is_animated = !self.animations().is_empty();
            pose.time = if is_animated && !pose.is_rest { pose.time } else { 0.0 };
            pose.is_rest &= is_animated;
        }
        if pose == Pose::default() {
            return self.at_rest().clone();
        }
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(known, _)| *known == pose).and_then(|index| recent.remove(index));
        let model = known.map_or_else(|| Arc::new(self.model(&pose)), |(_, model)| model);
        recent.truncate(POSES_KEPT - 1);
        recent.push_front((pose, model.clone()));
        model
    }

    pub fn posed_once(&self, pose: &Pose) -> Arc<Model> {
        if self.animations().is_empty() { self.posed(pose.clone()) } else { Arc::new(self.model(pose)) }
    }

    fn model(&self, pose: &Pose) -> Model {
        self.placement.as_ref().map_or_else(|| self.workpiece().model(pose), |placement| placement.model(pose))
    }
}
