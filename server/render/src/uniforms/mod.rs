//! Bind group 0, which all techniques that light a scene share: camera, lights and environment.

mod camera;
mod lights;

use std::sync::Arc;

use farlight_protocol::{Backdrop, Background, Environment, Format, MAX_LIGHTS, Masking, Scattering, Shading};
use farlight_scenes::{MOST_SUNS, View, Wrap};
use glam::{Mat4, Vec2, Vec3, Vec4};

pub use self::camera::{clip_from_offset, clip_from_world, depth_range};
pub use self::lights::{Light, direct_lights, pack_lights, sun_as_lamp, suns};
use crate::Result;
use crate::band::Band;
use crate::gpu::Binding::{Cube, Sampler, Texture, Uniform};
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Constants, Gpu, Layout, Shader, Target, TextureSpec, shader};
use crate::resident::{self, ResidentEnvironment};

/// The WGSL that reads this bind group: camera, lights, materials and the BRDF. A technique's own comes after it.
pub static LIGHTING: Shader = shader!("lighting", with FrameBlock:
    "common/math", "common/frame", "common/lights", "common/material", "common/microfacets", "common/thin_film",
    "common/brdf", "common/environment", "common/suns", "common/shelter", "common/unlit_views",
);

pub static LAYOUT: Layout =
    Layout { label: "frame", bindings: &[Uniform, Texture, Sampler, Texture, Cube, Cube, Sampler] };

gpu_struct! {
    Frame {
        /// Takes positions relative to the eye, which keeps their precision far from the origin.
        clip_from_offset: Mat4,
        eye: Vec3,
        near: f32,
        right: Vec3,
        /// Half the picture's extent: at a distance of 1, or everywhere if the camera is orthographic.
        half_width: f32,
        up: Vec3,
        half_height: f32,
        forward: Vec3,
        is_orthographic: u32,
        ambient: Vec3,
        light_count: u32,
        /// Multiplies the panorama, or is the whole environment when there is none.
        environment_tint: Vec3,
        exposure: f32,
        top_background: Vec3,
        scene_radius: f32,
        bottom_background: Vec3,
        /// The environment's mean luminance.
        environment_level: f32,
        /// The middle (x, z) of the model's footprint, half its side, and half that of the ground's soft shadow.
        footprint: Vec4,
        picture_size: Vec2,
        /// Where this sample lies within each pixel, and on the lens.
        pixel_offset: Vec2,
        lens_offset: Vec2,
        /// Cosine and sine of the environment's rotation.
        environment_turn: Vec2,
        /// The nearest and farthest depth of the scene.
        depth_range: Vec2,
        /// A large picture is made in bands of rows.
        band_top: u32,
        band_rows: u32,
        aperture: f32,
        focus_distance: f32,
        ground_height: f32,
        ground_opacity: f32,
        sample_index: u32,
        sample_count: u32,
        seed: u32,
        /// The light that debug views show; -1 for all.
        debug_light: i32,
        /// Added to the mipmap level: several samples a pixel can resolve finer texels.
        texture_bias: f32,
        /// How far simplified meshes stray from the real ones.
        surface_tolerance: f32,
        /// Debug views give plain numbers instead of colours.
        is_raw: u32,
        occlusion_distance: f32,
        occlusion_strength: f32,
        occlusion_slices: u32,
        padding: Padding<2>,
    }
}

gpu_struct! {
    FrameBlock {
        frame: Frame,
        lights: [Light; MAX_LIGHTS],
        suns: [Light; MOST_SUNS],
    }
}

pub struct FrameBindings {
    /// Changed for each sample, and then sent as [`Self::uniform`].
    pub frame: Frame,
    pub group: wgpu::BindGroup,
    /// What the shared WGSL is specialised with.
    pub constants: Constants,
    lights: [Light; MAX_LIGHTS],
    suns: [Light; MOST_SUNS],
    buffer: Arc<wgpu::Buffer>,
    _in_use: (Option<Arc<ResidentEnvironment>>, [Arc<Target>; 3]),
}

