//! Panoramas with their blurred copies, and the table that image-based lighting multiplies them by.

use std::sync::Arc;

use farlight_protocol::Masking;
use farlight_scenes::{Panorama, Sun, Wrap};
use glam::Vec3;
use half::f16;
use wgpu::TextureFormat::Rgba16Float;

use crate::Result;
use crate::gpu::structs::gpu_struct;
use crate::gpu::{Binding, Fill, Gpu, Key, Layout, Passes, Recipe, Shader, Target, TextureSpec, shader};

const SPECULAR_SIZE: u32 = 256;
/// For each level of the specular cube. With no samples, the whole panorama is summed.
const SPECULAR_SAMPLES: [u32; 7] = [1, 48, 96, 256, 0, 0, 0];
/// A wider panorama would add nothing to the cube.
const WIDEST_SOURCE: u32 = 4 * SPECULAR_SIZE;
/// In radians. A smaller sun casts sharp shadows, and all its highlights are worked out as a lamp's are.
const WIDE_SUN: f32 = 0.025;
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
    /// Whole, with its suns.
    pub panorama: Target,
    pub specular: Target,
    pub diffuse: Target,
    /// What all three are to be multiplied by, if the panorama is too bright for half floats.
    pub scale: f32,
}

/// Of a level of the specular cube. `level_for_roughness` in `environment.wgsl` is the inverse.
fn roughness_of(level: u32) -> f32 {
    if level == 0 { 0.0 } else { 10f32.powf((level as f32 - 6.0) / 5.0) }
}

/// Smooth surfaces mirror a wide sun's true shape, so it stays in the specular cube up to this level.
pub fn first_level_without(sun: &Sun) -> u32 {
    let blurs_its_shape = |level: &u32| sun.radius < WIDE_SUN || roughness_of(*level).powi(2) > 0.5 * sun.radius;
    (0..SPECULAR_SAMPLES.len() as u32).find(blurs_its_shape).unwrap_or_default()
}

impl ResidentEnvironment {
    /// `suns` are none or all of the panorama's. They light the scene as lamps do, and are left out of the cubes.
    pub fn get(gpu: &Gpu, panorama: &Panorama, suns: &[Sun]) -> Result<Arc<Self>> {
        let specs = [
            TextureSpec::new([panorama.width, panorama.height], Rgba16Float),
            TextureSpec {
                levels: SPECULAR_SAMPLES.len() as u32,
                ..TextureSpec::new([SPECULAR_SIZE; 2], Rgba16Float).cube()
            },
            TextureSpec::new([DIFFUSE_SIZE; 2], Rgba16Float).cube(),
        ];
        let key = Key::of("the environment", &panorama.identity, suns.len());
        gpu.memory.shared(&key, specs.iter().map(TextureSpec::bytes).sum(), || {
            let [picture, specular, diffuse] = specs.map(|spec| gpu.texture("environment", spec));
            let peak = panorama.pixels.iter().fold(Vec3::ZERO, |peak, pixel| peak.max(*pixel)).max_element();
            let scale = (peak / f16::MAX.to_f32()).log2().ceil().exp2().max(1.0);
            let resident = Self { panorama: picture?, specular: specular?, diffuse: diffuse?, scale };
            resident.upload(gpu, &resident.panorama, panorama, 0);
            resident.fill_cubes(gpu, panorama, suns)?;
            Ok(resident)
        })
    }

    fn fill_cubes(&self, gpu: &Gpu, panorama: &Panorama, suns: &[Sun]) -> Result<()> {
        let width = panorama.width.min(WIDEST_SOURCE);
        // The smallest level is 4 by 2.
        let spec = TextureSpec { levels: width.ilog2() - 1, ..TextureSpec::new([width, width / 2], Rgba16Float) };
        let source = gpu.scratch_target(spec)?;
        for (level, sample_count) in (0..).zip(SPECULAR_SAMPLES) {
            if level == 0 || suns.iter().any(|sun| first_level_without(sun) == level) {
                let sky = panorama.without(suns.iter().filter(|sun| first_level_without(sun) <= level));
                self.upload(gpu, &source, &if sky.width > width { sky.halved() } else { sky }, 0);
            }
            blur(gpu, &source, &self.specular, level, roughness_of(level), sample_count)?;
        }
        blur(gpu, &source, &self.diffuse, 0, DIFFUSE, 0)
    }

    /// Levels are made on the CPU, where they can be averaged by area on the sphere.
    fn upload(&self, gpu: &Gpu, target: &Target, panorama: &Panorama, level: u32) {
        let texel = |radiance: &Vec3| (radiance / self.scale).extend(1.0).to_array().map(f16::from_f32);
        gpu.write_texture(target, 0, level, bytemuck::cast_slice(&Vec::from_iter(panorama.pixels.iter().map(texel))));
        if level + 1 < target.texture.mip_level_count() {
            self.upload(gpu, target, &panorama.halved().evened(), level + 1);
        }
    }
}

fn blur(gpu: &Gpu, source: &Target, cube: &Target, level: u32, roughness: f32, sample_count: u32) -> Result<()> {
    let entry = if sample_count > 0 { "sample_lobe" } else { "sum_lobe" };
    let job = gpu.scratch_uniform::<Job>()?;
    let recipe = Recipe::whole_target(&PREFILTER, entry, &[&LAYOUT], Rgba16Float);
    let bindings = gpu.bind(&LAYOUT, &[&*job, &source.view, &gpu.sampler([Wrap::Repeat, Wrap::Clamp])]);
    let texels = if sample_count > 0 { 4 * sample_count } else { SUMMED_TEXELS };
    let blur_face = |face| {
        let contents = Job { face, size: (cube.texture.width() >> level) as f32, roughness, sample_count };
        let fill = Fill::new(&recipe, Some(bindings.clone()), cube, texels).of_slice(cube, face, level);
        fill.with_uniform(&job, &contents).pass(gpu)
    };
    Passes::from_iter((0..6).map(blur_face)).run(gpu)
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
