//! A model as draw calls: instances that share a mesh and a material are drawn together.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use farlight_scenes::{AlphaMode, Bounds, Instance, Material, Model};
use glam::{Mat4, Vec2, Vec3Swizzles, Vec4, Vec4Swizzles};
use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};

use super::bound_material::BoundMaterial;
use super::mesh::{Extras, ResidentMesh};
use crate::Result;
use crate::gpu::{Area, Call, Cost, Gpu, Key, MeshBuffers};

/// Nanoseconds to place a triangle and set it up, as for a [`Cost`].
const TRIANGLE: f32 = 0.5;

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
    pub blank_material: Arc<BoundMaterial>,
}

pub struct Batch {
    pub mesh: Arc<ResidentMesh>,
    pub material: Arc<BoundMaterial>,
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
    /// How many of its surfaces a line through its box crosses, on average.
    pub layers: f32,
    /// The model's instances, and the mesh's own.
    vertices: Arc<[wgpu::Buffer]>,
}

impl Batch {
    pub fn primitive(&self, cull_mode: Option<wgpu::Face>) -> wgpu::PrimitiveState {
        let front_face = if self.is_mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
        wgpu::PrimitiveState { front_face, cull_mode, ..Default::default() }
    }

    /// Draws all instances, with the material. `pixel_cost` is for one surface, and `indices` stands in for the
    /// mesh's own.
    pub fn call(&self, pipeline: wgpu::RenderPipeline, pixel_cost: Cost, indices: Option<&wgpu::Buffer>) -> Call {
        let indices = indices.unwrap_or(&self.mesh.indices).clone();
        Call {
            pipeline,
            material: Some(self.material.group.clone()),
            // A buffer may be padded by less than a triangle.
            triangles: 0..(indices.size() / 12) as u32,
            mesh: Some(MeshBuffers { vertices: self.vertices.clone(), indices }),
            instances: self.instances.clone(),
            reach: Area::ALL,
            triangle_cost: Cost::geometry(TRIANGLE),
            pixel_cost: pixel_cost * self.layers,
        }
    }
}

impl Batches {
    pub fn has_tints(&self) -> bool {
        self.all.iter().any(|batch| batch.material.tints)
    }

    pub fn get(gpu: &Gpu, model: &Model) -> Result<Arc<Self>> {
        static BLANK: LazyLock<Material> = LazyLock::new(Material::default);
        let bytes = (model.instances.len() * size_of::<InstanceData>()) as u64;
        gpu.memory.shared(&Key::of("the scene", &model.identity, "batches"), bytes, || {
            let groups = group(model);
            let data = Vec::from_iter(groups.iter().flatten().map(|index| InstanceData::of(&model.instances[*index])));
            let (buffer, mut all) = (gpu.buffer("instances", wgpu::BufferUsages::VERTEX, &data)?, Vec::<Batch>::new());
            for members in groups {
                let instances = || members.iter().map(|index| &model.instances[*index]);
                let (first, start) = (&model.instances[members[0]], all.last().map_or(0, |batch| batch.instances.end));
                let mesh = ResidentMesh::get(gpu, &first.mesh)?;
                let bounds = instances().map(Instance::drawn_bounds).fold(Bounds::default(), Bounds::union);
                all.push(Batch {
                    material: BoundMaterial::get(gpu, &first.material)?,
                    is_mirrored: first.is_mirrored(),
                    is_painted: !first.mesh.colors.is_empty(),
                    bounds,
                    scale: instances().map(Instance::scale).fold(0.0, f32::max),
                    instances: start..start + members.len() as u32,
                    layers: instances().map(|instance| layers_of(instance, mesh.area, bounds)).sum::<f32>().max(1.0),
                    vertices: [&buffer, &mesh.positions, &mesh.normals]
                        .into_iter()
                        .chain(&mesh.extras)
                        .cloned()
                        .collect(),
                    mesh,
                    members,
                });
            }
            Ok(Self { all, blank_material: BoundMaterial::get(gpu, &BLANK)? })
        })
    }
}

/// A random line through a box crosses a surface within it 2 × its area / the box's area times (Cauchy and Crofton).
/// The instance's own box stands for how it stretches the mesh.
fn layers_of(instance: &Instance, mesh_area: f32, batch: Bounds) -> f32 {
    let area_of = |bounds: Bounds| 2.0 * bounds.size().dot(bounds.size().yzx());
    let layers = 2.0 * mesh_area / area_of(instance.mesh.drawn_bounds());
    Some(layers * area_of(instance.drawn_bounds()) / area_of(batch)).filter(|layers| layers.is_finite()).unwrap_or(0.0)
}

/// The layouts of the buffers that [`Batch::call`] sets.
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

/// The pixels of a target of `size` that `bounds` may cover, wherever within them they are sampled.
pub fn reach_of(bounds: Bounds, clip_from_world: Mat4, size: [u32; 2]) -> Area {
    let corners = bounds.corners().map(|corner| clip_from_world * corner.extend(1.0));
    let size = Vec2::from(size.map(|side| side as f32));
    let pixels = corners.map(|corner| (corner.xy() / corner.w * Vec2::new(0.5, -0.5) + 0.5) * size);
    if !corners.iter().zip(pixels).all(|(corner, pixel)| corner.w > 0.0 && pixel.is_finite()) {
        return Area::ALL;
    }
    let (low, high) = (pixels.into_iter().fold(size, Vec2::min), pixels.into_iter().fold(Vec2::ZERO, Vec2::max));
    // Far from the origin, the vertices' own rounding is many pixels.
    let rounding = clip_from_world.w_axis.xyw().abs().max_element() * 8.0 * f32::EPSILON;
    let margin = 2.0 + size * rounding / corners.iter().map(|corner| corner.w).fold(f32::MAX, f32::min);
    Area { first: (low - margin).max(Vec2::ZERO).as_ivec2(), end: (high + margin).min(size).as_ivec2() }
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
