//! The `raster` technique. Each sample draws the scene once, shifted within the pixel.

pub mod batches;
mod cascades;
mod draws;
pub mod materials;
mod shadow_layout;
mod shadow_maps;

use std::rc::Rc;

use farlight_protocol::{Backdrop, Background, Raster, Shading};
use farlight_scenes::View;
use glam::Vec2;
use wgpu::TextureFormat;

use self::draws::{Draws, Stage};
use self::shadow_maps::Shadowing;
use crate::film::Accumulator;
use crate::gpu::{Binding, Depth, Gpu, Layout, Recipe, Target, TextureSpec, begin_pass};
use crate::technique::{Band, Exposure, Work};
use crate::uniforms::{self, FrameBindings};
use crate::{Result, sampling, shaders};

/// Bind group 2: the shadow settings and maps, and the picture that glass shows.
static LAYOUT: Layout =
    Layout { label: "raster", bindings: &[Binding::Uniform, Binding::TexelLayers, Binding::Texture] };

pub struct Rasterizer {
    view: View,
    band: Band,
    bindings: FrameBindings,
    own_group: wgpu::BindGroup,
    draws: Draws,
    /// Whole-target passes, drawn before and after the opaque meshes.
    backdrop: Option<wgpu::RenderPipeline>,
    ground: Option<wgpu::RenderPipeline>,
    color: Rc<Target>,
    depth: Rc<Target>,
    /// A mipmapped copy of the opaque meshes' picture, if there is glass.
    opaque_copy: Rc<Target>,
    /// A single sample needs no summing.
    accumulator: Option<Accumulator>,
    pixel_offsets: Vec<Vec2>,
    samples: u32,
    _in_use: Shadowing,
}

impl Rasterizer {
    pub fn new(gpu: &Gpu, view: &View, band: Band, options: &Raster) -> Result<Self> {
        let request = &view.request;
        let batches = batches::Batches::get(gpu, &view.model)?;
        let shadowing = Shadowing::prepare(gpu, view, &batches, options.shadows)?;
        let mut bindings = FrameBindings::new(gpu, view, band)?;

        // Half floats can be blended, and full ones keep a debug view's numbers exact.
        let format = if request.shading.is_data() { TextureFormat::Rgba32Float } else { TextureFormat::Rgba16Float };
        let mut base =
            Recipe::whole_target(&shaders::RASTER, "", &[&uniforms::LAYOUT, &materials::LAYOUT, &LAYOUT], format);
        base.constants = [bindings.constants.clone(), shadowing.constants.clone()].concat();
        base.depth = Some(Depth::Test);
        let draws = Draws::choose(gpu, view, band, batches, &base)?;
        bindings.frame.surface_tolerance = draws.surface_tolerance;
        bindings.frame.debug_light = shadowing.shown_light.map_or(bindings.frame.debug_light, |index| index as i32);

        let backdrop = match request.shading {
            Shading::LightDepth => Some("light_depth_fragment"),
            shading if shading.is_lit() && view.background() == Background::Named(Backdrop::Environment) => {
                Some("environment_fragment")
            }
            _ => None,
        };
        let over = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let ground = (request.ground.is_some() && request.shading.is_lit()).then(|| Recipe {
            fragment: Some("ground_fragment"),
            blend: over,
            ..base.clone()
        });
        let spec = TextureSpec::new(band.size(), format);
        let opaque_copy = if draws.has(Stage::Glass) {
            gpu.scratch_target(spec.mipmapped())?
        } else {
            gpu.placeholder(|plain| plain)?
        };
        Ok(Self {
            view: view.clone(),
            band,
            own_group: gpu.bind(&LAYOUT, &[&*shadowing.uniform, shadowing.depths(), &opaque_copy.view]),
            bindings,
            draws,
            backdrop: backdrop.map(|fragment| gpu.pipeline(&Recipe { fragment: Some(fragment), ..base })),
            ground: ground.map(|recipe| gpu.pipeline(&recipe)),
            color: gpu.scratch_target(spec)?,
            depth: gpu.scratch_target(TextureSpec::new(band.size(), Recipe::DEPTH_FORMAT))?,
            opaque_copy,
            accumulator: (request.sample_count() > 1).then(|| Accumulator::new(gpu, band)).transpose()?,
            pixel_offsets: sampling::pixel_offsets(request.sample_count()),
            samples: 0,
            _in_use: shadowing,
        })
    }

    fn begin<'a>(&self, encoder: &'a mut wgpu::CommandEncoder, clears: bool) -> wgpu::RenderPass<'a> {
        let mut pass = begin_pass(encoder, "raster", Some(&self.color.view), Some(&self.depth.view), clears);
        pass.set_bind_group(0, &self.bindings.group, &[]);
        pass.set_bind_group(1, self.draws.blank_material(), &[]);
        pass.set_bind_group(2, &self.own_group, &[]);
        pass
    }

    fn record(&self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder) {
        let cover = |pass: &mut wgpu::RenderPass<'_>, pipeline: &Option<wgpu::RenderPipeline>| {
            if let Some(pipeline) = pipeline {
                pass.set_pipeline(pipeline);
                pass.draw(0..3, 0..1);
            }
        };
        let mut pass = self.begin(encoder, true);
        self.draws.record(&mut pass, Stage::Opaque);
        cover(&mut pass, &self.backdrop);
        cover(&mut pass, &self.ground);
        if self.draws.has(Stage::Glass) {
            drop(pass);
            encoder.copy_texture_to_texture(
                self.color.texture.as_image_copy(),
                self.opaque_copy.texture.as_image_copy(),
                self.color.texture.size(),
            );
            gpu.make_mipmaps(encoder, &self.opaque_copy, true);
            pass = self.begin(encoder, false);
            self.draws.record(&mut pass, Stage::Glass);
        }
        self.draws.record(&mut pass, Stage::Blended);
    }
}

impl Work for Rasterizer {
    fn advance(&mut self, gpu: &Gpu, _most: u32) -> Result<u32> {
        let frame = &mut self.bindings.frame;
        frame.sample_index = self.samples;
        frame.pixel_offset = self.pixel_offsets[self.samples as usize];
        frame.lens_offset = sampling::lens_offset(self.samples, frame.sample_count) * frame.aperture;
        frame.clip_from_offset =
            uniforms::clip_from_offset(&self.view, self.band, frame.pixel_offset, frame.lens_offset).to_cols_array();
        self.bindings.upload(gpu);
        gpu.submit("raster sample", |encoder| {
            self.record(gpu, encoder);
            self.accumulator
                .iter_mut()
                .for_each(|accumulator| accumulator.add(gpu, encoder, &self.color, 0..self.band.rows));
        });
        self.samples += 1;
        Ok(1)
    }

    fn samples(&self) -> u32 {
        self.samples
    }

    fn exposure(&mut self, _gpu: &Gpu) -> Result<Exposure> {
        Ok(Accumulator::or_single(self.accumulator.as_ref(), &self.color))
    }
}
