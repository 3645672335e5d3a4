//! Plans a view's shadow maps.

use std::sync::Arc;

use bytemuck::Zeroable;
use farlight_protocol::{self as protocol, Shading};
use farlight_scenes::View;

use super::shaders::{LAYOUT, spots_spec};
use super::shadow_cache::Maps;
use super::shadow_layout::{self, ShadowBlock, ShadowMap, Shadows};
use crate::gpu::{Constants, Gpu, Recipe, Step, Target, TextureSpec};
use crate::resident::batches::Batches;
use crate::resident::bound_material::tints;
use crate::uniforms::direct_lights;
use crate::{RenderError, Result};

/// As `shadow_filters.wgsl` numbers it.
pub const HARD: i32 = 1;
const DEFAULT_SIZE: u32 = 2048;
/// When the request names no size, maps shrink until together they take no more than this.
const DEFAULT_BYTES: u64 = 256 << 20;
/// wgpu's default limit on an array texture.
const MOST_LAYERS: usize = 256;

/// What a frame needs in order to look shadows up.
pub struct Shadowing {
    uniform: Arc<wgpu::Buffer>,
    pub constants: Constants,
    /// The light whose map the `light_depth` view shows.
    pub shown_light: Option<usize>,
    method: protocol::Shadows,
    maps: Option<Arc<Maps>>,
    no_maps: Arc<Target>,
}

impl Shadowing {
    pub fn prepare(gpu: &Gpu, view: &View, batches: &Batches, method: protocol::Shadows) -> Result<Self> {
        let shading = view.request.shading;
        let common =
            method.map().filter(|_| shading.is_lit() || matches!(shading, Shading::Shadow | Shading::LightDepth));
        let casting = batches.all.iter().filter(|batch| common.is_some() && batch.material.casts_shadows());
        let casters: Vec<_> = casting.map(|batch| batch.bounds).collect();
        let (shadows, number) = settings(method);
        let mut uniform = ShadowBlock { shadows, ..ShadowBlock::zeroed() };
        let (mut layers, mut kinds) = (Vec::new(), 0);
        let lamps = uniform.maps.iter_mut().zip(shadow_layout::lamps(view));
        for (map, source) in lamps.chain(uniform.sun_maps.iter_mut().zip(shadow_layout::suns(view))) {
            let (planned, mut own_layers) = shadow_layout::plan(view, &source, &casters);
            *map = ShadowMap { first_layer: layers.len() as u32, ..planned };
            kinds |= 1 << map.kind;
            layers.append(&mut own_layers);
        }
        if layers.len() > MOST_LAYERS {
            let advice = "a point light takes up to 6. Set `cast_shadows` to false on some";
            return Err(RenderError::Unsuitable(format!(
                "`lights`: they need {} shadow maps and the limit is {MOST_LAYERS}; {advice}",
                layers.len()
            )));
        }
        let spec = |size: u32| TextureSpec::new([size; 2], Recipe::DEPTH_FORMAT).layered(layers.len() as u32);
        let automatic = std::iter::successors(Some(DEFAULT_SIZE), |size| Some(size / 2))
            .find(|size| spec(*size).bytes() * (1 + u64::from(batches.has_tints())) <= DEFAULT_BYTES);
        let size = common.and_then(|common| common.map_size).or(automatic).unwrap_or(DEFAULT_SIZE);
        uniform.shadows.map_size = size as f32;

        let shown_light = (shading == Shading::LightDepth).then(|| shown_light(view, &uniform)).transpose()?;
        let maps = (!layers.is_empty()).then(|| Maps::holding(gpu, view, batches, spec(size), &layers)).transpose()?;
        let buffer = gpu.scratch_uniform::<ShadowBlock>()?;
        gpu.write(&buffer, &[uniform]);
        let constants = vec![
            ("SHADOW_METHOD", if maps.is_some() { number } else { 0 }),
            ("MAP_KINDS", kinds),
            ("HAS_USUAL_KERNEL", (shadows.kernel_size == 3).into()),
            ("HAS_TINTS", (maps.is_some() && batches.has_tints()).into()),
        ];
        Ok(Self {
            uniform: buffer,
            constants,
            shown_light,
            method,
            maps,
            no_maps: gpu.placeholder(|plain| plain.layered(1))?,
        })
    }

