//! The part of a graph that moves: its tree of transforms, and the animations of that.

use std::sync::Arc;

use glam::{Affine3A, Mat4};

use super::animation::{self, Animation, Property};
use super::{Deformation, NodePose, Pose, Skin};
use crate::Mesh;

/// Its lists are by node.
#[derive(Debug)]
pub struct Rig {
    pub parents: Vec<Option<usize>>,
    pub rest: Vec<NodePose>,
    /// Every node once, parents before their children.
    pub order: Vec<usize>,
    pub animations: Vec<Animation>,
}

/// A rig at one moment.
pub struct Stance {
    pub graph_from_node: Vec<Affine3A>,
    poses: Vec<NodePose>,
}

/// What animations do to a node.
#[derive(Clone, Copy, Default)]
pub struct Liveliness {
    pub moves: bool,
    pub morphs: bool,
}

impl Rig {
    pub fn stance(&self, pose: &Pose) -> Stance {
        let mut poses = self.rest.clone();
        animation::play(&self.animations, pose, &mut poses);
        let mut graph_from_node = vec![Affine3A::IDENTITY; poses.len()];
        for &node in &self.order {
            let NodePose { matrix, translation, rotation, scale, .. } = poses[node];
            let local =
                matrix.unwrap_or_else(|| Affine3A::from_scale_rotation_translation(scale, rotation, translation));
            graph_from_node[node] = self.parents[node].map_or(local, |parent| graph_from_node[parent] * local);
        }
        Stance { graph_from_node, poses }
    }

    pub fn liveliness(&self) -> Vec<Liveliness> {
        let mut nodes = vec![Liveliness::default(); self.rest.len()];
        for channel in self.animations.iter().flat_map(|animation| &animation.channels) {
            match channel.property {
                Property::MorphWeights => nodes[channel.node].morphs = true,
                _ => nodes[channel.node].moves = true,
            }
        }
        for &node in &self.order {
            nodes[node].moves |= self.parents[node].is_some_and(|parent| nodes[parent].moves);
        }
        nodes
    }
}

impl Stance {
    pub fn joints(&self, skin: &Skin) -> Vec<Mat4> {
        skin.matrices(&self.graph_from_node)
    }

    /// A mesh of `node` as it is morphed and skinned now, and its transform into the world.
    pub fn bend(
        &self,
        node: usize,
        (mesh, deformation): (&Arc<Mesh>, &Deformation),
        joints: Option<&[Mat4]>,
        world_from_graph: Affine3A,
    ) -> (Arc<Mesh>, Affine3A) {
        let joints = joints.filter(|_| deformation.is_skinned());
        // A skin's joints say where its vertices go; the node that holds it does not.
        let place = if joints.is_some() { world_from_graph } else { world_from_graph * self.graph_from_node[node] };
        (deformation.apply(mesh, &self.poses[node].morph_weights, joints), place)
    }
}
