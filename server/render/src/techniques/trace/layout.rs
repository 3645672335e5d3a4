//! Lays a model out in the cells that `heap.wgsl` describes. A mesh is stored once, however many instances it has.

use std::collections::HashMap;
use std::sync::Arc;

use farlight_scenes::{self as scenes, Bvh, Instance, Mesh, Model, Slot};
use glam::Mat4;
use wgpu::TextureFormat;

use super::heap::{self, Writer};
use super::panorama::LUMINANCE;
use super::texels::Texels;
use crate::gpu::structs::Member;
use crate::gpu::{Gpu, Key, Target};
use crate::resident::{self, Extras, Material, TexturePlacement, flags};
use crate::{RenderError, Result};

const NODE_CELLS: usize = 5;
const TRIANGLE_CELLS: usize = 3;
const INSTANCE_CELLS: usize = 7;
const MATERIAL_CELLS: usize = size_of::<Material>() / size_of::<Cell>();
const IS_MIRRORED: u32 = 0x1_0000;
const HAS_EXTRAS: u32 = 0x2_0000;
/// The size of a ray's stack in `bvh.wgsl`, less the entry above its top.
const MOST_DEPTH: usize = 28;

type Cell = [u32; 4];

pub struct TracedScene {
    pub cells: Target,
    /// Colours, and all else.
    pub texels: [Arc<Texels>; 2],
    pub root: u32,
    pub emitters: u32,
    pub emitter_count: u32,
    pub emitted_power: f32,
    /// What any of the materials has.
    pub features: u32,
    pub texture_slots: u32,
    pub needs_extras: bool,
}

/// Where everything goes. Address 0 stands for nothing, and stays empty.
struct Plan<'a> {
    model: &'a Model,
    meshes: Vec<&'a Mesh>,
    materials: Vec<&'a scenes::Material>,
    /// By the key of a mesh or material.
    addresses: HashMap<usize, usize>,
    texture_slots: u32,
    root: usize,
    /// For each emissive triangle: its power, and the addresses of its instance and itself.
    emitters: Vec<(f64, [u32; 2])>,
    emitters_start: usize,
}

impl TracedScene {
    pub fn get(gpu: &Gpu, model: &Model) -> Result<Arc<Self>> {
        let key = Key::of("the scene", &model.identity, "traced");
        gpu.memory.shared_with(&key, || Self::insert(gpu, &key, model))
    }

    fn insert(gpu: &Gpu, key: &Key, model: &Model) -> Result<Arc<Self>> {
        let plan = Plan::new(model);
        if plan.meshes.iter().any(|mesh| model.bvh().depth + mesh.bvh().depth > MOST_DEPTH) {
            return Err(RenderError::Unsuitable(
                "the scene has too many overlapping triangles to trace rays through; use `raster`".into(),
            ));
        }
        let spec = heap::spec(plan.emitters_start + plan.emitters.len(), TextureFormat::Rgba32Uint);
        gpu.memory.insert(key, spec.bytes(), || {
            let texels = [Texels::get(gpu, &plan.materials, true)?, Texels::get(gpu, &plan.materials, false)?];
            let mut writer = Writer::new(gpu, "scene cells", spec)?;
            writer.push(&[Cell::default()]);
            plan.meshes.iter().for_each(|mesh| plan.write_mesh(&mut writer, mesh));
            plan.materials.iter().for_each(|material| plan.write_material(&mut writer, material, &texels));
            write_nodes(&mut writer, model.bvh(), plan.root, INSTANCE_CELLS);
            model
                .bvh()
                .items
                .iter()
                .for_each(|index| plan.write_instance(&mut writer, &model.instances[*index as usize]));
            let emitted_power = plan.write_emitters(&mut writer);

            let features =
                plan.materials.iter().fold(0, |features, material| features | Material::from(*material).flags);
            let is_painted = plan.meshes.iter().any(|mesh| !mesh.colors.is_empty());
            Ok(Self {
                cells: writer.finish(),
                texels,
                root: plan.root as u32,
                emitters: plan.emitters_start as u32,
                emitter_count: plan.emitters.len() as u32,
                emitted_power,
                features: features & !flags::IS_DOUBLE_SIDED,
                texture_slots: plan.texture_slots,
                needs_extras: is_painted || plan.texture_slots != 0 || features & flags::HAS_ANISOTROPY != 0,
            })
        })
    }
}

