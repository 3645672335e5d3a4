//! Geometry of polygons in space, which need not be convex or quite flat.

use glam::{DVec3, Vec3};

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
            self.cutter.earcut((0..count).map(|at| [step(0, at).dot(x), step(0, at).dot(y)]), &[], &mut self.corners);
        }
        for triangle in
            self.corners.as_chunks_mut::<3>().0.iter_mut().filter(|triangle| turn(triangle.map(|at| at as usize)) < 0.0)
        {
            triangle.swap(1, 2);
        }
        &self.corners
    }
}
