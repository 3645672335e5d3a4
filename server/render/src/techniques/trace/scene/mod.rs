//! A model in one pose as the tracers read it, in the cells that `heap.wgsl` describes.

mod emitters;
mod heap;
mod meshes;
mod structures;
mod textures;
mod trees;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use farlight_scenes::{self as scenes, Instance, Model, Slot};
use glam::Mat4;
use wgpu::TextureFormat;

use self::emitters::Emitters;
use self::heap::{Cell, Writer};
use self::meshes::Meshes;
use self::structures::Structures;
use self::textures::Textures;
#[cfg(test)]
pub use self::{
    structures::RAY_QUERIES,
    textures::{TEXEL_HEAPS, TEXTURE_ARRAY},
    trees::TREES,
};
use crate::Result;
use crate::gpu::structs::{AffineRows, Member};
use crate::gpu::{Gpu, Key, Layout, Shader, Target};
use crate::resident::{self, Extras, Material, TexturePlacement, flags};

const INSTANCE_CELLS: usize = 7;
const LEAF_CELLS: usize = 4;
const MATERIAL_CELLS: usize = size_of::<Material>() / size_of::<Cell>();
const IS_MIRRORED: u32 = 0x1_0000;
const HAS_EXTRAS: u32 = 0x2_0000;

pub struct TracedScene {
    /// Materials, instances, emitters, and the way from a hit to its instance.
    pub cells: Target,
    pub meshes: Arc<Meshes>,
    textures: Arc<Textures>,
    structures: Option<Structures>,
    /// Of the tree over the instances, or of the acceleration structure's entries.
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
    gpu: &'a Gpu,
    model: &'a Model,
    meshes: Arc<Meshes>,
    textures: Arc<Textures>,
    materials: Vec<&'a scenes::Material>,
    /// By each material's key.
    material_addresses: HashMap<usize, usize>,
    texture_slots: u32,
    first_instance: usize,
    emitters: Emitters,
}

impl TracedScene {
    pub fn get(gpu: &Gpu, model: &Model) -> Result<Arc<Self>> {
        let key = Key::of("the scene", &model.identity, "traced");
        gpu.memory.shared_with(&key, || Self::insert(gpu, &key, model))
    }

    /// The versions of `intersect` and `picture_texel` that read it.
    pub fn shaders(&self) -> [&'static Shader; 2] {
        [if self.structures.is_some() { &structures::RAY_QUERIES } else { &trees::TREES }, self.textures.shader]
    }

    /// From bind group 2 on.
    pub fn groups(&self) -> impl Iterator<Item = (&'static Layout, wgpu::BindGroup)> {
        let structures = self.structures.iter().map(|structures| (&structures::LAYOUT, structures.group.clone()));
        [(self.textures.layout, self.textures.group.clone())].into_iter().chain(structures)
    }

