//! Finds, on all cores, the nearest of many small triangles at each pixel.

use std::sync::atomic::{AtomicU64, Ordering};

use glam::{IVec2, IVec4, Mat4, Vec2, Vec3, Vec3A, Vec3Swizzles, Vec4, Vec4Swizzles};
use rayon::prelude::*;

use super::sieve::Sides;
use crate::gpu::Area;

/// Triangles reach this far past their edges, in pixels, so that rounding leaves no crack between two.
const OVERLAP: f32 = 1e-3;
/// Less work than this is not worth waking another thread for.
const TRIANGLES_IN_TASK: usize = 4096;
/// A triangle whose box is no larger is tested in one go.
const BLOCK: i32 = 4;
const WHOLE: f32 = (3 << 22) as f32;

/// One instance of a mesh, in the picture.
pub struct Projection<'a> {
    pub triangles: &'a [[u32; 3]],
    pub positions: &'a [Vec3],
    pub sides: Sides,
    pixel_from_local: Mat4,
    /// Empty for a simplified mesh, which uses few of its vertices.
    corners: Vec<Vec4>,
}

/// A triangle's edge functions. Each is 0 on one edge, and 1 at the opposite corner: the corners' weights.
pub struct Weights {
    pub at_origin: Vec3A,
    pub across: Vec3A,
    pub down: Vec3A,
}

pub struct Visibility {
    area: Area,
    /// A pixel's depth above its triangle's number, so that the greatest is the nearest, whichever thread comes first.
    cells: Vec<AtomicU64>,
}

/// The pixels whose centres lie between two points.
pub fn pixels_between(low: Vec2, high: Vec2) -> Area {
    let far = Vec4::splat(Area::NONE.first.x as f32);
    let reach = (Vec4::new(low.x, low.y, -high.x, -high.y) + (0.5 - OVERLAP)).max(-far).min(far);
    // A float of this size has no fraction, so the sum is rounded, and its bits count on in whole numbers.
    let reach = bytemuck::cast::<_, IVec4>(reach + WHOLE) - WHOLE.to_bits() as i32;
    Area { first: reach.xy(), end: 1 - reach.zw() }
}

impl<'a> Projection<'a> {
    /// All of the mesh must lie beyond the near plane.
    pub fn new(pixel_from_local: Mat4, positions: &'a [Vec3], indices: &'a [u32], sides: Sides) -> Self {
        let shared = if indices.len() > positions.len() { positions } else { &[] };
        let corners = shared.par_iter().with_min_len(8 * TRIANGLES_IN_TASK).map(|at| project(&pixel_from_local, *at));
        Self { triangles: indices.as_chunks().0, positions, sides, pixel_from_local, corners: corners.collect() }
    }

    #[inline(always)]
    pub fn corners(&self, [a, b, c]: [u32; 3]) -> [Vec4; 3] {
        let corner = |vertex: usize| match self.corners.get(vertex) {
            Some(corner) => *corner,
            None => project(&self.pixel_from_local, self.positions[vertex]),
        };
        [corner(a as usize), corner(b as usize), corner(c as usize)]
    }
}

/// The position in pixels, the depth, and the reciprocal of the distance.
#[inline(always)]
pub fn project(matrix: &Mat4, at: Vec3) -> Vec4 {
    let point = matrix.x_axis * at.x + matrix.y_axis * at.y + matrix.z_axis * at.z + matrix.w_axis;
    point.with_w(1.0) / point.w
}

/// Twice the area. It is positive if the corners run clockwise in the picture.
#[inline(always)]
pub fn signed_area([a, b, c]: [Vec4; 3]) -> f32 {
    (b - a).xy().perp_dot((c - a).xy())
}

impl Weights {
    #[inline(always)]
    pub fn new([a, b, c]: [Vec4; 3], signed_area: f32, origin: IVec2) -> Self {
        // The edge that faces a corner begins at the next one.
        let (xs, ys) = (Vec3A::new(b.x, c.x, a.x) - origin.x as f32, Vec3A::new(b.y, c.y, a.y) - origin.y as f32);
        let (across, down) = ((ys - ys.yzx()) * signed_area.recip(), (xs.yzx() - xs) * signed_area.recip());
        Self { at_origin: -(across * xs + down * ys), across, down }
    }

