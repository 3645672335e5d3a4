//! The camera as a matrix.

use farlight_scenes::View;
use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::band::Band;

/// The nearest and farthest depth of the scene's box.
pub fn depth_range(view: &View) -> Vec2 {
    let depths = view.model.bounds.corners().map(|corner| view.eye.depth_of(corner));
    let nearest = depths.into_iter().fold(f32::MAX, f32::min).max(0.0);
    Vec2::new(nearest, depths.into_iter().fold(nearest + view.model.bounds.radius() * 1e-3, f32::max))
}

/// Reversed floating-point depth is precise at any distance, so the near plane can be very near.
pub(super) fn near(view: &View) -> f32 {
    let automatic = 1e-3 * view.eye.target_distance.min(view.model.bounds.radius());
    view.eye.near.unwrap_or(if view.eye.is_orthographic { 0.0 } else { automatic })
}

/// For finding where things lie in the band. It is too coarse to draw with, far from the origin.
pub fn clip_from_world(view: &View, band: Band) -> Mat4 {
    clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO) * Mat4::from_translation(-view.eye.position)
}

/// From positions relative to the eye to the band's clip space, such that each pixel's centre shows what lies at
/// `pixel_offset` within it, as seen from `lens_offset` on the lens.
pub fn clip_from_offset(view: &View, band: Band, pixel_offset: Vec2, lens_offset: Vec2) -> Mat4 {
    let (eye, near) = (&view.eye, near(view));
    let depth = eye.forward.extend(0.0);
    // Moving the eye across the lens shears the view, so that the plane in focus stays put.
    let across = |axis: Vec3, shift: f32, half_size: f32| {
        (axis.extend(-shift) + depth * (shift / eye.focus_distance)) / half_size
    };
    let (x, y) = (
        across(eye.right, lens_offset.x, eye.half_height * view.aspect()),
        across(eye.up, lens_offset.y, eye.half_height),
    );
    let (z, w) = if eye.is_orthographic {
        let far = near + 2.0 * depth_range(view).y;
        ((Vec4::W * far - depth) / (far - near), Vec4::W)
    } else {
        (Vec4::W * near, depth)
    };
    let [width, height] = view.request.size().map(|side| side as f32);
    let (shift, rows) = (pixel_offset - 0.5, band.rows as f32);
    let band_x = x - w * (2.0 * shift.x / width);
    let band_y = (y * height + w * (2.0 * (band.top as f32 + shift.y) + rows - height)) / rows;
    Mat4::from_cols(band_x, band_y, z, w).transpose()
}
