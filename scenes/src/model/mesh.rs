use std::sync::OnceLock;

use glam::{Vec2, Vec3, Vec4};

use super::{Bounds, Bvh, Identity, Level, stand_ins, tangents};

/// Larger meshes are cut up, so that no GPU buffer passes wgpu's default limit of 256 MiB.
const MAX_TRIANGLES: usize = 1 << 20;

/// Indexed triangles. Every attribute but `positions` may be empty; without normals the mesh is faceted.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub identity: Identity,
    pub topology: Topology,
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// `w` is the sign of the bitangent.
    pub tangents: Vec<Vec4>,
    /// The origin is the picture's top left corner.
    pub uvs: [Vec<Vec2>; 2],
    /// Linear RGBA.
    pub colors: Vec<Vec4>,
    pub indices: Vec<u32>,
    pub bounds: Bounds,
    pub(super) levels: OnceLock<Vec<Level>>,
    pub(super) bvh: OnceLock<Bvh>,
}

/// What the file described. Points and lines become small solids, so that every technique can draw them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Topology {
    #[default]
    Triangles,
    Lines,
    Points,
}

/// Attributes as an importer has them, possibly shared by many meshes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Vertices<'a> {
    pub positions: &'a [[f32; 3]],
    pub normals: &'a [[f32; 3]],
    pub tangents: &'a [[f32; 4]],
    pub uvs: [&'a [[f32; 2]]; 2],
    pub colors: &'a [[f32; 4]],
}

impl Topology {
    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }

    /// How many triangles one element counts as against the limit.
    pub(crate) fn cost(self) -> u64 {
        match self {
            Self::Triangles => 1,
            Self::Lines => 6,
            Self::Points => 4,
        }
    }
}

impl Mesh {
    /// Makes meshes of the vertices that `indices` use, which must all exist. Each mesh comes with the number that
    /// each of its vertices had in `vertices`.
    pub(crate) fn build(
        vertices: Vertices<'_>,
        topology: Topology,
        indices: &[u32],
        tangent_uv_set: Option<usize>,
    ) -> Vec<(Self, Vec<u32>)> {
        let whole = &indices[..indices.len() / topology.corners() * topology.corners()];
        let shape = stand_ins::Shape::choose(vertices.positions, topology, whole);
        let elements_in_mesh = MAX_TRIANGLES / topology.cost() as usize;
        let build_one = |indices: &[u32]| {
            let (mut indices, mut sources, offsets) = match &shape {
                Some(shape) => shape.expand(vertices.positions, indices),
                None => compact(indices),
            };
            let generated = match tangent_uv_set {
                Some(set) if shape.is_none() && vertices.tangents.is_empty() && !vertices.uvs[set].is_empty() => {
                    Some(tangents::generate(vertices, set, &mut indices, &mut sources))
                }
                _ => None,
            };
            let mut positions: Vec<Vec3> = gather(vertices.positions, &sources);
            let bounds = positions.iter().copied().collect();
            positions.iter_mut().zip(offsets).for_each(|(position, offset)| *position += offset);
            let mut normals: Vec<Vec3> = gather(vertices.normals, &sources);
            normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
            let mesh = Self {
                topology,
                positions,
                normals,
                tangents: generated.unwrap_or_else(|| gather(vertices.tangents, &sources)),
                uvs: vertices.uvs.map(|uvs| gather(uvs, &sources)),
                colors: gather(vertices.colors, &sources),
                indices,
                bounds,
                ..Self::default()
            };
            (mesh, sources)
        };
        whole.chunks(elements_in_mesh * topology.corners()).map(build_one).collect()
    }

    pub fn triangle_count(&self) -> usize {
        self.indices.len() / 3
    }

    pub fn triangles(&self) -> &[[u32; 3]] {
        self.indices.as_chunks().0
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.positions[vertex as usize])
    }

    pub(crate) fn bytes(&self) -> usize {
        let uvs: usize = self.uvs.iter().map(|uvs| uvs.len() * 8).sum();
        (self.positions.len() + self.normals.len()) * 12
            + (self.tangents.len() + self.colors.len()) * 16
            + uvs
            + self.indices.len() * 4
    }

    /// A copy whose vertices the caller moves. Bounds are found again afterwards.
    pub(crate) fn deformed(&self, deform: impl FnOnce(&mut Self)) -> Self {
        let mut mesh = Self { levels: OnceLock::new(), bvh: OnceLock::new(), ..self.clone() };
        deform(&mut mesh);
        mesh.bounds = mesh.positions.iter().copied().collect();
        mesh
    }
}

/// The values at `sources`, or nothing when the attribute is absent.
pub(crate) fn gather<From: Copy, To: std::convert::From<From>>(values: &[From], sources: &[u32]) -> Vec<To> {
    if values.is_empty() { Vec::new() } else { sources.iter().map(|source| values[*source as usize].into()).collect() }
}

/// Renumbers the vertices in use, and orders triangles so that the GPU's vertex cache is hit.
fn compact(indices: &[u32]) -> (Vec<u32>, Vec<u32>, Vec<Vec3>) {
    let first = indices.iter().copied().min().unwrap_or(0);
    let span = (indices.iter().copied().max().unwrap_or(0) - first) as usize + 1;
    // Zero stands for "not seen": zeroed memory costs nothing until it is touched.
    let mut seen = vec![0u32; span];
    let mut sources = Vec::new();
    let renumber = |index: &u32| {
        let number = &mut seen[(index - first) as usize];
        if *number == 0 {
            sources.push(*index);
            *number = sources.len() as u32;
        }
        *number - 1
    };
    let mut indices: Vec<u32> = indices.iter().map(renumber).collect();
    // Small meshes keep their order, which hand-made transparent ones may rely on.
    if indices.len() > 3 * 256 {
        meshopt::optimize_vertex_cache_in_place(&mut indices, sources.len());
    }
    (indices, sources, Vec::new())
}