    /// Draws what the step has room for. Says whether the maps are finished.
    pub fn record(&self, step: &mut Step<'_>) -> bool {
        self.maps.as_ref().is_none_or(|maps| maps.record(step))
    }

    /// How many depths are read for one light, in a pixel with so many `samples`.
    pub fn lookups(&self, samples: u32) -> u32 {
        use protocol::Shadows::{Hard, Noise, Pcf, Pcss, PcssNoise};
        match self.maps.as_ref().map_or(protocol::Shadows::None, |_| self.method) {
            protocol::Shadows::None => 0,
            Hard(_) => samples,
            Pcf(pcf) => (pcf.kernel_size + 1).pow(2),
            Noise(noise) => samples * noise.filter_samples,
            Pcss(soft) | PcssNoise(soft) => samples * (soft.search_samples + soft.filter_samples),
        }
    }

    /// The rasteriser's own bind group.
    pub fn bind(
        &self,
        gpu: &Gpu,
        behind_glass: Option<&Target>,
        occlusion: Option<&Target>,
    ) -> Result<wgpu::BindGroup> {
        let (no_picture, no_spots) = (gpu.placeholder(|plain| plain)?, gpu.placeholder(|_| spots_spec([1, 1]))?);
        let depths = self.maps.as_ref().map_or(&*self.no_maps, |maps| &maps.depths);
        let tints = self.maps.as_ref().and_then(|maps| maps.tints.as_ref()).unwrap_or(&self.no_maps);
        let (behind_glass, occlusion) = (behind_glass.unwrap_or(&no_picture), occlusion.unwrap_or(&no_spots));
        let sampler = gpu.unfiltered_sampler();
        Ok(gpu
            .bind(&LAYOUT, &[&*self.uniform, &depths.view, &behind_glass.view, &tints.view, &occlusion.view, &sampler]))
    }
}

/// Roughly what the maps take, if the request chose their size. Otherwise [`DEFAULT_BYTES`] bounds them.
pub fn chosen_map_bytes(view: &View, method: protocol::Shadows) -> u64 {
    let Some(size) = method.map().and_then(|map| map.map_size) else { return 0 };
    let sources = shadow_layout::lamps(view).chain(shadow_layout::suns(view));
    let layers: usize = sources.map(|source| shadow_layout::plan(view, &source, &[view.model.bounds]).1.len()).sum();
    let has_tints = view.model.instances.iter().any(|instance| tints(&instance.material));
    TextureSpec::new([size; 2], Recipe::DEPTH_FORMAT).bytes() * layers as u64 * (1 + u64::from(has_tints))
}

/// The method's parameters, and its number in `shadow_filters.wgsl`.
fn settings(method: protocol::Shadows) -> (Shadows, i32) {
    use protocol::Shadows::{Hard, Noise, Pcf, Pcss, PcssNoise};
    let protocol::ShadowMap { constant_bias, slope_bias, normal_bias, .. } = method.map().unwrap_or_default();
    let base = Shadows { constant_bias, slope_bias, normal_bias, ..Shadows::zeroed() };
    match method {
        protocol::Shadows::None => (base, 0),
        Hard(_) => (base, HARD),
        Pcf(pcf) => (Shadows { kernel_size: pcf.kernel_size, ..base }, 2),
        Noise(noise) => (Shadows { sigma: noise.sigma, filter_samples: noise.filter_samples, ..base }, 3),
        Pcss(soft) | PcssNoise(soft) => {
            let protocol::Pcss { search_radius, search_samples, filter_samples, .. } = soft;
            (
                Shadows { search_radius, search_samples, filter_samples, ..base },
                if matches!(method, Pcss(_)) { 4 } else { 5 },
            )
        }
    }
}

fn shown_light(view: &View, shadows: &ShadowBlock) -> Result<usize> {
    let is_wanted = |number: usize| view.request.debug_light.is_none_or(|wanted| wanted as usize == number);
    direct_lights(view)
        .zip(&shadows.maps)
        .position(|((number, _), map)| is_wanted(number) && map.layer_count > 0)
        .ok_or_else(|| {
            let advice = "choose a point, spot or directional light with `debug_light`, and shadows other than `none`";
            RenderError::Unsuitable(format!("`shading`: `light_depth` has no shadow map to show; {advice}"))
        })
}
