//! Drops the triangles that cannot colour a pixel, before a software driver sees them.
//!
//! Such a driver sets triangles up one by one on a single thread, and shades 16 pixels for the smallest of them. That
//! costs twenty times what these tests do. A GPU is faster by itself.

use std::ops::Range;

use glam::{BVec4A, Mat4, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4, Vec4Swizzles};

/// Drivers round corners to a fraction of a pixel, and so may cover a little more than is exact.
pub const ROUNDING: f32 = 0.035;
/// Beyond this many pixels from the picture, floats are too coarse to judge by.
const FARTHEST: f32 = 30_000.0;
/// A triangle whose box is wider or higher is not looked at pixel by pixel.
const LARGEST_EXAMINED: f32 = 15.0;
/// Pixels are tested in squares of this side.
const BLOCK: usize = 4;

pub struct Sieve {
    /// The first pixel, and the last one negated.
    window: Vec4,
    stride: usize,
    /// The nearest solid front face so far at each pixel, with a block's room to the right and below.
    depths: Vec<f32>,
    pub kept: Vec<[u32; 3]>,
}

#[derive(Clone, Copy)]
pub struct Sides {
    /// 1 if front faces wind clockwise in the picture, and else −1.
    pub front: f32,
    pub shows_backs: bool,
    /// It has no holes, and hides whatever is behind it.
    pub is_solid: bool,
}

/// A vertex in the picture.
#[derive(Clone, Copy)]
struct Corner {
    /// As [`judged`] gives it.
    position: Vec3A,
    /// The first pixel centre that a triangle with this corner could cover, and the last one negated. So one minimum
    /// over its corners gives both ends of a triangle's box.
    reach: Vec4,
}

/// Gives positions in which the centres of a target's pixels are whole numbers, from 0 in row `top`.
pub fn pixel_from_clip([width, height]: [u32; 2], top: u32) -> Mat4 {
    let half = Vec2::new(width as f32, height as f32) / 2.0;
    let shift = Mat4::from_translation(Vec3::new(half.x - 0.5, half.y - 0.5 - top as f32, 0.0));
    shift * Mat4::from_scale(Vec3::new(half.x, -half.y, 1.0))
}

impl Sieve {
    pub fn new(width: u32, rows: usize) -> Self {
        let window = Vec4::new(0.0, 0.0, 1.0 - width as f32, 1.0 - rows as f32);
        Self { window, stride: width as usize + BLOCK, depths: Vec::new(), kept: Vec::new() }
    }

    /// Appends the triangles that may be seen, and gives their range. Front faces come first.
    pub fn sift(&mut self, pixel_from_local: Mat4, positions: &[Vec3], indices: &[u32], sides: Sides) -> Range<u32> {
        let (start, triangles) = (self.kept.len(), indices.as_chunks::<3>().0);
        // A simplified mesh uses few of its vertices.
        let shared = if indices.len() > positions.len() { positions } else { &[] };
        let projected: Vec<Corner> = shared.iter().map(|position| Corner::new(&pixel_from_local, *position)).collect();
        let corner = |vertex: u32| {
            projected
                .get(vertex as usize)
                .copied()
                .unwrap_or_else(|| Corner::new(&pixel_from_local, positions[vertex as usize]))
        };
        let hides_backs = sides.shows_backs && sides.is_solid;
        if hides_backs && self.depths.is_empty() {
            self.depths = vec![0.0; self.stride * (-self.window.w as usize + BLOCK)];
        }

        // Each is written to both lists and then counted in one at most, since a branch here could not be predicted.
        let (mut fronts, mut backs) = (vec![[0; 3]; triangles.len()], vec![[0; 3]; triangles.len()]);
        let (mut front_count, mut back_count) = (0, 0);
        for triangle in triangles {
            let [a, b, c] = [corner(triangle[0]), corner(triangle[1]), corner(triangle[2])];
            let area =
                (b.position - a.position).truncate().perp_dot((c.position - a.position).truncate()) * sides.front;
            let reach = a.reach.min(b.reach).min(c.reach).max(self.window);
            // Rounding could turn a sliver round.
            let (is_back, has_pixels) = (area < -0.01, (reach.x + reach.z <= 0.0) & (reach.y + reach.w <= 0.0));
            (fronts[front_count], backs[back_count]) = (*triangle, *triangle);
            front_count += usize::from(area.is_nan() | (has_pixels & !is_back));
            back_count += usize::from(has_pixels & is_back & sides.shows_backs);
        }
        for (list, count, front, are_backs) in
            [(&mut fronts, front_count, sides.front, false), (&mut backs, back_count, -sides.front, true)]
        {
            let mut kept = 0;
            for index in 0..count {
                let triangle = list[index];
                list[kept] = triangle;
                let corners = [corner(triangle[0]), corner(triangle[1]), corner(triangle[2])];
                kept += usize::from(match (hides_backs, are_backs) {
                    (false, _) => self.may_show::<false, false>(corners, front),
                    (true, false) => self.may_show::<true, false>(corners, front),
                    // Most back faces of a closed mesh lie behind its front faces.
                    (true, true) => self.may_show::<false, true>(corners, front),
                });
            }
            self.kept.extend_from_slice(&list[..kept]);
        }
        start as u32..self.kept.len() as u32
    }

