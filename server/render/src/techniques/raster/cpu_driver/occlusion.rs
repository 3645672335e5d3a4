//! Drops the triangles that no sample of a multisampled target would show.
//!
//! With such a target, lavapipe shades every block of pixels that a triangle touches, even if all of it is hidden. So
//! all solid triangles are first drawn into a depth buffer here, and only those that reach it go to the driver.

use std::ops::Range;

use glam::{IVec2, Mat4, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4};
use rayon::prelude::*;

use super::fine_meshes::Subject;
use super::sieve::{ROUNDING, Sides, judged};
use crate::gpu::Area;

/// A pixel's four samples from its centre, as in `multisampling.wgsl`. They are the lanes of every `Vec4` here.
const ACROSS: Vec4 = Vec4::new(-0.125, 0.375, -0.375, 0.125);
const DOWN: Vec4 = Vec4::new(-0.375, -0.125, 0.125, 0.375);
const REACH: f32 = 0.375 + ROUNDING;
/// Less work than this is not worth waking another thread for.
const TRIANGLES_IN_TASK: usize = 1024;
/// Each thread draws some of the rows, and has to look at all triangles for that.
const MOST_THREADS: usize = 4;

pub struct Occlusion {
    window: Area,
    /// The nearest solid surface at each sample.
    depths: Vec<[f32; 4]>,
    pub kept: Vec<[u32; 3]>,
}

/// One instance of a mesh, with its vertices in the picture.
pub struct Outline<'a> {
    vertices: Vec<Vec3A>,
    triangles: &'a [[u32; 3]],
    sides: Sides,
}

/// A triangle that faces the way that is drawn, and may cover samples.
struct Triangle {
    corners: [Vec3A; 3],
    /// Twice its area, negative if its corners run counterclockwise.
    signed_area: f32,
    pixels: Area,
}

enum Verdict {
    /// Nothing can be said, as before the near plane.
    Unknown,
    Unseen,
    Facing(Triangle),
}

impl Occlusion {
    /// Nothing is drawn outside `window`.
    pub fn new(window: Area) -> Self {
        Self { window, depths: vec![[0.0; 4]; window.pixels() as usize], kept: Vec::new() }
    }

    /// Lets a solid mesh hide what is behind it.
    pub fn draw(&mut self, mesh: &Outline<'_>) {
        let threads =
            (mesh.triangles.len() / TRIANGLES_IN_TASK).clamp(1, rayon::current_num_threads().min(MOST_THREADS));
        let (whole, size) = (self.window, self.window.size().max(IVec2::ONE));
        let rows = (size.y as u32).div_ceil(threads as u32) as i32;
        self.depths.par_chunks_mut((rows * size.x) as usize).enumerate().for_each(|(number, depths)| {
            let first = whole.first + IVec2::new(0, number as i32 * rows);
            let window = Area { first, end: first + size.with_y(rows) }.within(whole);
            for triangle in mesh.triangles {
                let Verdict::Facing(triangle) = mesh.judge(triangle, window) else { continue };
                triangle.draw(|pixel, depth| {
                    let held = &mut depths[window.index_of(pixel)];
                    *held = depth.max(Vec4::from(*held)).into();
                });
            }
        });
    }

    /// Appends the triangles that may be seen, and gives their range.
    pub fn sift(&mut self, mesh: &Outline<'_>) -> Range<u32> {
        let (start, depths, window) = (self.kept.len(), &self.depths, self.window);
        let may_show = |triangle: &&[u32; 3]| match mesh.judge(triangle, window) {
            Verdict::Unknown => true,
            Verdict::Unseen => false,
            Verdict::Facing(triangle) => {
                let nearest = Vec4::splat(triangle.nearest() * 1.00001);
                triangle
                    .any_pixel(|pixel, covered| (covered & nearest.cmpgt(depths[window.index_of(pixel)].into())).any())
            }
        };
        self.kept.par_extend(mesh.triangles.par_iter().with_min_len(TRIANGLES_IN_TASK).filter(may_show));
        start as u32..self.kept.len() as u32
    }
}

impl<'a> Outline<'a> {
    pub fn of(subject: &Subject<'a>) -> Self {
        Self::new(&subject.pixel_from_local, &subject.instance.mesh.positions, subject.indices, subject.sides)
    }

    fn new(pixel_from_local: &Mat4, positions: &[Vec3], indices: &'a [u32], sides: Sides) -> Self {
        let vertices = positions.iter().map(|position| judged(pixel_from_local, *position)).collect();
        Self { vertices, triangles: indices.as_chunks().0, sides }
    }

    #[inline(always)]
    fn judge(&self, triangle: &[u32; 3], window: Area) -> Verdict {
        let corners @ [a, b, c] = triangle.map(|vertex| self.vertices[vertex as usize]);
        let signed_area = (b - a).xy().perp_dot((c - a).xy());
        if signed_area.is_nan() {
            return Verdict::Unknown;
        }
        // Shifted to be positive, since a cast cuts towards zero.
        let whole = |pixels: Vec2| (pixels + 32_768.0).as_ivec2() - 32_767;
        let (first, end) = (whole(a.min(b).min(c).xy() - REACH - 0.01), whole(a.max(b).max(c).xy() + REACH + 0.01));
        let pixels = Area { first, end }.within(window);
        // Rounding could turn a sliver round.
        if pixels.is_empty() || (!self.sides.shows_backs && signed_area * self.sides.front < -0.01) {
            return Verdict::Unseen;
        }
        Verdict::Facing(Triangle { corners, signed_area, pixels })
    }
}

