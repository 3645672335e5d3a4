use glam::{DVec3, Vec3};

use super::{Corner, Polygons, Triangle};
use crate::Topology;

/// Cuts every polygon into triangles that keep its winding and stay within it, concave or not.
pub(super) fn all(polygons: &Polygons) -> Vec<Triangle> {
    let mut triangles = Vec::with_capacity(polygons.elements.len());
    let mut cutter = earcut::Earcut::new();
    let (mut points, mut cut): (Vec<DVec3>, Vec<u32>) = Default::default();
    for (element, polygon) in
        (0..).zip(&polygons.elements).filter(|(_, element)| element.topology == Topology::Triangles)
    {
        let corners = polygons.corners_of(polygon);
        if let Ok(corners) = corners.try_into() {
            triangles.push(Triangle { corners, element });
            continue;
        }
        points.clear();
        points.extend(corners.iter().map(|corner| polygons.position(*corner).as_dvec3()));
        let normal = area_vector(polygons, corners).as_dvec3().normalize_or_zero();
        let turn = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(points[c] - points[b]).dot(normal);
        let count = corners.len();
        cut.clear();
        if normal == DVec3::ZERO || (0..count).all(|at| turn([at, (at + 1) % count, (at + 2) % count]) > 0.0) {
            cut.extend((2..count as u32).flat_map(|last| [0, last - 1, last]));
        } else {
            let (x, y) = normal.any_orthonormal_pair();
            cutter.earcut(
                points.iter().map(|point| [(point - points[0]).dot(x), (point - points[0]).dot(y)]),
                &[],
                &mut cut,
            );
        }
        for triangle in cut.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|at| at as usize);
            let wound = if turn([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] };
            triangles.push(Triangle { corners: wound.map(|at| corners[at]), element });
        }
    }
    triangles
}

/// Points along the polygon's normal and is twice its area long (Newell's method).
pub(super) fn area_vector(polygons: &Polygons, corners: &[Corner]) -> Vec3 {
    let spoke = |corner: Corner| polygons.position(corner) - polygons.position(corners[0]);
    corners.windows(2).map(|edge| spoke(edge[0]).cross(spoke(edge[1]))).sum()
}