/// The WGSL that reads a material back from its cells.
pub fn material_reader() -> String {
    let read = |Member { kind, offset, .. }: &Member| {
        let words = &"xyzw"[offset / 4 % 4..][..kind.size() / 4];
        format!("bitcast<{}>(cell_{}.{words}), ", kind.in_wgsl(""), offset / size_of::<Cell>())
    };
    let cells = String::from_iter((0..MATERIAL_CELLS).map(|at| format!("let cell_{at} = cell(address + {at}u);\n")));
    let members = String::from_iter(Material::STRUCT.data().map(read));
    format!(
        "const MATERIAL_CELLS = {MATERIAL_CELLS}u;
        fn material_at(address: u32) -> Material {{ {cells} return Material({members}); }}"
    )
}

/// A tree's items follow its nodes.
fn item_address(bvh: &Bvh, root: usize, item: usize, item_cells: usize) -> usize {
    root + bvh.tree.nodes.len() * NODE_CELLS + item * item_cells
}

fn vertex_cells(mesh: &Mesh) -> usize {
    if Extras::are_in(mesh) { 3 } else { 1 }
}

/// A mesh's vertices follow its triangles.
fn vertex_address(mesh: &Mesh, root: usize, vertex: usize) -> usize {
    item_address(mesh.bvh(), root, mesh.bvh().items.len(), TRIANGLE_CELLS) + vertex * vertex_cells(mesh)
}

fn write_nodes(writer: &mut Writer<'_>, bvh: &Bvh, root: usize, item_cells: usize) {
    for mut node in bvh.tree.nodes.iter().copied() {
        node.child_base_idx = (root + node.child_base_idx as usize * NODE_CELLS) as u32;
        node.primitive_base_idx = item_address(bvh, root, node.primitive_base_idx as usize, item_cells) as u32;
        writer.push(&[node]);
    }
}

impl<'a> Plan<'a> {
    fn new(model: &'a Model) -> Self {
        let (mut meshes, mut materials, mut addresses, mut next) = (Vec::new(), Vec::new(), HashMap::new(), 1);
        for mesh in model.instances.iter().map(|instance| &*instance.mesh) {
            addresses.entry(mesh.identity.key()).or_insert_with(|| {
                meshes.push(mesh);
                let end = vertex_address(mesh, next, mesh.positions.len());
                std::mem::replace(&mut next, end)
            });
        }
        let all_materials = || model.instances.iter().map(|instance| &*instance.material);
        let texture_slots = resident::texture_slots(
            all_materials().flat_map(|material| material.usable_textures()).map(|(slot, ..)| slot),
        );
        for material in all_materials() {
            addresses.entry(material.identity.key()).or_insert_with(|| {
                materials.push(material);
                let end = next + MATERIAL_CELLS + 3 * texture_slots.count_ones() as usize;
                std::mem::replace(&mut next, end)
            });
        }
        let emitters_start = item_address(model.bvh(), next, model.bvh().items.len(), INSTANCE_CELLS);
        let mut plan = Self {
            model,
            meshes,
            materials,
            addresses,
            texture_slots,
            root: next,
            emitters: Vec::new(),
            emitters_start,
        };
        plan.find_emitters();
        plan
    }

