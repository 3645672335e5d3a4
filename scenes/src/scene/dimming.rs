//! Blender exports lights in true candela and lux, hundreds of times what shows as white without a camera's exposure.

use farlight_protocol::{Light, LightKind, MAX_LIGHTS};
use glam::Vec3;

use crate::{Bounds, Instance, Model};

/// Illuminances, in lux.
const BURNT_OUT: f32 = 100.0;
const PLEASANT: f32 = 4.0;
/// What is nearer to a lamp than this is its own bulb or shade, and is meant to be bright.
const FIXTURE: f32 = 1.0;
const DIRECTIONS: usize = 64;

/// What the model's lights must be multiplied by. Format version 1 did not `look_around`.
pub(super) fn light_scale(model: &Model, look_around: bool) -> f32 {
    let boxes = std::cell::LazyCell::new(|| Vec::from_iter(model.instances.iter().map(Instance::drawn_bounds)));
    let glare = |light: &Light| {
        let (LightKind::Point | LightKind::Spot, Some(position)) = (light.kind, light.position) else {
            return light.intensity;
        };
        let position = model.local_origin.local(position);
        let farthest = model.bounds.center().distance(position).max(model.bounds.radius());
        let distances = if look_around { distances_around(position, &boxes) } else { Vec::new() };
        let [near, typical] = [4, 2].map(|part| {
            let distance = distances.get(distances.len() / part).map_or(farthest, |distance| distance.min(farthest));
            light.intensity / distance.max(FIXTURE).powi(2)
        });
        // A bright patch beside a lamp is natural, so it counts only if the rest is burnt out too.
        if typical > BURNT_OUT { near } else { typical }
    };
    let strong = model.lights.iter().take(MAX_LIGHTS).filter(|light| light.intensity > BURNT_OUT);
    let brightest = strong.map(glare).fold(0.0, f32::max);
    if brightest > BURNT_OUT { PLEASANT / brightest } else { 1.0 }
}

/// How far light gets in each direction in which it meets a box, the shortest first.
fn distances_around(lamp: Vec3, boxes: &[Bounds]) -> Vec<f32> {
    let golden_angle = std::f32::consts::PI * (3.0 - 5f32.sqrt());
    let nearest = |number: usize| {
        let up = 1.0 - (2 * number + 1) as f32 / DIRECTIONS as f32;
        let aside = glam::Vec2::from_angle(number as f32 * golden_angle) * (1.0 - up * up).sqrt();
        let stretches = boxes.iter().filter_map(|bounds| bounds.clip_ray(lamp, Vec3::new(aside.x, up, aside.y)));
        // From within a room, its far side is lit.
        let distances = stretches.map(|(enter, leave)| if enter > 0.0 { enter } else { leave });
        distances.filter(|distance| *distance >= FIXTURE).reduce(f32::min)
    };
    let mut distances = Vec::from_iter((0..DIRECTIONS).filter_map(nearest));
    distances.sort_by(f32::total_cmp);
    distances
}
