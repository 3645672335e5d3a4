//! MikkTSpace tangents, against which normal maps are baked.

use bevy_mikktspace::{Geometry, TangentSpace};
use glam::{Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::Vertices;

struct Corners<'a> {
    vertices: Vertices<'a>,
    uv_set: usize,
    /// The vertex at each corner of each triangle.
    sources: Vec<u32>,
    tangents: Vec<[f32; 4]>,
}

/// One tangent for each vertex. A vertex whose corners disagree is split, which rewrites `indices` and `sources`.
pub(super) fn generate(
    vertices: Vertices<'_>,
    uv_set: usize,
    indices: &mut [u32],
    sources: &mut Vec<u32>,
) -> Vec<Vec4> {
    let mut corners = Corners {
        vertices,
        uv_set,
        sources: indices.iter().map(|index| sources[*index as usize]).collect(),
        tangents: vec![[1.0, 0.0, 0.0, 1.0]; indices.len()],
    };
    // Corners for which no tangent is found keep the default.
    bevy_mikktspace::generate_tangents(&mut corners).ok();

    sources.clear();
    let mut tangents = Vec::new();
    let mut known = FxHashMap::default();
    for ((index, source), tangent) in indices.iter_mut().zip(corners.sources).zip(corners.tangents) {
        *index = *known.entry((source, tangent.map(f32::to_bits))).or_insert_with(|| {
            sources.push(source);
            tangents.push(Vec4::from(tangent));
            sources.len() as u32 - 1
        });
    }
    tangents
}

impl Corners<'_> {
    fn vertex(&self, face: usize, corner: usize) -> usize {
        self.sources[face * 3 + corner] as usize
    }
}

impl Geometry for Corners<'_> {
    fn num_faces(&self) -> usize {
        self.sources.len() / 3
    }

    fn num_vertices_of_face(&self, _face: usize) -> usize {
        3
    }

    fn position(&self, face: usize, corner: usize) -> [f32; 3] {
        self.vertices.positions[self.vertex(face, corner)]
    }

    fn normal(&self, face: usize, corner: usize) -> [f32; 3] {
        let given =
            self.vertices.normals.get(self.vertex(face, corner)).and_then(|normal| Vec3::from(*normal).try_normalize());
        let faceted = || {
            let [a, b, c] = [0, 1, 2].map(|corner| Vec3::from(self.position(face, corner)));
            (b - a).cross(c - a).normalize_or(Vec3::Z)
        };
        given.unwrap_or_else(faceted).into()
    }

    fn tex_coord(&self, face: usize, corner: usize) -> [f32; 2] {
        // A normal map's green channel points up the picture, against our V.
        let [u, v] = self.vertices.uvs[self.uv_set][self.vertex(face, corner)];
        [u, 1.0 - v]
    }

    fn set_tangent(&mut self, space: Option<TangentSpace>, face: usize, corner: usize) {
        if let Some(space) = space {
            self.tangents[face * 3 + corner] = space.tangent_encoded();
        }
    }
}
