//! Finding hits with ray queries: acceleration structures, which the driver builds from the bare triangles.

use std::ops::Range;
use std::sync::Arc;

use farlight_scenes::{Instance, Mesh, Model};
use glam::Vec3;
use wgpu::{AccelerationStructureFlags, AccelerationStructureInstanceFlags, AccelerationStructureUpdateMode};

use crate::Result;
use crate::gpu::structs::AffineRows;
use crate::gpu::{Binding, Cost, Gpu, Key, LONGEST_STEP, Layout, Pass, Passes, Shader, shader};
use crate::resident::{Material, flags};

pub static RAY_QUERIES: Shader =
    Shader { enables: Some("wgpu_ray_query"), ..shader!("ray queries": "trace/ray_queries") };
pub static LAYOUT: Layout = Layout { label: "acceleration structure", bindings: &[Binding::AccelerationStructure] };

/// Nanoseconds to build a triangle or an instance into a structure, as for a [`Cost`].
const ITEM: f32 = 20.0;
/// The smallest build takes about as long as one of so many.
const FEWEST_TRIANGLES: usize = 5000;
/// wgpu does not tell a structure's size. These are on the high side of what drivers take.
const TRIANGLE_BYTES: u64 = 128;
const INSTANCE_BYTES: u64 = 320;
const STRUCTURE_BYTES: u64 = 2048;
/// The masks of `ray_queries.wgsl`.
const SOLID: u8 = 1;
const SEE_THROUGH: u8 = 2;

/// Bind group 3.
pub struct Structures {
    pub group: wgpu::BindGroup,
    _in_use: Vec<Arc<MeshStructures>>,
}

/// One for each of its [`parts`]. All of a mesh's instances and poses share them.
struct MeshStructures(Vec<wgpu::Blas>);

/// Those that half of the longest step has room for.
fn triangles_in_step(gpu: &Gpu) -> usize {
    (LONGEST_STEP.as_nanos() as f32 / 2.0 / ITEM / gpu.slowness) as usize
}

/// Runs of a mesh's triangles. A build cannot be cut, so each is small enough for a step.
pub fn parts(gpu: &Gpu, mesh: &Mesh) -> impl Iterator<Item = Range<usize>> + use<> {
    let (most, count) = (triangles_in_step(gpu), mesh.triangle_count());
    (0..count).step_by(most).map(move |first| first..count.min(first + most))
}

/// Of the top level, with so many parts of instances in it.
pub fn top_bytes(entries: usize) -> u64 {
    STRUCTURE_BYTES + INSTANCE_BYTES * entries as u64
}

impl Structures {
    /// The top level has an entry for each part of each instance, in order. The caller counts its bytes.
    pub fn build(gpu: &Gpu, model: &Model) -> Result<Self> {
        let (mut entries, mut in_use, mut unawaited) = (Vec::new(), Vec::new(), 0);
        for instance in &model.instances {
            let mesh = MeshStructures::get(gpu, &instance.mesh, &mut unawaited)?;
            // Or a host of small builds would stand in other frames' way like one long one.
            if unawaited >= triangles_in_step(gpu) {
                unawaited = 0;
                gpu.settle()?;
            }
            entries.extend(mesh.0.iter().map(|part| entry(instance, part)));
            in_use.push(mesh);
        }
        let descriptor = wgpu::CreateTlasDescriptor {
            label: Some("instances"),
            max_instances: entries.len().max(1) as u32,
            flags: AccelerationStructureFlags::PREFER_FAST_TRACE,
            update_mode: AccelerationStructureUpdateMode::Build,
        };
        let mut top = gpu.allocate(top_bytes(entries.len()), || gpu.device.create_tlas(&descriptor))?;
        let cost = Cost::geometry(ITEM * entries.len() as f32);
        entries.into_iter().enumerate().for_each(|(index, entry)| top[index] = Some(entry));
        let group = gpu.bind(&LAYOUT, &[&top]);
        let build = Pass::Whole(cost, Arc::new(move |encoder| encoder.build_acceleration_structures([], [&top])));
        Passes::from_iter([build]).run(gpu)?;
        Ok(Self { group, _in_use: in_use })
    }
}

