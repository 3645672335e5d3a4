use std::collections::HashMap;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::{Affine3A, Vec3, Vec4};

use super::PolyMesh;
use super::tessellate::LOOSE;
use super::tessellate::{Part, Tessellator};
use crate::model::Origin;
use crate::model::polygons::PolygonSource;
use crate::{Bounds, Instance, Material, Mesh, Topology};

/// One mesh in its place, with its materials.
#[derive(Clone, Debug)]
pub struct Object {
    pub name: Arc<str>,
    pub world_from_local: Affine3A,
    pub(super) materials: Vec<Arc<Material>>,
    /// The material of loose vertices and edges, if the file had such.
    loose_material: Option<u32>,
    shape: Arc<Shape>,
}

/// A mesh in both forms. It starts with one, and the other is made when it is first needed.
#[derive(Debug, Default)]
pub(super) struct Shape {
    editable: OnceLock<PolyMesh>,
    drawn: OnceLock<Vec<Part>>,
    polygons: Option<Arc<PolygonSource>>,
    /// Handed on from each state of the mesh to the next.
    tessellator: Arc<Tessellator>,
}

impl Object {
    /// None without instances. `converted` lets objects that show the same meshes share their editable form.
    pub(super) fn imported(
        origin: &Origin,
        instances: &[&Instance],
        converted: &mut HashMap<Vec<usize>, Arc<Shape>>,
    ) -> Option<Self> {
        let world_from_local = instances.first()?.world_from_local;
        // A node's skinned parts are placed by their joints, and its others by the node.
        let in_place = |instance: &Instance| match instance.world_from_local == world_from_local {
            true => instance.mesh.clone(),
            false => Arc::new(instance.mesh.transformed(world_from_local.inverse() * instance.world_from_local)),
        };
        let parts: Vec<Part> =
            (0..).zip(instances).map(|(material, instance)| Part { mesh: in_place(instance), material }).collect();
        let shape = converted.entry(parts.iter().map(|part| part.mesh.identity.key()).collect());
        Some(Self {
            name: origin.name.clone(),
            world_from_local,
            materials: instances.iter().map(|instance| instance.material.clone()).collect(),
            loose_material: instances
                .iter()
                .position(|instance| instance.mesh.topology != Topology::Triangles)
                .map(|index| index as u32),
            shape: shape
                .or_insert_with(|| {
                    Arc::new(Shape { drawn: parts.into(), polygons: origin.polygons.clone(), ..Shape::default() })
                })
                .clone(),
        })
    }

    /// In the object's own space.
    pub fn mesh(&self) -> &PolyMesh {
        self.shape.editable.get_or_init(|| {
            let meshes: Vec<Arc<Mesh>> = self.parts().iter().map(|part| part.mesh.clone()).collect();
            self.shape
                .polygons
                .as_ref()
                .map_or_else(|| PolyMesh::from_meshes(&meshes), |source| PolyMesh::from_polygons(source, &meshes))
        })
    }

    pub(super) fn change_mesh<T>(&mut self, change: impl FnOnce(&mut PolyMesh) -> T) -> T {
        self.mesh();
        let tessellator = self.shape.tessellator.clone();
        // Taking the mesh where nobody else has it saves copying it for each edit of a batch.
        let taken = Arc::get_mut(&mut self.shape).and_then(|shape| shape.editable.take());
        let mut mesh = taken.unwrap_or_else(|| self.mesh().clone());
        let outcome = change(&mut mesh);
        self.shape = Arc::new(Shape { editable: mesh.into(), tessellator, ..Shape::default() });
        outcome
    }

    pub(crate) fn parts(&self) -> &[Part] {
        self.shape.drawn.get_or_init(|| self.shape.tessellator.parts(self.mesh(), &self.materials))
    }

    pub fn material(&self, number: u32) -> Arc<Material> {
        static INK: LazyLock<Arc<Material>> = LazyLock::new(|| {
            Arc::new(Material { unlit: true, base_color: Vec4::new(0.8, 0.8, 0.8, 1.0), ..Material::default() })
        });
        let number = if number == LOOSE { self.loose_material } else { Some(number) };
        number.map_or(&*INK, |number| &self.materials[number as usize]).clone()
    }

    pub fn loose_material(&self) -> Arc<Material> {
        self.material(LOOSE)
    }

    pub fn world_position(&self, vertex: u32) -> Vec3 {
        self.world_from_local.transform_point3(self.mesh().position(vertex))
    }

    pub(super) fn bounds_of(&self, vertices: impl IntoIterator<Item = u32>) -> Bounds {
        vertices.into_iter().map(|vertex| self.world_position(vertex)).collect()
    }

    pub(super) fn bounds(&self) -> Bounds {
        match self.shape.editable.get() {
            Some(mesh) => self.bounds_of(mesh.vertices()),
            None => self
                .parts()
                .iter()
                .map(|part| part.mesh.exact_bounds(self.world_from_local))
                .fold(Bounds::default(), Bounds::union),
        }
    }

    /// As it would be drawn, without making it so.
    pub(super) fn triangles(&self) -> u64 {
        match self.shape.drawn.get() {
            Some(parts) => parts.iter().map(|part| part.mesh.triangle_count() as u64).sum(),
            None => {
                let mesh = self.mesh();
                mesh.faces().map(|(_, face)| face.corners.len() as u64 - 2).sum::<u64>()
                    + mesh.loose_edges().count() as u64 * Topology::Lines.cost()
                    + mesh.loose_vertices().count() as u64 * Topology::Points.cost()
            }
        }
    }
}
