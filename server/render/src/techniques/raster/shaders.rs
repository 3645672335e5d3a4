//! The modules that shade meshes, and the bind group that is the rasteriser's own.

use wgpu::TextureUsages;

use super::shadow_layout::ShadowBlock;
use crate::gpu::Binding::{TexelLayers, Texture, TextureLayers, UnfilteredSampler, Uniform, WordLayers};
use crate::gpu::{Layout, Shader, TextureSpec, shader};
use crate::resident::bound_material::MaterialBlock;
use crate::uniforms::LIGHTING;

static WITHOUT_TEXTURES: Shader = shader!("raster" after LIGHTING, with MaterialBlock & ShadowBlock:
    "common/whole_target", "raster/instances", "raster/shadow_lookup", "raster/shadow_filters", "raster/multisampling",
    "raster/direct_light", "raster/wide_suns", "raster/refraction", "film/tone_mapping", "raster/carried", "occlusion/texels",
    "occlusion/lookup", "raster/meshes", "occlusion/guides", "raster/backdrops", "ground/layout", "ground/shadows",
    "raster/fine_meshes",
);
pub static RASTER: Shader = shader!("raster with textures" after WITHOUT_TEXTURES: "raster/material_textures");
pub static RASTER_WITH_ARRAY: Shader = Shader {
    enables: Some("wgpu_binding_array"),
    ..shader!("raster with an array" after WITHOUT_TEXTURES: "raster/material_texture_array")
};

/// Bind group 2: the shadow settings and maps, the picture that glass shows, the tints of shadows, and the ambient
/// occlusion. That is a storage texture because a shader may sample only 16.
pub static LAYOUT: Layout = Layout {
    label: "raster",
    bindings: &[Uniform, TexelLayers, Texture, TextureLayers, WordLayers, UnfilteredSampler],
};

/// For the texels of `occlusion/texels.wgsl`.
pub fn spots_spec(size: [u32; 2]) -> TextureSpec {
    let spec = TextureSpec::new(size, wgpu::TextureFormat::Rgba32Uint).layered(1);
    TextureSpec { usage: spec.usage | TextureUsages::STORAGE_BINDING, ..spec }
}
