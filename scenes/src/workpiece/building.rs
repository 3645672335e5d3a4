//! Building and deleting. These keep the adjacency right; all other changes to a mesh are made of them.

use std::collections::BTreeSet;
use std::sync::Arc;

use farlight_protocol::Selection;
use glam::Vec3;

use super::mesh::{Topology, Vertex};
use super::{Corner, Face, Look, PolyMesh};

impl PolyMesh {
    pub(super) fn add_vertex(&mut self, position: Vec3, like: Look) -> u32 {
        let id = self.first_vertex + self.positions.len() as u32;
        let look = self.add_look(Look { vertex: id, ..like }).look;
        Arc::make_mut(&mut self.positions).push(position);
        self.topology_mut().vertices.push(Some(Vertex { look, ..Vertex::default() }));
        id
    }

    pub(super) fn add_look(&mut self, look: Look) -> Corner {
        Arc::make_mut(&mut self.looks).push(look);
        Corner { vertex: look.vertex, look: self.looks.len() as u32 - 1 }
    }

    /// The edge between two vertices, made if it is not there yet.
    pub(super) fn connect(&mut self, a: u32, b: u32) -> u32 {
        self.edge_between(a, b).unwrap_or_else(|| {
            let id = self.topology.edges.len() as u32;
            self.topology_mut().edges.push(Some([a, b]));
            [a, b].into_iter().for_each(|end| self.vertex_mut(end).edges.push(id));
            id
        })
    }

    pub(super) fn add_face(&mut self, face: Face) -> u32 {
        let id = self.topology.faces.len() as u32;
        self.topology_mut().faces.push(None);
        self.put_face(id, face);
        id
    }

    /// Fills an id that is vacant, and makes the edges that the face lacks.
    pub(super) fn put_face(&mut self, id: u32, face: Face) {
        for [from, to] in face.sides() {
            self.connect(from.vertex, to.vertex);
            // A polygon with a keyhole comes to a vertex twice.
            let faces = &mut self.vertex_mut(from.vertex).faces;
            if faces.last() != Some(&id) {
                faces.push(id);
            }
        }
        self.topology_mut().faces[id as usize] = Some(face);
    }

    /// Leaves its edges.
    pub(super) fn take_face(&mut self, id: u32) -> Face {
        let face = self.topology_mut().faces[id as usize].take().expect("the face exists");
        face.vertices().for_each(|vertex| self.vertex_mut(vertex).faces.retain(|other| *other != id));
        face
    }

    /// No face may run along it.
    pub(super) fn remove_edge(&mut self, id: u32) {
        for end in self.topology_mut().edges[id as usize].take().into_iter().flatten() {
            self.vertex_mut(end).edges.retain(|other| *other != id);
        }
    }

    /// Removes those of `edges` that carry no face, and then those of their ends and of `vertices` that carry no edge.
    pub(super) fn prune(&mut self, edges: BTreeSet<u32>, mut vertices: BTreeSet<u32>) {
        for edge in edges {
            if let Some(ends) = self.topology.edges[edge as usize].filter(|_| self.faces_along(edge).next().is_none()) {
                vertices.extend(ends);
                self.remove_edge(edge);
            }
        }
        for vertex in vertices {
            if self.edges_at(vertex).is_empty() {
                let slot = self.slot(vertex);
                self.topology_mut().vertices[slot] = None;
            }
        }
    }

    /// Deletes the selection and all that is built on it, and then what that leaves bare.
    pub(super) fn delete(&mut self, selection: &Selection) {
        let at_vertices = selection.vertices.iter().flat_map(|vertex| self.edges_at(*vertex));
        let mut edges: BTreeSet<u32> = at_vertices.chain(&selection.edges).copied().collect();
        let faces: BTreeSet<u32> =
            edges.iter().flat_map(|edge| self.faces_along(*edge)).chain(selection.faces.iter().copied()).collect();
        for face in faces {
            edges.extend(self.edges_of(face));
            self.take_face(face);
        }
        self.prune(edges, selection.vertices.iter().copied().collect());
    }

    pub(super) fn topology_mut(&mut self) -> &mut Topology {
        let topology = Arc::make_mut(&mut self.topology);
        topology.loose_edges.take();
        topology.triangles.take();
        topology
    }

    fn vertex_mut(&mut self, id: u32) -> &mut Vertex {
        let slot = self.slot(id);
        self.topology_mut().vertices[slot].as_mut().expect("the vertex exists")
    }
}
