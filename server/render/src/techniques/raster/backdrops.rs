//! What is drawn after the opaque meshes, where those leave room: the environment, the ground, a light's depth map.

use std::sync::Arc;

use farlight_protocol::{Backdrop, Background, Shading};
use farlight_scenes::View;

use super::contact_shadow::ContactShadow;
use super::draws::{Draws, PIXEL, Style};
use super::targets::Targets;
use crate::band::Band;
use crate::gpu::{Area, Binding, Call, Cost, Depth, Gpu, Layout, Recipe, Step, TEXEL};
use crate::resident::batches::reach_of;
use crate::{Result, uniforms};

static GROUND_LAYOUT: Layout = Layout { label: "ground", bindings: &[Binding::Texture] };

pub struct Backdrops {
    pub calls: Vec<Call>,
    contact_shadow: Option<Arc<ContactShadow>>,
}

impl Backdrops {
    pub fn new(gpu: &Gpu, view: &View, band: Band, draws: &Draws, targets: &Targets, style: &Style) -> Result<Self> {
        let shading = view.request.shading;
        let plain = |fragment| {
            let recipe = Recipe { fragment: Some(fragment), ..style.recipe.clone() };
            Call::whole_target(gpu.pipeline(&recipe), Cost::shading(PIXEL))
        };
        let mut calls = Vec::from_iter(alpha_repair(gpu, draws, targets, style));
        if shading == Shading::LightDepth {
            calls.push(plain("light_depth_fragment"));
        }
        if shading.is_lit() && view.background() == Background::Named(Backdrop::Environment) {
            calls.push(plain("environment_fragment"));
        }
        // The mesh before them may have bound another kind of material.
        calls.iter_mut().for_each(|call| call.material = Some(draws.batches.blank_material.group.clone()));

        let ground = view.request.ground.filter(|_| shading.is_lit());
        let has_sky = ground.is_some_and(|ground| ground.soft || view.environment().placement().intensity > 0.0);
        let contact_shadow = has_sky.then(|| ContactShadow::get(gpu, view, &draws.batches)).transpose()?;
        calls.extend(ground.map(|_| ground_call(gpu, view, band, contact_shadow.as_deref(), style)).transpose()?);
        Ok(Self { calls, contact_shadow })
    }

    /// Draws what the step has room for of the maps that they need. Says whether those are finished.
    pub fn record(&self, step: &mut Step<'_>) -> bool {
        self.contact_shadow.as_ref().is_none_or(|shadow| shadow.record(step))
    }
}

fn ground_call(gpu: &Gpu, view: &View, band: Band, contact: Option<&ContactShadow>, style: &Style) -> Result<Call> {
    let blend = Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
    let mut recipe = Recipe { fragment: Some("ground_fragment"), blend, ..style.recipe.clone() };
    recipe.layouts[1] = &GROUND_LAYOUT;
    let unused = gpu.placeholder(|plain| plain)?;
    let map = contact.map_or(&*unused, |shadow| &shadow.map);
    let material = Some(gpu.bind(&GROUND_LAYOUT, &[&map.view]));
    let mut reach = Area::ALL;
    if view.request.ground.is_some_and(|ground| ground.soft) && view.eye.aperture == 0.0 {
        reach = reach_of(ContactShadow::bounds(view), uniforms::clip_from_world(view, band), band.size());
    }
    Ok(Call { material, reach, ..Call::whole_target(gpu.pipeline(&recipe), style.pixel_cost) })
}

/// See `opaque_fragment`. A developed picture's alpha is not read.
fn alpha_repair(gpu: &Gpu, draws: &Draws, targets: &Targets, style: &Style) -> Option<Call> {
    use wgpu::BlendFactor::{One, Zero};
    let is_needed =
        targets.samples > 1 && !targets.is_developed && draws.list.iter().any(|draw| draw.variant.is_cut_out());
    is_needed.then(|| {
        let color = wgpu::BlendComponent { src_factor: Zero, dst_factor: One, ..Default::default() };
        let blend = Some(wgpu::BlendState { color, alpha: wgpu::BlendComponent::REPLACE });
        let recipe =
            Recipe { fragment: Some("opaque_fragment"), blend, depth: Some(Depth::Behind), ..style.recipe.clone() };
        Call { reach: draws.reach(), ..Call::whole_target(gpu.pipeline(&recipe), Cost::filtering(TEXEL)) }
    })
}
