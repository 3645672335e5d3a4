use std::sync::Arc;

use farlight_scenes::Mesh;
use glam::{Vec3, Vec4};
use half::f16;
use wgpu::BufferUsages;

use crate::Result;
use crate::gpu::{Gpu, Key};

/// Positions stand alone, since the shadow pass reads nothing else.
pub struct ResidentMesh {
    pub positions: wgpu::Buffer,
    /// Zero where the mesh is faceted.
    pub normals: wgpu::Buffer,
    pub extras: Option<wgpu::Buffer>,
    pub indices: wgpu::Buffer,
    /// Of all its triangles.
    pub area: f32,
}

/// What only textured or painted meshes have.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Extras {
    uvs: [[f32; 2]; 2],
    tangent: [f16; 4],
    color: [f16; 4],
}

impl Extras {
    pub fn are_in(mesh: &Mesh) -> bool {
        mesh.uvs.iter().any(|uvs| !uvs.is_empty()) || !mesh.tangents.is_empty() || !mesh.colors.is_empty()
    }

    pub fn of(mesh: &Mesh, vertex: usize) -> Self {
        let halves =
            |values: &[Vec4], default: Vec4| values.get(vertex).unwrap_or(&default).to_array().map(f16::from_f32);
        Self {
            uvs: mesh.uvs.each_ref().map(|uvs| uvs.get(vertex).copied().unwrap_or_default().into()),
            tangent: halves(&mesh.tangents, Vec4::ZERO),
            color: halves(&mesh.colors, Vec4::ONE),
        }
    }
}

impl ResidentMesh {
    pub fn get(gpu: &Gpu, mesh: &Mesh) -> Result<Arc<Self>> {
        gpu.memory.shared(&Key::of("a mesh", &mesh.identity, ()), Self::bytes(mesh), || {
            let count = mesh.positions.len();
            let faceted = mesh.normals.is_empty().then(|| vec![Vec3::ZERO; count]);
            let extras =
                Extras::are_in(mesh).then(|| (0..count).map(|vertex| Extras::of(mesh, vertex)).collect::<Vec<_>>());
            Ok(Self {
                positions: gpu.buffer("positions", BufferUsages::VERTEX, &mesh.positions)?,
                normals: gpu.buffer("normals", BufferUsages::VERTEX, faceted.as_ref().unwrap_or(&mesh.normals))?,
                extras: extras.map(|extras| gpu.buffer("extras", BufferUsages::VERTEX, &extras)).transpose()?,
                indices: gpu.buffer("indices", BufferUsages::INDEX, &mesh.indices)?,
                area: area_of(mesh),
            })
        })
    }

    /// The indices of one of the mesh's simpler levels.
    pub fn level(gpu: &Gpu, mesh: &Mesh, level: usize) -> Result<Arc<wgpu::Buffer>> {
        let indices = &mesh.levels()[level].indices;
        let key = Key::of("a simplified mesh", &mesh.identity, level);
        gpu.memory
            .shared(&key, 4 * indices.len() as u64, || gpu.buffer("simplified indices", BufferUsages::INDEX, indices))
    }

    pub(super) fn bytes(mesh: &Mesh) -> u64 {
        let vertex_bytes = 24 + if Extras::are_in(mesh) { size_of::<Extras>() } else { 0 };
        (mesh.positions.len() * vertex_bytes + mesh.indices.len() * 4) as u64
    }
}

fn area_of(mesh: &Mesh) -> f32 {
    let corners = mesh.indices.as_chunks().0.iter().map(|triangle| triangle.map(|at| mesh.positions[at as usize]));
    corners.map(|[a, b, c]| f64::from((b - a).cross(c - a).length()) / 2.0).sum::<f64>() as f32
}
