//! Moving vertices and turning faces over, and keeping the normals true meanwhile.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{Affine3A, Vec3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Face, Look, PolyMesh};

impl PolyMesh {
    pub(super) fn transform(&mut self, vertices: &BTreeSet<u32>, by: Affine3A) {
        let touched: BTreeSet<u32> = vertices.iter().flat_map(|vertex| self.faces_at(*vertex)).copied().collect();
        let is_carried = |face: &u32| self.face(*face).vertices().all(|vertex| vertices.contains(&vertex));
        let (carried, bent): (Vec<u32>, Vec<u32>) = touched.into_iter().partition(is_carried);
        for slot in vertices.iter().map(|vertex| self.slot(*vertex)).collect::<Vec<_>>() {
            let position = &mut Arc::make_mut(&mut self.positions)[slot];
            *position = by.transform_point3(*position);
        }
        // Faces that move as a whole keep the normals that their author gave them. The matrix of cofactors turns
        // normals as the inverse transpose does, but exists for a flattening too.
        let [x, y, z] = [by.matrix3.x_axis, by.matrix3.y_axis, by.matrix3.z_axis].map(Vec3::from);
        let cofactors = glam::Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        let looks: BTreeSet<u32> =
            carried.iter().flat_map(|face| &self.face(*face).corners).map(|corner| corner.look).collect();
        for look in looks {
            let normal = &mut Arc::make_mut(&mut self.looks)[look as usize].normal;
            *normal = (cofactors * *normal).normalize_or_zero();
        }
        self.refresh_normals(bent);
    }

    pub(super) fn set_position(&mut self, vertex: u32, position: Vec3) {
        let slot = self.slot(vertex);
        Arc::make_mut(&mut self.positions)[slot] = position;
        self.refresh_normals(self.faces_at(vertex).to_vec());
    }

    /// Works the normals at these faces' vertices out again. Corners that had one normal go on sharing one, so what
    /// was smooth stays smooth and what was sharp stays sharp.
    pub(super) fn refresh_normals(&mut self, faces: impl IntoIterator<Item = u32>) {
        let vertices: BTreeSet<u32> = faces.into_iter().flat_map(|face| self.face(face).vertices()).collect();
        for vertex in vertices {
            let mut groups: FxHashMap<[u32; 3], (Vec3, SmallVec<[u32; 8]>)> = FxHashMap::default();
            for face in self.faces_at(vertex) {
                let corners = &self.face(*face).corners;
                for (at, corner) in corners.iter().enumerate().filter(|(_, corner)| corner.vertex == vertex) {
                    let towards = |step: usize| {
                        self.position(corners[(at + step) % corners.len()].vertex) - self.position(vertex)
                    };
                    let normal = self.look(corner.look).normal;
                    if normal != Vec3::ZERO {
                        let (sum, looks) = groups.entry((normal + 0.0).to_array().map(f32::to_bits)).or_default();
                        *sum +=
                            self.normal(*face) * crate::polygon::angle_between(towards(1), towards(corners.len() - 1));
                        looks.push(corner.look);
                    }
                }
            }
            for (normal, looks) in groups.into_values().filter_map(|(sum, looks)| Some((sum.try_normalize()?, looks))) {
                looks.into_iter().for_each(|look| Arc::make_mut(&mut self.looks)[look as usize].normal = normal);
            }
        }
    }

    pub(super) fn flip(&mut self, faces: &[u32]) {
        let mut reversed = FxHashMap::default();
        for id in faces {
            let mut face = self.take_face(*id);
            face.corners[1..].reverse();
            for corner in &mut face.corners {
                let look = *self.look(corner.look);
                *corner = *reversed
                    .entry(corner.look)
                    .or_insert_with(|| self.add_look(Look { normal: -look.normal, ..look }));
            }
            self.put_face(*id, face);
        }
    }

    /// A face with a normal of its own, whose corners otherwise look as given.
    pub(super) fn add_flat_face(&mut self, looks: &[Look], material: u32) -> u32 {
        let points: Vec<Vec3> = looks.iter().map(|look| self.position(look.vertex)).collect();
        let normal = crate::polygon::area_vector(&points).as_dvec3().normalize_or_zero().as_vec3();
        let corners = looks.iter().map(|look| self.add_look(Look { normal, ..*look })).collect();
        self.add_face(Face { corners, material })
    }

    /// The material of a face at one of these vertices, for a new face to match.
    pub(super) fn material_near(&self, vertices: &[u32]) -> u32 {
        vertices.iter().flat_map(|vertex| self.faces_at(*vertex)).next().map_or(0, |face| self.face(*face).material)
    }
}
