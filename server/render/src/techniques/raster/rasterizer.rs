//! The passes of a frame: shadow maps and ambient occlusion, and then for each sample opaque meshes, backdrops, glass and blended meshes.

use std::sync::Arc;

use farlight_protocol::Raster;
use farlight_scenes::View;
use glam::Vec2;

use super::backdrops::Backdrops;
use super::cpu_driver::{is_mostly_fine, meshes_for};
use super::draws::{Draws, Meshes, PIXEL, Part, Style};
use super::occlusion::Occlusion;
use super::shadow_maps::Shadowing;
use super::targets::Targets;
use super::variant::Stage;
use crate::band::Band;
use crate::film::{Accumulator, Exposure};
use crate::gpu::{Area, Canvas, Cost, Drawing, Gpu, Pass, Passes, Step, Target, mipmaps};
use crate::resident::batches::Batches;
use crate::technique::Work;
use crate::uniforms::{self, FrameBindings};
use crate::{Result, sampling};

/// Nanoseconds for each light in a pixel, and for each look at its shadow map, as for a [`Cost`].
const LIGHT: f32 = 0.05;
const SHADOW_LOOKUP: f32 = 0.01;

pub struct Rasterizer {
    view: View,
    options: Raster,
    band: Band,
    bindings: FrameBindings,
    groups: Vec<wgpu::BindGroup>,
    targets: Targets,
    shadowing: Shadowing,
    meshes: Box<dyn Meshes>,
    occlusion: Option<Occlusion>,
    backdrops: Backdrops,
    /// If there is glass, the passes that make the picture that it shows.
    behind_glass: Option<Vec<Pass>>,
    resolve: Option<Pass>,
    accumulator: Accumulator,
    /// One for each time that the scene is drawn.
    pixel_offsets: Vec<Vec2>,
    /// The passes that lead to `next`.
    passes: Passes,
    next: Position,
    /// How often the scene has been drawn whole.
    times_drawn: u32,
}

#[derive(Clone, Copy, Default)]
struct Position {
    time: u32,
    /// Glass shows the whole picture of what is opaque, which a first round has to finish.
    is_second_round: bool,
    row: u32,
}

impl Rasterizer {
    pub fn new(gpu: &Gpu, view: &View, band: Band, options: &Raster) -> Result<Self> {
        let batches = Batches::get(gpu, &view.model)?;
        let shadowing = Shadowing::prepare(gpu, view, &batches, options.shadows)?;
        let draws = Draws::choose(gpu, view, band, batches.clone())?;
        let targets = Targets::new(gpu, view, band, &draws, samples_at_once(gpu, view, band, &draws))?;
        let times = view.request.sample_count() / targets.samples;

        let mut bindings = FrameBindings::new(gpu, view, band)?;
        bindings.frame.surface_tolerance = draws.surface_tolerance;
        if targets.samples > 1 {
            // Any sharper, and textures that are read once a pixel would shimmer.
            bindings.frame.texture_bias = uniforms::texture_bias(2);
        }
        bindings.frame.debug_light = shadowing.shown_light.map_or(bindings.frame.debug_light, |index| index as i32);

        let style = style(gpu, view, &bindings, &shadowing, &targets);
        let occlusion = uniforms::has_occlusion(view).then(|| Occlusion::new(gpu, view, batches.clone(), &shadowing));
        let (occlusion, backdrops) =
            (occlusion.transpose()?, Backdrops::new(gpu, view, band, &draws, &targets, &style)?);
        let resolve = targets.resolve(gpu, if backdrops.calls.is_empty() { draws.reach() } else { Area::ALL });
        let behind_glass = targets.opaque_copy.as_ref().map(|copy| behind_glass(gpu, &targets.drawn, copy));
        let meshes = meshes_for(gpu, view, band, draws, &style)?;
        let spots = occlusion.as_ref().map(|occlusion| &*occlusion.spots);
        let own_group = shadowing.bind(gpu, targets.opaque_copy.as_deref(), spots)?;
        let groups = [bindings.group.clone(), batches.blank_material.group.clone(), own_group];
        Ok(Self {
            view: view.clone(),
            options: *options,
            band,
            groups: groups.into_iter().chain(meshes.group()).collect(),
            occlusion,
            backdrops,
            resolve,
            accumulator: Accumulator::new(gpu, band, targets.drawn.clone(), times)?,
            pixel_offsets: sampling::pixel_offsets(times),
            passes: Passes::default(),
            next: Position::default(),
            times_drawn: 0,
            bindings,
            targets,
            shadowing,
            meshes,
            behind_glass,
        })
    }

