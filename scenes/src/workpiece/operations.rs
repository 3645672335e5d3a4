//! Applies the protocol's edits. They speak of the world, and meshes live in their objects' spaces.

use std::collections::BTreeSet;
use std::sync::Arc;

use farlight_protocol::{Edit, Invalid, MaterialOverride, ObjectSelection, SceneObject, Selection, Vector};
use glam::{Affine3A, DAffine3, Vec3};

use super::{Look, Object, Workpiece};
use crate::{Limits, Topology};

/// Imports what `add_object` names, and says how many triangles that has.
type Loader<'a> = &'a mut dyn FnMut(&SceneObject) -> Result<(Workpiece, u64), Invalid>;

impl Workpiece {
    /// Gives what the edit made, or what is best selected after it. After an error, drop the workpiece.
    pub(crate) fn apply(&mut self, edit: &Edit, limits: &Limits, load: Loader<'_>) -> Result<ObjectSelection, Invalid> {
        let (object, elements) = match edit {
            Edit::AddObject { source } => {
                let (added, triangles) = load(source).map_err(|fault| fault.within("source"))?;
                self.check_room(triangles, limits)?;
                (self.add_objects(added), Selection::default())
            }
            Edit::RemoveObject { object } => {
                self.remove_object(*object)?;
                (*object, Selection::default())
            }
            Edit::Subdivide { object, selection } => {
                let mesh = self.object(*object)?.mesh();
                let all = || Selection { edges: mesh.edges().map(|(id, _)| id).collect(), ..Selection::default() };
                let selection = selection.as_ref().map_or_else(|| Ok(all()), |selection| mesh.checked(selection))?;
                let enclosed = mesh.enclosed(&selection);
                if enclosed.edges.is_empty() && enclosed.faces.is_empty() {
                    return Err(Invalid::new("selection", "holds no edge or face to subdivide"));
                }
                let for_faces: u64 = enclosed.faces.iter().map(|face| mesh.face(*face).corners.len() as u64 + 2).sum();
                let loose = enclosed.edges.iter().filter(|edge| mesh.faces_along(**edge).next().is_none()).count();
                self.check_room(for_faces + loose as u64 * Topology::Lines.cost(), limits)?;
                (*object, self.object_mut(*object)?.change_mesh(|mesh| mesh.subdivide(&selection)))
            }
            Edit::Translate { object, .. }
            | Edit::Rotate { object, .. }
            | Edit::Scale { object, .. }
            | Edit::SetVertex { object, .. }
            | Edit::AddVertex { object, .. }
            | Edit::AddEdge { object, .. }
            | Edit::AddFace { object, .. }
            | Edit::Delete { object, .. }
            | Edit::Extrude { object, .. }
            | Edit::Merge { object, .. }
            | Edit::Flip { object, .. }
            | Edit::RenameObject { object, .. }
            | Edit::SetMaterial { object, .. } => (*object, self.object_mut(*object)?.apply(edit)?),
        };
        // Counting triangles after each of many edits would be slow, so it waits until the ids are suspiciously many.
        if matches!(edit, Edit::Extrude { .. })
            && self.object(object)?.mesh().topology.edges.len() as u64 > limits.max_triangles
        {
            self.check_room(0, limits)?;
        }
        Ok(ObjectSelection { object, elements })
    }

    pub(crate) fn triangles(&self) -> u64 {
        self.objects().map(|(_, object)| object.triangles()).sum()
    }

    pub(crate) fn check_room(&self, more_triangles: u64, limits: &Limits) -> Result<(), Invalid> {
        let triangles = self.triangles() + more_triangles;
        if triangles > limits.max_triangles {
            return Err(Invalid::new(
                "op",
                format!("would bring the scene to {triangles} triangles; the limit is {}", limits.max_triangles),
            ));
        }
        Ok(())
    }
}

fn only_vertices(vertices: Vec<u32>) -> Selection {
    Selection { vertices, ..Selection::default() }
}

fn only_faces(faces: Vec<u32>) -> Selection {
    Selection { faces, ..Selection::default() }
}

fn plain(vector: &Vector) -> Vec3 {
    vector.0.into()
}

