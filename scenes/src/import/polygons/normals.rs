//! Makes the normals that a file left out.

use glam::Vec3;

use super::triangulate::area_vector;
use super::{ABSENT, Polygons, Smoothing, Triangle};

/// Faces that meet at more than 40° keep a sharp edge, so that a scan is smooth and a cube is not.
const CREASE_COSINE: f32 = 0.766;
/// Comparing all faces around a vertex is quadratic, so at the hub of a larger fan each face keeps its own normal.
const MOST_FACES_COMPARED: usize = 256;

/// One corner of one triangle, seen from its vertex.
struct Wedge {
    face_normal: Vec3,
    angle: f32,
    smoothing: Smoothing,
}

pub(super) fn complete(polygons: &mut Polygons, triangles: &mut [Triangle]) {
    let usable: Vec<bool> =
        polygons.normals.iter().map(|normal| Vec3::from(*normal).try_normalize().is_some()).collect();
    let lacks_normal = |normal: u32| !usable.get(normal as usize).is_some_and(|usable| *usable);
    let mut lacking: Vec<(u32, u32)> = Vec::new();
    for (number, corner) in (0..).zip(triangles.iter_mut().flat_map(|triangle| &mut triangle.corners)) {
        if lacks_normal(corner.normal) {
            corner.normal = ABSENT;
            lacking.push((corner.position, number));
        }
    }
    if lacking.is_empty() {
        return;
    }
    lacking.sort_unstable();
    let unit = |area: Vec3| area.as_dvec3().normalize_or_zero().as_vec3();
    let face_normals: Vec<Vec3> =
        polygons.elements.iter().map(|face| unit(area_vector(polygons, polygons.corners_of(face)))).collect();

    let mut wedges = Vec::new();
    for around_vertex in lacking.chunk_by(|a, b| a.0 == b.0) {
        wedges.clear();
        wedges.extend(around_vertex.iter().map(|(_, number)| {
            let (triangle, at) = (&triangles[*number as usize / 3], *number as usize % 3);
            let [apex, left, right] = [at, at + 1, at + 2].map(|at| polygons.position(triangle.corners[at % 3]));
            Wedge {
                face_normal: face_normals[triangle.element as usize],
                angle: (left - apex)
                    .normalize_or_zero()
                    .dot((right - apex).normalize_or_zero())
                    .clamp(-1.0, 1.0)
                    .acos(),
                smoothing: polygons.elements[triangle.element as usize].style.smoothing,
            }
        }));
        let first_new = polygons.normals.len();
        for ((_, number), wedge) in around_vertex.iter().zip(&wedges) {
            let normal = smoothed(wedge, &wedges).to_array();
            let recent = first_new.max(polygons.normals.len().saturating_sub(8));
            let known = polygons.normals[recent..].iter().position(|known| *known == normal);
            let index = known.map_or(polygons.normals.len(), |at| recent + at);
            if known.is_none() {
                polygons.normals.push(normal);
            }
            triangles[*number as usize / 3].corners[*number as usize % 3].normal = index as u32;
        }
    }
}

/// Weighting by angle makes the result the same however the faces are cut up (Thürmer and Wüthrich, 1998).
fn smoothed(wedge: &Wedge, all: &[Wedge]) -> Vec3 {
    if wedge.smoothing == Smoothing::Flat || all.len() > MOST_FACES_COMPARED {
        return wedge.face_normal;
    }
    let joins = |other: &&Wedge| {
        other.smoothing == wedge.smoothing
            && (wedge.smoothing != Smoothing::ByAngle || other.face_normal.dot(wedge.face_normal) > CREASE_COSINE)
    };
    all.iter().filter(joins).map(|other| other.face_normal * other.angle).sum::<Vec3>().normalize_or(wedge.face_normal)
}
