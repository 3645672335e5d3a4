//! Bind group 0, which all techniques that light a scene share: camera, lights and environment.

mod camera;
mod lights;

use std::rc::Rc;

use farlight_protocol::{Backdrop, Background, Environment, Format, MAX_LIGHTS, Masking};
use farlight_scenes::{View, Wrap};
use glam::{Vec2, Vec3};

pub use self::camera::{clip_from_offset, depth_range};
pub use self::lights::{Light, direct_lights, pack_lights};
use crate::Result;
use crate::gpu::Binding::{Cube, Sampler, Texture, Uniform};
use crate::gpu::{Constants, Gpu, Layout, Target, TextureSpec};
use crate::resident::{self, ResidentEnvironment};
use crate::technique::Band;

/// Declares the Rust twin of a WGSL struct, and a test that the two are laid out alike.
macro_rules! gpu_struct {
    ($shader:ident, $name:ident { $($field:ident: $kind:ty,)+ }) => {
        #[repr(C)]
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        pub struct $name {
            $(pub $field: $kind,)+
        }

        #[cfg(test)]
        #[allow(non_snake_case)]
        #[test]
        fn $name() {
            let fields = [$((stringify!($field), std::mem::offset_of!($name, $field))),+];
            crate::shaders::tests::assert_layout(&crate::shaders::$shader, stringify!($name), size_of::<$name>(), &fields);
        }
    };
}
pub(crate) use gpu_struct;

pub static LAYOUT: Layout =
    Layout { label: "frame", bindings: &[Uniform, Texture, Sampler, Texture, Cube, Cube, Sampler] };

gpu_struct! {
    RASTER, Frame {
        clip_from_offset: [f32; 16],
        eye: Vec3,
        near: f32,
        right: Vec3,
        half_width: f32,
        up: Vec3,
        half_height: f32,
        forward: Vec3,
        is_orthographic: u32,
        ambient: Vec3,
        light_count: u32,
        environment_tint: Vec3,
        exposure: f32,
        background: Vec3,
        scene_radius: f32,
        picture_size: Vec2,
        pixel_offset: Vec2,
        lens_offset: Vec2,
        environment_turn: Vec2,
        depth_range: Vec2,
        band_top: u32,
        band_rows: u32,
        aperture: f32,
        focus_distance: f32,
        ground_height: f32,
        ground_opacity: f32,
        sample_index: u32,
        sample_count: u32,
        seed: u32,
        debug_light: i32,
        texture_bias: f32,
        surface_tolerance: f32,
        is_raw: u32,
        padding: u32,
    }
}

gpu_struct! {
    RASTER, FrameBlock {
        frame: Frame,
        lights: [Light; MAX_LIGHTS],
    }
}

pub struct FrameBindings {
    /// Changed for each sample, and then sent with [`Self::upload`].
    pub frame: Frame,
    pub group: wgpu::BindGroup,
    /// What the shared WGSL is specialised with.
    pub constants: Constants,
    lights: [Light; MAX_LIGHTS],
    buffer: Rc<wgpu::Buffer>,
    _in_use: (Option<Rc<ResidentEnvironment>>, [Rc<Target>; 3]),
}

impl FrameBindings {
    pub fn new(gpu: &Gpu, view: &View, band: Band) -> Result<Self> {
        let request = &view.request;
        let (frame, all_lights, buffer) =
            (describe(view, band), pack_lights(view), gpu.scratch_uniform::<FrameBlock>()?);
        let lights = &all_lights[..frame.light_count as usize];

        let shows_environment =
            view.background() == Background::Named(Backdrop::Environment) && request.shading.is_lit();
        let panorama = view.panorama.as_ref().filter(|_| request.shading.is_lit());
        let environment = panorama.map(|panorama| ResidentEnvironment::get(gpu, panorama)).transpose()?;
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
            ("HAS_ONE_LIGHT", (lights.len() == 1).into()),
            ("HAS_PANORAMA", environment.is_some().into()),
            ("USES_SCHLICK_MASKING", (request.masking == Masking::SchlickGgx).into()),
        ];
        Ok(Self { frame, group, constants, lights: all_lights, buffer, _in_use: (environment, textures) })
    }

    pub fn upload(&self, gpu: &Gpu) {
        gpu.write(&self.buffer, &[FrameBlock { frame: self.frame, lights: self.lights }]);
    }
}

pub fn describe(view: &View, band: Band) -> Frame {
    let (request, eye) = (&view.request, &view.eye);
    let placement = view.environment().placement();
    let color = if let Environment::Uniform { color, .. } = view.environment() { color.0.into() } else { Vec3::ONE };
    let ground = request.ground.unwrap_or_default();
    let debug_light = request
        .debug_light
        .map(|wanted| direct_lights(view).position(|(index, _)| index == wanted as usize).unwrap_or(MAX_LIGHTS));
    Frame {
        clip_from_offset: clip_from_offset(view, band, Vec2::splat(0.5), Vec2::ZERO).to_cols_array(),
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
        background: if let Background::Color(color) = view.background() { color.0.into() } else { Vec3::ZERO },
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
        ground_height: ground.height.unwrap_or_default(),
        ground_opacity: ground.opacity,
        sample_index: 0,
        sample_count: request.sample_count(),
        seed: request.seed,
        debug_light: debug_light.map_or(-1, |index| index as i32),
        texture_bias: texture_bias(request),
        surface_tolerance: 0.0,
        is_raw: (request.format == Format::Exr).into(),
        padding: 0,
    }
}

/// Added to the mipmap level: several samples a pixel can resolve finer texels.
pub fn texture_bias(request: &farlight_protocol::RenderRequest) -> f32 {
    (-0.5 * (request.sample_count() as f32).log2()).max(-2.0)
}
