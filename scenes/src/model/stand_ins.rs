//! Small solids that stand in for points and lines, which have no surface to shade or hit.

use glam::Vec3;

use super::{Bounds, Topology, Vertices};

const TETRAHEDRON: [[f32; 3]; 4] = [[1., 1., 1.], [1., -1., -1.], [-1., 1., -1.], [-1., -1., 1.]];
const TETRAHEDRON_FACES: [u32; 12] = [0, 1, 2, 0, 3, 1, 0, 2, 3, 1, 3, 2];
const PRISM_FACES: [u32; 18] = [0, 1, 4, 0, 4, 3, 1, 2, 5, 1, 5, 4, 2, 0, 3, 2, 3, 5];

pub(super) struct Shape {
    topology: Topology,
    radius: f32,
}

impl Shape {
    /// Sizes points so that a scanned surface closes up, and lines so that they stay a pixel or two wide.
    pub(super) fn choose(vertices: Vertices<'_>, topology: Topology, indices: &[u32]) -> Option<Self> {
        let own_size =
            || indices.iter().map(|index| Vec3::from(vertices.positions[*index as usize])).collect::<Bounds>().radius();
        let size = || vertices.reach.unwrap_or_else(own_size);
        let count = indices.len() as f32;
        let radius = match topology {
            Topology::Triangles => return None,
            Topology::Lines => size() * (0.08 / count.sqrt()).clamp(0.002, 0.015),
            Topology::Points => size() * (1.2 / count.sqrt()).min(0.025),
        };
        Some(Self { topology, radius })
    }

    /// The solids' triangles, the point that each of their vertices belongs to, and its offset from there.
    pub(super) fn expand(&self, positions: &[[f32; 3]], indices: &[u32]) -> (Vec<u32>, Vec<u32>, Vec<Vec3>) {
        let (mut triangles, mut sources, mut offsets) = (Vec::new(), Vec::new(), Vec::new());
        for element in indices.chunks(self.topology.corners()) {
            let first = sources.len() as u32;
            if let [from, to] = *element {
                let along = Vec3::from(positions[to as usize]) - Vec3::from(positions[from as usize]);
                let (x, y) = along.normalize_or(Vec3::Z).any_orthonormal_pair();
                let ring = [x, -0.5 * x + 0.866 * y, -0.5 * x - 0.866 * y].map(|spoke| spoke * self.radius);
                sources.extend([from, from, from, to, to, to]);
                offsets.extend(ring.into_iter().chain(ring));
                triangles.extend(PRISM_FACES.map(|corner| first + corner));
            } else {
                sources.extend([element[0]; 4]);
                offsets.extend(TETRAHEDRON.map(|corner| Vec3::from(corner) * self.radius));
                triangles.extend(TETRAHEDRON_FACES.map(|corner| first + corner));
            }
        }
        (triangles, sources, offsets)
    }
}
