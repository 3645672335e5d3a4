use std::borrow::Cow;
use std::sync::OnceLock;

use farlight_protocol::Geometry;
use glam::{Affine3A, Vec2, Vec3, Vec4};

use super::{Bounds, Bvh, Identity, Level, Topology, Vertices, detail, stand_ins, tangents};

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
    /// The closed shape that the triangles approximate, if there is one.
    pub solid: Option<Geometry>,
    /// The points or ends of lines that the solids stand in for, and how far the solids reach beyond `bounds`.
    pub(crate) anchors: Vec<Vec3>,
    pub(crate) margin: f32,
    /// The indices in the file's order, which numbers faces for editing, if that is not the order of `indices`.
    pub(crate) authored: Vec<u32>,
    levels: OnceLock<Vec<Level>>,
    bvh: OnceLock<Bvh>,
}

impl Mesh {
    /// Built on first use, which is slow.
    pub fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| {
            let corners = (0..).zip(self.triangles().iter().map(|triangle| self.corners(*triangle)));
            let has_area = |[a, b, c]: &[Vec3; 3]| (b - a).as_dvec3().cross((c - a).as_dvec3()).length_squared() > 0.0;
            Bvh::over(
                corners
                    .filter(|(_, corners)| has_area(corners))
                    .map(|(number, corners)| (number, corners.into_iter().collect())),
                3,
            )
        })
    }

    /// From fine to coarse; empty until [`Self::simplify`] has run.
    pub fn levels(&self) -> &[Level] {
        self.levels.get().map_or(&[], Vec::as_slice)
    }

    pub fn simplify(&self) {
        if self.topology == Topology::Triangles {
            self.levels.get_or_init(|| detail::levels(&self.positions, self.bounds, &self.indices));
        }
    }

    /// Makes meshes of the vertices that `indices` use, which must all exist. Each mesh comes with the number that
    /// each of its vertices had in `vertices`.
    pub(crate) fn build(
        vertices: Vertices<'_>,
        topology: Topology,
        indices: &[u32],
        tangent_uv_set: Option<usize>,
    ) -> Vec<(Self, Vec<u32>)> {
        let whole = &indices[..indices.len() / topology.corners() * topology.corners()];
        let shape = stand_ins::Shape::choose(vertices, topology, whole);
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
            let anchors = if shape.is_some() {
                positions.iter().copied().step_by(topology.vertices_around()).collect()
            } else {
                Vec::new()
            };
            // Ordering triangles for the GPU's vertex cache comes last. Small meshes keep their order, which hand-made
            // transparent ones may rely on.
            let mut authored = Vec::new();
            if shape.is_none() && indices.len() > 3 * 256 {
                authored.clone_from(&indices);
                meshopt::optimize_vertex_cache_in_place(&mut indices, sources.len());
            }
            let margin = offsets.first().map_or(0.0, |offset: &Vec3| offset.length());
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
                anchors,
                margin,
                authored,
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

    /// With room for the solids that stand in for points and lines.
    pub fn drawn_bounds(&self) -> Bounds {
        self.bounds.grown(self.margin)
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

    pub(crate) fn authored_indices(&self) -> &[u32] {
        if self.authored.is_empty() { &self.indices } else { &self.authored }
    }

    /// For meshes that are edited through their polygons.
    pub(crate) fn without_authored_order(self) -> Self {
        Self { authored: Vec::new(), ..self }
    }

    /// With points and lines as such, not as solids.
    pub(crate) fn as_authored(&self) -> Cow<'_, Self> {
        if self.topology == Topology::Triangles {
            return Cow::Borrowed(self);
        }
        let firsts = Vec::from_iter((0..self.positions.len() as u32).step_by(self.topology.vertices_around()));
        Cow::Owned(Self {
            topology: self.topology,
            positions: self.anchors.clone(),
            normals: gather(&self.normals, &firsts),
            uvs: self.uvs.each_ref().map(|uvs| gather(uvs, &firsts)),
            colors: gather(&self.colors, &firsts),
            indices: (0..firsts.len() as u32).collect(),
            ..Self::default()
        })
    }

    pub(crate) fn exact_bounds(&self, world_from_local: Affine3A) -> Bounds {
        let points = if self.topology == Topology::Triangles { &self.positions } else { &self.anchors };
        points.iter().map(|point| world_from_local.transform_point3(*point)).collect()
    }

    pub(crate) fn transformed(&self, by: Affine3A) -> Self {
        let (for_normals, handedness) = (by.matrix3.inverse().transpose(), 1f32.copysign(by.matrix3.determinant()));
        self.deformed(|mesh| {
            mesh.positions.iter_mut().chain(&mut mesh.anchors).for_each(|point| *point = by.transform_point3(*point));
            mesh.normals.iter_mut().for_each(|normal| *normal = for_normals.mul_vec3(*normal).normalize_or_zero());
            mesh.tangents
                .iter_mut()
                .for_each(|tangent| *tangent = by.transform_vector3(tangent.truncate()).extend(tangent.w * handedness));
            if handedness < 0.0 {
                [&mut mesh.indices, &mut mesh.authored]
                    .into_iter()
                    .flat_map(|indices| indices.chunks_mut(3))
                    .for_each(|triangle| triangle.swap(1, 2));
            }
        })
    }

    /// A copy whose vertices the caller moves. Bounds are found again afterwards.
    pub(crate) fn deformed(&self, deform: impl FnOnce(&mut Self)) -> Self {
        let mut mesh = Self { solid: None, levels: OnceLock::new(), bvh: OnceLock::new(), ..self.clone() };
        deform(&mut mesh);
        mesh.bounds = mesh.positions.iter().copied().collect();
        mesh
    }
}

/// The values at `sources`, or nothing when the attribute is absent.
pub(crate) fn gather<From: Copy, To: std::convert::From<From>>(values: &[From], sources: &[u32]) -> Vec<To> {
    if values.is_empty() { Vec::new() } else { sources.iter().map(|source| values[*source as usize].into()).collect() }
}

/// Numbers the vertices in order of first use.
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
    let indices = indices.iter().map(renumber).collect();
    (indices, sources, Vec::new())
}
