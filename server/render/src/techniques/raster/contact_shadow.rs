//! The soft shadow that a model casts on the ground under an even sky. It is kept for as long as both stand still.

use std::sync::{Arc, Mutex};

use farlight_scenes::{Bounds, View};
use glam::{Mat4, Vec2, Vec3, Vec4};
use wgpu::BufferUsages;
use wgpu::TextureFormat::R16Float;

use super::shadow_pass::{Layer, LightView};
use crate::gpu::Binding::{TexelLayers, Texels, Uniform};
use crate::gpu::structs::gpu_struct;
use crate::gpu::{Fill, Gpu, Key, Layout, Passes, Recipe, Shader, Step, Target, TextureSpec, lock, shader};
use crate::resident::batches::Batches;
use crate::resident::bound_material::Shadow;
use crate::resident::flags;
use crate::{Result, uniforms};

pub static CONTACT: Shader =
    shader!("contact shadow", with Contact: "common/math", "common/whole_target", "ground/layout", "ground/contact");
static LAYOUT: Layout = Layout { label: "contact shadow", bindings: &[Uniform, TexelLayers, Texels] };

const DEPTH_SIZE: u32 = 256;
const SIZE: u32 = 160;

gpu_struct! {
    Contact {
        size: Vec2,
        /// Of the model's top, and half the shadow's side. Both are in halves of the footprint's side.
        height: f32,
        extent: f32,
    }
}

pub struct ContactShadow {
    pub map: Target,
    /// Whichever frame needs the map goes on with them.
    unfinished: Mutex<Passes>,
}

impl ContactShadow {
    pub fn get(gpu: &Gpu, view: &View, batches: &Batches) -> Result<Arc<Self>> {
        let ([x, z, half_side, extent], ground) = (uniforms::footprint(view).into(), ground_height(view));
        let (depths, map) =
            (TextureSpec::new([DEPTH_SIZE; 2], Recipe::DEPTH_FORMAT).layered(2), TextureSpec::new([SIZE; 2], R16Float));
        let key = Key::of("the ground's shadow", &view.model.identity, ground.to_bits());
        gpu.memory.shared(&key, depths.bytes() + 2 * map.bytes(), || {
            let [depths, unsmoothed, map] = [depths, map, map].map(|spec| gpu.texture("contact shadow", spec));
            let (depths, unsmoothed, map) = (depths?, unsmoothed?, map?);
            // The margins keep a face that lies on the ground, and the highest one.
            let margin = 1e-3 * view.model.bounds.radius();
            let (floor, height) = (ground - margin, (view.model.bounds.max.y - ground).max(0.0) + 2.0 * margin);
            let upwards = Vec4::new(0.0, 1.0, 0.0, -floor) / height;
            let (across, down) = (Vec4::new(1.0, 0.0, 0.0, -x) / half_side, Vec4::new(0.0, 0.0, -1.0, z) / half_side);
            let uniform = &gpu.buffer("shadow layer", BufferUsages::UNIFORM, &[LightView::of(Mat4::IDENTITY)])?;
            let draw = |(number, nearness)| {
                let clip_from_world = Mat4::from_cols(across, down, nearness, Vec4::W).transpose();
                // Glass counts too, or a vase would seem to float.
                let casting = batches.all.iter().filter(|batch| {
                    let material = &batch.material;
                    !matches!(material.shadow, Shadow::None) || material.flags & flags::HAS_TRANSMISSION != 0
                });
                Layer { depths: &depths, number, clip_from_world, uniform }.with_casters(gpu, casting)
            };
            let mut passes = Passes::from_iter([(0, Vec4::W - upwards), (1, upwards)].map(draw));

            let contact =
                Contact { size: Vec2::splat(SIZE as f32), height: height / half_side, extent: extent / half_side };
            let (contact, unused) =
                (gpu.buffer("contact", BufferUsages::UNIFORM, &[contact])?, gpu.placeholder(|plain| plain)?);
            for (entry, from, into, texels) in
                [("search", &*unused, &unsmoothed, 400), ("soften", &unsmoothed, &map, 49)]
            {
                let bindings = gpu.bind(&LAYOUT, &[&contact, &depths.view, &from.view]);
                let recipe = Recipe::whole_target(&CONTACT, entry, &[&LAYOUT], R16Float);
                passes.extend([Fill::new(&recipe, Some(bindings), into, texels).pass(gpu)]);
            }
            Ok(Self { map, unfinished: Mutex::new(passes) })
        })
    }

    /// Draws what the step has room for. Says whether the map is finished.
    pub fn record(&self, step: &mut Step<'_>) -> bool {
        lock(&self.unfinished).record(step)
    }

    /// The square of the ground that it lies on.
    pub fn bounds(view: &View) -> Bounds {
        let [x, z, _, extent] = uniforms::footprint(view).into();
        [-extent, extent].map(|aside| Vec3::new(x + aside, ground_height(view), z + aside)).into_iter().collect()
    }
}

fn ground_height(view: &View) -> f32 {
    view.ground_height().unwrap_or_default()
}
