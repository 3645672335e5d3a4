//! The sun's finer maps, for when the camera sees only a small part of a large scene.

use farlight_scenes::{Bounds, View};
use glam::{Vec2, Vec3};

const MOST_CASCADES: i32 = 3;
/// Rays along each side of the picture, with which the visible part of the scene is outlined.
const RAYS: u16 = 9;

/// Squares as centre and half-width, finest first. Each holds what the camera sees of `scene` up to some depth, as
/// `project` lays it out for the light. None are made where the whole scene's map is nearly as fine.
pub fn near_camera(view: &View, scene: Bounds, whole_half_width: f32, project: impl Fn(Vec3) -> Vec2) -> Vec<Vec3> {
    let mut stretches = Vec::new();
    for ray in 0..RAYS * RAYS {
        let point = Vec2::new(f32::from(ray % RAYS), f32::from(ray / RAYS)) / f32::from(RAYS - 1) * 2.0 - 1.0;
        let (origin, direction) = view.eye.ray(point, view.aspect());
        stretches.extend(scene.clip_ray(origin, direction).map(|(enter, leave)| (origin, direction, enter, leave)));
    }
    let farthest = stretches.iter().map(|(.., leave)| *leave).fold(0.0, f32::max);
    // What is looked at should be sharp, and so should the floor at the camera's feet.
    let nearest = stretches.iter().map(|(.., leave)| *leave).fold(view.eye.target_distance, f32::min);
    let first_end = (2.0 * nearest).max(farthest * 1e-4);
    let growth = (farthest / first_end).powf(1.0 / MOST_CASCADES as f32).max(2.5);

    let mut squares: Vec<Vec3> = Vec::new();
    for end in (0..MOST_CASCADES).map(|cascade| first_end * growth.powi(cascade)) {
        let reached = stretches.iter().filter(|(_, _, enter, _)| *enter < end);
        let points = reached.flat_map(|(origin, direction, enter, leave)| {
            [*enter, leave.min(end)].map(|depth| origin + direction * depth)
        });
        let seen: Bounds = points.map(|point| project(point).extend(0.0)).collect();
        if seen.is_empty() {
            continue;
        }
        // Sizes and places come in steps, so that the maps can be kept while the camera moves a little.
        let needed = (seen.size().max_element() * 0.6).max(whole_half_width * 1e-4);
        let half_width = whole_half_width * (((needed / whole_half_width).log2() * 2.0).ceil() / 2.0).exp2();
        let step = half_width / 4.0;
        if half_width < whole_half_width * 0.4 && squares.last().is_none_or(|finer| half_width > finer.z * 1.5) {
            squares.push(((seen.center().truncate() / step).round() * step).extend(half_width));
        }
    }
    squares
}
