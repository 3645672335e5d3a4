//! Normals that point inwards, and surfaces with a face for each side.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Vec3;
use rustc_hash::FxHashMap;

use crate::graph::{Graph, Pose, Primitive};
use crate::model::polygons::{Polygons, Side};
use crate::polygon::area_vector;
use crate::{Material, Topology};

/// Within a quarter of a degree.
const OPPOSITE_COSINE: f32 = -0.999_99;

/// Turns the normals that oppose their face's winding, and gives each element's side.
pub(super) fn turn_normals_and_find(polygons: &mut Polygons) -> Vec<Side> {
    let face_normals = polygons.face_normals();
    let Polygons { normals, corners, elements, .. } = polygons;
    let mut turned = FxHashMap::default();
    for (element, face_normal) in elements.iter().zip(&face_normals) {
        let corners = &mut corners[element.span()];
        let given = corners.iter().map(|corner| normals.get(corner.normal as usize).copied().unwrap_or_default());
        if points_inwards(given.map(Vec3::from), *face_normal) {
            for corner in corners {
                corner.normal = *turned.entry(corner.normal).or_insert_with(|| {
                    normals.push(normals[corner.normal as usize].map(|component| -component));
                    normals.len() as u32 - 1
                });
            }
        }
    }
    let vertices_of = |face: usize| polygons.corners_of(&polygons.elements[face]).iter().map(|corner| corner.position);
    find(polygons.positions.iter().map(|position| Vec3::from(*position)), &face_normals, vertices_of)
}

fn points_inwards(mut corner_normals: impl Iterator<Item = Vec3>, face_normal: Vec3) -> bool {
    corner_normals.all(|normal| normal.dot(face_normal) < 0.0)
}

/// For meshes whose faces share their normals, so that they can only all be turned.
pub fn nearly_all_point_inwards(positions: &[[f32; 3]], normals: &[[f32; 3]], triangles: &[[u32; 3]]) -> bool {
    let is_inward = |triangle: &&[u32; 3]| {
        let [points, normals] = [positions, normals].map(|values| triangle.map(|at| Vec3::from(values[at as usize])));
        points_inwards(normals.into_iter(), area_vector(&points))
    };
    !normals.is_empty() && 10 * triangles.iter().filter(is_inward).count() > 9 * triangles.len()
}

/// Faces lie back to back if they run along one edge in opposite ways, and face opposite ways. So the two sides need
/// not share their vertices, nor be cut into the same triangles.
fn find<Vertices: Iterator<Item = u32> + Clone>(
    positions: impl Iterator<Item = Vec3>,
    face_normals: &[Vec3],
    vertices_of: impl Fn(usize) -> Vertices,
) -> Vec<Side> {
    let mut numbers = FxHashMap::default();
    let first_there = |(position, number): (Vec3, u32)| {
        *numbers.entry((position + 0.0).to_array().map(f32::to_bits)).or_insert(number)
    };
    let places = Vec::from_iter(positions.zip(0..).map(first_there));
    let places_of = |face: usize| vertices_of(face).map(|vertex| places[vertex as usize] as usize);
    let faces = || (0..face_normals.len()).filter(|face| face_normals[*face] != Vec3::ZERO);
    let are_opposite = |first: usize, second: usize| face_normals[first].dot(face_normals[second]) < OPPOSITE_COSINE;

    // A table of all edges would be slow, and most models have no place where faces face opposite ways.
    let (mut first_faces, mut is_folded) = (vec![None; places.len()], vec![false; places.len()]);
    for face in faces() {
        places_of(face)
            .for_each(|place| is_folded[place] |= are_opposite(*first_faces[place].get_or_insert(face), face));
    }
    let (mut sides, mut along) = (vec![Side::Only; face_normals.len()], FxHashMap::default());
    for face in faces().filter(|face| places_of(*face).any(|place| is_folded[place])) {
        for (from, to) in places_of(face).zip(places_of(face).cycle().skip(1)) {
            let others: Option<&[usize; 2]> = along.get(&(to, from));
            if let Some(other) = others.into_iter().flatten().find(|other| are_opposite(**other, face)) {
                sides[face] = Side::Back;
                sides[*other] = if sides[*other] == Side::Only { Side::Front } else { sides[*other] };
            }
            // The first and the latest face along it.
            along.entry((from, to)).or_insert([face; 2])[1] = face;
        }
    }
    sides
}

