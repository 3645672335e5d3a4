//! From what was imported to a mesh that can be edited.
//!
//! A stored object that has not been edited yet gets its ids here, so the rules must never change: vertices are
//! numbered as the file numbers them (glTF: in order of first use), faces in the file's order, and edges in the order
//! that faces first use them.

use std::sync::Arc;

use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;

use super::mesh::Vertex;
use super::{Corner, Face, Look, PolyMesh};
use crate::model::polygons::PolygonSource;
use crate::{Mesh, Topology, linear_from_srgb};

/// Elements as lists of looks, before equal vertices are joined.
#[derive(Default)]
struct Draft {
    first_vertex: u32,
    positions: Vec<Vec3>,
    looks: Vec<Look>,
    /// Each with its material and its stretch of `corners`.
    elements: Vec<(Topology, u32, std::ops::Range<usize>)>,
    corners: Vec<u32>,
}

impl PolyMesh {
    pub(super) fn from_polygons(source: &PolygonSource, meshes: &[Arc<Mesh>]) -> Self {
        let polygons = &source.polygons;
        let used = || {
            source.elements.iter().flat_map(|(element, _)| polygons.corners_of(&polygons.elements[*element as usize]))
        };
        let vertices = used().map(|corner| polygons.vertex(*corner));
        let (first, last) = vertices.fold((u32::MAX, 0), |(first, last), vertex| (first.min(vertex), last.max(vertex)));
        // New vertices must not take the ids of those that the file lists and does not use.
        let is_alone = source.elements.len() == polygons.elements.len();
        let last = if is_alone { polygons.vertex_count() - 1 } else { last };
        let positions =
            polygons.positions[first as usize..=last as usize].iter().map(|position| Vec3::from(*position)).collect();
        let (mut draft, mut numbers) =
            (Draft { first_vertex: first, positions, ..Draft::default() }, FxHashMap::default());
        for (element, material) in &source.elements {
            let element = &polygons.elements[*element as usize];
            let looks: Vec<u32> = polygons
                .corners_of(element)
                .iter()
                .map(|corner| {
                    *numbers.entry(*corner).or_insert_with(|| {
                        let color =
                            polygons.colors.get(corner.position as usize).map_or(Vec4::ONE, |color| Vec4::from(*color));
                        draft.looks.push(Look {
                            vertex: polygons.vertex(*corner),
                            normal: polygons
                                .normals
                                .get(corner.normal as usize)
                                .map_or(Vec3::ZERO, |normal| Vec3::from(*normal).normalize_or_zero()),
                            uvs: [
                                polygons.uvs.get(corner.uv as usize).map_or(Vec2::Y, |[u, v]| Vec2::new(*u, 1.0 - v)),
                                Vec2::ZERO,
                            ],
                            color: color.truncate().map(linear_from_srgb).extend(color.w),
                        });
                        draft.looks.len() as u32 - 1
                    })
                })
                .collect();
            draft.push(element.topology, *material, looks);
        }
        let aliases = draft.join_seams();
        draft.finish(aliases, meshes)
    }

    /// Each mesh has the material of its own number.
    pub(super) fn from_meshes(meshes: &[Arc<Mesh>]) -> Self {
        let mut draft = Draft::default();
        for (material, mesh) in (0..).zip(meshes) {
            let (mesh, base) = (mesh.as_authored(), draft.looks.len() as u32);
            for (vertex, position) in mesh.positions.iter().enumerate() {
                draft.looks.push(Look {
                    vertex: draft.positions.len() as u32,
                    normal: mesh.normals.get(vertex).copied().unwrap_or_default(),
                    uvs: mesh.uvs.each_ref().map(|uvs| uvs.get(vertex).copied().unwrap_or_default()),
                    color: mesh.colors.get(vertex).copied().unwrap_or(Vec4::ONE),
                });
                draft.positions.push(*position);
            }
            for element in mesh.authored_indices().chunks(mesh.topology.corners()) {
                draft.push(mesh.topology, material, element.iter().map(|index| base + index));
            }
        }
        draft.join_seams();
        draft.number_by_first_use();
        draft.finish(FxHashMap::default(), meshes)
    }
}

impl Draft {
    /// Gives the copies that were done away with.
    fn join_seams(&mut self) -> FxHashMap<u32, u32> {
        let aliases = self.aliases();
        self.looks.iter_mut().for_each(|look| look.vertex = aliases.get(&look.vertex).copied().unwrap_or(look.vertex));
        aliases
    }

