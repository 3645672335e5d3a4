//! Finding hits without ray queries: BVHs that are built on the CPU, as cells for `bvh.wgsl`.

use farlight_scenes::{Bvh, Model};

use super::heap::Writer;
use crate::gpu::{Shader, shader};
use crate::{RenderError, Result};

pub static TREES: Shader = shader!("trees": "trace/bvh_nodes", "trace/bvh");

const NODE_CELLS: usize = 5;
/// The size of a ray's stack in `bvh_nodes.wgsl`, less the entry above its top.
const MOST_DEPTH: usize = 28;

pub fn check_depth(model: &Model) -> Result<()> {
    if model.instances.iter().any(|instance| model.bvh().depth + instance.mesh.bvh().depth > MOST_DEPTH) {
        return Err(RenderError::Unsuitable(
            "the scene has too many overlapping triangles to trace rays through; use `raster`".into(),
        ));
    }
    Ok(())
}

pub fn node_cells(bvh: &Bvh) -> usize {
    bvh.tree.nodes.len() * NODE_CELLS
}

/// The tree's items must follow at once, in its order.
pub fn write_nodes(writer: &mut Writer<'_>, bvh: &Bvh, root: usize, item_cells: usize) {
    for mut node in bvh.tree.nodes.iter().copied() {
        node.child_base_idx = (root + node.child_base_idx as usize * NODE_CELLS) as u32;
        node.primitive_base_idx = (root + node_cells(bvh) + node.primitive_base_idx as usize * item_cells) as u32;
        writer.push(&[node]);
    }
}
