//! The part of a scene's summary that follows from its geometry.

use farlight_protocol::Bounds;
use farlight_scenes::Scene;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// What importing a scene found. It is stored, so that listing scenes imports none.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Facts {
    /// Counting every instance.
    pub triangles: u64,
    /// At time 0.
    pub bounds: Bounds,
    /// What was missing from the files, or could not be drawn.
    pub warnings: Vec<String>,
    /// How many cameras the files hold, for `camera.index`.
    pub cameras: u32,
    pub animations: Vec<Animation>,
    /// Names for the request's `variant`.
    pub variants: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Animation {
    pub name: String,
    /// Seconds.
    pub duration: f32,
}

impl Facts {
    pub fn of(scene: &Scene) -> Self {
        let model = scene.model();
        let [min, max] = [model.bounds.min, model.bounds.max].map(|corner| model.local_origin.in_file(corner));
        Self {
            triangles: model.triangles(),
            bounds: Bounds { min, max },
            warnings: scene.warnings().to_vec(),
            cameras: model.cameras.len() as u32,
            animations: scene
                .animations()
                .into_iter()
                .map(|found| Animation { name: found.name, duration: found.duration })
                .collect(),
            variants: scene.variants(),
        }
    }
}
