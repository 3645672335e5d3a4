//! A model as draw calls: instances that share a mesh and a material are drawn together.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use std::sync::LazyLock;

use farlight_scenes::{AlphaMode, Bounds, Instance, Material, Model};
use glam::{Mat4, Vec4};
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

use super::bound_material::BoundMaterial;
use super::mesh::{Extras, ResidentMesh};
use crate::Result;
use crate::gpu::{Gpu, Key};

#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct InstanceData {
    rows: [[f32; 4]; 3],
    object: u32,
    thickness: f32,
}

pub struct Batches {
    pub all: Vec<Batch>,
    /// Bound for the passes that use no material.
    pub blank_material: Rc<BoundMaterial>,
    instances: wgpu::Buffer,
}

pub struct Batch {
    pub mesh: Rc<ResidentMesh>,
    pub material: Rc<BoundMaterial>,
    pub is_mirrored: bool,
    /// The mesh has vertex colours.
    pub is_painted: bool,
    pub bounds: Bounds,
    /// The most that any of the instances enlarges the mesh.
    pub scale: f32,
    /// The instances' numbers in the model.
    pub members: Vec<usize>,
    /// Their places in the buffer of instances.
    pub instances: Range<u32>,
}

impl Batch {
    pub fn primitive(&self, cull_mode: Option<wgpu::Face>) -> wgpu::PrimitiveState {
        let front_face = if self.is_mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
        wgpu::PrimitiveState { front_face, cull_mode, ..Default::default() }
    }
}

impl Batches {
    pub fn get(gpu: &Gpu, model: &Model) -> Result<Rc<Self>> {
        static BLANK: LazyLock<Material> = LazyLock::new(Material::default);
        let bytes = (model.instances.len() * size_of::<InstanceData>()) as u64;
        gpu.memory.shared(&Key::of("the scene", &model.identity, "batches"), bytes, || {
            let (mut all, mut data) = (Vec::new(), Vec::new());
            for members in group(model) {
                let instances = || members.iter().map(|index| &model.instances[*index]);
                let (first, start) = (&model.instances[members[0]], data.len() as u32);
                data.extend(instances().map(InstanceData::of));
                all.push(Batch {
                    mesh: ResidentMesh::get(gpu, &first.mesh)?,
                    material: BoundMaterial::get(gpu, &first.material)?,
                    is_mirrored: first.is_mirrored(),
                    is_painted: !first.mesh.colors.is_empty(),
                    bounds: instances().map(Instance::drawn_bounds).fold(Bounds::default(), Bounds::union),
                    scale: instances().map(Instance::scale).fold(0.0, f32::max),
                    instances: start..data.len() as u32,
                    members,
                });
            }
            Ok(Self {
                all,
                blank_material: BoundMaterial::get(gpu, &BLANK)?,
                instances: gpu.buffer("instances", wgpu::BufferUsages::VERTEX, &data),
            })
        })
    }

    /// `indices` stands in for the mesh's own.
    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, batch: &Batch, indices: Option<&wgpu::Buffer>) {
        let indices = indices.unwrap_or(&batch.mesh.indices);
        self.set_buffers(pass, batch, indices);
        // A buffer may be padded by less than a triangle.
        pass.draw_indexed(0..(indices.size() / 12 * 3) as u32, 0, batch.instances.clone());
    }

    /// Draws each instance with its own range of `indices`.
    pub fn draw_each(
        &self,
        pass: &mut wgpu::RenderPass<'_>,
        batch: &Batch,
        indices: &wgpu::Buffer,
        ranges: &[Range<u32>],
    ) {
        self.set_buffers(pass, batch, indices);
        for (instance, range) in batch.instances.clone().zip(ranges).filter(|(_, range)| !range.is_empty()) {
            pass.draw_indexed(range.clone(), 0, instance..instance + 1);
        }
    }

    /// Draws some of the indices of the instance in `slot`.
    pub fn draw_part(&self, pass: &mut wgpu::RenderPass<'_>, batch: &Batch, slot: u32, indices: Range<u32>) {
        self.set_buffers(pass, batch, &batch.mesh.indices);
        pass.draw_indexed(indices, 0, slot..slot + 1);
    }

    fn set_buffers(&self, pass: &mut wgpu::RenderPass<'_>, Batch { mesh, .. }: &Batch, indices: &wgpu::Buffer) {
        let buffers = [&self.instances, &mesh.positions, &mesh.normals].into_iter().chain(&mesh.extras);
        (0..).zip(buffers).for_each(|(slot, buffer)| pass.set_vertex_buffer(slot, buffer.slice(..)));
        pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
    }
}

/// The layouts of the buffers that [`Batches::draw`] sets.
pub fn vertex_buffers(with_normals: bool, with_extras: bool) -> Vec<Option<VertexBufferLayout<'static>>> {
    const INSTANCE: &[wgpu::VertexAttribute] =
        &vertex_attr_array![8 => Float32x4, 9 => Float32x4, 10 => Float32x4, 11 => Uint32, 12 => Float32];
    const POSITION: &[wgpu::VertexAttribute] = &vertex_attr_array![0 => Float32x3];
    const NORMAL: &[wgpu::VertexAttribute] = &vertex_attr_array![1 => Float32x3];
    const EXTRAS: &[wgpu::VertexAttribute] = &vertex_attr_array![2 => Float32x4, 3 => Float16x4, 4 => Float16x4];
    let layout = |stride: usize, step_mode, attributes| {
        Some(VertexBufferLayout { array_stride: stride as u64, step_mode, attributes })
    };
    let mut buffers = vec![
        layout(size_of::<InstanceData>(), VertexStepMode::Instance, INSTANCE),
        layout(12, VertexStepMode::Vertex, POSITION),
        layout(12, VertexStepMode::Vertex, if with_normals { NORMAL } else { &[] }),
    ];
    buffers.extend(with_extras.then(|| layout(size_of::<Extras>(), VertexStepMode::Vertex, EXTRAS)));
    buffers
}

/// Whether any of `bounds` may lie within the sides of a view, and in front of it.
pub fn may_be_seen(bounds: Bounds, clip_from_world: Mat4) -> bool {
    let corners = bounds.corners().map(|corner| clip_from_world * corner.extend(1.0));
    let planes = [Vec4::X, Vec4::NEG_X, Vec4::Y, Vec4::NEG_Y, Vec4::ZERO].map(|side| side + Vec4::W);
    planes.iter().all(|plane| corners.iter().any(|corner| plane.dot(*corner) >= 0.0))
}

/// Instances' numbers by batch, in the model's own order so that a picture does not depend on memory addresses.
fn group(model: &Model) -> Vec<Vec<usize>> {
    let (mut groups, mut numbers) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for (index, instance) in model.instances.iter().enumerate() {
        // Blended instances are sorted by distance, so each is drawn alone.
        let alone = (instance.material.alpha_mode == AlphaMode::Blend).then_some(index);
        let key = (instance.mesh.identity.key(), instance.material.identity.key(), instance.is_mirrored(), alone);
        let number = *numbers.entry(key).or_insert(groups.len());
        groups.resize_with(groups.len().max(number + 1), Vec::new);
        groups[number].push(index);
    }
    groups
}

impl InstanceData {
    fn of(instance: &Instance) -> Self {
        let matrix = Mat4::from(instance.world_from_local);
        let own = instance.material.thickness;
        let thickness = if own == Material::SOLID { instance.mesh.bounds.size().min_element() } else { own };
        Self {
            rows: [0, 1, 2].map(|row| matrix.row(row).into()),
            object: instance.object,
            thickness: thickness * instance.scale(),
        }
    }
}
