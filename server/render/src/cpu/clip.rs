//! From clip space to the screen: clipping, the perspective divide, and the viewport.

use glam::{I64Vec2, Vec2, Vec4};

use super::fill::SUBPIXELS;

/// A corner of a triangle, or of what clipping left of one.
#[derive(Clone, Copy)]
struct Clipped {
    position: Vec4,
    /// Of the whole triangle's second and third corner.
    weights: Vec2,
}

#[derive(Clone, Copy)]
pub struct ScreenVertex {
    /// In subpixels from the top left.
    pub point: I64Vec2,
    /// 1 at the near plane, falling with distance. Like the two below, it is linear across the screen.
    pub depth: f32,
    pub inverse_w: f32,
    pub weights_over_w: Vec2,
}

/// A point is in view where its dot product with each of these is positive: left, right, bottom, top and near.
pub const PLANES: [Vec4; 5] = [
    Vec4::new(1., 0., 0., 1.),
    Vec4::new(-1., 0., 0., 1.),
    Vec4::new(0., 1., 0., 1.),
    Vec4::new(0., -1., 0., 1.),
    Vec4::new(0., 0., -1., 1.),
];

/// Calls `emit` with the triangles that make up the visible part of one.
pub fn project_triangle(corners: [Vec4; 3], size: [u32; 2], mut emit: impl FnMut([ScreenVertex; 3])) {
    let whole = [0, 1, 2].map(|at| Clipped { position: corners[at], weights: [Vec2::ZERO, Vec2::X, Vec2::Y][at] });
    let outside =
        corners.map(|corner| PLANES.iter().fold(0u8, |bits, plane| bits << 1 | u8::from(plane.dot(corner) < 0.0)));
    if outside == [0; 3] {
        return emit(whole.map(|corner| corner.on_screen(size)));
    }
    if outside[0] & outside[1] & outside[2] == 0 {
        let polygon = PLANES.iter().rev().fold(whole.to_vec(), |polygon, plane| clip(&polygon, *plane));
        (2..polygon.len()).for_each(|last| emit([0, last - 1, last].map(|at| polygon[at].on_screen(size))));
    }
}

/// Sutherland and Hodgman (1974).
fn clip(polygon: &[Clipped], plane: Vec4) -> Vec<Clipped> {
    let mut kept = Vec::new();
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let is_inside = |corner: &Clipped| plane.dot(corner.position) >= 0.0;
        kept.extend(is_inside(from).then_some(*from));
        if is_inside(from) != is_inside(to) {
            // Always from the inside out, so that both triangles of an edge get the very same point.
            let (inner, outer) = if is_inside(from) { (from, to) } else { (to, from) };
            let share = plane.dot(inner.position) / plane.dot(inner.position - outer.position);
            kept.push(Clipped {
                position: inner.position.lerp(outer.position, share),
                weights: inner.weights.lerp(outer.weights, share),
            });
        }
    }
    kept
}

/// In pixels from the top left.
pub fn to_pixels(clip: Vec4, size: [u32; 2]) -> Vec2 {
    (Vec2::new(clip.x, -clip.y) / clip.w * 0.5 + 0.5) * Vec2::from(size.map(|side| side as f32))
}

impl Clipped {
    fn on_screen(self, size: [u32; 2]) -> ScreenVertex {
        let inverse_w = self.position.w.recip();
        // Rounding may leave a clipped corner a hair outside, but no further.
        let pixels =
            to_pixels(self.position, size).max(Vec2::splat(-1.0)).min(Vec2::from(size.map(|side| side as f32 + 1.0)));
        let point = (pixels * SUBPIXELS as f32 + 0.5).floor().as_i64vec2();
        ScreenVertex { point, depth: self.position.z * inverse_w, inverse_w, weights_over_w: self.weights * inverse_w }
    }
}