impl Object {
    fn apply(&mut self, edit: &Edit) -> Result<Selection, Invalid> {
        let origin = self.local_origin;
        let point = |in_file: &Vector| origin.local(*in_file);
        Ok(match edit {
            Edit::Translate { selection, by, .. } => {
                let (rounded, precise) =
                    (Affine3A::from_translation(plain(by)), DAffine3::from_translation(by.doubles().into()));
                self.transform(selection, Some(origin.in_file(Vec3::ZERO)), rounded, precise)?
            }
            Edit::Rotate { selection, axis, angle, pivot, .. } => {
                let axis = plain(axis).as_dvec3().normalize();
                let rounded = Affine3A::from_axis_angle(axis.as_vec3(), angle.to_radians());
                self.transform(
                    selection,
                    *pivot,
                    rounded,
                    DAffine3::from_axis_angle(axis, f64::from(*angle).to_radians()),
                )?
            }
            Edit::Scale { selection, by, pivot, .. } => {
                let scaling = Affine3A::from_scale(plain(by));
                self.transform(selection, *pivot, scaling, scaling.as_daffine3())?
            }
            Edit::SetVertex { vertex, position, .. } => {
                let (vertex, position) = (
                    self.mesh().require_vertex("vertex", *vertex)?,
                    self.local_from_world()?.transform_point3(point(position)),
                );
                self.change_mesh(|mesh| mesh.set_position(vertex, position));
                only_vertices(vec![vertex])
            }
            Edit::AddVertex { position, .. } => {
                let position = self.local_from_world()?.transform_point3(point(position));
                only_vertices(vec![self.change_mesh(|mesh| mesh.add_vertex(position, Look::plain(0)))])
            }
            Edit::AddEdge { vertices, .. } => {
                let ends = self.distinct_vertices(vertices)?;
                if let Some(edge) = self.mesh().edge_between(ends[0], ends[1]) {
                    return Err(Invalid::new("vertices", format!("edge {edge} joins them already")));
                }
                Selection {
                    edges: vec![self.change_mesh(|mesh| mesh.connect(ends[0], ends[1]))],
                    ..Selection::default()
                }
            }
            Edit::AddFace { vertices, .. } => only_faces(vec![self.add_face(vertices)?]),
            Edit::Delete { selection, .. } => {
                let selection = self.mesh().checked(selection)?;
                self.change_mesh(|mesh| mesh.delete(&selection));
                Selection::default()
            }
            Edit::Extrude { selection, by, distance, .. } => {
                self.extrude(selection, by, distance.unwrap_or_default())?
            }
            Edit::Merge { selection, at, .. } => only_vertices(vec![self.merge(selection, at.as_ref().map(point))?]),
            Edit::Flip { selection, .. } => {
                let faces = self.faces_in(selection)?;
                self.change_mesh(|mesh| mesh.flip(&faces));
                only_faces(if selection.is_some() { faces } else { Vec::new() })
            }
            Edit::SetMaterial { selection, material, .. } => self.set_material(selection, material)?,
            Edit::RenameObject { name, .. } => {
                self.name = name.as_str().into();
                Selection::default()
            }
            Edit::AddObject { .. } | Edit::RemoveObject { .. } | Edit::Subdivide { .. } => {
                unreachable!("the workpiece applies these")
            }
        })
    }

    fn local_from_world(&self) -> Result<Affine3A, Invalid> {
        Some(self.world_from_local.inverse())
            .filter(Affine3A::is_finite)
            .ok_or_else(|| Invalid::new("object", "is scaled flat, so its vertices cannot be placed"))
    }

    /// `precise` is `by` in doubles.
    fn transform(
        &mut self,
        selection: &Option<Selection>,
        pivot: Option<Vector>,
        by: Affine3A,
        precise: DAffine3,
    ) -> Result<Selection, Invalid> {
        let selection = selection.as_ref().map(|selection| self.mesh().checked(selection)).transpose()?;
        let vertices = selection.as_ref().map(|selection| self.mesh().vertices_in(selection));
        let middle = || {
            vertices
                .as_ref()
                .map_or_else(|| self.bounds(), |vertices| self.bounds_of(vertices.iter().copied()))
                .center()
        };
        let origin = self.local_origin;
        let middle = || origin.in_file(Some(middle()).filter(|middle| middle.is_finite()).unwrap_or_default());
        let in_file = pivot.unwrap_or_else(middle);
        let (pivot, to_pivot) = (origin.local(in_file), DAffine3::from_translation(in_file.doubles().into()));
        let in_world = Affine3A::from_translation(pivot) * by * Affine3A::from_translation(-pivot);
        match vertices {
            None if self.carry_far(to_pivot * precise * to_pivot.inverse()) => {}
            None => self.move_whole(in_world),
            Some(vertices) => {
                let in_object = self.local_from_world()? * in_world * self.world_from_local;
                self.change_mesh(|mesh| mesh.transform(&vertices, in_object));
            }
        }
        Ok(selection.unwrap_or_default())
    }

