//! What it takes to pose a view again for each moment that its shutter is open.

use std::sync::Arc;

use farlight_protocol::{Camera, Pose, RenderRequest, Technique};

use crate::Scene;

/// With fewer, what moves shows as a few copies of itself.
const LEAST_DEFAULT_SAMPLES: u32 = 32;

#[derive(Debug)]
pub struct Shutter {
    pub(super) scene: Scene,
    /// With its camera and lights still open, since a file's own may be animated too.
    request: RenderRequest,
    seconds: f32,
}

impl Shutter {
    /// None if it would blur nothing. `camera` is the completed one.
    pub(super) fn new(scene: &Scene, request: &RenderRequest, camera: &Camera) -> Option<Arc<Self>> {
        let seconds = camera.shutter.filter(|seconds| *seconds > 0.0)?;
        let is_animated =
            || request.pose != Pose::Rest && scene.animations().iter().any(|animation| animation.duration > 0.0);
        let shows_motion = match request.technique.as_ref()? {
            Technique::Raster(_) | Technique::Raytrace(_) | Technique::Pathtrace(_) => is_animated(),
            Technique::Ice(ice) => ice.orbit_speed != 0.0 || is_animated(),
            Technique::Software(_) | Technique::Raycast(_) | Technique::Shader(_) => false,
        };
        // Edges are those of the scene at rest, and a debug view's numbers cannot be averaged.
        let can_blur = request.samples != Some(1) && !request.has_overlay() && !request.shading.is_data();
        (shows_motion && can_blur).then(|| {
            let samples = request.samples.or(Some(request.sample_count().max(LEAST_DEFAULT_SAMPLES)));
            Arc::new(Self { scene: scene.clone(), request: RenderRequest { samples, ..request.clone() }, seconds })
        })
    }

    /// For a moment so far into its time, from 0 to 1.
    pub(super) fn request_at(&self, share: f32) -> RenderRequest {
        RenderRequest { time: self.request.time + share * self.seconds, ..self.request.clone() }
    }
}
