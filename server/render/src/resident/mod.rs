//! The GPU's copies of the parts of scenes. Each is uploaded once, shared by all who draw it, and uploaded again
//! unnoticed if it was evicted.

pub mod batches;
pub mod bound_material;
mod environment;
mod material;
mod mesh;

use std::collections::HashSet;

use farlight_scenes::{Identity, Model};

#[cfg(test)]
pub use environment::{LOBE_ALBEDOS, PREFILTER};
pub use environment::{ResidentEnvironment, first_level_without, lobe_albedos};
pub use material::{Material, TexturePlacement, flags, image_spec, resident_image, texture_slots, upload_image};
pub use mesh::{Extras, ResidentMesh};

/// The GPU memory that a model's meshes and textures take.
pub fn gpu_bytes(model: &Model) -> u64 {
    let (mut seen, mut bytes) = (HashSet::new(), 0);
    for instance in &model.instances {
        if seen.insert(instance.mesh.identity.key()) {
            bytes += ResidentMesh::bytes(&instance.mesh);
        }
        for (slot, texture, pixels) in instance.material.usable_textures() {
            if seen.insert(texture.image.identity.key()) {
                bytes += image_spec(pixels, slot).bytes();
            }
        }
    }
    bytes
}

/// Stands for a scene in all its poses and edited states, each of which is a model of its own.
pub fn identity_of_scene(model: &Model) -> &Identity {
    model.instances.first().map_or(&model.identity, |instance| &instance.material.identity)
}
