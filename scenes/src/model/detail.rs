//! Simpler versions of a mesh, drawn while a view moves.

use meshopt::{SimplifyOptions, VertexDataAdapter};

use super::{Mesh, Topology};

/// Below this a mesh costs too little to be worth simplifying.
const FEWEST_TRIANGLES: usize = 1000;

/// Fewer triangles over the same vertices.
#[derive(Clone, Debug)]
pub struct Level {
    pub indices: Vec<u32>,
    /// How far the surface strays from the full mesh, in the mesh's own units.
    pub error: f32,
}

impl Mesh {
    /// From fine to coarse; empty until [`Self::simplify`] has run.
    pub fn levels(&self) -> &[Level] {
        self.levels.get().map_or(&[], Vec::as_slice)
    }

    pub fn simplify(&self) {
        self.levels.get_or_init(|| {
            std::iter::successors(self.coarser(&self.indices, 0.0), |level| self.coarser(&level.indices, level.error))
                .collect()
        });
    }

    fn coarser(&self, indices: &[u32], error_so_far: f32) -> Option<Level> {
        if self.topology != Topology::Triangles || indices.len() < 3 * FEWEST_TRIANGLES {
            return None;
        }
        let vertices = VertexDataAdapter::new(bytemuck::cast_slice(&self.positions), 12, 0).ok()?;
        // Borders stay put, so that no crack opens towards the mesh next door.
        let options = SimplifyOptions::LockBorder | SimplifyOptions::ErrorAbsolute;
        let (target, most_error, mut error) = (indices.len() / 9 * 3, self.bounds.radius() * 0.05, 0.0);
        let mut simpler = meshopt::simplify(indices, &vertices, target, most_error, options, Some(&mut error));
        meshopt::optimize_vertex_cache_in_place(&mut simpler, self.positions.len());
        let is_worthwhile = !simpler.is_empty() && simpler.len() < indices.len() * 3 / 4;
        is_worthwhile.then_some(Level { indices: simpler, error: error_so_far + error })
    }
}
