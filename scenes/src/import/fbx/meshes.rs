//! Meshes, with their skins and blend shapes.

use std::sync::Arc;

use glam::{DAffine3, Mat4, Vec3, Vec4};

use super::{Reader, vector};
use crate::graph::{Deformation, MorphTarget, Skin};
use crate::import::mending::{Draft, Mended};
use crate::import::polygons::Deformer;
use crate::import::{ImportError, Result};
use crate::model::polygons::{ABSENT, Corner, Style};
use crate::{Topology, gather};

/// The strongest so many of a vertex's joints are kept.
const MOST_INFLUENCES: usize = 8;

/// Each is one morph target.
pub(super) fn blend_channels(mesh: &ufbx::Mesh) -> impl Iterator<Item = &ufbx::BlendChannel> {
    mesh.blend_deformers.iter().flat_map(|deformer| &deformer.channels)
}

fn skin_of(mesh: &ufbx::Mesh) -> Option<&ufbx::SkinDeformer> {
    mesh.skin_deformers.iter().map(|skin| &**skin).find(|skin| !skin.clusters.is_empty())
}

impl<'a> Reader<'a, '_> {
    pub(super) fn show(&mut self, mesh: &'a ufbx::Mesh, node: &'a ufbx::Node, holder: usize) -> Result<()> {
        let key = (mesh.element.typed_id, node.materials.iter().map(|material| material.element.typed_id).collect());
        if !self.meshes.contains_key(&key) {
            let mended = self.mesh(mesh, &node.materials)?;
            self.meshes.insert(key.clone(), mended);
        }
        let holder = self.tree.show(holder, &self.meshes[&key], self.import)?;
        let own = &mut self.tree.graph.nodes[holder];
        own.rest.morph_weights = blend_channels(mesh).map(|channel| super::finite_or(channel.weight, 0.0)).collect();
        self.morphing.extend((!own.rest.morph_weights.is_empty()).then_some((holder, mesh)));
        own.skin = skin_of(mesh).map(|skin| {
            let joint = |cluster: &ufbx::SkinCluster| match &cluster.bone_node {
                Some(bone) => (bone.element.typed_id as usize, matrix(&cluster.geometry_to_bone)),
                None => (holder, Mat4::IDENTITY),
            };
            // The last one carries the vertices that no bone does.
            Arc::new(Skin { joints: skin.clusters.into_iter().map(joint).chain([(holder, Mat4::IDENTITY)]).collect() })
        });
        Ok(())
    }

    fn mesh(&mut self, mesh: &ufbx::Mesh, given: &[ufbx::Ref<ufbx::Material>]) -> Result<Mended> {
        self.import.check_room(mesh.num_triangles as u64, 0)?;
        let materials: Vec<_> = given.iter().map(|material| self.material(material)).collect::<Result<_>>()?;
        let mut draft =
            Draft { points: mesh.vertices.iter().map(|point| vector(*point).into()).collect(), ..Draft::default() };
        let polygons = &mut draft.polygons;
        polygons.normals = mesh.vertex_normal.values.iter().map(|normal| vector(*normal).as_vec3().into()).collect();
        // All sets of UVs go into one list, and a face takes the set that its material wants.
        let mut sets = Vec::new();
        for set in &mesh.uv_sets {
            sets.push((&*set.name, polygons.uvs.len() as u32, &*set.vertex_uv.indices));
            polygons.uvs.extend(set.vertex_uv.values.iter().map(|uv| [uv.x as f32, uv.y as f32]));
        }
        let wanted =
            |material: &ufbx::Ref<_>| sets.iter().find(|(name, ..)| Some(*name) == super::materials::uv_set(material));
        let set_by_material = Vec::from_iter(given.iter().map(wanted));

        for (number, face) in mesh.faces.iter().enumerate().filter(|(_, face)| face.num_indices > 0) {
            let material =
                Some(mesh.face_material.get(number).copied().unwrap_or(0)).filter(|own| (*own as usize) < given.len());
            let set = material.and_then(|material| set_by_material[material as usize]).or(sets.first());
            for at in face.index_begin as usize..(face.index_begin + face.num_indices) as usize {
                let position = mesh.vertex_indices.get(at).copied().filter(|own| (*own as usize) < mesh.vertices.len());
                polygons.corners.push(Corner {
                    position: position
                        .ok_or_else(|| ImportError::broken(format!("face {number} names a missing vertex")))?,
                    uv: set.and_then(|(_, first, indices)| first.checked_add(*indices.get(at)?)).unwrap_or(ABSENT),
                    normal: mesh.vertex_normal.indices.get(at).copied().unwrap_or(ABSENT),
                });
                if mesh.vertex_color.exists {
                    let color =
                        mesh.vertex_color.indices.get(at).and_then(|own| mesh.vertex_color.values.get(*own as usize));
                    draft
                        .corner_colors
                        .push(color.map_or([1.0; 4], |own| [own.x, own.y, own.z, 1.0].map(|own| own as f32)));
                }
            }
            let topology = match face.num_indices {
                1 => Topology::Points,
                2 => Topology::Lines,
                _ => Topology::Triangles,
            };
            polygons.close(topology, Style { material, ..Style::default() }, self.import)?;
        }

        let (skin, channels) = (skin_of(mesh), Vec::from_iter(blend_channels(mesh)));
        if channels.iter().any(|channel| channel.keyframes.len() > 1) {
            self.import.leave_out(self.path, "the in-between shapes of blend shapes");
        }
        self.import.reserve_geometry((channels.len() as u64).saturating_mul(mesh.num_vertices as u64 * 36))?;
        let offsets = Vec::from_iter(channels.iter().map(|channel| offsets(channel, mesh.vertices.len())));
        let deformer = |vertices: &[u32]| Deformation {
            targets: offsets
                .iter()
                .map(|own| MorphTarget { positions: gather(own, vertices), normals: Vec::new() })
                .collect(),
            influences: skin.map(|skin| influences(skin, vertices)).unwrap_or_default(),
        };
        let deformer = (skin.is_some() || !channels.is_empty()).then_some(&deformer as Deformer<'_>);
        draft.mend(self.path, &materials, deformer, self.import)
    }
}