    /// Calls `plot` with each pixel up to `size` whose centre is in the triangle.
    #[inline(always)]
    fn cover(&self, size: IVec2, mut plot: impl FnMut(i32, i32)) {
        let Self { across, down, .. } = *self;
        let at_origin = self.at_origin + (across.abs() + down.abs()) * OVERLAP;
        if size.max_element() <= BLOCK {
            let columns = Vec4::new(0.0, 1.0, 2.0, 3.0);
            let mut edges = [0, 1, 2].map(|edge| at_origin[edge] + across[edge] * columns);
            let mut covered = 0;
            for row in 0..BLOCK {
                covered |= edges[0].min(edges[1]).min(edges[2]).cmpge(Vec4::ZERO).bitmask() << (BLOCK * row);
                edges = [edges[0] + down.x, edges[1] + down.y, edges[2] + down.z];
            }
            covered &= (((1 << size.x) - 1) * 0x1111) & ((1 << (BLOCK * size.y)) - 1);
            while covered != 0 {
                let bit = covered.trailing_zeros() as i32;
                plot(bit % BLOCK, bit / BLOCK);
                covered &= covered - 1;
            }
        } else {
            let (end, inverse) = (Vec3A::splat(size.x as f32), -across.recip());
            for y in 0..size.y {
                // The first pixel after each edge, once its fraction is cut off.
                let after = ((at_origin + down * y as f32) * inverse + 1.0).max(Vec3A::ZERO).min(end);
                let from = Vec3A::select(across.cmpgt(Vec3A::ZERO), after, Vec3A::ZERO).max_element();
                let to = Vec3A::select(across.cmplt(Vec3A::ZERO), after, end).min_element();
                (from as i32..to as i32).for_each(|x| plot(x, y));
            }
        }
    }
}

impl Visibility {
    pub fn new(area: Area) -> Self {
        Self { area, cells: (0..area.size().element_product()).map(|_| AtomicU64::new(0)).collect() }
    }

    /// Numbers the mesh's triangles from `first`, and gives the area that they may have touched.
    pub fn draw(&self, mesh: &Projection<'_>, first: u32) -> Area {
        let draw_some = |(task, triangles): (usize, &[[u32; 3]])| {
            let numbered = (first + (task * TRIANGLES_IN_TASK) as u32..).zip(triangles);
            numbered.fold(Area::NONE, |touched, (number, triangle)| {
                self.draw_triangle(mesh.corners(*triangle), mesh.sides, number)
                    .map_or(touched, |own| touched.union(own))
            })
        };
        mesh.triangles.par_chunks(TRIANGLES_IN_TASK).enumerate().map(draw_some).reduce(|| Area::NONE, Area::union)
    }

    /// The depth and number of the nearest triangle at each pixel of a row, from column `first` on.
    pub fn row(&self, first: IVec2) -> impl Iterator<Item = Option<(f32, u32)>> {
        self.cells[self.area.index_of(first)..].iter().map(|cell| {
            let cell = cell.load(Ordering::Relaxed);
            (cell != 0).then(|| (f32::from_bits((cell >> 32) as u32), cell as u32))
        })
    }