    fn insert(gpu: &Gpu, key: &Key, model: &Model) -> Result<Arc<Self>> {
        if !gpu.has_ray_queries() {
            trees::check_depth(model)?;
        }
        let plan = Plan::new(gpu, model)?;
        let entries = gpu.has_ray_queries().then(|| plan.entries());
        let tree_cells = || trees::node_cells(model.bvh()) + LEAF_CELLS * model.bvh().items.len();
        let spec =
            heap::spec(plan.root() + entries.as_ref().map_or_else(tree_cells, Vec::len), TextureFormat::Rgba32Uint);
        let bytes = spec.bytes() + entries.as_ref().map_or(0, |entries| structures::top_bytes(entries.len()));
        gpu.memory.insert(key, bytes, || {
            let mut writer = Writer::new(gpu, "scene cells", spec)?;
            writer.push(&[Cell::default()]);
            plan.materials.iter().for_each(|material| plan.write_material(&mut writer, material));
            model.instances.iter().for_each(|instance| plan.write_instance(&mut writer, instance));
            plan.emitters.write(&mut writer);
            match &entries {
                Some(entries) => writer.push(entries),
                None => plan.write_tree(&mut writer),
            }
            let features =
                plan.materials.iter().fold(0, |features, material| features | Material::from(*material).flags);
            let is_painted = model.instances.iter().any(|instance| !instance.mesh.colors.is_empty());
            Ok(Self {
                cells: writer.finish(),
                structures: entries.map(|_| Structures::build(gpu, model)).transpose()?,
                root: plan.root() as u32,
                emitters: plan.instance_address(model.instances.len()) as u32,
                emitter_count: plan.emitters.count() as u32,
                emitted_power: plan.emitters.power() as f32,
                features: features & !flags::IS_DOUBLE_SIDED,
                texture_slots: plan.texture_slots,
                needs_extras: is_painted || plan.texture_slots != 0 || features & flags::HAS_ANISOTROPY != 0,
                meshes: plan.meshes,
                textures: plan.textures,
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

fn flags_of(instance: &Instance) -> u32 {
    let mirrored = if instance.is_mirrored() { IS_MIRRORED } else { 0 };
    let extras = if Extras::are_in(&instance.mesh) { HAS_EXTRAS } else { 0 };
    Material::from(&*instance.material).flags | mirrored | extras
}

impl<'a> Plan<'a> {
    fn new(gpu: &'a Gpu, model: &'a Model) -> Result<Self> {
        let (mut seen, instances) = (HashSet::new(), model.instances.iter());
        let meshes = instances.clone().map(|instance| &*instance.mesh);
        let meshes = Vec::from_iter(meshes.filter(|mesh| seen.insert(mesh.identity.key())));
        let materials = instances.clone().map(|instance| &*instance.material);
        let materials = Vec::from_iter(materials.filter(|material| seen.insert(material.identity.key())));
        let textures = materials.iter().flat_map(|material| material.usable_textures());
        let texture_slots = resident::texture_slots(textures.map(|(slot, ..)| slot));
        let address = |number: usize| 1 + number * (MATERIAL_CELLS + 3 * texture_slots.count_ones() as usize);
        let mut plan = Self {
            gpu,
            model,
            meshes: Meshes::get(gpu, &meshes)?,
            textures: Textures::get(gpu, &materials)?,
            material_addresses: materials
                .iter()
                .map(|material| material.identity.key())
                .zip((0..).map(address))
                .collect(),
            first_instance: address(materials.len()),
            materials,
            texture_slots,
            emitters: Emitters::default(),
        };
        for (number, instance) in instances.enumerate() {
            plan.emitters.add(instance, plan.instance_address(number), &plan.meshes.place_of(gpu, &instance.mesh));
        }
        Ok(plan)
    }

    fn instance_address(&self, number: usize) -> usize {
        self.first_instance + number * INSTANCE_CELLS
    }

    /// It comes after the instances and the emitters.
    fn root(&self) -> usize {
        self.instance_address(self.model.instances.len()) + self.emitters.count()
    }

    fn write_material(&self, writer: &mut Writer<'_>, material: &scenes::Material) {
        writer.push(&[Material::from(material)]);
        for number in (0..Slot::COUNT).filter(|number| self.texture_slots >> number & 1 == 1) {
            match material.usable_textures().find(|(slot, ..)| *slot as usize == number) {
                Some((slot, texture, pixels)) => {
                    writer.push(&[TexturePlacement::from(texture)]);
                    writer.push(&self.textures.describe(slot, texture, pixels));
                }
                None => writer.push(&[Cell::default(); 3]),
            }
        }
    }

    fn write_instance(&self, writer: &mut Writer<'_>, instance: &Instance) {
        let material = self.material_addresses[&instance.material.identity.key()] as u32;
        writer.push(&[AffineRows::from(instance.local_from_world())]);
        writer.push(&[material, flags_of(instance), instance.object, 0]);
        writer.push(&[AffineRows::from(Mat4::from(instance.world_from_local))]);
    }

    /// The cell that `intersect.wgsl` reads as a `Leaf`.
    fn leaf(&self, number: usize, in_mesh: usize) -> Cell {
        [self.instance_address(number) as u32, flags_of(&self.model.instances[number]), in_mesh as u32, 0]
    }

    fn write_tree(&self, writer: &mut Writer<'_>) {
        trees::write_nodes(writer, self.model.bvh(), self.root(), LEAF_CELLS);
        for number in self.model.bvh().items.iter().map(|number| *number as usize) {
            let instance = &self.model.instances[number];
            writer.push(&self.leaf(number, self.meshes.place_of(self.gpu, &instance.mesh).start));
            writer.push(&[AffineRows::from(instance.local_from_world())]);
        }
    }

    /// A leaf for each entry of the acceleration structure.
    fn entries(&self) -> Vec<Cell> {
        let leaves = |(number, instance): (usize, &'a Instance)| {
            let place = self.meshes.place_of(self.gpu, &instance.mesh);
            let parts = structures::parts(self.gpu, &instance.mesh);
            parts.map(move |part| self.leaf(number, place.triangle_address(part.start)))
        };
        self.model.instances.iter().enumerate().flat_map(leaves).collect()
    }
}
