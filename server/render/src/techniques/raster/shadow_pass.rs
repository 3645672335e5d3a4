//! Draws one layer of a shadow map, or a patch of it.

use farlight_scenes::Slot;
use glam::{Mat4, Vec4};

use super::cpu_driver::shadow_patches::Patch;
use crate::gpu::structs::gpu_struct;
use crate::gpu::{
    Area, Binding, Call, Canvas, Cost, Depth, Drawing, Gpu, Layout, Pass, Recipe, Shader, TEXEL, Target, WHOLE_TARGET,
    shader,
};
use crate::resident::batches::{Batch, Batches, may_be_seen, reach_of, vertex_buffers};
use crate::resident::bound_material::{self, CUTOUT_LAYOUT, Cutout, MaterialBlock, Shadow};
use crate::resident::flags;
use crate::uniforms::LIGHTING;

pub static SHADOW_PASS: Shader =
    shader!("shadow pass", with LightView & Cutout: "common/math", "raster/instances", "raster/shadow_pass");
pub static TINT_PASS: Shader = shader!("tint pass" after LIGHTING, with LightView & MaterialBlock:
    "raster/instances", "raster/material_textures", "raster/tint_pass",
);
static LAYOUT: Layout = Layout { label: "shadow layer", bindings: &[Binding::Uniform] };

/// Nanoseconds to write a depth, as for a [`Cost`].
const DEPTH: f32 = 0.01;

/// Fine steps where little light is left.
pub const TINT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8UnormSrgb;

gpu_struct! {
    LightView {
        clip_from_world: Mat4,
        /// The light's position with `w` = 1, or its direction with `w` = 0.
        source: Vec4,
    }
}

impl LightView {
    pub fn of(clip_from_world: Mat4) -> Self {
        let source = clip_from_world.as_dmat4().inverse().z_axis;
        let is_parallel = clip_from_world.row(3) == Vec4::W;
        let source = if is_parallel { source.truncate().normalize_or_zero().extend(0.0) } else { source / source.w };
        Self { clip_from_world, source: source.as_vec4() }
    }
}

pub struct Layer<'a> {
    pub depths: &'a Target,
    pub number: u32,
    pub clip_from_world: Mat4,
    /// With room for a [`LightView`].
    pub uniform: &'a wgpu::Buffer,
}

impl Layer<'_> {
    pub fn whole(&self, gpu: &Gpu, batches: &Batches) -> Pass {
        self.with_casters(gpu, batches.all.iter().filter(|batch| !matches!(batch.material.shadow, Shadow::None)))
    }

    pub fn with_casters<'a>(&self, gpu: &Gpu, casting: impl Iterator<Item = &'a Batch>) -> Pass {
        let size = [self.depths.texture.width(); 2];
        let calls = casting
            .filter(|batch| may_be_seen(batch.bounds, self.clip_from_world))
            .map(|batch| Call { reach: reach_of(batch.bounds, self.clip_from_world, size), ..call(gpu, batch) });
        let canvas = Canvas { clear: Some(Vec4::ZERO), ..self.canvas(gpu) };
        Pass::Draw(Drawing::new(canvas, Area::of_size(size), Vec::from_iter(calls)))
    }

    /// After the depths, so that only what lies in front of them counts.
    pub fn tinted(&self, gpu: &Gpu, batches: &Batches, tints: &Target) -> [Pass; 2] {
        let (color, size) = (Some(tints.slice(self.number, 0)), [tints.texture.width(); 2]);
        let seen =
            batches.all.iter().filter(|batch| batch.material.tints && may_be_seen(batch.bounds, self.clip_from_world));
        let calls = seen.map(|batch| Call {
            reach: reach_of(batch.bounds, self.clip_from_world, size),
            ..batch.call(gpu.pipeline(&tint_recipe(batch)), Cost::filtering(DEPTH + 3.0 * TEXEL), None)
        });
        let blank = Canvas { color: color.clone(), clear: Some(Vec4::ONE), ..Canvas::default() };
        [(blank, Vec::new()), (Canvas { color, ..self.canvas(gpu) }, calls.collect())]
            .map(|(canvas, calls)| Pass::Draw(Drawing::new(canvas, tints.area(0), calls)))
    }

    pub fn patched(&self, gpu: &Gpu, batches: &Batches, Patch { area, pieces }: Patch<'_>) -> Pass {
        let (shader, depth) = (&WHOLE_TARGET, Some(Depth::Replace));
        let eraser = Recipe { shader, vertex: "whole_target", buffers: Vec::new(), depth, ..solid_recipe() };
        let mut calls = vec![Call::whole_target(gpu.pipeline(&eraser), Cost::filtering(DEPTH))];
        calls.extend(pieces.into_iter().map(|piece| Call {
            triangles: piece.triangles.clone(),
            instances: piece.slot..piece.slot + 1,
            pixel_cost: Cost::default(),
            ..call(gpu, &batches.all[piece.batch])
        }));
        Pass::Draw(Drawing::new(self.canvas(gpu), area, calls))
    }

    fn canvas(&self, gpu: &Gpu) -> Canvas {
        Canvas {
            depth: Some(self.depths.slice(self.number, 0)),
            groups: vec![gpu.bind(&LAYOUT, &[self.uniform])],
            uniform: Some((self.uniform.clone(), bytemuck::bytes_of(&LightView::of(self.clip_from_world)).to_vec())),
            ..Canvas::default()
        }
    }
}

