//! Ambient occlusion. The whole view is drawn first in a picture of its own, so that bands have no seams.

use std::sync::Arc;

use farlight_protocol::{Environment, RenderRequest, Shading};
use farlight_scenes::View;
use glam::Vec4;
use wgpu::TextureFormat::Rgba32Uint;

use super::draws::{Draws, Fragments, Meshes, PIXEL, Part, Style};
use super::shaders::spots_spec;
use super::shadow_maps::Shadowing;
use super::variant::Stage;
use super::{cpu_driver, shadow_maps};
use crate::Result;
use crate::band::Band;
use crate::gpu::{
    Area, Binding, Call, Canvas, Cost, Drawing, Gpu, Layout, Pass, Passes, Recipe, Shader, Step, TEXEL, Target,
    TextureSpec, shader,
};
use crate::resident::batches::Batches;
use crate::uniforms::{self, FrameBindings, FrameBlock};

pub static SEARCH: Shader = shader!("occlusion" , with FrameBlock: "common/math", "common/frame", "common/lights", "common/whole_target", "occlusion/texels", "occlusion/search");
static LAYOUT: Layout = Layout { label: "occlusion", bindings: &[Binding::WordLayers] };

/// For each of its pixels: two targets of spots, and a depth.
pub const PIXEL_BYTES: u64 = 36;
/// What a sun, a slice and a smoothing pass each cost, in texels read.
const SUN_TEXELS: u32 = 20;
const SLICE_TEXELS: u32 = 36;
const SMOOTHING_TEXELS: u32 = 10;

pub struct Occlusion {
    /// Once it is finished.
    pub spots: Arc<Target>,
    band: Band,
    bindings: FrameBindings,
    meshes: Box<dyn Meshes>,
    canvas: Canvas,
    /// The first row whose surfaces have not been lined up.
    next_row: u32,
    passes: Passes,
    /// They follow the surfaces.
    searches: Vec<Pass>,
    _in_use: [Arc<Target>; 2],
}

impl Occlusion {
    pub fn new(gpu: &Gpu, shown: &View, batches: Arc<Batches>, shadowing: &Shadowing) -> Result<Self> {
        let view = &own_view(shown, gpu.profile.occlusion_pixels);
        let band = Band::whole(view.request.size());
        let draws = Draws::choose(gpu, view, band, batches.clone())?.into_occluders();
        let [other, spots] = [(); 2].map(|()| gpu.scratch_target(spots_spec(band.size())));
        let (other, spots, depth) =
            (other?, spots?, gpu.scratch_target(TextureSpec::new(band.size(), Recipe::DEPTH_FORMAT))?);
        let mut bindings = FrameBindings::new(gpu, view, band)?;
        bindings.frame.surface_tolerance = draws.surface_tolerance;

        let (style, reach) = (style(gpu, &bindings, shadowing), draws.reach());
        let groups = |spots| -> Result<_> {
            let own = shadowing.bind(gpu, None, spots)?;
            Ok(vec![bindings.group.clone(), batches.blank_material.group.clone(), own])
        };
        let pass = |recipe: Recipe, groups, into: &Target, texels: u32| {
            let call = Call::whole_target(gpu.pipeline(&recipe), Cost::filtering(TEXEL * texels as f32));
            let canvas = Canvas { color: Some(into.slice(0, 0)), clear: Some(Vec4::ZERO), groups, ..Canvas::default() };
            Pass::Draw(Drawing::new(canvas, into.area(0), [Call { reach, ..call }]))
        };
        let search = |entry, from: &Target, into, texels| {
            let recipe = Recipe::whole_target(&SEARCH, entry, &[&uniforms::LAYOUT, &LAYOUT], Rgba32Uint);
            let recipe = Recipe { constants: vec![("IS_ORTHOGRAPHIC", view.eye.is_orthographic.into())], ..recipe };
            pass(recipe, vec![bindings.group.clone(), gpu.bind(&LAYOUT, &[&from.view])], into, texels)
        };
        let lighting = Recipe { fragment: Some("light_guides"), depth: None, ..style.recipe.clone() };
        let searches = vec![
            pass(lighting, groups(Some(&*spots))?, &other, SUN_TEXELS * (1 + uniforms::suns(view).len() as u32)),
            search("search", &other, &spots, SLICE_TEXELS * view.request.occlusion.slices),
            search("smooth_across", &spots, &other, SMOOTHING_TEXELS),
            search("smooth_down", &other, &spots, SMOOTHING_TEXELS),
        ];

        let meshes = cpu_driver::meshes_for(gpu, view, band, draws, &unlit(style))?;
        let canvas = Canvas {
            color: Some(spots.slice(0, 0)),
            depth: Some(depth.view.clone()),
            clear: Some(Vec4::ZERO),
            groups: groups(None)?.into_iter().chain(meshes.group()).collect(),
            uniform: Some(bindings.uniform()),
            ..Canvas::default()
        };
        let (next_row, passes) = Default::default();
        Ok(Self { spots, band, bindings, meshes, canvas, next_row, passes, searches, _in_use: [other, depth] })
    }

