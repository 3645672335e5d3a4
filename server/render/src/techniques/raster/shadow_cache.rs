//! Keeps a model's shadow maps for as long as lights and geometry stand still.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};

use farlight_scenes::View;
use glam::Mat4;

use super::cpu_driver::shadow_patches::{self, Casters};
use super::shadow_pass::{Layer, LightView, TINT_FORMAT};
use crate::Result;
use crate::gpu::{Gpu, Key, Passes, Step, Target, TextureSpec, lock};
use crate::resident::batches::Batches;

const OVERDRAWN_REMEMBERED: usize = 64;

/// The layers of all lights, for one model.
pub struct Maps {
    pub depths: Target,
    /// If anything lets some of the light through.
    pub tints: Option<Target>,
    uniform: wgpu::Buffer,
    contents: Mutex<Contents>,
    /// What has yet to be drawn into each layer. Whichever frame needs the maps goes on with it.
    unfinished: Mutex<Vec<Passes>>,
}

/// What the maps hold once they are finished.
#[derive(Clone, Default)]
struct Contents {
    /// Each layer's `clip_from_world`.
    layers: Vec<Mat4>,
    /// If they serve all states of an edited model, the one that they hold.
    casters: Option<Casters>,
    /// These lights have been asked for more than once. Maps that have not are those of a light being dragged, and
    /// are drawn over instead of filling the memory.
    is_settled: bool,
}

/// The sets of layers that were lately drawn over. Whoever chooses among a model's maps holds it.
#[derive(Default)]
struct Overdrawn(Mutex<VecDeque<Vec<Mat4>>>);

impl Maps {
    pub fn holding(gpu: &Gpu, view: &View, batches: &Batches, spec: TextureSpec, layers: &[Mat4]) -> Result<Arc<Self>> {
        let tints = batches.has_tints().then_some(TextureSpec { format: TINT_FORMAT, ..spec });
        let unedited = view.unedited.as_ref().filter(|_| gpu.profile.patches_shadow_maps && tints.is_none());
        let key = Key::of("the shadow maps", &unedited.unwrap_or(&view.model).identity, (spec, unedited.is_some()));
        let casters = unedited.map(|_| shadow_patches::casters(gpu, &view.model, batches)).transpose()?;
        let overdrawn = gpu.memory.shared(&key, 0, || Ok(Overdrawn::default()))?;
        let mut overdrawn = lock(&overdrawn.0);

        let is_current = |held: &Contents| held.casters.iter().zip(&casters).all(|(own, now)| Arc::ptr_eq(own, now));
        let find = |suits: &dyn Fn(&Contents, bool) -> bool| {
            gpu.memory.find(&key, |maps: &Self, is_idle| suits(&lock(&maps.contents), is_idle))
        };
        if let Some(maps) = find(&|held, _| is_current(held) && held.layers == layers) {
            lock(&maps.contents).is_settled = true;
            return Ok(maps);
        }
        let patchable = find(&|held, is_idle| is_idle && held.layers == layers);
        let spare = patchable.or_else(|| find(&|held, is_idle| is_idle && !(held.is_settled && is_current(held))));
        let bytes = spec.bytes() + tints.map_or(0, |tints| tints.bytes());
        let maps = spare.map_or_else(|| gpu.memory.insert(&key, bytes, || Self::blank(gpu, spec, tints)), Ok)?;

        // Viewers who take turns with different lights would otherwise draw over each other's maps for ever.
        let is_settled = overdrawn.iter().any(|earlier| earlier == layers);
        let wanted = Contents { layers: layers.to_vec(), casters: casters.clone(), is_settled };
        let held = std::mem::replace(&mut *lock(&maps.contents), wanted.clone());
        maps.plan(gpu, batches, &held, &wanted, is_current(&held));
        overdrawn.truncate(OVERDRAWN_REMEMBERED - 1);
        overdrawn.push_front(held.layers);
        Ok(maps)
    }

    /// Draws what the step has room for. Says whether the maps are finished.
    pub fn record(&self, step: &mut Step<'_>) -> bool {
        lock(&self.unfinished).iter_mut().all(|passes| passes.record(step))
    }

    fn blank(gpu: &Gpu, spec: TextureSpec, tints: Option<TextureSpec>) -> Result<Self> {
        Ok(Self {
            depths: gpu.texture("shadow maps", spec)?,
            tints: tints.map(|tints| gpu.texture("shadow tints", tints)).transpose()?,
            uniform: gpu.buffer("shadow layer", wgpu::BufferUsages::UNIFORM, &[LightView::of(Mat4::IDENTITY)])?,
            contents: Mutex::default(),
            unfinished: Mutex::new(vec![Passes::default(); spec.layers as usize]),
        })
    }

    /// Lines up the passes that turn what is `held` into what is `wanted`.
    fn plan(&self, gpu: &Gpu, batches: &Batches, held: &Contents, wanted: &Contents, has_same_casters: bool) {
        for ((number, clip_from_world), passes) in (0..).zip(&wanted.layers).zip(lock(&self.unfinished).iter_mut()) {
            let is_same_view = held.layers.get(number as usize) == Some(clip_from_world);
            if is_same_view && has_same_casters {
                continue;
            }
            let layer =
                Layer { depths: &self.depths, number, clip_from_world: *clip_from_world, uniform: &self.uniform };
            let states = held.casters.as_ref().zip(wanted.casters.as_ref()).filter(|_| is_same_view);
            let size = self.depths.texture.width();
            match states.and_then(|(before, now)| shadow_patches::patch(before, now, *clip_from_world, size)) {
                Some(patch) if patch.area.is_empty() => continue,
                Some(patch) => passes.extend([layer.patched(gpu, batches, patch)]),
                None => *passes = Passes::from_iter([layer.whole(gpu, batches)]),
            }
            passes.extend(self.tints.iter().flat_map(|tints| layer.tinted(gpu, batches, tints)));
            gpu.counts.shadow_passes.fetch_add(1, Ordering::Relaxed);
        }
    }
}
