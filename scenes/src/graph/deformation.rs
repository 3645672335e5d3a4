//! Morph targets and skinning, done on the CPU so that every technique gets an ordinary mesh.

use std::sync::Arc;

use glam::{Affine3A, Mat3, Mat4, Vec3, Vec4};

use crate::Mesh;

#[derive(Debug, Default)]
pub struct Deformation {
    pub targets: Vec<MorphTarget>,
    /// Sets of four joints and their weights, each with an entry for every vertex.
    pub influences: Vec<(Vec<Vec4>, Vec<Vec4>)>,
}

/// Displacements for each vertex; either list may be empty.
#[derive(Debug, Default)]
pub struct MorphTarget {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
}

#[derive(Debug)]
pub struct Skin {
    /// Each joint's node, and the transform from the mesh's space to the joint's at rest.
    pub joints: Vec<(usize, Mat4)>,
}

impl Skin {
    pub(super) fn matrices(&self, graph_from_node: &[Affine3A]) -> Vec<Mat4> {
        self.joints
            .iter()
            .map(|(node, joint_from_mesh)| Mat4::from(graph_from_node[*node]) * *joint_from_mesh)
            .collect()
    }
}

impl Deformation {
    pub fn is_skinned(&self) -> bool {
        !self.influences.is_empty()
    }

    pub(super) fn apply(&self, mesh: &Arc<Mesh>, morph_weights: &[f32], joints: Option<&[Mat4]>) -> Arc<Mesh> {
        let active: Vec<_> = self.targets.iter().zip(morph_weights).filter(|(_, weight)| **weight != 0.0).collect();
        if active.is_empty() && joints.is_none() {
            return mesh.clone();
        }
        Arc::new(mesh.deformed(|mesh| {
            for (target, weight) in active {
                mesh.positions.iter_mut().zip(&target.positions).for_each(|(position, by)| *position += by * weight);
                mesh.normals.iter_mut().zip(&target.normals).for_each(|(normal, by)| *normal += by * weight);
            }
            if let Some(joints) = joints {
                self.skin(mesh, joints);
            }
            mesh.normals.iter_mut().for_each(|normal| *normal = normal.normalize_or_zero());
        }))
    }

    /// Linear blend skinning.
    fn skin(&self, mesh: &mut Mesh, joints: &[Mat4]) {
        for vertex in 0..mesh.positions.len() {
            let pairs = self
                .influences
                .iter()
                .flat_map(|(ids, weights)| ids[vertex].to_array().into_iter().zip(weights[vertex].to_array()));
            let sum: Mat4 = pairs.filter_map(|(id, weight)| Some(*joints.get(id as usize)? * weight)).sum();
            // The last element is the sum of the weights, which exporters do not always bring to 1.
            if sum.w_axis.w <= 0.0 {
                continue;
            }
            let blend = sum / sum.w_axis.w;
            let linear = Mat3::from_mat4(blend);
            mesh.positions[vertex] = (blend * mesh.positions[vertex].extend(1.0)).truncate();
            if let Some(normal) = mesh.normals.get_mut(vertex) {
                *normal = linear.inverse().transpose() * *normal;
            }
            if let Some(tangent) = mesh.tangents.get_mut(vertex) {
                *tangent = (linear * tangent.truncate()).extend(tangent.w);
            }
        }
    }
}