    fn distinct_vertices(&self, ids: &[u32]) -> Result<Vec<u32>, Invalid> {
        let vertices: Vec<u32> =
            ids.iter().map(|id| self.mesh().require_vertex("vertices", *id)).collect::<Result<_, _>>()?;
        if BTreeSet::from_iter(&vertices).len() < vertices.len() {
            Err(Invalid::new("vertices", "names one vertex twice"))
        } else {
            Ok(vertices)
        }
    }

    fn add_face(&mut self, ids: &[u32]) -> Result<u32, Invalid> {
        let mut vertices = self.distinct_vertices(ids)?;
        if let Some(face) = self.mesh().face_on(&vertices) {
            return Err(Invalid::new("vertices", format!("face {face} joins them already")));
        }
        if self.world_from_local.matrix3.determinant() < 0.0 {
            vertices.reverse();
        }
        Ok(self.change_mesh(|mesh| {
            let looks: Vec<Look> = vertices.iter().map(|vertex| *mesh.look(mesh.own_look(*vertex))).collect();
            mesh.add_flat_face(&looks, mesh.material_near(&vertices))
        }))
    }

    fn extrude(&mut self, selection: &Selection, by: &Option<Vector>, distance: f32) -> Result<Selection, Invalid> {
        let (selection, local_from_world) = (self.mesh().checked(selection)?, self.local_from_world()?);
        let outward = || local_from_world.matrix3.transpose().mul_vec3(self.mesh().outward(&selection)).try_normalize();
        let by = by.as_ref().map(plain).or_else(|| Some(outward()? * distance));
        let by = by.ok_or_else(|| Invalid::new("distance", "the selection faces no one way; give `by` instead"))?;
        Ok(self.change_mesh(|mesh| mesh.extrude(&selection, local_from_world.transform_vector3(by))))
    }

    fn merge(&mut self, selection: &Selection, at: Option<Vec3>) -> Result<u32, Invalid> {
        let vertices = self.mesh().vertices_in(&self.mesh().checked(selection)?);
        if vertices.len() < 2 {
            return Err(Invalid::new("selection", "must hold at least two vertices"));
        }
        let at = match at {
            Some(at) => self.local_from_world()?.transform_point3(at),
            None => vertices.iter().map(|vertex| self.mesh().position(*vertex)).sum::<Vec3>() / vertices.len() as f32,
        };
        Ok(self.change_mesh(|mesh| mesh.merge(&vertices, at)))
    }

    /// The faces that a selection encloses; without one, all.
    fn faces_in(&self, selection: &Option<Selection>) -> Result<Vec<u32>, Invalid> {
        let mesh = self.mesh();
        let Some(selection) = selection else { return Ok(mesh.faces().map(|(id, _)| id).collect()) };
        Some(mesh.enclosed(&mesh.checked(selection)?).faces)
            .filter(|faces| !faces.is_empty())
            .ok_or_else(|| Invalid::new("selection", "holds no face"))
    }

    fn set_material(&mut self, selection: &Option<Selection>, change: &MaterialOverride) -> Result<Selection, Invalid> {
        if selection.is_none() {
            self.palettes().flatten().for_each(|material| *material = Arc::new(material.overridden(change)));
            return Ok(Selection::default());
        }
        // Each material of the faces gets a changed copy, numbered in the order in which they are met.
        let (faces, first, mut copied) = (self.faces_in(selection)?, self.materials.len(), Vec::new());
        self.change_mesh(|mesh| {
            for face in &faces {
                let number = &mut mesh.topology_mut().faces[*face as usize].as_mut().expect("the face exists").material;
                let copy = copied.iter().position(|old| old == number).unwrap_or_else(|| {
                    copied.push(*number);
                    copied.len() - 1
                });
                *number = (first + copy) as u32;
            }
        });
        for materials in self.palettes() {
            copied.iter().for_each(|old| materials.push(Arc::new(materials[*old as usize].overridden(change))));
        }
        Ok(only_faces(faces))
    }
}
