//! Vertices, edges and polygons with stable ids and known adjacency.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use farlight_protocol::{Invalid, Selection};
use glam::{Vec2, Vec3, Vec4};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// Positions, looks and topology are shared separately, since a move copies only the first two.
#[derive(Clone, Debug, Default)]
pub struct PolyMesh {
    /// The id of the first vertex. An OBJ file numbers its vertices through all its objects.
    pub(super) first_vertex: u32,
    pub(super) positions: Arc<Vec<Vec3>>,
    pub(super) looks: Arc<Vec<Look>>,
    pub(super) topology: Arc<Topology>,
    /// Which of the looks' attributes mean anything.
    pub has_uvs: [bool; 2],
    pub has_colors: bool,
}

/// What one side of a seam knows about a vertex. The corners that agree share one.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Look {
    pub vertex: u32,
    /// Zero where the mesh is faceted.
    pub normal: Vec3,
    pub uvs: [Vec2; 2],
    pub color: Vec4,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    pub vertex: u32,
    pub look: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Face {
    /// Anticlockwise, seen from the front.
    pub corners: SmallVec<[Corner; 4]>,
    /// One of the object's materials.
    pub material: u32,
}

/// Each list is by id, with gaps where elements were deleted.
#[derive(Clone, Debug, Default)]
pub(super) struct Topology {
    pub vertices: Vec<Option<Vertex>>,
    pub edges: Vec<Option<[u32; 2]>>,
    pub faces: Vec<Option<Face>>,
    /// Ids that the file gave to copies of a vertex, made for a seam.
    pub aliases: FxHashMap<u32, u32>,
    /// Slow to find, and the same for as long as vertices only move.
    pub loose_edges: OnceLock<Vec<[u32; 2]>>,
    /// The same for how many triangles it is drawn with.
    pub triangles: OnceLock<u64>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Vertex {
    pub edges: SmallVec<[u32; 6]>,
    pub faces: SmallVec<[u32; 6]>,
    /// For when it is drawn as a point or as the end of a line, and for new faces to start from.
    pub look: u32,
}

impl Look {
    pub(super) fn plain(vertex: u32) -> Self {
        Self { vertex, normal: Vec3::ZERO, uvs: [Vec2::ZERO; 2], color: Vec4::ONE }
    }
}

impl Face {
    pub fn vertices(&self) -> impl Iterator<Item = u32> + Clone {
        self.corners.iter().map(|corner| corner.vertex)
    }

    /// Each corner with the next.
    pub(super) fn sides(&self) -> impl Iterator<Item = [Corner; 2]> {
        self.corners.iter().zip(self.corners.iter().cycle().skip(1)).map(|(from, to)| [*from, *to])
    }
}

/// Ids must exist, unless a method gives an `Option`.
impl PolyMesh {
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (self.first_vertex..).zip(&self.topology.vertices).filter(|(_, vertex)| vertex.is_some()).map(|(id, _)| id)
    }

    pub fn edges(&self) -> impl Iterator<Item = (u32, [u32; 2])> {
        (0..).zip(&self.topology.edges).filter_map(|(id, ends)| Some((id, (*ends)?)))
    }

    pub fn faces(&self) -> impl Iterator<Item = (u32, &Face)> {
        (0..).zip(&self.topology.faces).filter_map(|(id, face)| Some((id, face.as_ref()?)))
    }

    pub fn position(&self, vertex: u32) -> Vec3 {
        self.positions[self.slot(vertex)]
    }

    pub fn look(&self, look: u32) -> &Look {
        &self.looks[look as usize]
    }

    pub fn own_look(&self, vertex: u32) -> u32 {
        self.vertex(vertex).look
    }

    pub fn ends(&self, edge: u32) -> [u32; 2] {
        self.topology.edges[edge as usize].expect("the edge exists")
    }

    pub fn face(&self, face: u32) -> &Face {
        self.topology.faces[face as usize].as_ref().expect("the face exists")
    }

    pub fn edges_at(&self, vertex: u32) -> &[u32] {
        &self.vertex(vertex).edges
    }

    pub fn faces_at(&self, vertex: u32) -> &[u32] {
        &self.vertex(vertex).faces
    }

    pub fn edge_between(&self, a: u32, b: u32) -> Option<u32> {
        let (few, other) = if self.edges_at(a).len() <= self.edges_at(b).len() { (a, b) } else { (b, a) };
        self.edges_at(few).iter().copied().find(|edge| self.ends(*edge).contains(&other))
    }

    pub fn edges_of(&self, face: u32) -> impl Iterator<Item = u32> {
        self.face(face).sides().filter_map(|[from, to]| self.edge_between(from.vertex, to.vertex))
    }

    pub fn faces_along(&self, edge: u32) -> impl Iterator<Item = u32> {
        let [a, b] = self.ends(edge);
        let has_side = move |face: &u32| {
            self.face(*face).sides().any(|side| [[a, b], [b, a]].contains(&side.map(|corner| corner.vertex)))
        };
        self.faces_at(if self.faces_at(a).len() <= self.faces_at(b).len() { a } else { b })
            .iter()
            .copied()
            .filter(has_side)
    }

    /// The ends of the edges that carry no face.
    pub fn loose_edges(&self) -> impl Iterator<Item = [u32; 2]> {
        let find = || {
            self.edges().filter(|(edge, _)| self.faces_along(*edge).next().is_none()).map(|(_, ends)| ends).collect()
        };
        self.topology.loose_edges.get_or_init(find).iter().copied()
    }

