//! Panoramas with their blurred copies, and the table that image-based lighting multiplies them by.

use std::sync::Arc;

use farlight_protocol::Masking;
use farlight_scenes::{Panorama, Wrap};
use half::f16;
use wgpu::TextureFormat::Rgba16Float;

use crate::Result;
use crate::gpu::structs::gpu_struct;
use crate::gpu::{Binding, Fill, Gpu, Key, Layout, Passes, Recipe, Shader, Target, TextureSpec, shader};

const SPECULAR_SIZE: u32 = 256;
/// For each level of the specular cube, whose roughness rises in even steps from 0 to 1. With no samples, the
/// whole panorama is summed.
const SPECULAR_SAMPLES: [u32; 6] = [1, 48, 192, 0, 0, 0];
const DIFFUSE_SIZE: u32 = 16;
/// The roughness that stands for the diffuse lobe.
const DIFFUSE: f32 = 2.0;
const TABLE_SIZE: u32 = 32;
/// About as many are read for a pixel where a whole lobe is summed.
const SUMMED_TEXELS: u32 = 8192;

pub static PREFILTER: Shader =
    shader!("prefilter", with Job: "common/math", "common/whole_target", "common/microfacets", "environment/prefilter");
pub static LOBE_ALBEDOS: Shader =
    shader!("lobe albedos": "common/math", "common/whole_target", "common/microfacets", "environment/lobe_albedos");
static LAYOUT: Layout =
    Layout { label: "prefilter", bindings: &[Binding::Uniform, Binding::Texture, Binding::Sampler] };

gpu_struct! {
    Job {
        face: u32,
        size: f32,
        /// Above 1 for the diffuse lobe.
        roughness: f32,
        sample_count: u32,
    }
}

pub struct ResidentEnvironment {
    pub panorama: Target,
    pub specular: Target,
    pub diffuse: Target,
}

impl ResidentEnvironment {
    pub fn get(gpu: &Gpu, panorama: &Panorama) -> Result<Arc<Self>> {
        let specs = [
            // The smallest level is 4 by 2.
            TextureSpec {
                levels: panorama.height.ilog2(),
                ..TextureSpec::new([panorama.width, panorama.height], Rgba16Float)
            },
            TextureSpec {
                levels: SPECULAR_SAMPLES.len() as u32,
                ..TextureSpec::new([SPECULAR_SIZE; 2], Rgba16Float).cube()
            },
            TextureSpec::new([DIFFUSE_SIZE; 2], Rgba16Float).cube(),
        ];
        gpu.memory.shared(
            &Key::of("the environment", &panorama.identity, ()),
            specs.iter().map(TextureSpec::bytes).sum(),
            || {
                let [picture, specular, diffuse] = specs.map(|spec| gpu.texture("environment", spec));
                let resident = Self { panorama: picture?, specular: specular?, diffuse: diffuse? };
                upload(gpu, &resident.panorama, panorama, 0);
                for (level, sample_count) in (0..).zip(SPECULAR_SAMPLES) {
                    let roughness = level as f32 / (SPECULAR_SAMPLES.len() - 1) as f32;
                    resident.blur(gpu, &resident.specular, level, roughness, sample_count)?;
                }
                resident.blur(gpu, &resident.diffuse, 0, DIFFUSE, 0)?;
                Ok(resident)
            },
        )
    }

    fn blur(&self, gpu: &Gpu, cube: &Target, level: u32, roughness: f32, sample_count: u32) -> Result<()> {
        let entry = if sample_count > 0 { "sample_lobe" } else { "sum_lobe" };
        let job = gpu.scratch_uniform::<Job>()?;
        let recipe = Recipe::whole_target(&PREFILTER, entry, &[&LAYOUT], Rgba16Float);
        let bindings = gpu.bind(&LAYOUT, &[&*job, &self.panorama.view, &gpu.sampler([Wrap::Repeat, Wrap::Clamp])]);
        let texels = if sample_count > 0 { 4 * sample_count } else { SUMMED_TEXELS };
        let blur_face = |face| {
            let contents = Job { face, size: (cube.texture.width() >> level) as f32, roughness, sample_count };
            let fill = Fill::new(&recipe, Some(bindings.clone()), cube, texels).of_slice(cube, face, level);
            fill.with_uniform(&job, &contents).pass(gpu)
        };
        Passes::from_iter((0..6).map(blur_face)).run(gpu)
    }
}

/// Levels are made on the CPU, where they can be averaged by area on the sphere.
fn upload(gpu: &Gpu, target: &Target, panorama: &Panorama, level: u32) {
    let texels: Vec<[f16; 4]> =
        panorama.pixels.iter().map(|radiance| radiance.extend(1.0).to_array().map(f16::from_f32)).collect();
    gpu.write_texture(target, 0, level, bytemuck::cast_slice(&texels));
    if level + 1 < target.texture.mip_level_count() {
        upload(gpu, target, &panorama.halved().evened(), level + 1);
    }
}

pub fn lobe_albedos(gpu: &Gpu, masking: Masking) -> Result<Arc<Target>> {
    let spec = TextureSpec::new([TABLE_SIZE; 2], Rgba16Float);
    static TABLES: std::sync::LazyLock<farlight_scenes::Identity> = std::sync::LazyLock::new(Default::default);
    gpu.memory.shared(&Key::of("a lookup table", &TABLES, masking), spec.bytes(), || {
        let table = gpu.texture("lobe albedos", spec)?;
        let recipe = Recipe::whole_target(&LOBE_ALBEDOS, "lobe_albedos", &[], Rgba16Float);
        let recipe =
            Recipe { constants: vec![("USES_SCHLICK_MASKING", (masking == Masking::SchlickGgx).into())], ..recipe };
        Passes::from_iter([Fill::new(&recipe, None, &table, SUMMED_TEXELS).pass(gpu)]).run(gpu)?;
        Ok(table)
    })
}
