use std::collections::{BTreeMap, BTreeSet};

use farlight_protocol::Selection;
use glam::{Affine3A, Vec3};
use rustc_hash::FxHashMap;

use super::{Look, PolyMesh};

impl PolyMesh {
    /// Extrudes the highest kind of element that the selection encloses. Gives what was pulled out.
    pub(super) fn extrude(&mut self, selection: &Selection, by: Vec3) -> Selection {
        let Selection { vertices, edges, faces } = self.enclosed(selection);
        if !faces.is_empty() {
            self.extrude_faces(&faces, by);
            return Selection { faces, ..Selection::default() };
        }
        let roots = if edges.is_empty() {
            vertices.into_iter().collect()
        } else {
            edges.iter().flat_map(|edge| self.ends(*edge)).collect()
        };
        let tips = self.copy_vertices(roots, by);
        if edges.is_empty() {
            tips.iter().for_each(|(root, tip)| _ = self.connect(*root, *tip));
            return Selection { vertices: tips.into_values().collect(), ..Selection::default() };
        }
        let far_edges = edges.into_iter().map(|edge| {
            // The new face runs along the edge against its neighbour, so that both face the same way.
            let [a, b] = self.ends(edge);
            let is_forward = self
                .faces_along(edge)
                .next()
                .is_some_and(|face| self.face(face).sides().any(|[from, to]| (from.vertex, to.vertex) == (a, b)));
            let side = if is_forward { [b, a] } else { [a, b] };
            self.add_wall(side.map(|vertex| *self.look(self.own_look(vertex))), &tips, self.material_near(&side));
            self.connect(tips[&a], tips[&b])
        });
        Selection { edges: far_edges.collect(), ..Selection::default() }
    }

    /// The mean normal of the selected faces, or of those around the selection.
    pub(super) fn outward(&self, selection: &Selection) -> Vec3 {
        let mut faces: BTreeSet<u32> = self.enclosed(selection).faces.into_iter().collect();
        if faces.is_empty() {
            faces = self.vertices_in(selection).into_iter().flat_map(|vertex| self.faces_at(vertex)).copied().collect();
        }
        let areas = faces.into_iter().map(|face| self.area_vector(face).as_dvec3());
        let (sum, total) =
            areas.fold((glam::DVec3::ZERO, 0.0), |(sum, total), area| (sum + area, total + area.length()));
        if sum.length() > 1e-4 * total { sum.normalize().as_vec3() } else { Vec3::ZERO }
    }

    /// The faces keep their ids. Those that touch move as one, with walls only around their rim.
    fn extrude_faces(&mut self, faces: &[u32], by: Vec3) {
        let is_selected = |face: &u32| faces.binary_search(face).is_ok();
        let old_edges: BTreeSet<u32> = faces.iter().flat_map(|face| self.edges_of(*face)).collect();
        let mut rim = Vec::new();
        for face in faces.iter().map(|face| self.face(*face)) {
            let is_rim = |[from, to]: &[super::Corner; 2]| {
                self.edge_between(from.vertex, to.vertex)
                    .is_some_and(|edge| self.faces_along(edge).filter(is_selected).count() == 1)
            };
            rim.extend(
                face.sides().filter(is_rim).map(|side| (side.map(|corner| *self.look(corner.look)), face.material)),
            );
        }
        let on_rim: BTreeSet<u32> = rim.iter().flat_map(|(side, _)| side.map(|look| look.vertex)).collect();
        let all: BTreeSet<u32> = faces.iter().flat_map(|face| self.face(*face).vertices()).collect();
        let inner: BTreeSet<u32> = all.difference(&on_rim).copied().collect();
        let tips = self.copy_vertices(on_rim, Vec3::ZERO);

        let mut moved_looks = FxHashMap::default();
        for id in faces {
            let mut face = self.take_face(*id);
            for corner in face.corners.iter_mut().filter(|corner| tips.contains_key(&corner.vertex)) {
                let look = Look { vertex: tips[&corner.vertex], ..*self.look(corner.look) };
                *corner = *moved_looks.entry(corner.look).or_insert_with(|| self.add_look(look));
            }
            self.put_face(*id, face);
        }
        self.transform(&inner.into_iter().chain(tips.values().copied()).collect(), Affine3A::from_translation(by));
        rim.into_iter().for_each(|(side, material)| self.add_wall(side, &tips, material));
        self.prune(old_edges, BTreeSet::new());
    }

    fn copy_vertices(&mut self, vertices: BTreeSet<u32>, by: Vec3) -> BTreeMap<u32, u32> {
        vertices
            .into_iter()
            .map(|vertex| (vertex, self.add_vertex(self.position(vertex) + by, *self.look(self.own_look(vertex)))))
            .collect()
    }

    fn add_wall(&mut self, [from, to]: [Look; 2], tips: &BTreeMap<u32, u32>, material: u32) {
        let tip = |look: Look| Look { vertex: tips[&look.vertex], ..look };
        self.add_flat_face(&[from, to, tip(to), tip(from)], material);
    }
}
