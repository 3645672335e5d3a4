//! Builds a graph for the formats that place meshes in a tree of nodes.

use glam::{DAffine3, DMat3, DVec3};

use super::mending::far::{self, Precise};
use super::mending::{Mended, sides};
use super::{Import, ImportError, Result};
use crate::graph::{Graph, Node, NodePose};

/// Readers walk a tree by recursion.
pub const MAX_DEPTH: usize = 256;

/// Turns a file's Z upwards, and its −Y to the front.
pub const Y_FROM_Z_UP: DMat3 = DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y);

pub fn too_deep() -> ImportError {
    ImportError::broken(format!("nodes are nested more than {MAX_DEPTH} deep, or one contains itself"))
}

#[derive(Default)]
pub struct Tree {
    pub graph: Graph,
    precise: Vec<Precise>,
    depths: Vec<usize>,
    triangles: u64,
}

impl Tree {
    /// Gives its root, which turns the file upright and brings its unit to metres.
    pub fn upright(&mut self, y_up_from_file: DMat3, unit: f64, import: &Import<'_>) -> Result<usize> {
        let unit = if unit.is_normal() && unit > 0.0 { unit } else { 1.0 };
        self.add(None, "", DAffine3::from_mat3(y_up_from_file * unit), import)
    }

    /// Gives the node's number. Without a name it takes its parent's.
    pub fn add(&mut self, parent: Option<usize>, name: &str, place: DAffine3, import: &Import<'_>) -> Result<usize> {
        let (index, depth) = (self.precise.len(), parent.map_or(0, |parent| self.depths[parent] + 1));
        import.check_room(0, index as u64 + 1)?;
        if depth > MAX_DEPTH {
            return Err(too_deep());
        }
        let name = match name {
            "" => parent.and_then(|parent| self.graph.nodes[parent].name.clone()),
            name => Some(String::from_iter(name.chars().take(200)).into()),
        };
        let rest = NodePose { matrix: Some(place.as_affine3a()), ..NodePose::default() };
        self.graph.nodes.push(Node { name, parent, rest, ..Node::default() });
        self.graph.order.push(index);
        self.precise.push(Precise { parent_from_node: place, mesh_offset: DVec3::ZERO });
        self.depths.push(depth);
        Ok(index)
    }

    /// Hangs a mesh on the node, or on a new child if it has one. Gives the node that holds it.
    pub fn show(&mut self, parent: usize, mesh: &Mended, import: &Import<'_>) -> Result<usize> {
        let mut index = parent;
        for shown in &mesh.nodes {
            if !self.graph.nodes[index].primitives.is_empty() {
                index = self.add(Some(parent), "", DAffine3::IDENTITY, import)?;
            }
            self.triangles += shown.primitives.iter().map(|own| own.mesh.triangle_count() as u64).sum::<u64>();
            import.check_room(self.triangles, 0)?;
            let node = &mut self.graph.nodes[index];
            (node.primitives, node.polygons) = (shown.primitives.clone(), shown.polygons.clone());
            self.precise[index].mesh_offset = mesh.offset;
        }
        Ok(index)
    }

    pub fn finish(mut self) -> Result<Graph> {
        if self.graph.primitives().next().is_none() {
            return Err(ImportError::broken("the file's scene holds no mesh"));
        }
        far::bring_near(&mut self.graph, &self.precise);
        sides::show_one_each_among(&mut self.graph);
        Ok(self.graph)
    }
}