fn entry(instance: &Instance, part: &wgpu::Blas) -> wgpu::TlasInstance {
    // The driver inverts it, so one that is scaled flat needs its hair's thickness here too.
    let matrix = Some(instance.thickened_transform()).filter(|matrix| matrix.inverse().is_finite());
    let (mask, opacity) = match Material::from(&*instance.material).flags & flags::SEE_THROUGH {
        0 => (SOLID, AccelerationStructureInstanceFlags::FORCE_OPAQUE),
        _ => (SEE_THROUGH, AccelerationStructureInstanceFlags::FORCE_NO_OPAQUE),
    };
    let transform = bytemuck::cast(AffineRows::from(matrix.unwrap_or_default().as_mat4()));
    wgpu::TlasInstance::new(part, transform, 0, if matrix.is_some() { mask } else { 0 }, 0, opacity)
}

impl MeshStructures {
    /// If they have to be built, it adds as many triangles as that is worth to `built`.
    fn get(gpu: &Gpu, mesh: &Mesh, built: &mut usize) -> Result<Arc<Self>> {
        let bytes = parts(gpu, mesh).map(|part| bytes_of(&part)).sum();
        gpu.memory.shared(&Key::of("an acceleration structure", &mesh.identity, ()), bytes, || {
            // The structures keep copies of the triangles, so these last only for the build.
            let positions = gpu.buffer("positions", wgpu::BufferUsages::BLAS_INPUT, &mesh.positions)?;
            let indices = gpu.buffer("indices", wgpu::BufferUsages::BLAS_INPUT, &mesh.indices)?;
            let planned = parts(gpu, mesh).map(|part| plan(gpu, mesh, part, [positions.clone(), indices.clone()]));
            let (structures, builds): (Vec<wgpu::Blas>, Passes) = planned.collect::<Result<_>>()?;
            builds.run(gpu)?;
            *built += mesh.triangle_count().max(FEWEST_TRIANGLES);
            Ok(Self(structures))
        })
    }
}

fn bytes_of(part: &Range<usize>) -> u64 {
    STRUCTURE_BYTES + TRIANGLE_BYTES * part.len() as u64
}

/// An empty structure for some triangles, and the pass that builds it.
fn plan(
    gpu: &Gpu,
    mesh: &Mesh,
    part: Range<usize>,
    [positions, indices]: [wgpu::Buffer; 2],
) -> Result<(wgpu::Blas, Pass)> {
    let size = wgpu::BlasTriangleGeometrySizeDescriptor {
        vertex_format: wgpu::VertexFormat::Float32x3,
        vertex_count: mesh.positions.len() as u32,
        index_format: Some(wgpu::IndexFormat::Uint32),
        index_count: Some(3 * part.len() as u32),
        flags: wgpu::AccelerationStructureGeometryFlags::empty(),
    };
    let descriptor = wgpu::CreateBlasDescriptor {
        label: Some("triangles"),
        flags: AccelerationStructureFlags::PREFER_FAST_TRACE,
        update_mode: AccelerationStructureUpdateMode::Build,
    };
    let sizes = || wgpu::BlasGeometrySizeDescriptors::Triangles { descriptors: vec![size.clone()] };
    let structure = gpu.allocate(bytes_of(&part), || gpu.device.create_blas(&descriptor, sizes()))?;
    let (blas, cost) = (structure.clone(), Cost::geometry(ITEM * part.len() as f32));
    let build = move |encoder: &mut wgpu::CommandEncoder| {
        let triangles = wgpu::BlasTriangleGeometry {
            size: &size,
            vertex_buffer: &positions,
            first_vertex: 0,
            vertex_stride: size_of::<Vec3>() as u64,
            index_buffer: Some(&indices),
            first_index: Some(3 * part.start as u32),
            transform_buffer: None,
            transform_buffer_offset: None,
        };
        let geometry = wgpu::BlasGeometries::TriangleGeometries(vec![triangles]);
        encoder.build_acceleration_structures([&wgpu::BlasBuildEntry { blas: &blas, geometry }], []);
    };
    Ok((structure, Pass::Whole(cost, Arc::new(build))))
}
