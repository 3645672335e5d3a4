//! Draws one layer of a shadow map, or a patch of it.

use glam::{Mat4, Vec4};

use super::cpu_driver::shadow_patches::Patch;
use crate::Result;
use crate::gpu::{Binding, Depth, Gpu, Layout, Recipe, Shader, WHOLE_TARGET, begin_pass, shader};
use crate::resident::batches::{Batch, Batches, may_be_seen, vertex_buffers};
use crate::resident::bound_material::{CUTOUT_LAYOUT, Cutout, Shadow};

pub static SHADOW_PASS: Shader = shader!("shadow pass", with Cutout: "raster/instances", "raster/shadow_pass");
static LAYER_LAYOUT: Layout = Layout { label: "shadow layer", bindings: &[Binding::Uniform] };

/// Both sides of every face cast shadows, as they do for rays.
pub fn draw_layer(
    gpu: &Gpu,
    batches: &Batches,
    target: &wgpu::TextureView,
    clip_from_world: Mat4,
    patch: Option<Patch<'_>>,
) -> Result<()> {
    if patch.as_ref().is_some_and(|patch| patch.area[2..].contains(&0)) {
        return Ok(());
    }
    let solid = Recipe {
        vertex: "solid_vertex",
        fragment: None,
        buffers: vertex_buffers(false, false),
        target: None,
        depth: Some(Depth::Write),
        ..Recipe::whole_target(&SHADOW_PASS, "", &[&LAYER_LAYOUT], Recipe::DEPTH_FORMAT)
    };
    let cutout = Recipe {
        vertex: "cutout_vertex",
        fragment: Some("cutout_fragment"),
        layouts: vec![&LAYER_LAYOUT, &CUTOUT_LAYOUT],
        buffers: vertex_buffers(false, true),
        ..solid.clone()
    };
    let (mut solid_pipeline, mut cutout_pipeline) = (None, None);
    let mut prepare = |pass: &mut wgpu::RenderPass<'_>, batch: &Batch| match &batch.material.shadow {
        Shadow::Cutout(group) if batch.mesh.extras.is_some() => {
            pass.set_pipeline(cutout_pipeline.get_or_insert_with(|| gpu.pipeline(&cutout)));
            pass.set_bind_group(1, group, &[]);
        }
        _ => pass.set_pipeline(solid_pipeline.get_or_insert_with(|| gpu.pipeline(&solid))),
    };
    let uniform = gpu.scratch_uniform::<Mat4>()?;
    gpu.write(&uniform, &[clip_from_world]);
    gpu.submit("shadow map", |encoder| {
        let mut pass = begin_pass(encoder, "shadow map", None, Some(target), patch.is_none().then_some(Vec4::ZERO));
        pass.set_bind_group(0, &gpu.bind(&LAYER_LAYOUT, &[&*uniform]), &[]);
        if let Some(Patch { area: [left, top, width, height], pieces }) = patch {
            let (shader, depth) = (&WHOLE_TARGET, Some(Depth::Replace));
            let eraser = Recipe { shader, vertex: "whole_target", buffers: Vec::new(), depth, ..solid.clone() };
            pass.set_scissor_rect(left, top, width, height);
            pass.set_pipeline(&gpu.pipeline(&eraser));
            pass.draw(0..3, 0..1);
            for piece in pieces {
                prepare(&mut pass, &batches.all[piece.batch]);
                batches.draw_part(&mut pass, &batches.all[piece.batch], piece.slot, piece.indices.clone());
            }
            return;
        }
        let casting = batches.all.iter().filter(|batch| !matches!(batch.material.shadow, Shadow::None));
        for batch in casting.filter(|batch| may_be_seen(batch.bounds, clip_from_world)) {
            prepare(&mut pass, batch);
            batches.draw(&mut pass, batch, None);
        }
    });
    gpu.shadow_passes.update(|count| count + 1);
    Ok(())
}
