use std::ops::Range;
use std::sync::{Arc, LazyLock, OnceLock};

use glam::{Affine3A, Vec3, Vec4};

use super::PolyMesh;
use super::motion::Motion;
use super::tessellate::{LOOSE, Part, Tessellator};
use crate::model::polygons::PolygonSource;
use crate::{Bounds, LocalOrigin, Material, Mesh};

/// One mesh in its place, with its materials.
#[derive(Clone, Debug)]
pub struct Object {
    pub name: Arc<str>,
    pub world_from_local: Affine3A,
    /// Where that world has its zero.
    pub local_origin: LocalOrigin,
    pub(super) materials: Vec<Arc<Material>>,
    pub(crate) variants: Vec<Variant>,
    /// The material of loose vertices and edges, if the file had such.
    pub(super) loose_material: Option<u32>,
    /// At time 0.
    pub(super) shape: Arc<Shape>,
    pub(crate) motion: Option<Motion>,
    /// An edit to its elements took its motion.
    pub(super) was_stopped: bool,
}

/// An object that is scaled to nothing at time 0, and so is in no list and cannot be edited.
#[derive(Clone, Debug)]
pub(super) struct Latecomer {
    pub object: Arc<Object>,
    /// The ids of the objects that came with it. It leaves with the last of them.
    pub family: Range<u32>,
}

/// Another material for each of an object's own.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub name: String,
    pub materials: Vec<Arc<Material>>,
}

/// A mesh in both forms. It starts with one, and the other is made when it is first needed.
#[derive(Debug, Default)]
pub(super) struct Shape {
    /// Whether it started with the editable form.
    pub is_edited: bool,
    editable: OnceLock<PolyMesh>,
    pub drawn: OnceLock<Vec<Part>>,
    pub polygons: Option<Arc<PolygonSource>>,
    /// Handed on from each state of the mesh to the next.
    tessellator: Arc<Tessellator>,
}

impl Shape {
    pub fn imported(parts: Vec<Part>, polygons: Option<Arc<PolygonSource>>) -> Self {
        Self { drawn: parts.into(), polygons, ..Self::default() }
    }

    pub fn edited(mesh: PolyMesh) -> Self {
        Self { is_edited: true, editable: mesh.into(), ..Self::default() }
    }

    pub fn mesh(&self) -> &PolyMesh {
        self.editable.get_or_init(|| {
            let meshes: Vec<Arc<Mesh>> = self.drawn.get().into_iter().flatten().map(|part| part.mesh.clone()).collect();
            let of_polygons = |source: &Arc<_>| PolyMesh::from_polygons(source, &meshes);
            self.polygons.as_ref().map_or_else(|| PolyMesh::from_meshes(&meshes), of_polygons)
        })
    }
}

impl Object {
    /// In the object's own space.
    pub fn mesh(&self) -> &PolyMesh {
        self.shape.mesh()
    }

    /// Skins and morph targets know only the vertices that the file had, so the object stops moving.
    pub(super) fn change_mesh<T>(&mut self, change: impl FnOnce(&mut PolyMesh) -> T) -> T {
        self.mesh();
        let tessellator = self.shape.tessellator.clone();
        // Taking the mesh where nobody else has it saves copying it for each edit of a batch.
        let taken = Arc::get_mut(&mut self.shape).and_then(|shape| shape.editable.take());
        let mut mesh = taken.unwrap_or_else(|| self.mesh().clone());
        let outcome = change(&mut mesh);
        self.shape = Arc::new(Shape { tessellator, ..Shape::edited(mesh) });
        self.was_stopped |= self.motion.take().is_some();
        outcome
    }

    pub(crate) fn parts(&self) -> &[Part] {
        self.shape.drawn.get_or_init(|| self.shape.tessellator.parts(self.mesh(), &self.materials))
    }

    pub fn material(&self, number: u32) -> Arc<Material> {
        self.material_in(number, None)
    }

    pub(crate) fn material_in(&self, number: u32, variant: Option<&str>) -> Arc<Material> {
        static INK: LazyLock<Arc<Material>> = LazyLock::new(|| {
            Arc::new(Material { unlit: true, base_color: Vec4::new(0.8, 0.8, 0.8, 1.0), ..Material::default() })
        });
        let number = if number == LOOSE { self.loose_material } else { Some(number) };
        let variant = self.variants.iter().find(|own| Some(own.name.as_str()) == variant);
        let materials = variant.map_or(&self.materials, |variant| &variant.materials);
        number.map_or(&*INK, |number| &materials[number as usize]).clone()
    }

    pub(crate) fn all_materials(&self) -> impl Iterator<Item = &Arc<Material>> {
        self.materials.iter().chain(self.variants.iter().flat_map(|variant| &variant.materials))
    }

    /// Its own materials, and those of each variant.
    pub(super) fn palettes(&mut self) -> impl Iterator<Item = &mut Vec<Arc<Material>>> {
        self.variants.iter_mut().map(|variant| &mut variant.materials).chain([&mut self.materials])
    }

    pub(super) fn move_whole(&mut self, by: Affine3A) {
        self.world_from_local = by * self.world_from_local;
        if let Some(Motion { mount, .. }) = &mut self.motion {
            mount.world_from_rig = by * mount.world_from_rig;
        }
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
            None => self.mesh().triangles(),
        }
    }
}
