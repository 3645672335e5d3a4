//! Draws one layer of a shadow map, or a patch of it.

use glam::{Mat4, Vec4};

use super::cpu_driver::shadow_patches::Patch;
use crate::gpu::{
    Area, Binding, Call, Canvas, Cost, Depth, Drawing, Gpu, Layout, Pass, Recipe, Shader, TEXEL, Target, WHOLE_TARGET,
    shader,
};
use crate::resident::batches::{Batch, Batches, may_be_seen, reach_of, vertex_buffers};
use crate::resident::bound_material::{CUTOUT_LAYOUT, Cutout, Shadow};

pub static SHADOW_PASS: Shader = shader!("shadow pass", with Cutout: "raster/instances", "raster/shadow_pass");
static LAYOUT: Layout = Layout { label: "shadow layer", bindings: &[Binding::Uniform] };

/// Nanoseconds to write a depth, as for a [`Cost`].
const DEPTH: f32 = 0.01;

pub struct Layer<'a> {
    pub depths: &'a Target,
    pub number: u32,
    pub clip_from_world: Mat4,
    /// With room for that.
    pub uniform: &'a wgpu::Buffer,
}

impl Layer<'_> {
    pub fn whole(&self, gpu: &Gpu, batches: &Batches) -> Pass {
        let size = [self.depths.texture.width(); 2];
        let casting = batches.all.iter().filter(|batch| !matches!(batch.material.shadow, Shadow::None));
        let calls = casting
            .filter(|batch| may_be_seen(batch.bounds, self.clip_from_world))
            .map(|batch| Call { reach: reach_of(batch.bounds, self.clip_from_world, size), ..call(gpu, batch) });
        let canvas = Canvas { clear: Some(Vec4::ZERO), ..self.canvas(gpu) };
        Pass::Draw(Drawing::new(canvas, Area::of_size(size), Vec::from_iter(calls)))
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
            uniform: Some((self.uniform.clone(), bytemuck::bytes_of(&self.clip_from_world).to_vec())),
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