    fn number_by_first_use(&mut self) {
        let (old_positions, mut numbers) = (std::mem::take(&mut self.positions), vec![None; self.looks.len()]);
        for vertex in self.corners.iter().map(|look| self.looks[*look as usize].vertex as usize) {
            numbers[vertex].get_or_insert_with(|| {
                self.positions.push(old_positions[vertex]);
                self.positions.len() as u32 - 1
            });
        }
        self.looks.iter_mut().for_each(|look| look.vertex = numbers[look.vertex as usize].unwrap_or(0));
    }

    fn push(&mut self, topology: Topology, material: u32, looks: impl IntoIterator<Item = u32>) {
        let start = self.corners.len();
        self.corners.extend(looks);
        self.elements.push((topology, material, start..self.corners.len()));
    }

    /// For each vertex that is a copy of an earlier one made for a seam, that earlier one. A seam cuts the surface
    /// open, so closed parts that merely touch are not joined.
    fn aliases(&self) -> FxHashMap<u32, u32> {
        let mut uses: FxHashMap<[u32; 2], u32> = FxHashMap::default();
        for (topology, _, range) in self.elements.iter().filter(|(topology, ..)| *topology != Topology::Points) {
            let ring = || self.corners[range.clone()].iter().map(|look| self.looks[*look as usize].vertex);
            let closing = ring().take(usize::from(*topology == Topology::Triangles));
            ring()
                .zip(ring().skip(1).chain(closing))
                .for_each(|(a, b)| *uses.entry([a.min(b), a.max(b)]).or_default() += 1);
        }
        let mut open: Vec<u32> = uses.into_iter().filter(|(_, count)| *count == 1).flat_map(|(ends, _)| ends).collect();
        open.sort_unstable();
        let mut first_at = FxHashMap::default();
        let key =
            |vertex: u32| (self.positions[(vertex - self.first_vertex) as usize] + 0.0).to_array().map(f32::to_bits);
        open.into_iter()
            .map(|vertex| (vertex, *first_at.entry(key(vertex)).or_insert(vertex)))
            .filter(|(copy, first)| copy != first)
            .collect()
    }

    fn finish(self, aliases: FxHashMap<u32, u32>, meshes: &[Arc<Mesh>]) -> PolyMesh {
        let mut vertices = vec![None; self.positions.len()];
        for look in &self.corners {
            let slot = (self.looks[*look as usize].vertex - self.first_vertex) as usize;
            vertices[slot].get_or_insert(Vertex { look: *look, ..Vertex::default() });
        }
        let mut mesh = PolyMesh {
            first_vertex: self.first_vertex,
            positions: Arc::new(self.positions),
            looks: Arc::new(self.looks),
            topology: Arc::new(super::mesh::Topology { vertices, aliases, ..Default::default() }),
            has_uvs: [0, 1].map(|set| meshes.iter().any(|mesh| !mesh.uvs[set].is_empty())),
            has_colors: meshes.iter().any(|mesh| !mesh.colors.is_empty()),
        };
        let mut perhaps_bare = std::collections::BTreeSet::new();
        for (topology, material, range) in self.elements {
            let corners =
                self.corners[range].iter().map(|look| Corner { vertex: mesh.look(*look).vertex, look: *look });
            let mut face = Face { corners: corners.collect(), material };
            face.corners.dedup_by_key(|corner| corner.vertex);
            match topology {
                Topology::Points => {}
                Topology::Lines => {
                    face.corners.windows(2).for_each(|ends| _ = mesh.connect(ends[0].vertex, ends[1].vertex))
                }
                Topology::Triangles => {
                    if face.corners.len() > 1 && face.vertices().next() == face.vertices().last() {
                        face.corners.pop();
                    }
                    if face.corners.len() < 3 || mesh.repeats(&face) {
                        perhaps_bare.extend(face.vertices());
                        mesh.topology_mut().faces.push(None);
                    } else {
                        mesh.add_face(face);
                    }
                }
            }
        }
        mesh.prune(Default::default(), perhaps_bare);
        mesh
    }
}

impl PolyMesh {
    /// The same polygon turned over is kept: it is how some files give a wall two sides.
    fn repeats(&self, face: &Face) -> bool {
        let first_side = [face.corners[0].vertex, face.corners[1].vertex];
        let runs_alike =
            |other: u32| self.face(other).sides().any(|side| side.map(|corner| corner.vertex) == first_side);
        self.face_on(&face.vertices().collect::<smallvec::SmallVec<[u32; 8]>>()).is_some_and(runs_alike)
    }
}