    #[inline(always)]
    fn draw_triangle(&self, corners @ [a, b, c]: [Vec4; 3], sides: Sides, number: u32) -> Option<Area> {
        let (low, high, signed_area) = (a.min(b).min(c), a.max(b).max(c), signed_area(corners));
        let area = pixels_between(low.xy(), high.xy()).within(self.area);
        let facing = if sides.shows_backs { signed_area.abs() } else { signed_area * sides.front };
        if area.is_empty() | (facing < 1e-12) | facing.is_nan() {
            return None;
        }
        let (weights, rises) = (Weights::new(corners, signed_area, area.first), Vec3A::new(a.z, b.z, c.z) - a.z);
        let [at_origin, across, down] = [weights.at_origin, weights.across, weights.down].map(|one| one.dot(rises));
        let (start, stride) = (self.area.index_of(area.first), self.area.size().x);
        weights.cover(area.size(), |x, y| {
            // Just outside a sliver, its plane may be anywhere.
            let depth = (a.z + (at_origin + across * x as f32 + down * y as f32)).max(low.z).min(high.z);
            let (cell, seen) =
                (&self.cells[start + (y * stride + x) as usize], u64::from(depth.to_bits()) << 32 | u64::from(number));
            if cell.load(Ordering::Relaxed) < seen {
                cell.fetch_max(seen, Ordering::Relaxed);
            }
        });
        Some(area)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PICTURE: Area = Area { first: IVec2::new(0, 3), end: IVec2::new(40, 30) };
    const BOTH_SIDES: Sides = Sides { front: 1.0, shows_backs: true, is_solid: true };

    fn seen(positions: &[Vec3], indices: &[u32]) -> Vec<(Vec2, Option<(f32, u32)>)> {
        let visibility = Visibility::new(PICTURE);
        visibility.draw(&Projection::new(Mat4::IDENTITY, positions, indices, BOTH_SIDES), 0);
        let pixels = (3..30).flat_map(|y| (0..40).map(move |x| Vec2::new(x as f32, y as f32)));
        pixels.zip(visibility.row(PICTURE.first)).collect()
    }

    #[test]
    fn a_triangle_of_any_size_covers_the_centres_within_it_at_the_depth_of_its_plane() {
        let mut random = fastrand::Rng::with_seed(4);
        let plane = |at: Vec2| 0.5 + 0.001 * at.x - 0.002 * at.y;
        for reach in [1.0, 4.0, 12.0, 90.0].repeat(150) {
            let center = Vec2::new(random.f32() * 40.0, random.f32() * 33.0);
            let [a, b, c] = [(); 3].map(|()| center + Vec2::new(random.f32() - 0.5, random.f32() - 0.5) * reach);
            let winding = (b - a).perp_dot(c - a).signum();
            for (pixel, found) in seen(&[a, b, c].map(|at| at.extend(plane(at))), &[0, 1, 2]) {
                let inside = |(from, to): (Vec2, Vec2)| (to - from).normalize().perp_dot(pixel - from) * winding;
                let clearance = [(a, b), (b, c), (c, a)].map(inside).into_iter().fold(f32::MAX, f32::min);
                match found {
                    Some((depth, _)) => assert!(clearance > -0.002 && (depth - plane(pixel)).abs() < 1e-4),
                    None => assert!(clearance < 0.0, "{a} {b} {c} leaves out {pixel}"),
                }
            }
        }
    }

    #[test]
    fn edges_through_the_centres_leave_no_cracks_and_the_nearer_sheet_wins() {
        for (step, shift) in [(0.1, 0.0), (1.0, 0.0), (3.0, 1e-5), (7.0, 0.0)] {
            let side = (40.0 / step) as u32 + 3;
            let corner = |n: u32| Vec2::new((n % side) as f32 - 1.0, (n / side % side) as f32 - 1.0) * step + shift;
            let positions: Vec<Vec3> =
                (0..2 * side * side).map(|n| corner(n).extend(if n < side * side { 0.6 } else { 0.4 })).collect();
            let quads = (0..2 * side * side).filter(|n| n % side < side - 1 && n / side % side < side - 1);
            let indices: Vec<u32> = quads.flat_map(|n| [n, n + 1, n + side, n + 1, n + side + 1, n + side]).collect();
            for (pixel, found) in seen(&positions, &indices) {
                let is_in_first_sheet = |number| number < indices.len() as u32 / 6;
                assert!(found.is_some_and(|(depth, number)| depth == 0.6 && is_in_first_sheet(number)), "{pixel}");
            }
        }
    }
}