    pub fn loose_vertices(&self) -> impl Iterator<Item = u32> {
        self.vertices().filter(|vertex| self.edges_at(*vertex).is_empty())
    }

    /// With those of the solids that stand in for loose edges and vertices.
    pub(super) fn triangles(&self) -> u64 {
        *self.topology.triangles.get_or_init(|| {
            self.faces().map(|(_, face)| face.corners.len() as u64 - 2).sum::<u64>()
                + self.loose_edges().count() as u64 * crate::Topology::Lines.cost()
                + self.loose_vertices().count() as u64 * crate::Topology::Points.cost()
        })
    }

    /// Along the face's normal, and as long as twice its area.
    pub fn area_vector(&self, face: u32) -> Vec3 {
        let points: SmallVec<[Vec3; 8]> = self.face(face).vertices().map(|vertex| self.position(vertex)).collect();
        crate::polygon::area_vector(&points)
    }

    pub(crate) fn normal(&self, face: u32) -> Vec3 {
        self.area_vector(face).as_dvec3().normalize_or_zero().as_vec3()
    }

    /// The vertex that an id stands for, if any.
    pub(super) fn find_vertex(&self, id: u32) -> Option<u32> {
        let id = self.topology.aliases.get(&id).copied().unwrap_or(id);
        self.topology.vertices.get(id.checked_sub(self.first_vertex)? as usize)?.as_ref().map(|_| id)
    }

    pub(super) fn require_vertex(&self, field: &str, id: u32) -> Result<u32, Invalid> {
        self.find_vertex(id).ok_or_else(|| Invalid::new(field, format!("the object has no vertex {id}")))
    }

    /// The elements of `selection` that exist, each once and in order.
    pub fn existing(&self, selection: &Selection) -> Selection {
        let tidy = |ids: &[u32], find: &dyn Fn(u32) -> Option<u32>| {
            Vec::from_iter(ids.iter().filter_map(|id| find(*id)).collect::<BTreeSet<_>>())
        };
        Selection {
            vertices: tidy(&selection.vertices, &|id| self.find_vertex(id)),
            edges: tidy(&selection.edges, &|id| self.topology.edges.get(id as usize)?.map(|_| id)),
            faces: tidy(&selection.faces, &|id| self.topology.faces.get(id as usize)?.as_ref().map(|_| id)),
        }
    }

    /// Like [`Self::existing`], but everything must exist, and there must be something.
    pub(super) fn checked(&self, selection: &Selection) -> Result<Selection, Invalid> {
        let found = self.existing(selection);
        selection.vertices.iter().try_for_each(|id| self.require_vertex("selection.vertices", *id).map(drop))?;
        for (kind, asked, found) in [("edge", &selection.edges, &found.edges), ("face", &selection.faces, &found.faces)]
        {
            if let Some(id) = asked.iter().find(|id| found.binary_search(id).is_err()) {
                return Err(Invalid::new(format!("selection.{kind}s"), format!("the object has no {kind} {id}")));
            }
        }
        if found.is_empty() {
            Err(Invalid::new("selection", "is empty; list some vertices, edges or faces"))
        } else {
            Ok(found)
        }
    }

    /// The selected vertices, and those of the selected edges and faces.
    pub fn vertices_in(&self, selection: &Selection) -> BTreeSet<u32> {
        let of_edges = selection.edges.iter().flat_map(|edge| self.ends(*edge));
        selection
            .vertices
            .iter()
            .copied()
            .chain(of_edges)
            .chain(selection.faces.iter().flat_map(|face| self.face(*face).vertices()))
            .collect()
    }

    /// The selection, with the edges and faces that its vertices, and the faces that its edges, wholly enclose.
    pub(super) fn enclosed(&self, selection: &Selection) -> Selection {
        let has = |ids: &[u32], id: u32| ids.binary_search(&id).is_ok();
        let touching = selection.vertices.iter().flat_map(|vertex| self.edges_at(*vertex)).copied();
        let joined = touching.filter(|edge| self.ends(*edge).iter().all(|end| has(&selection.vertices, *end)));
        let edges = Vec::from_iter(joined.chain(selection.edges.iter().copied()).collect::<BTreeSet<_>>());
        let ringed = edges
            .iter()
            .flat_map(|edge| self.faces_along(*edge))
            .filter(|face| self.edges_of(*face).all(|edge| has(&edges, edge)));
        let faces = Vec::from_iter(ringed.chain(selection.faces.iter().copied()).collect::<BTreeSet<_>>());
        Selection { vertices: selection.vertices.clone(), edges, faces }
    }

    /// A face on exactly these vertices, in whatever order.
    pub(super) fn face_on(&self, vertices: &[u32]) -> Option<u32> {
        let matches = |face: &Face| {
            face.corners.len() == vertices.len() && face.vertices().all(|vertex| vertices.contains(&vertex))
        };
        let quietest = vertices.iter().min_by_key(|vertex| self.faces_at(**vertex).len())?;
        self.faces_at(*quietest).iter().copied().find(|face| matches(self.face(*face)))
    }

    pub(super) fn slot(&self, vertex: u32) -> usize {
        (vertex - self.first_vertex) as usize
    }

    fn vertex(&self, id: u32) -> &Vertex {
        self.topology.vertices[self.slot(id)].as_ref().expect("the vertex exists")
    }
}
