//! A document's files and shapes in their places, as they were imported.

use std::collections::HashSet;
use std::sync::Arc;

use farlight_protocol::MAX_LIGHTS;

use super::dimming::light_scale;
use crate::graph::{Placed, Pose, aim_camera};
use crate::import::Import;
use crate::{Bounds, ImportError, Instance, LocalOrigin, Mesh, Model};

/// Beyond this, squared lengths overflow 32-bit floats.
const FARTHEST: f32 = 1e15;

#[derive(Debug)]
pub(super) struct Placement {
    pub placed: Vec<Placed>,
    /// What the files' lights are multiplied by.
    pub light_scale: f32,
    local_origin: LocalOrigin,
}

impl Placement {
    /// With its model at rest.
    pub fn new(mut placed: Vec<Placed>, import: &mut Import<'_>) -> Result<(Self, Model), ImportError> {
        let mut at_rest = flatten(&placed, &Pose::default(), LocalOrigin::default());
        if !is_within_reach(&at_rest) {
            return Err(ImportError::broken(
                "the scene reaches beyond 1e15 units from the origin; check its transforms",
            ));
        }
        let Bounds { min, max } = at_rest.bounds;
        let corners = [min, max].into_iter().filter(|_| import.mends()).map(|corner| corner.as_dvec3());
        let local_origin = LocalOrigin::amid(corners);
        if !local_origin.is_zero() {
            for part in &mut placed {
                part.world_from_graph.translation = (part.position - local_origin.0).as_vec3a();
            }
            at_rest = flatten(&placed, &Pose::default(), local_origin);
        }
        if at_rest.instances.is_empty() && placed.iter().any(|part| !part.graph.animations.is_empty()) {
            import.warn("nothing is visible at time 0; play the animation, or give a later `time`".into());
        }
        if at_rest.lights.len() > MAX_LIGHTS {
            import.warn(format!("only the first {MAX_LIGHTS} of {} lights are used", at_rest.lights.len()));
        }
        let light_scale = light_scale(&at_rest, import.mends());
        if light_scale < 1.0 {
            import.warn(format!(
                "the file's lights would burn the picture out, so they are dimmed {:.0} times",
                1.0 / light_scale
            ));
        }
        let placement = Self { placed, light_scale, local_origin };
        let at_rest = placement.finish(at_rest);
        Ok((placement, at_rest))
    }

    pub fn model(&self, pose: &Pose) -> Model {
        self.finish(flatten(&self.placed, pose, self.local_origin))
    }

    pub fn mesh_bytes(&self) -> usize {
        meshes(&self.placed).map(|mesh| mesh.bytes()).sum()
    }

    /// Settles what depends on the scene as a whole: how bright the lights are, and how far away the cameras' targets.
    fn finish(&self, mut model: Model) -> Model {
        model.lights.truncate(MAX_LIGHTS);
        model.lights.iter_mut().for_each(|light| light.intensity *= self.light_scale);
        model.cameras.iter_mut().for_each(|camera| aim_camera(camera, model.bounds, model.local_origin));
        model
    }
}

pub(super) fn is_within_reach(model: &Model) -> bool {
    model.bounds.corners().iter().all(|corner| corner.abs().max_element() < FARTHEST)
}

fn meshes(placed: &[Placed]) -> impl Iterator<Item = &Arc<Mesh>> {
    let mut seen = HashSet::new();
    let all = placed.iter().flat_map(|placed| placed.graph.primitives()).map(|primitive| &primitive.mesh);
    all.filter(move |mesh| seen.insert(mesh.identity.key()))
}

fn flatten(placed: &[Placed], pose: &Pose, local_origin: LocalOrigin) -> Model {
    let mut model = Model::about(local_origin);
    for object in placed {
        let first_object = model.origins.len();
        object.graph.flatten(object.world_from_graph, |own| object.material_for(own), pose, &mut model);
        match (&object.name, &mut model.origins[first_object..]) {
            (Some(name), [only]) => only.name = name.clone(),
            (Some(name), several) => {
                several.iter_mut().for_each(|origin| origin.name = format!("{name}: {}", origin.name).into())
            }
            (None, _) => {}
        }
    }
    model.instances.retain(Instance::is_shown);
    model.bounds = Bounds::of_instances(&model.instances);
    model
}
