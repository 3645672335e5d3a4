//! The heap of a model's meshes. Each is stored once, however many instances it has, and all poses that only move the
//! instances share the heap.

use std::collections::HashMap;
use std::sync::Arc;

use farlight_scenes::{Bvh, Mesh};
use wgpu::TextureFormat;

use super::heap::{self, Cell, Writer};
use super::trees;
use crate::Result;
use crate::gpu::{Gpu, Key, Target};
use crate::resident::Extras;

const TRIANGLE_CELLS: usize = 3;

pub struct Meshes {
    pub cells: Target,
    /// By each mesh's key.
    starts: HashMap<usize, usize>,
}

/// Where one mesh lies: its tree, if it needs one, then its triangles, then its vertices.
pub struct Place<'a> {
    mesh: &'a Mesh,
    tree: Option<&'a Bvh>,
    pub start: usize,
}

impl Meshes {
    pub fn get(gpu: &Gpu, meshes: &[&Mesh]) -> Result<Arc<Self>> {
        // Address 0 stands for nothing, and stays empty.
        let (mut places, mut end) = (Vec::new(), 1);
        for mesh in meshes {
            let place = Place::new(gpu, mesh, end);
            end = place.vertex_address(mesh.positions.len());
            places.push(place);
        }
        let spec = heap::spec(end, TextureFormat::Rgba32Uint);
        let owners = Vec::from_iter(meshes.iter().map(|mesh| &mesh.identity));
        gpu.memory.shared(&Key::of_all("the scene's meshes", &owners, ()), spec.bytes(), || {
            let mut writer = Writer::new(gpu, "mesh cells", spec)?;
            writer.push(&[Cell::default()]);
            places.iter().for_each(|place| place.write(&mut writer));
            let starts = places.iter().map(|place| (place.mesh.identity.key(), place.start)).collect();
            Ok(Self { cells: writer.finish(), starts })
        })
    }

    pub fn place_of<'a>(&self, gpu: &Gpu, mesh: &'a Mesh) -> Place<'a> {
        Place::new(gpu, mesh, self.starts[&mesh.identity.key()])
    }
}

impl<'a> Place<'a> {
    fn new(gpu: &Gpu, mesh: &'a Mesh, start: usize) -> Self {
        Self { mesh, tree: (!gpu.has_ray_queries()).then(|| mesh.bvh()), start }
    }

    /// Of the triangle that is stored at this position.
    pub fn triangle_address(&self, position: usize) -> usize {
        self.start + self.tree.map_or(0, trees::node_cells) + position * TRIANGLE_CELLS
    }

    /// The triangles' numbers as they are stored. A tree has an order of its own, and leaves out those with no area.
    pub fn triangle_numbers(&self) -> impl ExactSizeIterator<Item = usize> {
        let count = self.tree.map_or(self.mesh.triangle_count(), |tree| tree.items.len());
        (0..count).map(|position| self.tree.map_or(position, |tree| tree.items[position] as usize))
    }

    fn vertex_address(&self, vertex: usize) -> usize {
        let vertex_cells = if Extras::are_in(self.mesh) { 3 } else { 1 };
        self.triangle_address(self.triangle_numbers().len()) + vertex * vertex_cells
    }

    fn write(&self, writer: &mut Writer<'_>) {
        let mesh = self.mesh;
        self.tree.iter().for_each(|tree| trees::write_nodes(writer, tree, self.start, TRIANGLE_CELLS));
        let (first_vertex, cells) = (self.vertex_address(0), self.vertex_address(1) - self.vertex_address(0));
        for number in self.triangle_numbers() {
            writer.push(&mesh.triangles()[number].map(|vertex| {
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
}
