//! All of a scene's pictures at once, since a ray may need any of them: in a binding array, or else in two heaps.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use farlight_scenes::{Image, Material, Pixels, Sampling, Slot, Texture, Wrap};
use wgpu::TextureFormat;

use super::heap::{self, Cell};
use crate::Result;
use crate::gpu::Binding::{Samplers, TexelLayers, Textures as Array};
use crate::gpu::{Gpu, Key, Layout, MOST_ARRAY_SAMPLERS, MOST_ARRAY_TEXTURES, Shader, Target, TextureSpec, shader};
use crate::resident::resident_image;

pub static TEXEL_HEAPS: Shader = shader!("texel heaps": "trace/texel_heaps");
pub static TEXTURE_ARRAY: Shader =
    Shader { enables: Some("wgpu_binding_array"), ..shader!("texture array": "trace/texture_array") };
static HEAPS_LAYOUT: Layout = Layout { label: "texel heaps", bindings: &[TexelLayers, TexelLayers] };
static ARRAY_LAYOUT: Layout =
    Layout { label: "texture array", bindings: &[Array(MOST_ARRAY_TEXTURES), Samplers(MOST_ARRAY_SAMPLERS)] };

/// Bind group 2, and the WGSL that reads it. Every pose of an animation shares them.
pub struct Textures {
    pub shader: &'static Shader,
    pub layout: &'static Layout,
    pub group: wgpu::BindGroup,
    /// Each picture's number in the array, or the address of its first texel in a heap.
    places: HashMap<Name, u32>,
    _in_use: Vec<Arc<Target>>,
}

/// One image is two pictures if it serves both as colours and as plain numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Name {
    image: usize,
    is_srgb: bool,
}

struct Picture<'a> {
    name: Name,
    image: &'a Image,
    pixels: &'a Pixels,
    slot: Slot,
}

impl Name {
    fn of(slot: Slot, texture: &Texture) -> Self {
        Self { image: texture.image.identity.key(), is_srgb: slot.is_srgb() }
    }
}

impl Textures {
    pub fn get(gpu: &Gpu, materials: &[&Material]) -> Result<Arc<Self>> {
        let mut seen = HashSet::new();
        let pictures: Vec<Picture<'_>> = materials
            .iter()
            .flat_map(|material| material.usable_textures())
            .map(|(slot, texture, pixels)| Picture {
                name: Name::of(slot, texture),
                image: &texture.image,
                pixels,
                slot,
            })
            .filter(|picture| seen.insert(picture.name))
            .collect();
        let owners = Vec::from_iter(pictures.iter().map(|picture| &picture.image.identity));
        let key = Key::of_all("the scene's textures", &owners, Vec::from_iter(pictures.iter().map(|one| one.name)));
        if gpu.has_texture_arrays() && (1..=MOST_ARRAY_TEXTURES as usize).contains(&pictures.len()) {
            return gpu.memory.shared(&key, 0, || Self::in_array(gpu, &pictures));
        }
        let bytes = heap_spec(&pictures, true).bytes() + heap_spec(&pictures, false).bytes();
        gpu.memory.shared(&key, bytes, || Self::in_heaps(gpu, &pictures))
    }

    /// The cell that `heap.wgsl` reads as a `Picture`.
    pub fn describe(&self, slot: Slot, texture: &Texture, pixels: &Pixels) -> Cell {
        let [wrap_u, wrap_v] = texture.sampling.wrap.map(|wrap| wrap as u32);
        let modes = wrap_u | wrap_v << 2 | u32::from(texture.sampling.nearest) << 4;
        [self.places[&Name::of(slot, texture)], pixels.width(), pixels.height(), modes]
    }

    /// These are the textures that `raster` has, so changing technique uploads nothing.
    fn in_array(gpu: &Gpu, pictures: &[Picture<'_>]) -> Result<Self> {
        let resident = |picture: &Picture<'_>| resident_image(gpu, picture.image, picture.pixels, picture.slot);
        let images = pictures.iter().map(resident).collect::<Result<Vec<_>>>()?;
        // No place in an array may be empty.
        let views = Vec::from_iter(images.iter().map(|image| &image.view).cycle().take(MOST_ARRAY_TEXTURES as usize));
        let wrap = |number: u32| [Wrap::Repeat, Wrap::Mirror, Wrap::Clamp][number as usize % 3];
        let sampling = |number: u32| Sampling { wrap: [wrap(number), wrap(number / 3)], nearest: number >= 9 };
        let samplers = Vec::from_iter((0..MOST_ARRAY_SAMPLERS).map(|number| gpu.sampler_with(sampling(number), 1)));
        Ok(Self {
            shader: &TEXTURE_ARRAY,
            layout: &ARRAY_LAYOUT,
            group: gpu.bind(&ARRAY_LAYOUT, &[&views, &Vec::from_iter(&samplers)]),
            places: pictures.iter().map(|picture| picture.name).zip(0..).collect(),
            _in_use: images,
        })
    }

    fn in_heaps(gpu: &Gpu, pictures: &[Picture<'_>]) -> Result<Self> {
        let mut places = HashMap::new();
        let mut fill = |is_srgb: bool| -> Result<Target> {
            let (mut writer, mut next) = (heap::Writer::new(gpu, "texels", heap_spec(pictures, is_srgb))?, 0);
            for Picture { name, pixels, .. } in pictures.iter().filter(|picture| picture.name.is_srgb == is_srgb) {
                places.insert(*name, next);
                writer.push(pixels.as_raw());
                next += pixels.width() * pixels.height();
            }
            Ok(writer.finish())
        };
        let group = gpu.bind(&HEAPS_LAYOUT, &[&fill(true)?.view, &fill(false)?.view]);
        Ok(Self { shader: &TEXEL_HEAPS, layout: &HEAPS_LAYOUT, group, places, _in_use: Vec::new() })
    }
}

/// For the pictures that are in sRGB, or for those that are not.
fn heap_spec(pictures: &[Picture<'_>], is_srgb: bool) -> TextureSpec {
    let own = pictures.iter().filter(|picture| picture.name.is_srgb == is_srgb);
    let format = if is_srgb { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    heap::spec(own.map(|picture| picture.pixels.len() / 4).sum(), format)
}
