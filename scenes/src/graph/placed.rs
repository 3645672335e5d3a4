use std::collections::HashMap;
use std::sync::Arc;

use farlight_protocol::MaterialOverride;
use glam::{Affine3A, DVec3};

use super::Graph;
use crate::Material;

/// One file or shape in its place.
#[derive(Debug)]
pub struct Placed {
    pub graph: Arc<Graph>,
    /// What the document calls it.
    pub name: Option<Arc<str>>,
    pub world_from_graph: Affine3A,
    /// Where the graph has its zero, in the document's coordinates and in full precision.
    pub position: DVec3,
    /// Replacements for the graph's materials, by their keys.
    pub materials: HashMap<usize, Arc<Material>>,
}

impl Placed {
    /// What is shown in place of one of the graph's materials.
    pub fn material_for(&self, own: &Arc<Material>) -> Arc<Material> {
        self.materials.get(&own.identity.key()).unwrap_or(own).clone()
    }

    pub fn override_materials(&mut self, with: &MaterialOverride) {
        let mut replaced = HashMap::new();
        for primitive in self.graph.primitives() {
            for material in primitive.materials() {
                let key = material.identity.key();
                let current = self.materials.get(&key).unwrap_or(material);
                replaced.entry(key).or_insert_with(|| Arc::new(current.overridden(with)));
            }
        }
        self.materials = replaced;
    }
}