    /// Whether the triangle covers a pixel's centre, and if it `CAN_BE_HIDDEN` may be the nearest there.
    #[inline(always)]
    fn may_show<const HIDES: bool, const CAN_BE_HIDDEN: bool>(&mut self, [a, b, c]: [Corner; 3], winding: f32) -> bool {
        let reach = a.reach.min(b.reach).min(c.reach).max(self.window);
        let [a, b, c] = [a.position, b.position, c.position];
        if (a + b + c).is_nan() || (reach + reach.zwxy()).min_element() < -LARGEST_EXAMINED {
            return true;
        }
        // Edge functions, as in the `software` technique: all three are positive inside.
        let (xs, ys) = (Vec3A::new(a.x, b.x, c.x) - reach.x, Vec3A::new(a.y, b.y, c.y) - reach.y);
        let (across, down) = ((ys - ys.yzx()) * winding, (xs.yzx() - xs) * winding);
        let at_first = (across.abs() + down.abs()) * ROUNDING + 0.01 - (across * xs + down * ys);
        // Its farthest corner stands for it when it hides, and its nearest when it is hidden.
        let depth = Vec4::splat(if HIDES { a.min(b).min(c).z } else { a.max(b).max(c).z * 1.00001 });
        let ([left, top, right, bottom], mut shown) = (reach.as_ivec4().to_array(), BVec4A::FALSE);
        for y in (0..1 - bottom - top).step_by(BLOCK) {
            for x in (0..1 - right - left).step_by(BLOCK) {
                let (columns, at_top) = (Vec4::new(0.0, 1.0, 2.0, 3.0) + x as f32, at_first + down * y as f32);
                let mut edges =
                    [at_top.x + across.x * columns, at_top.y + across.y * columns, at_top.z + across.z * columns];
                for row in 0..BLOCK {
                    let mut covered = edges[0].min(edges[1]).min(edges[2]).cmpge(Vec4::ZERO);
                    if HIDES || CAN_BE_HIDDEN {
                        let depths =
                            &mut self.depths[((top + y) as usize + row) * self.stride + (left + x) as usize..][..BLOCK];
                        if HIDES {
                            Vec4::from_slice(depths)
                                .max(Vec4::select(covered, depth, Vec4::ZERO))
                                .write_to_slice(depths);
                        } else {
                            covered &= depth.cmpgt(Vec4::from_slice(depths));
                        }
                    }
                    shown |= covered;
                    edges = [edges[0] + down.x, edges[1] + down.y, edges[2] + down.z];
                }
            }
        }
        shown.any()
    }
}

impl Corner {
    #[inline(always)]
    fn new(matrix: &Mat4, position: Vec3) -> Self {
        let position = judged(matrix, position);
        Self { position, reach: (position.xyxy() * Vec4::new(1.0, 1.0, -1.0, -1.0) - ROUNDING).ceil() }
    }
}

/// A vertex in pixels, with its depth. Not a number where nothing can be said, such as before the near plane.
#[inline(always)]
pub fn judged(matrix: &Mat4, position: Vec3) -> Vec3A {
    let point = matrix.x_axis * position.x + matrix.y_axis * position.y + matrix.z_axis * position.z + matrix.w_axis;
    let pixel = point / point.w;
    let is_judged = (point.w > point.z) & (point.z > 0.0) & pixel.abs().cmplt(Vec4::splat(FARTHEST)).all();
    if is_judged { Vec3A::from_vec4(pixel) } else { Vec3A::NAN }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_that_covers_a_pixel_is_always_kept_and_most_others_are_not() {
        let (mut random, mut dropped) = (fastrand::Rng::with_seed(9), 0);
        for _ in 0..20_000 {
            let mut point = |reach: f32| Vec3::new(random.f32() - 0.5, random.f32() - 0.5, 0.0) * reach;
            let center = point(2.4) + Vec3::Z * 0.5;
            let corners = [(); 3].map(|()| center + point(0.5));
            let [a, b, c] = corners.map(|corner| Vec2::new(corner.x + 1.0, 1.0 - corner.y) * 4.0);
            let is_inside = |pixel: Vec2| {
                [(a, b), (b, c), (c, a)].iter().all(|(from, to)| (*to - *from).perp_dot(pixel - *from) <= 0.0)
            };
            let covers = (0..8).any(|x| (2..6).any(|y| is_inside(Vec2::new(x as f32, y as f32) + 0.5)));
            let kept = Sieve::new(8, 4).sift(
                pixel_from_clip([8, 8], 2),
                &corners,
                &[0, 1, 2],
                Sides { front: -1.0, shows_backs: false, is_solid: true },
            );
            assert!(!covers || !kept.is_empty(), "{corners:?}");
            dropped += u32::from(kept.is_empty());
        }
        assert!(dropped > 15_000, "{dropped}");
    }
}