impl Triangle {
    fn nearest(&self) -> f32 {
        self.corners.iter().map(|corner| corner.z).fold(0.0, f32::max)
    }

    /// Gives each pixel of its box with its depth at each sample, or 0 at those that it misses.
    #[inline(always)]
    fn draw(&self, mut plot: impl FnMut(IVec2, Vec4)) {
        let ([a, b, c], first) = (self.corners, self.pixels.first.as_vec2());
        let slope = -(b - a).cross(c - a).xy() / self.signed_area;
        // Its neighbours must not seem hidden where rounding lets it reach over them.
        let at_first = a.z + slope.dot(first - a.xy()) - 2.0 * ROUNDING * slope.abs().element_sum();
        let (at_samples, nearest) = (at_first + slope.x * ACROSS + slope.y * DOWN, Vec4::splat(self.nearest()));
        if at_first.is_finite() {
            self.any_pixel(|pixel, covered| {
                let depth = (at_samples + slope.dot(pixel.as_vec2() - first)).min(nearest);
                plot(pixel, Vec4::select(covered, depth, Vec4::ZERO));
                false
            });
        }
    }

    /// Gives each pixel of its box with the samples that it may cover there, until the answer is yes.
    #[inline(always)]
    fn any_pixel(&self, mut visit: impl FnMut(IVec2, glam::BVec4A) -> bool) -> bool {
        let ([a, b, c], Area { first, end }) = (self.corners, self.pixels);
        // Edge functions, as in `sieve.rs`.
        let (xs, ys) = (Vec3A::new(a.x, b.x, c.x) - first.x as f32, Vec3A::new(a.y, b.y, c.y) - first.y as f32);
        let winding = 1f32.copysign(self.signed_area);
        let (across, down) = ((ys - ys.yzx()) * winding, (xs.yzx() - xs) * winding);
        let at_first = (across.abs() + down.abs()) * ROUNDING + 0.01 - (across * xs + down * ys);
        let at_samples = [0, 1, 2].map(|edge| at_first[edge] + across[edge] * ACROSS + down[edge] * DOWN);
        for y in first.y..end.y {
            for x in first.x..end.x {
                let rise = across * (x - first.x) as f32 + down * (y - first.y) as f32;
                let least = (at_samples[0] + rise.x).min(at_samples[1] + rise.y).min(at_samples[2] + rise.z);
                if visit(IVec2::new(x, y), least.cmpge(Vec4::ZERO)) {
                    return true;
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_triangle_at_every_sample_is_kept_and_most_hidden_ones_are_not() {
        let (mut random, sides) =
            (fastrand::Rng::with_seed(5), Sides { front: 1.0, shows_backs: true, is_solid: true });
        let mut positions = Vec::new();
        for layer in 0..3000 {
            let center = Vec2::new(random.f32(), random.f32()) * 12.0;
            let mut corner =
                || (center + Vec2::new(random.f32() - 0.5, random.f32() - 0.5) * 5.0).extend(0.9 - 2e-4 * layer as f32);
            positions.extend([corner(), corner(), corner()]);
        }
        let (mut occlusion, indices) =
            (Occlusion::new(Area::of_size([12, 12])), Vec::from_iter(0..positions.len() as u32));
        let mesh = Outline::new(&Mat4::IDENTITY, &positions, &indices, sides);
        occlusion.draw(&mesh);
        occlusion.sift(&mesh);
        assert!(occlusion.kept.len() < 300, "{}", occlusion.kept.len());

        for (pixel, lane) in (0..144).flat_map(|pixel| (0..4).map(move |lane| (pixel, lane))) {
            let sample = Vec2::new((pixel % 12) as f32 + ACROSS[lane], (pixel / 12) as f32 + DOWN[lane]);
            let clearance = |[a, b, c]: &[Vec3; 3]| {
                let winding = (b - a).xy().perp_dot((c - a).xy()).signum();
                let inside =
                    |(from, to): (&Vec3, &Vec3)| (to - from).xy().normalize().perp_dot(sample - from.xy()) * winding;
                [(a, b), (b, c), (c, a)].map(inside).into_iter().fold(f32::MAX, f32::min)
            };
            // One that misses the sample by less than the rounding may be taken to hide those behind it.
            let nearest = positions
                .as_chunks()
                .0
                .iter()
                .zip(indices.as_chunks().0)
                .find(|(corners, _)| clearance(corners) > -0.1);
            let (corners, triangle) = nearest.unwrap();
            assert!(clearance(corners) < 0.0 || occlusion.kept.contains(triangle), "{sample}");
        }
    }
}
