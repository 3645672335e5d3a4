//! A compute shader that adds a few samples to a few pixels at a time.

use std::sync::Arc;
use std::time::Duration;

use farlight_protocol::Shading;
use farlight_scenes::View;
use glam::{UVec2, Vec2, Vec4};

use super::denoise::Denoiser;
use super::history::History;
use super::reach::reach;
use super::rounds::{PIXELS_IN_PIECE, Phase, Rounds};
use super::stage::{MOST_SAMPLES_AT_ONCE, Options, Stage, Tracing};
use super::sums::{Extent, Sums};
use crate::band::Band;
use crate::film::Exposure;
use crate::gpu::{Area, ComputeRecipe, Cost, Gpu, Step, TEXEL, Target};
use crate::technique::Work;
use crate::{RenderError, Result, sampling};

const TILE_SIDE: u32 = 8;
/// A piece is one column of a dispatch.
const DISPATCH_ROWS: u32 = PIXELS_IN_PIECE / (TILE_SIDE * TILE_SIDE);

pub struct Tracer {
    options: Options,
    /// The pixels that are traced, which for a moving view are fewer than the picture has.
    band: Band,
    stage: Stage,
    pipeline: wgpu::ComputePipeline,
    /// Lists the pixels that go on, if any may drop out.
    chooser: Option<wgpu::ComputePipeline>,
    sums: Sums,
    denoiser: Denoiser,
    history: Option<History>,
    rounds: Rounds,
    pixel_offsets: Vec<Vec2>,
    tiles: Tiles,
    paths_at_once: u32,
    is_cleared: bool,
    is_set_up: bool,
}

/// How invocations cover the pixels that may show anything.
#[derive(Clone, Copy)]
struct Tiles {
    reach: Area,
    /// Of the square of pixels that each takes.
    square_side: u32,
    first: UVec2,
    across: u32,
    invocations: u32,
}

impl Tiles {
    fn new(reach: Area, square_side: u32) -> Self {
        let side = TILE_SIDE * square_side;
        // Later passes read the sums one pixel further.
        let first = reach.first.as_uvec2().saturating_sub(UVec2::ONE) / side;
        let count = reach.end.as_uvec2() / side + 1 - first;
        Self { reach, square_side, first, across: count.x, invocations: count.x * count.y * TILE_SIDE * TILE_SIDE }
    }
}

/// Several paths in one invocation keep all lanes busy, but make the shortest step longer.
fn paths_at_once(view: &View, options: Options) -> u32 {
    match view.request.shading {
        _ if options.extension.is_some() => 1,
        _ if view.lights().len() > 8 || options.bounces > 16 => 2,
        Shading::Pbr => MOST_SAMPLES_AT_ONCE as u32 / 2,
        _ => MOST_SAMPLES_AT_ONCE as u32,
    }
}

impl Tracer {
    /// Of its sums and targets, with the film's. A stream's keepsakes are left out, since they can be evicted.
    pub fn bytes(view: &View, options: Options, pixels: u64) -> u64 {
        pixels * if options.is_denoised(view) { 156 } else { 72 }
    }

    pub fn new(gpu: &Gpu, view: &View, band: Band, options: Options) -> Result<Self> {
        if view.request.shading == Shading::LightDepth {
            return Err(RenderError::Unsuitable(
                "`shading`: rays need no shadow map, so `light_depth` has none to show; use `raster`".into(),
            ));
        }
        let history = History::new(gpu, view, band, options.is_denoised(view));
        match history.and_then(|history| Self::with_history(gpu, view, band, options, history)) {
            // A finished picture can do without leaving a keepsake.
            Err(RenderError::OverBudget { .. })
                if view.sequence.as_ref().is_some_and(|own| own.traced_size.is_none()) =>
            {
                Self::with_history(gpu, view, band, options, None)
            }
            outcome => outcome,
        }
    }

    fn with_history(gpu: &Gpu, view: &View, band: Band, options: Options, history: Option<History>) -> Result<Self> {
        let (shown_band, band) = (band, history.as_ref().map_or(band, History::traced_band));
        let extent = match history {
            _ if options.is_denoised(view) => Extent::Noise,
            Some(_) => Extent::Surfaces,
            None => Extent::Light,
        };
        let (sums, samples) = (Sums::new(gpu, band, extent)?, view.request.sample_count());
        let mut stage = Stage::new(gpu, view, band, options, &sums)?;
        let mut pixel_offsets = sampling::pixel_offsets(samples);
        history.iter().for_each(|history| history.aim(&mut stage.bindings.frame, &mut pixel_offsets));

        let paths_at_once = paths_at_once(view, options);
        let square_side = if samples == 1 && paths_at_once >= 4 { 2 } else { 1 };
        let reach = reach(view, shown_band, band.size());
        let tiles = Tiles::new(if gpu.is_rehearsing { Area::of_size([1, 1]) } else { reach }, square_side);
        // Something that moves may come by a pixel only in a late sample.
        let drops_pixels = extent == Extent::Noise && view.shutter.is_none();
        let rounds = Rounds::new(samples, tiles.invocations, drops_pixels);
        let has_later_rounds = rounds.samples_left().end < samples;
        let choosing = ComputeRecipe { entry: "choose_pixels", ..stage.recipe.clone() };
        let tracer = Self {
            options,
            band,
            pipeline: gpu.compute_pipeline(&stage.recipe),
            chooser: (drops_pixels && has_later_rounds).then(|| gpu.compute_pipeline(&choosing)),
            denoiser: Denoiser::new(gpu, view, band, reach, &sums)?,
            stage,
            sums,
            history,
            rounds,
            pixel_offsets,
            tiles,
            paths_at_once,
            is_cleared: false,
            is_set_up: false,
        };
        // This builds the pipelines of the last passes.
        tracer.expose(gpu);
        Ok(tracer)
    }