    /// Records what the step has room for. Says whether that was all.
    pub fn record(&mut self, step: &mut Step<'_>) -> Result<bool> {
        if self.passes.is_empty() && self.next_row < self.band.rows {
            let rows = self.next_row..self.band.rows.min(self.next_row.saturating_add(self.meshes.rows_at_once()));
            let (area, clip_from_offset) =
                (Area::of_rows(self.band.width, rows.clone()), self.bindings.frame.clip_from_offset);
            self.next_row = rows.end;
            let calls = self.meshes.calls(step, &Part { stages: &[Stage::Opaque], rows, clip_from_offset })?;
            let canvas = Canvas { clear: self.canvas.clear.take(), ..self.canvas.clone() };
            self.passes.extend([Pass::Draw(Drawing::new(
                canvas,
                area,
                Vec::from_iter(calls.into_iter().map(|(_, call)| call)),
            ))]);
            if self.next_row == self.band.rows {
                self.passes.extend(std::mem::take(&mut self.searches));
            }
        }
        Ok(self.passes.record(step) && self.next_row == self.band.rows)
    }
}

/// The same view in at most so many pixels, with no light but the environment's.
fn own_view(shown: &View, most_pixels: u32) -> View {
    let [width, height] = shown.request.size().map(|side| side as f32);
    let rows = (height * (most_pixels as f32 / (width * height)).sqrt().min(1.0)).ceil();
    let is_lit = shown.request.shading.is_lit();
    let request = RenderRequest {
        width: Some((rows * shown.aspect()).ceil() as u32),
        height: Some(rows as u32),
        samples: Some(1),
        lights: None,
        // Glass is told from the rest only by this.
        shading: Shading::Pbr,
        environment: if is_lit { shown.request.environment.clone() } else { Some(Environment::None) },
        ..shown.request.clone()
    };
    View { request, panorama: shown.panorama.clone().filter(|_| is_lit), ..shown.clone() }
}

fn style(gpu: &Gpu, bindings: &FrameBindings, shadowing: &Shadowing) -> Style {
    let mut constants = [&bindings.constants[..], &shadowing.constants].concat();
    for (name, value) in &mut constants {
        match *name {
            "SHADING" => *value = Shading::Lambert as i32,
            "SHADOW_METHOD" => *value = (*value).min(shadow_maps::HARD),
            _ => {}
        }
    }
    Style { fragments: Fragments::GUIDES, ..Style::new(gpu, constants, Rgba32Uint, 1, Cost::shading(PIXEL)) }
}

/// The surfaces do not depend on the light, and so need no new pipelines when that changes.
fn unlit(mut style: Style) -> Style {
    style.recipe.constants.retain(|(name, _)| matches!(*name, "IS_ORTHOGRAPHIC" | "CARRIES_UNIFORMS"));
    style
}
