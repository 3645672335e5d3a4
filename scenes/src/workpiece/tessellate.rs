//! From an edited mesh to the triangles that are drawn.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use glam::Vec3;

use super::PolyMesh;
use super::mesh::Topology as Adjacency;
use crate::polygon::Triangulator;
use crate::{Material, Mesh, Topology, Vertices};

/// Stands for the material of loose vertices and edges.
pub(super) const LOOSE: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Part {
    pub mesh: Arc<Mesh>,
    pub material: u32,
}

/// Remembers the last result. While vertices only move, its triangles are still right, and a drag need not pay for
/// numbering and ordering them again.
#[derive(Debug, Default)]
pub(super) struct Tessellator(Mutex<Option<Remembered>>);

/// Elements as lists of looks, by material and kind.
type Elements = BTreeMap<(u32, Topology), Vec<u32>>;

#[derive(Debug)]
struct Remembered {
    elements: Elements,
    /// If all faces are triangles, the elements stay the same for as long as this does.
    of_triangles: Option<Weak<Adjacency>>,
    /// Each with its material, and the look of each of its vertices.
    meshes: Vec<(u32, Mesh, Vec<u32>)>,
}

impl Tessellator {
    pub fn parts(&self, mesh: &PolyMesh, materials: &[Arc<Material>]) -> Vec<Part> {
        let (elements, adjacency) = (LazyCell::new(|| elements(mesh)), Arc::downgrade(&mesh.topology));
        let mut remembered = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let is_reusable = |old: &Remembered| {
            // Tangents and the solids for loose elements depend on where the vertices are.
            old.meshes.iter().all(|(_, mesh, _)| mesh.tangents.is_empty() && mesh.topology == Topology::Triangles)
                && (old.of_triangles.as_ref().is_some_and(|old| old.ptr_eq(&adjacency)) || old.elements == *elements)
        };
        let reused = remembered.take().filter(is_reusable);
        let current = remembered.insert(reused.unwrap_or_else(|| Remembered {
            meshes: build(mesh, &elements, materials),
            elements: elements.clone(),
            of_triangles: mesh.faces().all(|(_, face)| face.corners.len() == 3).then_some(adjacency),
        }));
        let part = |(material, template, looks): &(u32, Mesh, Vec<u32>)| {
            let drawn = if template.topology == Topology::Triangles {
                template.deformed(|drawn| refill(drawn, mesh, looks))
            } else {
                template.clone()
            };
            Part { mesh: Arc::new(drawn), material: *material }
        };
        current.meshes.iter().map(part).collect()
    }
}

fn refill(drawn: &mut Mesh, mesh: &PolyMesh, looks: &[u32]) {
    for (vertex, look) in looks.iter().map(|look| mesh.look(*look)).enumerate() {
        (drawn.positions[vertex], drawn.normals[vertex]) = (mesh.position(look.vertex), look.normal);
        drawn.uvs.iter_mut().zip(look.uvs).filter(|(uvs, _)| !uvs.is_empty()).for_each(|(uvs, uv)| uvs[vertex] = uv);
        drawn.colors.get_mut(vertex).into_iter().for_each(|color| *color = look.color);
    }
}

fn elements(mesh: &PolyMesh) -> Elements {
    let (mut elements, mut triangulator) = (Elements::new(), Triangulator::default());
    for (_, face) in mesh.faces() {
        let corners = triangulator.cut(face.vertices().map(|vertex| mesh.position(vertex)));
        elements
            .entry((face.material, Topology::Triangles))
            .or_default()
            .extend(corners.iter().map(|at| face.corners[*at as usize].look));
    }
    let lines: Vec<u32> = mesh.loose_edges().flatten().map(|end| mesh.own_look(end)).collect();
    let points: Vec<u32> = mesh.loose_vertices().map(|vertex| mesh.own_look(vertex)).collect();
    elements.extend(
        [((LOOSE, Topology::Lines), lines), ((LOOSE, Topology::Points), points)]
            .into_iter()
            .filter(|(_, looks)| !looks.is_empty()),
    );
    elements
}

fn build(mesh: &PolyMesh, elements: &Elements, materials: &[Arc<Material>]) -> Vec<(u32, Mesh, Vec<u32>)> {
    let positions: Vec<[f32; 3]> = mesh
        .looks
        .iter()
        .map(|look| mesh.positions.get(mesh.slot(look.vertex)).map_or([0.0; 3], Vec3::to_array))
        .collect();
    let normals: Vec<[f32; 3]> = mesh.looks.iter().map(|look| look.normal.into()).collect();
    let uvs: [Vec<[f32; 2]>; 2] =
        [0, 1].map(|set| mesh.looks.iter().filter(|_| mesh.has_uvs[set]).map(|look| look.uvs[set].into()).collect());
    let colors: Vec<[f32; 4]> = mesh.looks.iter().filter(|_| mesh.has_colors).map(|look| look.color.into()).collect();
    let reach = mesh.vertices().map(|vertex| mesh.position(vertex)).collect::<crate::Bounds>().radius();
    let vertices = Vertices {
        positions: &positions,
        normals: &normals,
        tangents: &[],
        uvs: [&uvs[0], &uvs[1]],
        colors: &colors,
        reach: Some(reach),
    };
    let built = elements.iter().flat_map(|((material, topology), looks)| {
        let tangent_uv_set = materials.get(*material as usize).and_then(|material| material.tangent_uv_set());
        Mesh::build(vertices, *topology, looks, tangent_uv_set)
            .into_iter()
            .map(|(mesh, sources)| (*material, mesh.without_authored_order(), sources))
    });
    built.collect()
}
