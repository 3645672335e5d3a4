//! All of a scene's pictures in one heap, since a ray may need any of them and a shader can bind only a few.

use std::collections::HashMap;
use std::sync::Arc;

use farlight_scenes::{Material, Watch};
use wgpu::TextureFormat;

use super::heap;
use crate::Result;
use crate::gpu::{Gpu, Key, Target};

pub struct Texels {
    pub heap: Target,
    /// Where each picture starts, by its key. The watch keeps another picture from getting that key.
    starts: HashMap<usize, (u32, Watch)>,
}

impl Texels {
    /// The pictures that are in sRGB, or those that are not. Every pose of an animation shares them.
    pub fn get(gpu: &Gpu, materials: &[&Material], is_srgb: bool) -> Result<Arc<Self>> {
        let (mut pictures, mut starts, mut length) = (Vec::new(), HashMap::new(), 0);
        for (_, texture, pixels) in materials
            .iter()
            .flat_map(|material| material.usable_textures())
            .filter(|(slot, ..)| slot.is_srgb() == is_srgb)
        {
            let identity = &texture.image.identity;
            starts.entry(identity.key()).or_insert_with(|| {
                pictures.push((identity, pixels));
                length += pixels.len() / 4;
                ((length - pixels.len() / 4) as u32, identity.watch())
            });
        }
        let spec = heap::spec(length, if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm });
        let variant = (is_srgb, pictures.iter().map(|(identity, _)| identity.key()).collect::<Vec<_>>());
        let key = match pictures.first() {
            Some((owner, _)) => Key::of("the scene's textures", owner, variant),
            None => Key::scratch("a placeholder", variant),
        };
        gpu.memory.shared(&key, spec.bytes(), || {
            let mut writer = heap::Writer::new(gpu, "texels", spec)?;
            pictures.iter().for_each(|(_, pixels)| writer.push(pixels.as_raw()));
            Ok(Self { heap: writer.finish(), starts })
        })
    }

    pub fn start_of(&self, image: &farlight_scenes::Image) -> u32 {
        self.starts[&image.identity.key()].0
    }
}
