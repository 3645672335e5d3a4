//! The triangles that give light, each with its chance of being chosen.

use farlight_scenes::{Instance, LUMINANCE};

use super::heap::Writer;
use super::meshes::Place;

#[derive(Default)]
pub struct Emitters(Vec<Emitter>);

struct Emitter {
    /// Area times luminance.
    power: f64,
    instance: u32,
    triangle: u32,
}

impl Emitters {
    pub fn add(&mut self, instance: &Instance, address: usize, place: &Place<'_>) {
        let (mesh, brightness) = (&instance.mesh, f64::from(instance.material.emissive.dot(LUMINANCE)));
        if brightness == 0.0 || instance.material.unlit {
            return;
        }
        // In the mesh's own order, so that a seed chooses the same ones with a tree and without.
        let mut triangles = Vec::from_iter(place.triangle_numbers().zip(0..));
        triangles.sort_unstable();
        let emitters = triangles.into_iter().map(|(number, position)| {
            let corners = mesh.corners(mesh.triangles()[number]);
            let [a, b, c] = corners.map(|corner| instance.world_from_local.transform_point3(corner).as_dvec3());
            let area = (b - a).cross(c - a).length() / 2.0;
            Emitter {
                power: brightness * area,
                instance: address as u32,
                triangle: place.triangle_address(position) as u32,
            }
        });
        // If none had any area, their chances would be 0/0.
        self.0.extend(emitters.filter(|emitter| emitter.power > 0.0));
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn power(&self) -> f64 {
        self.0.iter().map(|emitter| emitter.power).sum()
    }

    /// A cell each, as `light_sampling.wgsl` reads them.
    pub fn write(&self, writer: &mut Writer<'_>) {
        let (total, mut so_far) = (self.power(), 0.0);
        for Emitter { power, instance, triangle } in &self.0 {
            so_far += power;
            writer.push(&[((so_far / total) as f32).to_bits(), *instance, *triangle, 0]);
        }
    }
}