    fn find_emitters(&mut self) {
        for (place, instance) in
            self.model.bvh().items.iter().map(|index| &self.model.instances[*index as usize]).enumerate()
        {
            let (mesh, brightness) = (&instance.mesh, f64::from(instance.material.emissive.dot(LUMINANCE)));
            if brightness == 0.0 || instance.material.unlit {
                continue;
            }
            let instance_address = item_address(self.model.bvh(), self.root, place, INSTANCE_CELLS);
            for (place, triangle) in mesh.bvh().items.iter().enumerate() {
                let [a, b, c] = mesh
                    .corners(mesh.triangles()[*triangle as usize])
                    .map(|corner| instance.world_from_local.transform_point3(corner).as_dvec3());
                let address = item_address(mesh.bvh(), self.addresses[&mesh.identity.key()], place, TRIANGLE_CELLS);
                self.emitters.push((
                    brightness * (b - a).cross(c - a).length() / 2.0,
                    [instance_address as u32, address as u32],
                ));
            }
        }
        // If none had any area, their chances would be 0/0.
        self.emitters.retain(|(power, _)| *power > 0.0);
    }

    fn write_mesh(&self, writer: &mut Writer<'_>, mesh: &Mesh) {
        let root = self.addresses[&mesh.identity.key()];
        write_nodes(writer, mesh.bvh(), root, TRIANGLE_CELLS);
        let (first_vertex, cells) = (vertex_address(mesh, root, 0), vertex_cells(mesh));
        for triangle in &mesh.bvh().items {
            writer.push(&mesh.triangles()[*triangle as usize].map(|vertex| {
                let [x, y, z] = mesh.positions[vertex as usize].to_array().map(f32::to_bits);
                [x, y, z, (first_vertex + vertex as usize * cells) as u32]
            }));
        }
        for vertex in 0..mesh.positions.len() {
            writer.push(&[mesh.normals.get(vertex).copied().unwrap_or_default().extend(0.0)]);
            if cells > 1 {
                writer.push(&[Extras::of(mesh, vertex)]);
            }
        }
    }

    fn write_material(&self, writer: &mut Writer<'_>, material: &scenes::Material, [colors, data]: &[Arc<Texels>; 2]) {
        writer.push(&[Material::from(material)]);
        for number in (0..Slot::COUNT).filter(|number| self.texture_slots >> number & 1 == 1) {
            let Some((slot, texture, pixels)) = material.usable_textures().find(|(slot, ..)| *slot as usize == number)
            else {
                writer.push(&[Cell::default(); 3]);
                continue;
            };
            let start = if slot.is_srgb() { colors } else { data }.start_of(&texture.image);
            let [wrap_u, wrap_v] = texture.sampling.wrap.map(|wrap| wrap as u32);
            writer.push(&[TexturePlacement::from(texture)]);
            writer.push(&[
                start,
                pixels.width(),
                pixels.height(),
                wrap_u | wrap_v << 2 | u32::from(texture.sampling.nearest) << 4,
            ]);
        }
    }

    fn write_instance(&self, writer: &mut Writer<'_>, instance: &Instance) {
        let rows = |matrix: Mat4| [0, 1, 2].map(|row| matrix.row(row));
        let [root, material] = [&instance.mesh.identity, &instance.material.identity]
            .map(|identity| self.addresses[&identity.key()] as u32);
        let mirrored = if instance.is_mirrored() { IS_MIRRORED } else { 0 };
        let extras = if Extras::are_in(&instance.mesh) { HAS_EXTRAS } else { 0 };
        writer.push(&rows(instance.local_from_world()));
        writer.push(&[root, material, Material::from(&*instance.material).flags | mirrored | extras, instance.object]);
        writer.push(&rows(instance.world_from_local.into()));
    }

    /// Gives their total power.
    fn write_emitters(&self, writer: &mut Writer<'_>) -> f32 {
        let total: f64 = self.emitters.iter().map(|(power, _)| power).sum();
        let mut so_far = 0.0;
        for (power, [instance, triangle]) in &self.emitters {
            so_far += power;
            writer.push(&[((so_far / total) as f32).to_bits(), *instance, *triangle, 0]);
        }
        total as f32
    }
}