/// Both sides of every face cast shadows, as they do for rays.
fn call(gpu: &Gpu, batch: &Batch) -> Call {
    match &batch.material.shadow {
        Shadow::Cutout(group) if batch.mesh.extras.is_some() => {
            let call = batch.call(gpu.pipeline(&cutout_recipe()), Cost::filtering(DEPTH + TEXEL), None);
            Call { material: Some(group.clone()), ..call }
        }
        _ => Call { material: None, ..batch.call(gpu.pipeline(&solid_recipe()), Cost::filtering(DEPTH), None) },
    }
}

fn solid_recipe() -> Recipe {
    Recipe {
        vertex: "solid_vertex",
        fragment: None,
        buffers: vertex_buffers(false, false),
        target: None,
        depth: Some(Depth::Write),
        ..Recipe::whole_target(&SHADOW_PASS, "", &[&LAYOUT], Recipe::DEPTH_FORMAT)
    }
}

fn cutout_recipe() -> Recipe {
    Recipe {
        vertex: "cutout_vertex",
        fragment: Some("cutout_fragment"),
        layouts: vec![&LAYOUT, &CUTOUT_LAYOUT],
        buffers: vertex_buffers(false, true),
        ..solid_recipe()
    }
}

fn tint_recipe(batch: &Batch) -> Recipe {
    use wgpu::BlendFactor::{Dst, Zero};
    let multiply = wgpu::BlendComponent { src_factor: Dst, dst_factor: Zero, ..Default::default() };
    // The slots that it reads come early enough to be bound without an array.
    let texture_slots = batch.material.texture_slots & ((2 << Slot::Thickness as u32) - 1);
    let has_extras = batch.mesh.extras.is_some();
    Recipe {
        vertex: if has_extras { "full_vertex" } else { "plain_vertex" },
        constants: vec![
            ("FEATURES", (batch.material.flags & flags::SEE_THROUGH) as i32),
            ("TEXTURE_SLOTS", texture_slots as i32),
        ],
        buffers: vertex_buffers(true, has_extras),
        blend: Some(wgpu::BlendState { color: multiply, alpha: multiply }),
        depth: Some(Depth::Test),
        ..Recipe::whole_target(&TINT_PASS, "tint_fragment", &[&LAYOUT, &bound_material::LAYOUT], TINT_FORMAT)
    }
}
