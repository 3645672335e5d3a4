//! Makes the normals that a file left out.

use glam::Vec3;

use crate::Topology;
use crate::model::polygons::{ABSENT, Polygons, Side, Smoothing};
use crate::polygon::angle_between;

/// Faces that meet at more than 40° keep a sharp edge, so that a ball is smooth and a cube is not.
const CREASE_COSINE: f32 = 0.766;
/// A scan has thin rims that turn faster than that. Sharp edges would run along them in steps.
const CREASE_COSINE_OF_SCAN: f32 = -0.2;
const FEWEST_FACES_OF_SCAN: usize = 5000;
/// Comparing all faces around a vertex is quadratic, so at the hub of a larger fan each face keeps its own normal.
const MOST_FACES_COMPARED: usize = 256;

/// One corner of one polygon, seen from its vertex.
struct Wedge {
    face_normal: Vec3,
    angle: f32,
    smoothing: Smoothing,
    side: Side,
}

/// `sides` has one for each element, or none.
pub(super) fn complete(polygons: &mut Polygons, sides: &[Side]) {
    let usable: Vec<bool> =
        polygons.normals.iter().map(|normal| Vec3::from(*normal).try_normalize().is_some()).collect();
    // Each corner without a normal: its position, itself, and its element.
    let mut lacking: Vec<[u32; 3]> = Vec::new();
    for (number, element) in
        (0..).zip(&polygons.elements).filter(|(_, element)| element.topology == Topology::Triangles)
    {
        for at in element.corners.clone() {
            let corner = &mut polygons.corners[at as usize];
            if !usable.get(corner.normal as usize).is_some_and(|usable| *usable) {
                corner.normal = ABSENT;
                lacking.push([corner.position, at, number]);
            }
        }
    }
    if lacking.is_empty() {
        return;
    }
    lacking.sort_unstable();
    let face_normals = polygons.face_normals();
    let is_scan = is_scan(&lacking, &face_normals);

    let mut wedges = Vec::new();
    for around_vertex in lacking.chunk_by(|a, b| a[0] == b[0]) {
        wedges.clear();
        wedges.extend(around_vertex.iter().map(|[_, at, number]| {
            let element = &polygons.elements[*number as usize];
            let (corners, at) = (polygons.corners_of(element), (at - element.corners.start) as usize);
            let [apex, left, right] =
                [at, at + 1, at + corners.len() - 1].map(|at| polygons.position(corners[at % corners.len()]));
            Wedge {
                face_normal: face_normals[*number as usize],
                angle: angle_between(left - apex, right - apex),
                smoothing: element.style.smoothing,
                side: sides.get(*number as usize).copied().unwrap_or_default(),
            }
        }));
        // A scan may have been cut off flat.
        let is_flat = || wedges.windows(2).any(|pair| are_in_one_plane(pair[0].face_normal, pair[1].face_normal));
        let crease_cosine = if is_scan && !is_flat() { CREASE_COSINE_OF_SCAN } else { CREASE_COSINE };
        let first_new = polygons.normals.len();
        for ([_, at, _], wedge) in around_vertex.iter().zip(&wedges) {
            let normal = smoothed(wedge, &wedges, crease_cosine).to_array();
            let recent = first_new.max(polygons.normals.len().saturating_sub(8));
            let known = polygons.normals[recent..].iter().position(|known| *known == normal);
            polygons.corners[*at as usize].normal = known.map_or(polygons.normals.len(), |at| recent + at) as u32;
            if known.is_none() {
                polygons.normals.push(normal);
            }
        }
    }
}

fn are_in_one_plane(first_normal: Vec3, second_normal: Vec3) -> bool {
    first_normal.abs_diff_eq(second_normal, 2e-4)
}

/// Dense triangles, with few sharp edges and hardly any two in one plane. A designed shape has more of one or the other.
fn is_scan(corners: &[[u32; 3]], face_normals: &[Vec3]) -> bool {
    let (mut vertices, mut flat, mut sharp) = (0, 0, 0);
    for around_vertex in corners.chunk_by(|a, b| a[0] == b[0]) {
        let mut normals = around_vertex.iter().map(|[.., face]| face_normals[*face as usize]);
        let first = normals.next().unwrap_or_default();
        vertices += 1;
        flat += usize::from(normals.clone().any(|other| are_in_one_plane(first, other)));
        sharp += usize::from(normals.any(|other| other.dot(first) < CREASE_COSINE));
    }
    let is_dense = face_normals.len() >= FEWEST_FACES_OF_SCAN && corners.len() == 3 * face_normals.len();
    is_dense && 10 * flat < vertices && 20 * sharp < vertices
}

/// Weighting by angle makes the result the same however the faces are cut up (Thürmer and Wüthrich, 1998).
fn smoothed(wedge: &Wedge, all: &[Wedge], crease_cosine: f32) -> Vec3 {
    if wedge.smoothing == Smoothing::Flat || all.len() > MOST_FACES_COMPARED {
        return wedge.face_normal;
    }
    let joins = |other: &&Wedge| {
        let cosine = other.face_normal.dot(wedge.face_normal);
        // The normals of a surface's two sides would cancel.
        let is_on_its_side = match (wedge.side, other.side) {
            (Side::Only, Side::Only) => true,
            (own, others) => cosine > if (own == Side::Back) == (others == Side::Back) { -0.5 } else { 0.5 },
        };
        other.smoothing == wedge.smoothing
            && is_on_its_side
            && (wedge.smoothing != Smoothing::ByAngle || cosine > crease_cosine)
    };
    all.iter().filter(joins).map(|other| other.face_normal * other.angle).sum::<Vec3>().normalize_or(wedge.face_normal)
}
