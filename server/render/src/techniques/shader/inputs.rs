//! The uniforms that a user's shader can read, in both languages.

use farlight_protocol::{Format, MAX_LIGHTS, Shader, ShaderMode};
use farlight_scenes::View;
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::sliders::MOST_UNIFORMS;
use crate::band::Band;
use crate::gpu::structs::{Padding, gpu_struct};
use crate::uniforms::{self, Light};

/// Keeps the names of these structs apart from users' own.
const PREFIX: &str = "Farlight";

gpu_struct! {
    Inputs {
        clip_from_offset: Mat4,
        resolution: Vec3,
        time: f32,
        mouse: Vec4,
        eye: Vec3,
        light_count: i32,
        ambient: Vec3,
        frame: i32,
        scene_center: Vec3,
        scene_radius: f32,
        forward: Vec3,
        is_orthographic: u32,
        /// Takes a pixel of the band, with Y negated, to its sample's `fragCoord`.
        origin: Vec2,
        exposure: f32,
        /// Always 2, which the compiler must not know.
        two: u32,
        /// What is written is kept between x and y.
        output_range: Vec2,
        /// A pixel's count of iterations starts here, which leaves it fewer than the whole budget.
        iterations_withheld: u32,
        padding: Padding<1>,
        values: [Vec4; MOST_UNIFORMS],
        lights: [Light; MAX_LIGHTS],
    }
}

pub fn in_wgsl() -> String {
    Inputs::STRUCT.in_wgsl(PREFIX)
}

/// The block's members are global names, so those that users read have Shadertoy's.
pub fn in_glsl() -> String {
    let global_name = |member: &str| match member {
        "resolution" => "iResolution".into(),
        "time" => "iTime".into(),
        "mouse" => "iMouse".into(),
        "frame" => "iFrame".into(),
        "eye" => "iCameraPosition".into(),
        "light_count" => "iLightCount".into(),
        "ambient" => "iAmbient".into(),
        "scene_center" => "iSceneCenter".into(),
        "scene_radius" => "iSceneRadius".into(),
        own => format!("farlight_{own}"),
    };
    let (light, inputs) =
        (Light::STRUCT.body_in_glsl(PREFIX, str::to_owned), Inputs::STRUCT.body_in_glsl(PREFIX, global_name));
    format!("struct {PREFIX}Light {light};\nlayout(set = 0, binding = 0) uniform {PREFIX}Inputs {inputs};\n")
}

pub fn describe(view: &View, band: Band, shader: &Shader, values: [[f32; 4]; MOST_UNIFORMS]) -> Inputs {
    let (frame, time) = (uniforms::describe(view, band), view.request.time);
    let (least, most) = match shader.mode {
        _ if view.request.format == Format::Exr => (-1e30, 1e30),
        ShaderMode::Screen => (0.0, 1.0),
        ShaderMode::Surface => (0.0, 1e30),
    };
    Inputs {
        clip_from_offset: frame.clip_from_offset,
        resolution: frame.picture_size.extend(1.0),
        time,
        mouse: shader.mouse.unwrap_or_default().into(),
        eye: frame.eye,
        light_count: frame.light_count as i32,
        ambient: frame.ambient,
        frame: (time * 60.0).round() as i32,
        scene_center: view.model.bounds.center(),
        scene_radius: frame.scene_radius,
        forward: frame.forward,
        is_orthographic: frame.is_orthographic,
        origin: Vec2::ZERO,
        exposure: frame.exposure,
        two: 2,
        output_range: Vec2::new(least, most),
        iterations_withheld: 0,
        padding: Padding::default(),
        values: values.map(Vec4::from),
        lights: uniforms::pack_lights(view),
    }
}