    /// Records as many of the pass's pieces as the step has room for.
    fn dispatch(&mut self, step: &mut Step<'_>, pipeline: &wgpu::ComputePipeline, pixel_cost: Cost, sample_count: u32) {
        let (pixels, first_sample) = (self.rounds.pixels_left(), self.rounds.samples());
        let pieces = step.allowance.take(
            pixel_cost * PIXELS_IN_PIECE as f32,
            (pixels.end - pixels.start).div_ceil(PIXELS_IN_PIECE).into(),
            (step.gpu.profile.fewest_threads / PIXELS_IN_PIECE).into(),
        ) as u32;
        if pieces == 0 {
            return;
        }
        let offset = |index: usize| self.pixel_offsets.get(first_sample as usize + index).copied().unwrap_or_default();
        // With so few bits, adding a row's number never rounds, so a strip has the very rays of the whole picture.
        let offset = |index: usize| (offset(index) * 1024.0).round() / 1024.0;
        let tracing = Tracing {
            pixels: UVec2::new(pixels.start, pixels.end),
            is_listed: self.rounds.is_listed().into(),
            first_tile: self.tiles.first,
            tiles_across: self.tiles.across,
            square_side: self.tiles.square_side,
            first_sample,
            sample_count,
            pixel_offsets: std::array::from_fn(|index| Vec4::from((offset(index), Vec2::ZERO))),
            ..self.stage.tracing
        };
        self.stage.dispatch(step, pipeline, tracing, [pieces, DISPATCH_ROWS]);
        self.rounds.pass(pieces, sample_count);
    }
}

impl Work for Tracer {
    fn advance(&mut self, step: &mut Step<'_>, samples: u32) -> Result<()> {
        if !std::mem::replace(&mut self.is_cleared, true) {
            self.sums.clear(step, self.pixel_offsets.len());
        }
        if !std::mem::replace(&mut self.is_set_up, true) {
            self.stage.set_up(step);
        }
        match self.chooser.clone().filter(|_| self.rounds.phase() == Phase::Choosing) {
            Some(chooser) => {
                if self.rounds.pixels_left().start == 0 {
                    self.sums.empty_list(step);
                }
                self.dispatch(step, &chooser, Cost::filtering(30.0 * TEXEL), 0);
            }
            None => {
                let left = self.rounds.samples_left();
                let count = (left.end.min(samples) - left.start).min(self.paths_at_once);
                self.dispatch(
                    step,
                    &self.pipeline.clone(),
                    self.stage.sample_cost * (count * self.tiles.square_side.pow(2)) as f32,
                    count,
                );
            }
        }
        Ok(())
    }

    fn go_on_with(&mut self, gpu: &Gpu, moment: &View) -> Result<()> {
        self.stage = Stage::new(gpu, moment, self.band, self.options, &self.sums)?;
        (self.pipeline, self.is_set_up) = (gpu.compute_pipeline(&self.stage.recipe), false);
        Ok(())
    }

    fn awaits_tally(&self) -> bool {
        self.rounds.phase() == Phase::Waiting
    }

    fn take_tally(&mut self, chosen_pixels: u32) {
        self.rounds.go_on_with(chosen_pixels);
    }

    fn samples(&self) -> u32 {
        self.rounds.samples()
    }

    fn expose(&self, gpu: &Gpu) -> Exposure {
        let mut exposure = self.denoiser.expose(gpu, &self.sums, self.history.as_ref());
        self.history.iter().for_each(|history| history.carry_picture(gpu, &self.sums, &mut exposure));
        exposure
    }

    fn finished_picture(&self) -> Option<Arc<Target>> {
        self.history.as_ref().and_then(History::enlarged_picture)
    }

    fn exposed(&self) {
        self.history.iter().for_each(History::hand_on);
    }

    /// A ray may pass thousands of overlapping triangles.
    fn uncertainty(&self) -> f32 {
        32.0
    }

    fn alarm(&self) -> Option<&wgpu::Buffer> {
        Some(&self.sums.list)
    }

    /// With shorter invocations, since the driver ended some early.
    fn start_again(&mut self, _took: Duration) -> Result<()> {
        if std::mem::replace(&mut self.paths_at_once, 1) == 1 {
            let reason = "a ray passes so many overlapping triangles that the software driver gave up on it";
            return Err(RenderError::Unsuitable(format!(
                "{reason}; use `raster`, fewer `bounces`, or a hardware adapter"
            )));
        }
        self.tiles = Tiles::new(self.tiles.reach, 1);
        (self.rounds, self.is_cleared) = (self.rounds.started_again(self.tiles.invocations), false);
        Ok(())
    }
}