fn one_sided(material: &Material) -> Arc<Material> {
    Arc::new(Material { double_sided: false, ..material.clone() })
}

/// Gives the faces that lie back to back one-sided materials, which come after the given ones.
pub(super) fn show_one_each(polygons: &mut Polygons, sides: &[Side], given: &[Arc<Material>]) -> Vec<Arc<Material>> {
    let (mut materials, mut numbers, default) = (given.to_vec(), HashMap::new(), polygons.default_material());
    for (element, _) in polygons.elements.iter_mut().zip(sides).filter(|(_, side)| **side != Side::Only) {
        let own = element.style.material;
        element.style.material = Some(*numbers.entry(own).or_insert_with(|| {
            materials.push(one_sided(own.map_or(&default, |number| &given[number as usize])));
            materials.len() as u32 - 1
        }));
    }
    materials
}

/// The same among the meshes that a graph has in one place. A mesh has one material for all its faces, so it becomes
/// one-sided only if none of them is alone.
pub fn show_one_each_among(graph: &mut Graph) {
    let stance = graph.rig().stance(&Pose { is_rest: true, ..Pose::default() });
    let mut places: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    for (index, node) in
        graph.nodes.iter().enumerate().filter(|(_, node)| !node.primitives.is_empty() && !node.is_hidden)
    {
        let place = stance.graph_from_node[index] * node.copies.first().copied().unwrap_or_default();
        places.entry(place.to_cols_array().map(|number| (number + 0.0).to_bits())).or_default().push(index);
    }
    // By the addresses of the nodes' primitives, which are kept so that no others take those.
    let mut known = HashMap::new();
    for members in places.into_values() {
        let all = Vec::from_iter(members.iter().map(|index| graph.nodes[*index].primitives.clone()));
        // Its polygons have been mended.
        if members.len() == 1 && graph.nodes[members[0]].polygons.is_some() {
            continue;
        }
        let key = Vec::from_iter(all.iter().map(|primitives| Arc::as_ptr(primitives).addr()));
        let (mended, _) = known.entry(key).or_insert_with(|| (with_one_side_each(&all), all));
        members.iter().zip(mended).for_each(|(index, primitives)| graph.nodes[*index].primitives = primitives.clone());
    }
}

fn with_one_side_each(all: &[Arc<[Primitive]>]) -> Vec<Arc<[Primitive]>> {
    let primitives = || all.iter().flat_map(|own| own.iter());
    if !primitives().any(|primitive| primitive.material.double_sided) {
        return all.to_vec();
    }
    let (mut positions, mut triangles, mut normals) = (Vec::new(), Vec::new(), Vec::new());
    for mesh in primitives().map(|primitive| &primitive.mesh) {
        let first = positions.len() as u32;
        positions.extend_from_slice(&mesh.positions);
        triangles.extend(mesh.triangles().iter().map(|triangle| triangle.map(|vertex| first + vertex)));
        normals.extend(mesh.triangles().iter().map(|own| area_vector(&mesh.corners(*own)).normalize_or_zero()));
    }
    let sides = find(positions.into_iter(), &normals, |face| triangles[face].into_iter());
    let mut faces = sides.iter().zip(&normals);
    let mut mend = |primitive: &Primitive| {
        let own = faces.by_ref().take(primitive.mesh.triangle_count());
        let lone = own.filter(|(side, normal)| **side == Side::Only && **normal != Vec3::ZERO).count();
        let is_paired = lone == 0 && primitive.mesh.topology == Topology::Triangles && primitive.material.double_sided;
        let material = if is_paired { one_sided(&primitive.material) } else { primitive.material.clone() };
        Primitive { material, ..primitive.clone() }
    };
    all.iter().map(|primitives| primitives.iter().map(&mut mend).collect()).collect()
}
