//! Which nodes of a glTF file stand for which of a rig.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Affine3A;
use serde_json::{Value, json};

use crate::graph::{Channel, Property, Rig, Subject};

/// As much of a rig as has been written. Objects that were moved apart have one each.
pub(super) struct Skeleton {
    pub rig: Arc<Rig>,
    pub world_from_rig: Affine3A,
    pub root: usize,
    /// By the rig's nodes.
    pub nodes: HashMap<usize, usize>,
    pub morphing: Vec<Morphing>,
    /// Materials, lights and cameras: as channels name them, and by their numbers in the file.
    pub subjects: Vec<(Subject, usize, usize)>,
}

/// Weights are animated on the node that holds the mesh, which is not the rig's own.
pub(super) struct Morphing {
    pub rig_node: usize,
    pub mesh_node: usize,
    pub targets: usize,
}

impl Skeleton {
    pub fn targets_of(&self, channel: &Channel) -> Vec<Value> {
        let path = channel.property.path();
        let Property::Setting(setting) = channel.property else {
            return self.moved_by(channel).into_iter().map(|node| json!({"node": node, "path": path})).collect();
        };
        let target = |(subject, _, written): &(Subject, usize, usize)| {
            let pointer = format!("{}/{written}{}", subject.list(), setting.pointer());
            json!({"path": path, "extensions": {"KHR_animation_pointer": {"pointer": pointer}}})
        };
        self.subjects.iter().filter(|own| (own.0, own.1) == (setting.subject(), channel.node)).map(target).collect()
    }

    fn moved_by(&self, channel: &Channel) -> Vec<usize> {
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
