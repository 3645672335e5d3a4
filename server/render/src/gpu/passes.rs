//! Render passes, and those that run one shader for every pixel of a target.

use std::ops::Range;

use farlight_scenes::Wrap;
use glam::Vec4;

use super::{Binding, Gpu, Layout, Recipe, Shader, Target, shader};

pub static DOWNSAMPLE: Shader = shader!("downsample": "common/whole_target", "film/downsample");
static LAYOUT: Layout = Layout { label: "downsample", bindings: &[Binding::Texture, Binding::Sampler] };

impl Gpu {
    /// Runs a [`Recipe::whole_target`] pipeline.
    pub fn fill(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        recipe: &Recipe,
        bindings: Option<&wgpu::BindGroup>,
        target: &wgpu::TextureView,
    ) {
        let mut pass = begin_pass(encoder, recipe.shader.label, Some(target), None, Some(Vec4::ZERO));
        pass.set_pipeline(&self.pipeline(recipe));
        bindings.into_iter().for_each(|bindings| pass.set_bind_group(0, bindings, &[]));
        pass.draw(0..3, 0..1);
    }

    /// Like [`Self::fill`], for some rows. The others are kept.
    pub fn fill_rows(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        recipe: &Recipe,
        bindings: &wgpu::BindGroup,
        target: &Target,
        rows: Range<u32>,
    ) {
        let mut pass = begin_pass(encoder, recipe.shader.label, Some(&target.view), None, None);
        pass.set_scissor_rect(0, rows.start, target.texture.width(), rows.len() as u32);
        pass.set_pipeline(&self.pipeline(recipe));
        pass.set_bind_group(0, bindings, &[]);
        pass.draw(0..3, 0..1);
    }

    /// Fills every level from the one above it. `is_wide` blurs more, for levels that are magnified again.
    pub fn make_mipmaps(&self, encoder: &mut wgpu::CommandEncoder, target: &Target, is_wide: bool) {
        let recipe = Recipe::whole_target(&DOWNSAMPLE, "downsample", &[&LAYOUT], target.texture.format());
        let recipe = Recipe { constants: vec![("IS_WIDE", is_wide.into())], ..recipe };
        for level in 1..target.texture.mip_level_count() {
            let bindings = self.bind(&LAYOUT, &[&target.slice(0, level - 1), &self.sampler([Wrap::Clamp; 2])]);
            self.fill(encoder, &recipe, Some(&bindings), &target.slice(0, level));
        }
    }
}

/// With `clear`, the pass starts from that colour, infinitely far away.
pub fn begin_pass<'a>(
    encoder: &'a mut wgpu::CommandEncoder,
    label: &str,
    color: Option<&wgpu::TextureView>,
    depth: Option<&wgpu::TextureView>,
    clear: Option<Vec4>,
) -> wgpu::RenderPass<'a> {
    fn operations<Value>(clear: Option<Value>) -> wgpu::Operations<Value> {
        wgpu::Operations { load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear), store: wgpu::StoreOp::Store }
    }
    let widened = |color: Vec4| {
        let [r, g, b, a] = color.as_dvec4().to_array();
        wgpu::Color { r, g, b, a }
    };
    let color = color.map(|view| {
        Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: operations(clear.map(widened)),
        })
    });
    encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: Some(label),
        color_attachments: color.as_slice(),
        depth_stencil_attachment: depth.map(|view| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(operations(clear.map(|_| 0.0))),
            stencil_ops: None,
        }),
        ..Default::default()
    })
}
