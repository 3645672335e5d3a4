//! Geometry of polygons in space, which need not be convex or quite flat.

use glam::{DVec2, DVec3, Vec3};

/// [`clip_every_ear`] takes cubic time.
const MOST_CORNERS_CLIPPED: usize = 64;

/// Points along the polygon's normal and is twice its area long (Newell's method).
pub fn area_vector(points: &[Vec3]) -> Vec3 {
    points.windows(2).map(|edge| (edge[0] - points[0]).cross(edge[1] - points[0])).sum()
}

/// In radians; a right angle if either vector has no length.
pub fn angle_between(a: Vec3, b: Vec3) -> f32 {
    a.normalize_or_zero().dot(b.normalize_or_zero()).clamp(-1.0, 1.0).acos()
}

/// Keeps its buffers from one polygon to the next.
#[derive(Default)]
pub struct Triangulator {
    cutter: earcut::Earcut<f64>,
    points: Vec<Vec3>,
    corners: Vec<u32>,
}

impl Triangulator {
    /// Triangles that keep the polygon's winding and stay within it, as numbers of its corners.
    pub fn cut(&mut self, points: impl Iterator<Item = Vec3>) -> &[u32] {
        if points.size_hint() == (3, Some(3)) {
            return &[0, 1, 2];
        }
        self.points.clear();
        self.points.extend(points);
        let (points, count) = (&self.points, self.points.len());
        let normal = area_vector(points).as_dvec3().normalize_or_zero();
        let step = |from: usize, to: usize| (points[to] - points[from]).as_dvec3();
        let turn = |[a, b, c]: [usize; 3]| step(a, b).cross(step(b, c)).dot(normal);
        self.corners.clear();
        if normal == DVec3::ZERO || (0..count).all(|at| turn([at, (at + 1) % count, (at + 2) % count]) > 0.0) {
            self.corners.extend((2..count as u32).flat_map(|last| [0, last - 1, last]));
        } else {
            let (x, y) = normal.any_orthonormal_pair();
            let flat = (0..count).map(|at| [step(0, at).dot(x), step(0, at).dot(y)]);
            self.cutter.earcut(flat.clone(), &[], &mut self.corners);
            if self.corners.len() < 3 * (count - 2) && count <= MOST_CORNERS_CLIPPED {
                self.corners = clip_every_ear(&Vec::from_iter(flat.map(DVec2::from)));
                return &self.corners;
            }
        }
        for triangle in
            self.corners.as_chunks_mut::<3>().0.iter_mut().filter(|triangle| turn(triangle.map(|at| at as usize)) < 0.0)
        {
            triangle.swap(1, 2);
        }
        &self.corners
    }
}

/// Uses every corner. Earcut leaves out those that are in line or tangled once flattened, which would open a hole
/// in a bent polygon.
fn clip_every_ear(points: &[DVec2]) -> Vec<u32> {
    let (mut left, mut corners) = (Vec::from_iter(0..points.len()), Vec::new());
    while left.len() >= 3 {
        let ear = |at: usize| [at + left.len() - 1, at, at + 1].map(|place| left[place % left.len()]);
        let turn = |a: DVec2, b: DVec2, c: DVec2| (b - a).perp_dot(c - b);
        let is_clear = |at: &usize| {
            let [a, b, c] = ear(*at).map(|corner| points[corner]);
            let mut others = left.iter().map(|other| points[*other]).filter(|point| ![a, b, c].contains(point));
            turn(a, b, c) > 0.0
                && !others.any(|point| turn(a, b, point).min(turn(b, c, point)).min(turn(c, a, point)) >= 0.0)
        };
        let at = (0..left.len()).find(is_clear).unwrap_or(0);
        corners.extend(ear(at).map(|corner| corner as u32));
        left.remove(at);
    }
    corners
}
