use std::collections::BTreeSet;

use glam::Vec3;
use rustc_hash::FxHashMap;

use super::{Corner, Face, Look, PolyMesh};

impl PolyMesh {
    /// Makes `vertices`, of which there must be some, into the one with the lowest id. What collapses is deleted,
    /// and of elements that come to be the same, one stays.
    pub(super) fn merge(&mut self, vertices: &BTreeSet<u32>, at: Vec3) -> u32 {
        let kept = *vertices.first().expect("there are vertices");
        let others: BTreeSet<u32> = vertices.iter().copied().skip(1).collect();
        let edges: BTreeSet<u32> = others.iter().flat_map(|vertex| self.edges_at(*vertex)).copied().collect();
        let loose: Vec<[u32; 2]> = edges
            .iter()
            .filter(|edge| self.faces_along(**edge).next().is_none())
            .map(|edge| self.ends(*edge))
            .collect();
        let faces: BTreeSet<u32> = others.iter().flat_map(|vertex| self.faces_at(*vertex)).copied().collect();
        let mut perhaps_bare: BTreeSet<u32> =
            faces.iter().flat_map(|face| self.edges_of(*face)).chain(edges.iter().copied()).collect();
        let taken: Vec<(u32, Face)> = faces.into_iter().map(|id| (id, self.take_face(id))).collect();

        let mut moved_looks = FxHashMap::default();
        for (id, mut face) in taken {
            for corner in face.corners.iter_mut().filter(|corner| others.contains(&corner.vertex)) {
                let look = Look { vertex: kept, ..*self.look(corner.look) };
                *corner = *moved_looks.entry(corner.look).or_insert_with(|| self.add_look(look));
            }
            let mut vacant = Some(id);
            for corners in loops_through(&face.corners, kept) {
                let piece = Face { corners: corners.into_iter().collect(), ..face };
                if self.face_on(&Vec::from_iter(piece.vertices())).is_none() {
                    match vacant.take() {
                        Some(id) => self.put_face(id, piece),
                        None => _ = self.add_face(piece),
                    }
                }
            }
        }
        for [a, b] in loose.into_iter().map(|ends| ends.map(|end| if others.contains(&end) { kept } else { end })) {
            if a != b {
                perhaps_bare.remove(&self.connect(a, b));
            }
        }
        let slot = self.slot(kept);
        let own_look = self.own_look(kept);
        self.prune(perhaps_bare, others);
        // Merging everything leaves the one vertex, with nothing built on it.
        self.topology_mut().vertices[slot]
            .get_or_insert_with(|| super::mesh::Vertex { look: own_look, ..Default::default() });
        self.set_position(kept, at);
        kept
    }
}

/// A ring that comes to `vertex` several times falls apart there. Gives the pieces that still have three corners.
fn loops_through(ring: &[Corner], vertex: u32) -> Vec<Vec<Corner>> {
    let mut ring = ring.to_vec();
    let start = ring.iter().position(|corner| corner.vertex == vertex).unwrap_or(0);
    ring.rotate_left(start);
    ring.chunk_by(|_, next| next.vertex != vertex).filter(|piece| piece.len() >= 3).map(<[Corner]>::to_vec).collect()
}
