//! The `raster` technique. Each sample draws the scene once, shifted within the pixel.

mod cascades;
mod cpu_driver;
mod draws;
mod shadow_layout;
mod shadow_maps;
mod shadow_pass;
mod variant;

use std::ops::Range;
use std::rc::Rc;

use farlight_protocol::{Backdrop, Background, Format, Raster, Shading};
use farlight_scenes::{View, srgb_from_linear};
use glam::{Vec2, Vec3, Vec4};
use wgpu::TextureFormat;

use self::cpu_driver::sieve;
use self::draws::Draws;
use self::shadow_maps::{ShadowBlock, Shadowing, chosen_map_bytes};
use self::variant::Stage;
use crate::band::Band;
use crate::film::{Accumulator, Developer, Exposure};
use crate::gpu::{Binding, Depth, Gpu, Layout, Recipe, Shader, Target, TextureSpec, begin_pass, shader};
use crate::resident::batches;
use crate::resident::bound_material::{self, MaterialBlock};
use crate::technique::{Job, Technique, Work};
use crate::uniforms::{self, FrameBindings, LIGHTING};
use crate::{Result, sampling};

pub static RASTER: Shader = shader!("raster" after LIGHTING, with MaterialBlock & ShadowBlock:
    "common/whole_target", "raster/instances", "raster/material_textures", "raster/shadow_lookup",
    "raster/shadow_filters", "raster/direct_light", "raster/refraction", "film/tone_mapping", "raster/carried",
    "raster/meshes", "raster/backdrops", "raster/fine_meshes",
);

/// Bind group 2: the shadow settings and maps, and the picture that glass shows.
static LAYOUT: Layout =
    Layout { label: "raster", bindings: &[Binding::Uniform, Binding::TexelLayers, Binding::Texture] };

/// A sample of a larger picture is drawn in strips on a software adapter, where it would hold others up for long.
const PIXELS_IN_STRIP: u32 = 1 << 20;

impl Technique for Raster {
    /// For what is seen through glass.
    fn margin(&self) -> u32 {
        64
    }

    fn bytes(&self, view: &View, pixels: u64) -> u64 {
        pixels * if view.request.sample_count() == 1 { 20 } else { 52 } + chosen_map_bytes(view, self.shadows)
    }

    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Job> {
        Ok(Job::Gpu(Box::new(Rasterizer::new(gpu?, view, band, self)?)))
    }
}

struct Rasterizer {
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
    /// The background, if the target is the finished picture.
    developed_on: Option<Vec4>,
    /// Where the next strip begins, and whether it is part of the second round that glass needs.
    next: (u32, bool),
    _in_use: Shadowing,
}

