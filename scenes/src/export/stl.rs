//! STL: bare triangles. A far scene is written as text, since the binary form has only 32-bit floats.

use glam::Vec3;

use super::surfaces::{Spelt, winding};
use crate::LocalOrigin;
use crate::polygon::{Triangulator, area_vector};
use crate::workpiece::Workpiece;

/// The normal, and then the corners.
type Facet = [Vec3; 4];

pub fn write(workpiece: &Workpiece) -> Vec<u8> {
    let (mut facets, mut triangulator) = (Vec::<Facet>::new(), Triangulator::default());
    for (_, object) in workpiece.objects() {
        for (_, face) in object.mesh().faces() {
            let points = Vec::from_iter(winding(object, face).into_iter().map(|own| object.world_position(own.vertex)));
            for triangle in triangulator.cut(points.iter().copied()).as_chunks::<3>().0 {
                let [a, b, c] = triangle.map(|at| points[at as usize]);
                facets.push([area_vector(&[a, b, c]).as_dvec3().normalize_or_zero().as_vec3(), a, b, c]);
            }
        }
    }
    if workpiece.local_origin.is_zero() { binary(&facets) } else { text(&facets, workpiece.local_origin) }
}

fn binary(facets: &[Facet]) -> Vec<u8> {
    let mut file = format!("{:80}", "Farlight").into_bytes();
    file.extend((facets.len() as u32).to_le_bytes());
    for facet in facets {
        file.extend(facet.iter().flat_map(Vec3::to_array).flat_map(f32::to_le_bytes).chain([0, 0]));
    }
    file
}

fn text(facets: &[Facet], origin: LocalOrigin) -> Vec<u8> {
    let spelt = facets.iter().map(|[normal, corners @ ..]| {
        let (normal, [a, b, c]) = (Spelt(*normal, LocalOrigin::default()), corners.map(|corner| Spelt(corner, origin)));
        format!("facet normal {normal}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet\n")
    });
    format!("solid Farlight\n{}endsolid Farlight\n", String::from_iter(spelt)).into_bytes()
}