fn matrix(own: &ufbx::Matrix) -> Mat4 {
    let ufbx::Matrix { m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23 } = *own;
    let matrix = DAffine3::from_cols_array(&[m00, m10, m20, m01, m11, m21, m02, m12, m22, m03, m13, m23]);
    Some(Mat4::from(matrix.as_affine3a())).filter(Mat4::is_finite).unwrap_or(Mat4::ZERO)
}

/// For each vertex.
fn offsets(channel: &ufbx::BlendChannel, vertex_count: usize) -> Vec<Vec3> {
    let mut offsets = vec![Vec3::ZERO; vertex_count];
    for (vertex, offset) in
        channel.target_shape.iter().flat_map(|own| own.offset_vertices.iter().zip(&own.position_offsets))
    {
        let offset = Some(vector(*offset).as_vec3()).filter(|offset| offset.is_finite()).unwrap_or_default();
        offsets.get_mut(*vertex as usize).into_iter().for_each(|slot| *slot = offset);
    }
    offsets
}

fn influences(skin: &ufbx::SkinDeformer, vertices: &[u32]) -> Vec<(Vec<Vec4>, Vec<Vec4>)> {
    let unbound = [ufbx::SkinWeight { cluster_index: skin.clusters.len() as u32, weight: 1.0 }];
    let weights_of = |vertex: &u32| {
        let own = skin.vertices.get(*vertex as usize).filter(|own| own.num_weights > 0);
        own.and_then(|own| skin.weights.get(own.weight_begin as usize..)?.get(..own.num_weights as usize))
            .unwrap_or(&unbound)
    };
    let set = |first: usize| {
        let four = |weights: &[ufbx::SkinWeight]| {
            let own = [0, 1, 2, 3].map(|at| weights.get(first + at));
            let joints = own.map(|own| own.map_or(0.0, |own| own.cluster_index as f32));
            (Vec4::from(joints), Vec4::from(own.map(|own| own.map_or(0.0, |own| super::finite_or(own.weight, 0.0)))))
        };
        vertices.iter().map(weights_of).map(four).unzip()
    };
    (0..skin.max_weights_per_vertex.clamp(1, MOST_INFLUENCES)).step_by(4).map(set).collect()
}