impl Rasterizer {
    fn new(gpu: &Gpu, view: &View, band: Band, options: &Raster) -> Result<Self> {
        let request = &view.request;
        let batches = batches::Batches::get(gpu, &view.model)?;
        let shadowing = Shadowing::prepare(gpu, view, &batches, options.shadows)?;
        let mut bindings = FrameBindings::new(gpu, view, band)?;

        let (mut draws, developer) = (Draws::choose(gpu, view, band, batches)?, Developer::new(view));
        let blends = draws.has(Stage::Glass) || draws.has(Stage::Blended) || request.ground.is_some();
        let is_developed =
            request.sample_count() == 1 && !blends && !request.shading.is_data() && request.format != Format::Exr;
        // Half floats can be blended, and full ones keep a debug view's numbers exact.
        let format = match request.shading.is_data() {
            true => TextureFormat::Rgba32Float,
            false if is_developed => TextureFormat::Rgba8Unorm,
            false => TextureFormat::Rgba16Float,
        };
        let mut base =
            Recipe::whole_target(&RASTER, "", &[&uniforms::LAYOUT, &bound_material::LAYOUT, &LAYOUT], format);
        base.constants = [bindings.constants.clone(), shadowing.constants.clone()].concat();
        base.constants.push(("CARRIES_UNIFORMS", gpu.profile.carries_uniforms.into()));
        base.depth = Some(Depth::Test);
        if is_developed {
            base.constants.extend([("IS_DEVELOPED", 1), ("TONE_MAPPING", developer.curve as i32)]);
        }
        draws.build_pipelines(gpu, &base);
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
            developed_on: is_developed.then(|| {
                developer.background.truncate().min(Vec3::ONE).map(srgb_from_linear).extend(developer.background.w)
            }),
            next: (0, false),
            _in_use: shadowing,
        })
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        rows: &Range<u32>,
        is_second_round: bool,
    ) -> wgpu::RenderPass<'a> {
        let clear = (rows.start == 0 && !is_second_round).then(|| self.developed_on.unwrap_or_default());
        let mut pass = begin_pass(encoder, "raster", Some(&self.color.view), Some(&self.depth.view), clear);
        pass.set_scissor_rect(0, rows.start, self.band.width, rows.len() as u32);
        pass.set_bind_group(0, &self.bindings.group, &[]);
        pass.set_bind_group(1, self.draws.blank_material(), &[]);
        pass.set_bind_group(2, &self.own_group, &[]);
        pass
    }

    fn record(&self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, rows: &Range<u32>, stages: &[Stage]) {
        let is_second_round = stages[0] == Stage::Glass;
        if is_second_round && rows.start == 0 {
            let (from, to) = (&self.color.texture, &self.opaque_copy.texture);
            encoder.copy_texture_to_texture(from.as_image_copy(), to.as_image_copy(), from.size());
            gpu.make_mipmaps(encoder, &self.opaque_copy, true);
        }
        let mut pass = self.begin(encoder, rows, is_second_round);
        for stage in stages {
            self.draws.record(&mut pass, *stage, [0, rows.start, self.band.width, rows.len() as u32]);
            for pipeline in self.backdrop.iter().chain(&self.ground).filter(|_| *stage == Stage::Opaque) {
                pass.set_pipeline(pipeline);
                pass.draw(0..3, 0..1);
            }
        }
    }
}

impl Work for Rasterizer {
    fn advance(&mut self, gpu: &Gpu, most: u32) -> Result<u32> {
        let ((top, is_second_round), Band { width, rows: height, .. }) = (self.next, self.band);
        let strip_rows = if gpu.profile.prepares_triangles { PIXELS_IN_STRIP / width } else { height };
        let rows = top..height.min(top.saturating_add(most.saturating_mul(strip_rows)));
        // Glass shows the whole picture of what is opaque, which has to be finished first.
        let stages: &[Stage] = match self.draws.has(Stage::Glass) {
            false => &[Stage::Opaque, Stage::Blended],
            true if is_second_round => &[Stage::Glass, Stage::Blended],
            true => &[Stage::Opaque],
        };
        let is_last_round = stages.contains(&Stage::Blended);
        let frame = &mut self.bindings.frame;
        frame.sample_index = self.samples;
        frame.pixel_offset = self.pixel_offsets[self.samples as usize];
        frame.lens_offset = sampling::lens_offset(self.samples, frame.sample_count) * frame.aperture;
        frame.clip_from_offset =
            uniforms::clip_from_offset(&self.view, self.band, frame.pixel_offset, frame.lens_offset);
        if gpu.profile.prepares_triangles {
            let pixel_from_offset = sieve::pixel_from_clip(self.band.size(), rows.start) * frame.clip_from_offset;
            self.draws.sift(gpu, &self.view, stages, pixel_from_offset, &rows)?;
            self.draws.resolve(gpu, &self.view, stages, pixel_from_offset, &rows);
        }
        self.bindings.upload(gpu);
        gpu.submit("raster sample", |encoder| {
            self.record(gpu, encoder, &rows, stages);
            if let Some(accumulator) = self.accumulator.as_mut().filter(|_| is_last_round) {
                accumulator.add(gpu, encoder, &self.color, rows.clone());
            }
        });
        self.next = if rows.end == height { (0, !is_last_round) } else { (rows.end, is_second_round) };
        self.samples += u32::from(self.next == (0, false));
        Ok((rows.len() as u32).div_ceil(strip_rows))
    }

    fn samples(&self) -> u32 {
        self.samples
    }

    fn exposure(&mut self, _gpu: &Gpu) -> Result<Exposure> {
        Ok(Accumulator::or_single(self.accumulator.as_ref(), &self.color))
    }
}
