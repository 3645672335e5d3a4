//! Plans a view's shadow maps, and keeps them for as long as lights and geometry stand still.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use bytemuck::Zeroable;
use farlight_protocol::{self as protocol, MAX_LIGHTS, Shading};
use farlight_scenes::View;
use glam::Mat4;

use super::cpu_driver::shadow_patches::{self, Casters};
use super::shadow_layout::{self, ShadowMap};
use super::shadow_pass::draw_layer;
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Constants, Gpu, Key, Recipe, Target, TextureSpec};
use crate::resident::batches::Batches;
use crate::resident::bound_material::Shadow;
use crate::uniforms::direct_lights;
use crate::{RenderError, Result};

const DEFAULT_SIZE: u32 = 2048;
/// When the request names no size, maps shrink until together they take no more than this.
const DEFAULT_BYTES: u64 = 256 << 20;
/// wgpu's default limit on an array texture.
const MOST_LAYERS: usize = 256;

gpu_struct! {
    Shadows {
        map_size: f32,
        constant_bias: f32,
        slope_bias: f32,
        normal_bias: f32,
        kernel_size: u32,
        sigma: f32,
        search_radius: f32,
        search_samples: u32,
        filter_samples: u32,
        padding: Padding<3>,
    }
}

gpu_struct! {
    ShadowBlock {
        shadows: Shadows,
        maps: [ShadowMap; MAX_LIGHTS],
    }
}

/// What a frame needs in order to look shadows up.
pub struct Shadowing {
    pub uniform: Rc<wgpu::Buffer>,
    pub constants: Constants,
    /// The light whose map the `light_depth` view shows.
    pub shown_light: Option<usize>,
    maps: Option<Rc<Maps>>,
    no_maps: Rc<Target>,
}

/// The layers of all lights, for one model.
struct Maps {
    depths: Target,
    /// `clip_from_world` of what each layer holds.
    drawn: RefCell<Vec<Mat4>>,
    /// If they serve all states of an edited model, the one that they hold.
    casters: RefCell<Option<Casters>>,
    /// These lights have been asked for more than once. Maps that have not are those of a light being dragged, and
    /// are drawn over instead of filling the memory.
    is_settled: Cell<bool>,
}

/// The sets of layers that were lately drawn over.
#[derive(Default)]
struct Overdrawn(RefCell<VecDeque<Vec<Mat4>>>);

