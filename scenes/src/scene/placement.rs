//! A document's files and shapes in their places, as they were imported.

use std::collections::HashSet;
use std::sync::Arc;

use farlight_protocol::{LightKind, MAX_LIGHTS};

use crate::graph::{Placed, Pose, aim_camera};
use crate::import::Import;
use crate::{Bounds, ImportError, Instance, Mesh, Model};

/// Beyond this, squared lengths overflow 32-bit floats.
const FARTHEST: f32 = 1e15;

#[derive(Debug)]
pub(super) struct Placement {
    pub placed: Vec<Placed>,
    /// What the files' lights are multiplied by.
    pub light_scale: f32,
}

impl Placement {
    /// With its model at rest.
    pub fn new(placed: Vec<Placed>, import: &mut Import<'_>) -> Result<(Self, Model), ImportError> {
        let at_rest = flatten(&placed, &Pose::default());
        if !is_within_reach(&at_rest) {
            return Err(ImportError::broken(
                "the scene reaches beyond 1e15 units from the origin; check its transforms",
            ));
        }
        if at_rest.lights.len() > MAX_LIGHTS {
            import.warn(format!("only the first {MAX_LIGHTS} of {} lights are used", at_rest.lights.len()));
        }
        let light_scale = light_scale(&at_rest);
        if light_scale < 1.0 {
            import.warn(format!(
                "the file's lights would burn the picture out, so they are dimmed {:.0} times",
                1.0 / light_scale
            ));
        }
        let placement = Self { placed, light_scale };
        let at_rest = placement.finish(at_rest);
        Ok((placement, at_rest))
    }

    pub fn model(&self, pose: &Pose) -> Model {
        self.finish(flatten(&self.placed, pose))
    }

    pub fn mesh_bytes(&self) -> usize {
        meshes(&self.placed).map(|mesh| mesh.bytes()).sum()
    }

    /// Settles what depends on the scene as a whole: how bright the lights are, and how far away the cameras' targets.
    fn finish(&self, mut model: Model) -> Model {
        model.lights.truncate(MAX_LIGHTS);
        model.lights.iter_mut().for_each(|light| light.intensity *= self.light_scale);
        model.cameras.iter_mut().for_each(|camera| aim_camera(camera, model.bounds));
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

fn flatten(placed: &[Placed], pose: &Pose) -> Model {
    let mut model = Model::default();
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

/// Blender exports lights in true candela and lux, hundreds of times what shows as white without a camera's exposure.
fn light_scale(model: &Model) -> f32 {
    const BURNT_OUT: f32 = 100.0;
    const PLEASANT: f32 = 4.0;
    let illuminance = |light: &farlight_protocol::Light| match (light.kind, light.position) {
        (LightKind::Point | LightKind::Spot, Some(position)) => {
            light.intensity
                / model.bounds.center().distance(position.0.into()).max(model.bounds.radius()).max(1.0).powi(2)
        }
        _ => light.intensity,
    };
    let brightest = model.lights.iter().map(illuminance).fold(0.0, f32::max);
    if brightest > BURNT_OUT { PLEASANT / brightest } else { 1.0 }
}
