//! Describes objects and their elements to clients.

use std::collections::BTreeSet;

use farlight_protocol::{
    Color, Element, ElementKind, MaterialOverride, Measured, ObjectSelection, ObjectSummary, Selection,
};
use glam::Vec3;

use super::{Object, Workpiece};
use crate::{AlphaMode, Bounds};

impl Workpiece {
    /// What is left of each part of a selection. A part of which nothing is left is left out.
    pub fn existing(&self, selection: &[ObjectSelection]) -> Vec<ObjectSelection> {
        let left = |part: &ObjectSelection| {
            let object = self.object(part.object).ok()?;
            let elements = if part.elements.is_empty() {
                Selection::default()
            } else {
                Some(object.mesh().existing(&part.elements)).filter(|left| !left.is_empty())?
            };
            Some(ObjectSelection { object: part.object, elements })
        };
        selection.iter().filter_map(left).collect()
    }

    pub fn measure(&self, selection: &[ObjectSelection]) -> Measured {
        let selection = self.existing(selection);
        let bounds = selection.iter().filter_map(|part| {
            let object = self.object(part.object).ok()?;
            Some(if part.elements.is_empty() {
                object.bounds()
            } else {
                object.bounds_of(object.mesh().vertices_in(&part.elements))
            })
        });
        Measured { bounds: bounds.fold(Bounds::default(), Bounds::union).described_about(self.local_origin), selection }
    }
}

impl Object {
    pub fn summary(&self, id: u32) -> ObjectSummary {
        let [vertices, edges, faces] =
            [ElementKind::Vertex, ElementKind::Edge, ElementKind::Face].map(|kind| self.ids(kind).count() as u32);
        let material = self.material(self.mesh().faces().next().map_or(0, |(_, face)| face.material));
        let material = MaterialOverride {
            base_color: Some(Color(material.base_color.truncate().into())),
            metallic: Some(material.metallic),
            roughness: Some(material.roughness),
            emissive: Some(Color(material.emissive.into())),
            opacity: Some(if material.alpha_mode == AlphaMode::Opaque { 1.0 } else { material.base_color.w }),
            transmission: Some(material.transmission),
            ior: Some(material.ior.min(5.0)),
            double_sided: Some(material.double_sided),
        };
        let origin = self.local_origin.in_file(self.world_from_local.translation.into());
        ObjectSummary {
            id,
            name: self.name.to_string(),
            vertices,
            edges,
            faces,
            origin,
            bounds: self.bounds().described_about(self.local_origin),
            material,
        }
    }

    /// In order. An object has no objects.
    pub fn ids(&self, kind: ElementKind) -> Box<dyn Iterator<Item = u32> + '_> {
        match kind {
            ElementKind::Vertex => Box::new(self.mesh().vertices()),
            ElementKind::Edge => Box::new(self.mesh().edges().map(|(id, _)| id)),
            ElementKind::Face => Box::new(self.mesh().faces().map(|(id, _)| id)),
            ElementKind::Object => Box::new(std::iter::empty()),
        }
    }

    /// The element must exist.
    pub fn element(&self, kind: ElementKind, id: u32) -> Element {
        let (mesh, own) = (self.mesh(), self.vertices_of(kind, id));
        let sorted = |ids: &mut dyn Iterator<Item = u32>| Vec::from_iter(ids.collect::<BTreeSet<_>>());
        let adjacent = match kind {
            ElementKind::Vertex | ElementKind::Object => Selection {
                vertices: Vec::new(),
                edges: sorted(&mut mesh.edges_at(id).iter().copied()),
                faces: sorted(&mut mesh.faces_at(id).iter().copied()),
            },
            ElementKind::Edge => {
                Selection { vertices: own.clone(), edges: Vec::new(), faces: sorted(&mut mesh.faces_along(id)) }
            }
            ElementKind::Face => {
                let faces =
                    sorted(&mut mesh.edges_of(id).flat_map(|edge| mesh.faces_along(edge)).filter(|face| *face != id));
                Selection { vertices: own.clone(), edges: mesh.edges_of(id).collect(), faces }
            }
        };
        let position = own.iter().map(|vertex| self.world_position(*vertex)).sum::<Vec3>() / own.len() as f32;
        Element { id, position: self.local_origin.in_file(position), adjacent }
    }

    pub(crate) fn vertices_of(&self, kind: ElementKind, id: u32) -> Vec<u32> {
        match kind {
            ElementKind::Vertex | ElementKind::Object => vec![id],
            ElementKind::Edge => self.mesh().ends(id).into(),
            ElementKind::Face => self.mesh().face(id).vertices().collect(),
        }
    }
}
