//! Bounding volume hierarchies for rays: one over each mesh's triangles, and one over a model's instances.

use std::hash::BuildHasher;
use std::time::Duration;

use glam::Vec3;
use obvhs::BvhBuildParams;
use obvhs::aabb::Aabb;
use obvhs::cwbvh::CwBvh;
use obvhs::cwbvh::builder::build_cwbvh;
use obvhs::cwbvh::node::CwBvhNode;

use super::Bounds;

/// The builder recurses as deep as its tree. Only the pages that it touches are ever taken.
const BUILDER_STACK_BYTES: usize = 1 << 30;
const FEW_ITEMS: usize = 256;

/// A compressed tree with eight children a node. The first node is the root.
#[derive(Clone)]
pub struct Bvh {
    pub tree: CwBvh,
    /// The numbers of the triangles or instances, in the order that the leaves hold them.
    pub items: Vec<u32>,
    /// Levels of nodes below the root.
    pub depth: usize,
}

impl Bvh {
    pub(super) fn over(boxes: impl Iterator<Item = (u32, Bounds)>, most_in_leaf: u32) -> Self {
        let noise = |seed: (u32, u8)| {
            rustc_hash::FxBuildHasher.hash_one(rustc_hash::FxBuildHasher.hash_one(seed)) as u32 as f32 / u32::MAX as f32
        };
        // Among equal boxes the builder joins one pair at a time, into a chain, so each grows by a random trifle.
        // The rest of the margin covers the rounding of its corners.
        let grown = |(number, bounds): (u32, Bounds)| {
            let rounding = bounds.min.abs().max(bounds.max.abs()) * 2e-7;
            let margin = |side: u8| {
                Vec3::from([0, 1, 2].map(|axis| noise((number, side + axis)))) * bounds.size() * 0.004 + rounding
            };
            (number, Aabb::new((bounds.min - margin(0)).into(), (bounds.max + margin(3)).into()))
        };
        let (numbers, boxes): (Vec<u32>, Vec<Aabb>) = boxes.map(grown).unzip();
        if boxes.is_empty() {
            return Self {
                tree: CwBvh { nodes: vec![CwBvhNode::default()], ..CwBvh::default() },
                items: Vec::new(),
                depth: 0,
            };
        }
        let quality = if boxes.len() < 200_000 { BvhBuildParams::medium_build() } else { BvhBuildParams::fast_build() };
        let build = || {
            build_cwbvh(
                &boxes,
                BvhBuildParams { max_prims_per_leaf: most_in_leaf, ..quality },
                &mut Duration::default(),
            )
        };
        let on_large_stack = || {
            std::thread::scope(|scope| {
                std::thread::Builder::new().stack_size(BUILDER_STACK_BYTES).spawn_scoped(scope, build).ok()?.join().ok()
            })
        };
        let tree = if boxes.len() > FEW_ITEMS { on_large_stack() } else { None }.unwrap_or_else(build);

        // Children always come after their parent.
        let mut depths = vec![0; tree.nodes.len()];
        for (index, node) in tree.nodes.iter().enumerate() {
            let depth = depths[index] + 1;
            depths[node.child_base_idx as usize..][..node.imask.count_ones() as usize].fill(depth);
        }
        let items = tree.primitive_indices.iter().map(|index| numbers[*index as usize]).collect();
        Self { tree, items, depth: depths.into_iter().max().unwrap_or(0) }
    }
}

impl std::fmt::Debug for Bvh {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Bvh({} items)", self.items.len())
    }
}