impl FrameBindings {
    pub fn new(gpu: &Gpu, view: &View, band: Band) -> Result<Self> {
        let request = &view.request;
        let (mut frame, all_lights, buffer) =
            (describe(view, band), pack_lights(view), gpu.scratch_uniform::<FrameBlock>()?);
        let (all_suns, sun_count) = (lights::pack_suns(view), suns(view).len());
        let lights = [&all_lights[..frame.light_count as usize], &all_suns[..sun_count]].concat();

        let shows_environment =
            view.background() == Background::Named(Backdrop::Environment) && request.shading.is_lit();
        let panorama = view.panorama.as_ref().filter(|_| request.shading.is_lit());
        let environment = panorama.map(|panorama| ResidentEnvironment::get(gpu, panorama, suns(view))).transpose()?;
        frame.environment_level *= panorama.map_or(1.0, |panorama| panorama.mean_luminance().max(1e-10));
        frame.environment_tint *= environment.as_ref().map_or(1.0, |found| found.scale);
        let textures = [
            resident::lobe_albedos(gpu, request.masking)?,
            gpu.placeholder(|plain| plain)?,
            gpu.placeholder(TextureSpec::cube)?,
        ];
        let [table, no_panorama, no_cube] = textures.each_ref().map(|texture| &**texture);
        let [picture, specular, diffuse] = environment
            .as_ref()
            .map_or([no_panorama, no_cube, no_cube], |found| [&found.panorama, &found.specular, &found.diffuse]);
        let (clamping, wrapping) = (gpu.sampler([Wrap::Clamp; 2]), gpu.sampler([Wrap::Repeat, Wrap::Clamp]));
        let group = gpu.bind(
            &LAYOUT,
            &[&*buffer, &table.view, &clamping, &picture.view, &specular.view, &diffuse.view, &wrapping],
        );

        let background = match view.background() {
            _ if shows_environment => 2,
            Background::Named(Backdrop::Transparent) => 1,
            _ => 0,
        };
        let occurring = |choice: fn(&Light) -> u32| lights.iter().fold(0, |bits, light| bits | 1 << choice(light));
        let constants = vec![
            ("SHADING", request.shading as i32),
            ("BACKGROUND", background),
            ("LIGHT_KINDS", occurring(|light| light.kind)),
            ("FALLOFFS", occurring(|light| light.falloff)),
            ("CONES", occurring(|light| light.cone)),
            ("HAS_RANGES", lights.iter().any(|light| light.inverse_range > 0.0).into()),
            ("HAS_ROUND_LIGHTS", lights.iter().any(|light| light.radius > 0.0).into()),
            ("HAS_AMBIENT", (frame.ambient != Vec3::ZERO).into()),
            ("HAS_ENVIRONMENT", (view.environment().placement().intensity > 0.0).into()),
            ("IS_ORTHOGRAPHIC", view.eye.is_orthographic.into()),
            ("HAS_LAMPS", (frame.light_count > 0).into()),
            ("HAS_ONE_LIGHT", (frame.light_count == 1).into()),
            ("SUN_COUNT", sun_count as i32),
            ("WIDE_SUNS", (0..).zip(&all_suns).map(|(bit, sun)| i32::from(sun.first_level > 0.0) << bit).sum()),
            ("HAS_OCCLUSION", has_occlusion(view).into()),
            ("HAS_SOFT_GROUND", request.ground.is_some_and(|ground| ground.soft).into()),
            ("SCATTERS_AGAIN", (request.scattering == Scattering::Multiple).into()),
            ("HAS_PANORAMA", environment.is_some().into()),
            ("USES_SCHLICK_MASKING", (request.masking == Masking::SchlickGgx).into()),
        ];
        Ok(Self {
            frame,
            group,
            constants,
            lights: all_lights,
            suns: all_suns,
            buffer,
            _in_use: (environment, textures),
        })
    }

    /// The buffer, and what it has to hold.
    pub fn uniform(&self) -> (wgpu::Buffer, Vec<u8>) {
        (
            (*self.buffer).clone(),
            bytemuck::bytes_of(&FrameBlock { frame: self.frame, lights: self.lights, suns: self.suns }).to_vec(),
        )
    }
}

/// Whether there is ambient occlusion to work out.
pub fn has_occlusion(view: &View) -> bool {
    let shading = view.request.shading;
    let has_sky = shading.is_lit() && view.environment().placement().intensity > 0.0;
    (has_sky || shading == Shading::Occlusion) && view.occlusion_distance() > 0.0
}

/// See [`Frame::footprint`].
pub fn footprint(view: &View) -> Vec4 {
    let (bounds, ground) = (view.model.bounds, view.ground_height());
    let half_side = 0.5 * bounds.size().x.max(bounds.size().z) + 0.02 * bounds.radius();
    let height = (bounds.max.y - ground.unwrap_or_default()).max(0.0);
    Vec4::new(bounds.center().x, bounds.center().z, half_side, 1.15 * half_side + 0.7 * height)
}

pub fn describe(view: &View, band: Band) -> Frame {
    let (request, eye) = (&view.request, &view.eye);
    let placement = view.environment().placement();
    let color = if let Environment::Uniform { color, .. } = view.environment() { color.0.into() } else { Vec3::ONE };
    let ground = request.ground.unwrap_or_default();
    let colors = view.background().colors().map(|colors| [colors.top, colors.bottom].map(|color| color.0.into()));
    let [top_background, bottom_background] = colors.unwrap_or_default();
    let debug_light = request
        .debug_light
        .map(|wanted| direct_lights(view).position(|(index, _)| index == wanted as usize).unwrap_or(MAX_LIGHTS));
    Frame {
        clip_from_offset: clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO),
        eye: eye.position,
        near: camera::near(view),
        right: eye.right,
        half_width: eye.half_height * view.aspect(),
        up: eye.up,
        half_height: eye.half_height,
        forward: eye.forward,
        is_orthographic: eye.is_orthographic.into(),
        ambient: lights::ambient(view),
        light_count: direct_lights(view).count() as u32,
        environment_tint: color * placement.intensity,
        exposure: request.exposure.exp2(),
        top_background,
        bottom_background,
        environment_level: (color * placement.intensity).max_element().max(1e-20),
        footprint: footprint(view),
        scene_radius: view.model.bounds.radius(),
        picture_size: request.size().map(|side| side as f32).into(),
        pixel_offset: Vec2::splat(0.5),
        lens_offset: Vec2::ZERO,
        environment_turn: Vec2::from_angle(placement.rotation.to_radians()),
        depth_range: depth_range(view),
        band_top: band.top,
        band_rows: band.rows,
        aperture: eye.aperture,
        focus_distance: eye.focus_distance,
        ground_height: view.ground_height().unwrap_or_default(),
        ground_opacity: ground.opacity,
        sample_index: 0,
        sample_count: request.sample_count(),
        seed: request.seed,
        debug_light: debug_light.map_or(-1, |index| index as i32),
        texture_bias: texture_bias(request.sample_count()),
        surface_tolerance: 0.0,
        is_raw: (request.format == Format::Exr).into(),
        occlusion_distance: view.occlusion_distance(),
        occlusion_strength: request.occlusion.strength,
        occlusion_slices: request.occlusion.slices,
        padding: Padding::default(),
    }
}

/// Added to the mipmap level: a pixel that is shaded several times can resolve finer texels.
pub fn texture_bias(times_shaded: u32) -> f32 {
    (-0.5 * (times_shaded as f32).log2()).max(-2.0)
}
