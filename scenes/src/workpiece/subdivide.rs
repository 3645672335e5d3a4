use std::collections::{BTreeMap, BTreeSet};

use farlight_protocol::Selection;
use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{Corner, Face, Look, PolyMesh};
use crate::polygon::{Triangulator, area_vector};

impl PolyMesh {
    /// The shape stays as it is. A neighbour gains the new vertex on the edge that it shares, so no crack opens.
    /// Gives the new faces, or if there are none the new vertices.
    pub(super) fn subdivide(&mut self, selection: &Selection) -> Selection {
        let Selection { edges, faces, .. } = self.enclosed(selection);
        let edges: BTreeSet<u32> = faces.iter().flat_map(|face| self.edges_of(*face)).chain(edges).collect();
        let touched: BTreeSet<u32> = edges.iter().flat_map(|edge| self.faces_along(*edge)).collect();
        let taken: Vec<(u32, Face)> = touched.into_iter().map(|id| (id, self.take_face(id))).collect();
        let mut middles = BTreeMap::new();
        for edge in edges {
            let [a, b] = self.ends(edge);
            let middle = self.add_vertex(
                self.position(a).midpoint(self.position(b)),
                self.mean_look(&[self.own_look(a), self.own_look(b)]),
            );
            self.remove_edge(edge);
            self.connect(a, middle);
            self.connect(middle, b);
            middles.insert([a.min(b), a.max(b)], middle);
        }

        let (mut middle_looks, mut made) = (FxHashMap::default(), Vec::new());
        for (id, face) in taken {
            let mut ring = Face { corners: smallvec![], material: face.material };
            for [from, to] in face.sides() {
                ring.corners.push(from);
                if let Some(vertex) = middles.get(&[from.vertex.min(to.vertex), from.vertex.max(to.vertex)]) {
                    let look = Look { vertex: *vertex, ..self.mean_look(&[from.look, to.look]) };
                    ring.corners.push(
                        *middle_looks
                            .entry([from.look.min(to.look), from.look.max(to.look)])
                            .or_insert_with(|| self.add_look(look)),
                    );
                }
            }
            match faces.binary_search(&id) {
                Ok(_) => made.extend(self.split(&face, &ring.corners)),
                Err(_) => self.put_face(id, ring),
            }
        }
        let vertices = if made.is_empty() { middles.into_values().collect() } else { Vec::new() };
        Selection { vertices, faces: made, ..Selection::default() }
    }

    /// `ring` holds the face's corners, each followed by the middle of its edge.
    fn split(&mut self, face: &Face, ring: &[Corner]) -> Vec<u32> {
        let count = ring.len();
        let around = |corner: usize| [ring[(corner + count - 1) % count], ring[corner], ring[corner + 1]];
        let mut pieces: Vec<Face> = (0..count)
            .step_by(2)
            .map(|corner| Face { corners: around(corner).into_iter().collect(), ..*face })
            .collect();
        if face.corners.len() == 3 {
            pieces.push(Face { corners: smallvec![ring[1], ring[3], ring[5]], ..*face });
        } else {
            let points = Vec::from_iter(face.vertices().map(|vertex| self.position(vertex)));
            let position = points.iter().sum::<Vec3>() / points.len() as f32;
            if !sees_every_side(position, &points) {
                return self.split_along_diagonals(face, ring, &points);
            }
            let vertex = self
                .add_vertex(position, self.mean_look(&Vec::from_iter(face.corners.iter().map(|corner| corner.look))));
            pieces.iter_mut().for_each(|piece| piece.corners.push(Corner { vertex, look: self.own_look(vertex) }));
        }
        pieces.into_iter().map(|piece| self.add_face(piece)).collect()
    }

    /// Cuts the face into triangles, which keep the middles of its edges as corners.
    fn split_along_diagonals(&mut self, face: &Face, ring: &[Corner], points: &[Vec3]) -> Vec<u32> {
        let (mut triangulator, mut made) = (Triangulator::default(), Vec::new());
        for triangle in triangulator.cut(points.iter().copied()).chunks(3) {
            let mut piece = Face { corners: smallvec![], ..*face };
            for side in 0..3 {
                let [from, to] = [triangle[side] as usize, triangle[(side + 1) % 3] as usize];
                piece.corners.push(ring[2 * from]);
                piece.corners.extend((to == (from + 1) % points.len()).then(|| ring[2 * from + 1]));
            }
            if self.face_on(&Vec::from_iter(piece.vertices())).is_none() {
                made.push(self.add_face(piece));
            }
        }
        made
    }

    /// It is for no vertex in particular.
    fn mean_look(&self, looks: &[u32]) -> Look {
        let (all, count) = (|| looks.iter().map(|look| self.look(*look)), looks.len() as f32);
        Look {
            vertex: 0,
            normal: all().map(|look| look.normal).sum::<Vec3>().normalize_or_zero(),
            uvs: [0, 1].map(|set| all().map(|look| look.uvs[set]).sum::<Vec2>() / count),
            color: all().map(|look| look.color).sum::<Vec4>() / count,
        }
    }
}

/// Otherwise quads around `center` would stick out of the polygon.
fn sees_every_side(center: Vec3, points: &[Vec3]) -> bool {
    let normal = area_vector(points).normalize_or_zero();
    let mut sides = points.iter().zip(points.iter().cycle().skip(1));
    sides.all(|(from, to)| {
        (from - center).normalize_or_zero().cross((to - center).normalize_or_zero()).dot(normal) > -1e-5
    })
}
