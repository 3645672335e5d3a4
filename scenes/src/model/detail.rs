//! Simpler versions of a mesh, drawn while a view moves.

use glam::Vec3;
use meshopt::{SimplifyOptions, VertexDataAdapter};

use super::Bounds;

/// Below this a mesh costs too little to be worth simplifying.
const FEWEST_TRIANGLES: usize = 1000;

/// Fewer triangles over the same vertices.
#[derive(Clone, Debug)]
pub struct Level {
    pub indices: Vec<u32>,
    /// How far the surface strays from the full mesh, in the mesh's own units.
    pub error: f32,
}

/// From fine to coarse.
pub(super) fn levels(positions: &[Vec3], bounds: Bounds, indices: &[u32]) -> Vec<Level> {
    let next = |level: &Level| coarser(positions, bounds, &level.indices, level.error);
    std::iter::successors(coarser(positions, bounds, indices, 0.0), next).collect()
}

fn coarser(positions: &[Vec3], bounds: Bounds, indices: &[u32], error_so_far: f32) -> Option<Level> {
    if indices.len() < 3 * FEWEST_TRIANGLES {
        return None;
    }
    let vertices = VertexDataAdapter::new(bytemuck::cast_slice(positions), 12, 0).ok()?;
    // Borders stay put, so that no crack opens towards the mesh next door.
    let options = SimplifyOptions::LockBorder | SimplifyOptions::ErrorAbsolute;
    let (target, most_error, mut error) = (indices.len() / 9 * 3, bounds.radius() * 0.05, 0.0);
    let mut simpler = meshopt::simplify(indices, &vertices, target, most_error, options, Some(&mut error));
    meshopt::optimize_vertex_cache_in_place(&mut simpler, positions.len());
    let is_worthwhile = !simpler.is_empty() && simpler.len() < indices.len() * 3 / 4;
    is_worthwhile.then_some(Level { indices: simpler, error: error_so_far + error })
}