    /// Lines up the passes for the next rows of a sample.
    fn plan(&mut self, step: &mut Step<'_>) -> Result<()> {
        let Position { time, is_second_round, row } = self.next;
        let rows = row..self.band.rows.min(row.saturating_add(self.meshes.rows_at_once()));
        let area = Area::of_rows(self.band.width, rows.clone());
        let stages: &[Stage] = match self.behind_glass {
            None => &[Stage::Opaque, Stage::Blended],
            Some(_) if is_second_round => &[Stage::Glass, Stage::Blended],
            Some(_) => &[Stage::Opaque],
        };
        let is_last_round = stages.contains(&Stage::Blended);
        self.next = match rows.end == self.band.rows {
            true => Position { time: time + u32::from(is_last_round), is_second_round: !is_last_round, row: 0 },
            false => Position { row: rows.end, ..self.next },
        };

        self.aim(time);
        let calls =
            self.meshes.calls(step, &Part { stages, rows, clip_from_offset: self.bindings.frame.clip_from_offset })?;
        let opaque_count = calls.partition_point(|(stage, _)| *stage == Stage::Opaque);
        let mut calls = Vec::from_iter(calls.into_iter().map(|(_, call)| call));
        calls.splice(opaque_count..opaque_count, self.backdrops.calls.iter().filter(|_| !is_second_round).cloned());
        let mut canvas = self.targets.canvas(row == 0 && !is_second_round);
        canvas = Canvas { groups: self.groups.clone(), uniform: Some(self.bindings.uniform()), ..canvas };
        canvas.resolved.take_if(|_| self.next.row > 0);

        self.passes.extend(self.behind_glass.iter().flatten().filter(|_| is_second_round && row == 0).cloned());
        self.passes.extend([Pass::Draw(Drawing::new(canvas, area, calls))]);
        self.passes.extend(self.resolve.take_if(|_| self.next.row == 0));
        self.passes.extend(self.accumulator.add(step.gpu, time, area).filter(|_| is_last_round));
        Ok(())
    }

    /// Shifts the camera within the pixel, and over the lens.
    fn aim(&mut self, time: u32) {
        let frame = &mut self.bindings.frame;
        frame.sample_index = time;
        frame.pixel_offset = self.pixel_offsets[time as usize];
        frame.lens_offset = sampling::lens_offset(time, frame.sample_count) * frame.aperture;
        frame.clip_from_offset =
            uniforms::clip_from_offset(&self.view, self.band, frame.pixel_offset, frame.lens_offset);
    }
}

impl Work for Rasterizer {
    fn advance(&mut self, step: &mut Step<'_>, _samples: u32) -> Result<()> {
        let has_maps = self.shadowing.record(step) && self.backdrops.record(step);
        if !has_maps || !self.occlusion.as_mut().map_or(Ok(true), |occlusion| occlusion.record(step))? {
            return Ok(());
        }
        if self.passes.is_empty() {
            self.plan(step)?;
        }
        if self.passes.record(step) {
            self.times_drawn = self.next.time;
        }
        Ok(())
    }

    fn go_on_with(&mut self, gpu: &Gpu, moment: &View) -> Result<()> {
        let earlier = std::mem::replace(self, Self::new(gpu, moment, self.band, &self.options)?);
        self.accumulator.take_over(earlier.accumulator);
        (self.next, self.times_drawn) = (earlier.next, earlier.times_drawn);
        Ok(())
    }

    fn samples(&self) -> u32 {
        self.times_drawn * self.targets.samples
    }

    fn finished_picture(&self) -> Option<Arc<Target>> {
        self.targets.is_developed.then(|| self.targets.drawn.clone())
    }

    fn expose(&self, _gpu: &Gpu) -> Exposure {
        self.accumulator.exposure(self.times_drawn)
    }
}

/// The samples that drawing the scene once gives.
fn samples_at_once(gpu: &Gpu, view: &View, band: Band, draws: &Draws) -> u32 {
    // Each sample of a lens or a shutter sees another view, and debug views' 32-bit targets cannot be multisampled.
    let has_one_view = view.eye.aperture == 0.0 && view.shutter.is_none();
    let is_possible = view.request.is_multisampled() && has_one_view && !view.request.shading.is_data();
    let is_slower = || gpu.profile.prepares_triangles && is_mostly_fine(view, band, draws);
    if is_possible && !is_slower() { view.request.sample_count() } else { 1 }
}

fn style(gpu: &Gpu, view: &View, bindings: &FrameBindings, shadowing: &Shadowing, targets: &Targets) -> Style {
    let light = LIGHT + SHADOW_LOOKUP * shadowing.lookups(targets.samples) as f32;
    let lights = bindings.frame.light_count as usize + uniforms::suns(view).len();
    let constants = [&bindings.constants[..], &shadowing.constants, &targets.constants].concat();
    Style::new(gpu, constants, targets.format, targets.samples, Cost::shading(PIXEL + light * lights as f32))
}

fn behind_glass(gpu: &Gpu, drawn: &Target, opaque_copy: &Target) -> Vec<Pass> {
    let copy = Pass::Copy { from: drawn.texture.clone(), to: opaque_copy.texture.clone() };
    [vec![copy], mipmaps(gpu, opaque_copy, true)].concat()
}