impl Shadowing {
    pub fn prepare(gpu: &Gpu, view: &View, batches: &Batches, method: protocol::Shadows) -> Result<Self> {
        let shading = view.request.shading;
        let common =
            method.map().filter(|_| shading.is_lit() || matches!(shading, Shading::Shadow | Shading::LightDepth));
        let casting =
            batches.all.iter().filter(|batch| common.is_some() && !matches!(batch.material.shadow, Shadow::None));
        let casters: Vec<_> = casting.map(|batch| batch.bounds).collect();
        let (shadows, number) = settings(method);
        let mut uniform = ShadowBlock { shadows, ..ShadowBlock::zeroed() };
        let (mut layers, mut kinds) = (Vec::new(), 0);
        for (map, (_, light)) in uniform.maps.iter_mut().zip(direct_lights(view)) {
            let (planned, mut own_layers) = shadow_layout::plan(view, light, &casters);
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
            .find(|size| spec(*size).bytes() <= DEFAULT_BYTES);
        let size = common.and_then(|common| common.map_size).or(automatic).unwrap_or(DEFAULT_SIZE);
        uniform.shadows.map_size = size as f32;

        let shown_light = (shading == Shading::LightDepth).then(|| shown_light(view, &uniform)).transpose()?;
        let maps = (!layers.is_empty()).then(|| Maps::holding(gpu, view, batches, spec(size), &layers)).transpose()?;
        let buffer = gpu.scratch_uniform::<ShadowBlock>()?;
        gpu.write(&buffer, &[uniform]);
        let constants = vec![("SHADOW_METHOD", if maps.is_some() { number } else { 0 }), ("MAP_KINDS", kinds)];
        Ok(Self { uniform: buffer, constants, shown_light, maps, no_maps: gpu.placeholder(|plain| plain.layered(1))? })
    }

    pub fn depths(&self) -> &wgpu::TextureView {
        self.maps.as_ref().map_or(&self.no_maps.view, |maps| &maps.depths.view)
    }
}

/// Roughly what the maps take, if the request chose their size. Otherwise [`DEFAULT_BYTES`] bounds them.
pub fn chosen_map_bytes(view: &View, method: protocol::Shadows) -> u64 {
    let Some(size) = method.map().and_then(|map| map.map_size) else { return 0 };
    let layers = direct_lights(view).map(|(_, light)| shadow_layout::plan(view, light, &[view.model.bounds]).1.len());
    TextureSpec::new([size; 2], Recipe::DEPTH_FORMAT).bytes() * layers.sum::<usize>() as u64
}

/// The method's parameters, and its number in `shadow_filters.wgsl`.
fn settings(method: protocol::Shadows) -> (Shadows, i32) {
    use protocol::Shadows::{Hard, Noise, Pcf, Pcss, PcssNoise};
    let protocol::ShadowMap { constant_bias, slope_bias, normal_bias, .. } = method.map().unwrap_or_default();
    let base = Shadows { constant_bias, slope_bias, normal_bias, ..Shadows::zeroed() };
    match method {
        protocol::Shadows::None => (base, 0),
        Hard(_) => (base, 1),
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

impl Maps {
    fn holding(gpu: &Gpu, view: &View, batches: &Batches, spec: TextureSpec, layers: &[Mat4]) -> Result<Rc<Self>> {
        let unedited = view.unedited.as_ref().filter(|_| gpu.profile.patches_shadow_maps);
        let key = Key::of("the shadow maps", &unedited.unwrap_or(&view.model).identity, (spec, unedited.is_some()));
        let casters = unedited.map(|_| shadow_patches::casters(gpu, &view.model, batches)).transpose()?;
        let is_current =
            |maps: &Self| maps.casters.borrow().iter().zip(&casters).all(|(own, now)| Rc::ptr_eq(own, now));
        if let Some(maps) = gpu.memory.find(&key, |maps: &Self, _| is_current(maps) && *maps.drawn.borrow() == layers) {
            maps.is_settled.set(true);
            return Ok(maps);
        }
        let blank = || {
            Ok(Self {
                depths: gpu.texture("shadow maps", spec),
                drawn: RefCell::default(),
                casters: RefCell::default(),
                is_settled: Cell::new(false),
            })
        };
        let is_spare = |maps: &Self, is_idle| is_idle && !(maps.is_settled.get() && is_current(maps));
        let patchable = gpu.memory.find(&key, |maps: &Self, is_idle| is_idle && *maps.drawn.borrow() == layers);
        let spare = patchable.or_else(|| gpu.memory.find(&key, is_spare));
        let maps = spare.map_or_else(|| gpu.memory.insert(&key, spec.bytes(), blank), Ok)?;

        // Viewers who take turns with different lights would otherwise draw over each other's maps for ever.
        let overdrawn = gpu.memory.shared(&key, 0, || Ok(Overdrawn::default()))?;
        let (mut overdrawn, before) = (overdrawn.0.borrow_mut(), maps.drawn.take());
        maps.is_settled.set(overdrawn.iter().any(|earlier| earlier == layers));
        let (was_current, held) = (is_current(&maps), maps.casters.replace(casters.clone()));
        for (layer, clip_from_world) in layers.iter().enumerate() {
            let is_same_view = before.get(layer) == Some(clip_from_world);
            if !(is_same_view && was_current) {
                let states = held.as_ref().zip(casters.as_ref()).filter(|_| is_same_view);
                let patch =
                    states.and_then(|(held, now)| shadow_patches::patch(held, now, *clip_from_world, spec.size[0]));
                draw_layer(gpu, batches, &maps.depths.slice(layer as u32, 0), *clip_from_world, patch)?;
            }
        }
        maps.drawn.replace(layers.to_vec());
        overdrawn.truncate(63);
        overdrawn.push_front(before);
        Ok(maps)
    }
}
