//! Which nodes of a glTF file stand for which of a rig.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Affine3A;

use crate::graph::{Channel, Property, Rig};

/// As much of a rig as has been written. Objects that were moved apart have one each.
pub(super) struct Skeleton {
    pub rig: Arc<Rig>,
    pub world_from_rig: Affine3A,
    pub root: usize,
    /// By the rig's nodes.
    pub nodes: HashMap<usize, usize>,
    pub morphing: Vec<Morphing>,
}

/// Weights are animated on the node that holds the mesh, which is not the rig's own.
pub(super) struct Morphing {
    pub rig_node: usize,
    pub mesh_node: usize,
    pub targets: usize,
}

impl Skeleton {
    pub fn moved_by(&self, channel: &Channel) -> Vec<usize> {
        if channel.property == Property::MorphWeights {
            let fits = |own: &&Morphing| own.rig_node == channel.node && own.targets == channel.width();
            return self.morphing.iter().filter(fits).map(|own| own.mesh_node).collect();
        }
        self.nodes
            .get(&channel.node)
            .copied()
            .filter(|_| self.rig.rest[channel.node].matrix.is_none())
            .into_iter()
            .collect()
    }
}
