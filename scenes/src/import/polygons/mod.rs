//! Polygons whose corners number positions, UVs and normals separately: what OBJ, STL and PLY have in common.

mod normals;
mod triangulate;

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{Import, ImportError, Result};
use crate::graph::{Graph, Primitive};
use crate::{Material, Mesh, Topology, Vertices, linear_from_srgb};

/// Stands for a UV or normal that a corner does not have.
pub const ABSENT: u32 = u32::MAX;
/// Cutting a concave polygon into triangles can take time quadratic in its corners.
const MAX_CORNERS: usize = 20_000;

#[derive(Default)]
pub struct Polygons {
    pub positions: Vec<[f32; 3]>,
    /// For each position, in sRGB from 0 to 1; or empty.
    pub colors: Vec<[f32; 4]>,
    /// V runs up the picture.
    pub uvs: Vec<[f32; 2]>,
    pub normals: Vec<[f32; 3]>,
    pub corners: Vec<Corner>,
    pub elements: Vec<Element>,
    triangles: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Corner {
    pub position: u32,
    pub uv: u32,
    pub normal: u32,
}

/// A polygon, a chain of lines or a set of points.
pub struct Element {
    pub corners: std::ops::Range<u32>,
    pub topology: Topology,
    pub style: Style,
}

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub object: u32,
    /// None for the default material.
    pub material: Option<u32>,
    pub smoothing: Smoothing,
}

/// How normals are made for corners that have none.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Smoothing {
    /// Smooth, except across sharp edges.
    #[default]
    ByAngle,
    Flat,
    /// Smooth among the faces of this group.
    Group(u32),
}

struct Triangle {
    corners: [Corner; 3],
    element: u32,
}

impl Corner {
    pub fn at(position: u32) -> Self {
        Self { position, uv: ABSENT, normal: ABSENT }
    }
}

impl Polygons {
    /// Makes an element of the corners pushed since the last one.
    pub fn close(&mut self, topology: Topology, style: Style, import: &Import<'_>) -> Result<()> {
        let start = self.elements.last().map_or(0, |last| last.corners.end);
        let count = self.corners.len() - start as usize;
        if topology == Topology::Triangles && count > MAX_CORNERS {
            return Err(ImportError::too_large(format!("a face has {count} corners; the limit is {MAX_CORNERS}")));
        }
        self.triangles += (count + 1).saturating_sub(topology.corners()).max(1) as u64 * topology.cost();
        import.check_room(self.triangles, 0)?;
        self.elements.push(Element { corners: start..self.corners.len() as u32, topology, style });
        Ok(())
    }

    fn corners_of(&self, element: &Element) -> &[Corner] {
        &self.corners[element.corners.start as usize..element.corners.end as usize]
    }

    fn position(&self, corner: Corner) -> Vec3 {
        self.positions[corner.position as usize].into()
    }

    /// Every index must have been checked. `materials` are those that styles number.
    pub fn into_graph(mut self, materials: &[Arc<Material>], import: &mut Import<'_>) -> Result<Graph> {
        let mut triangles = triangulate::all(&self);
        normals::complete(&mut self, &mut triangles);
        let mut parts: BTreeMap<(u32, Option<u32>, Topology), Vec<Corner>> = BTreeMap::new();
        for run in triangles.chunk_by(|a, b| a.element == b.element) {
            let style = self.elements[run[0].element as usize].style;
            parts
                .entry((style.object, style.material, Topology::Triangles))
                .or_default()
                .extend(run.iter().flat_map(|triangle| triangle.corners));
        }
        drop(triangles);
        for element in self.elements.iter().filter(|element| element.topology != Topology::Triangles) {
            let part = parts.entry((element.style.object, element.style.material, element.topology)).or_default();
            part.extend(self.corners_of(element).windows(element.topology.corners()).flatten());
        }
        import.check_room(0, parts.len() as u64)?;

        let fallback = Arc::new(if self.colors.is_empty() { Material::default() } else { Material::white() });
        let mut objects: BTreeMap<u32, Vec<Primitive>> = BTreeMap::new();
        for ((object, material, topology), corners) in parts {
            let mut material = material.map_or(&fallback, |number| &materials[number as usize]).clone();
            if topology != Topology::Triangles && corners.iter().all(|corner| corner.normal == ABSENT) {
                material = Arc::new(Material { unlit: true, ..Material::clone(&material) });
            }
            let meshes = self.meshes(&corners, topology, &material);
            objects.entry(object).or_default().extend(meshes.map(|mesh| Primitive::rigid(mesh, material.clone())));
        }
        if objects.values().all(Vec::is_empty) {
            return Err(ImportError::broken("the file holds no faces, lines or points"));
        }
        Ok(Graph::of_objects(objects.into_values()))
    }

    /// Gives each distinct corner a vertex of its own, as a GPU wants.
    fn meshes(
        &self,
        corners: &[Corner],
        topology: Topology,
        material: &Material,
    ) -> impl Iterator<Item = Mesh> + use<> {
        let mut distinct = Vec::new();
        let mut numbers = FxHashMap::default();
        let number = |corner: &Corner| {
            *numbers.entry(*corner).or_insert_with(|| {
                distinct.push(*corner);
                distinct.len() as u32 - 1
            })
        };
        let indices: Vec<u32> = corners.iter().map(number).collect();
        let positions = pick(&self.positions, &distinct, |corner| corner.position);
        let normals = pick(&self.normals, &distinct, |corner| corner.normal);
        let mut uvs = pick(&self.uvs, &distinct, |corner| corner.uv);
        uvs.iter_mut().for_each(|[_, v]| *v = 1.0 - *v);
        let mut colors = pick(&self.colors, &distinct, |corner| corner.position);
        colors.iter_mut().flat_map(|color| &mut color[..3]).for_each(|channel| *channel = linear_from_srgb(*channel));
        let vertices =
            Vertices { positions: &positions, normals: &normals, tangents: &[], uvs: [&uvs, &[]], colors: &colors };
        Mesh::build(vertices, topology, &indices, material.tangent_uv_set()).into_iter().map(|(mesh, _)| mesh)
    }
}

/// Each corner's value; nothing at all if no corner has one.
fn pick<T: Copy + Default>(values: &[T], corners: &[Corner], index: impl Fn(&Corner) -> u32) -> Vec<T> {
    let found = || corners.iter().map(|corner| values.get(index(corner) as usize).copied());
    if found().any(|value| value.is_some()) { found().map(Option::unwrap_or_default).collect() } else { Vec::new() }
}
