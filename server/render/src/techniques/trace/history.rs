//! Carries light from one frame of a stream to the next, so that a moving view gathers samples too.
//!
//! A moving frame traces one sample in fewer pixels than its picture has, each time at another place within them. Any
//! other frame takes nothing from the past, and only leaves its picture for the next to start from.

use std::sync::{Arc, Mutex};

use farlight_protocol::Format;
use farlight_scenes::{View, Wrap};
use glam::{Vec2, Vec4};
use wgpu::TextureFormat::{R32Uint, Rgba8Unorm, Rgba16Float, Rgba32Float, Rgba32Uint};

use super::reach::reach;
use super::reprojection::{self, Reprojection, has_same_light};
use super::sums::Sums;
use crate::band::Band;
use crate::film::{Bath, Developer, Exposure, has_alpha};
use crate::gpu::Binding::{Sampler, Storage, Texels, Texture, Uniform, Words};
use crate::gpu::{Area, Fill, Gpu, Key, Layout, Pass, Passes, Recipe, Shader, Target, TextureSpec, lock, shader};
use crate::{Result, sampling, uniforms};

pub static HISTORY: Shader = shader!("history", with Reprojection: "common/math", "common/whole_target", "history/reprojection", "history/illumination", "history/enlarging");
static LAYOUT: Layout =
    Layout { label: "history", bindings: &[Uniform, Storage, Storage, Texels, Texels, Words, Texture, Sampler] };

/// What a frame leaves for the next.
#[derive(Clone)]
struct Keepsake {
    view: View,
    number: u32,
    jitter: Vec2,
    /// As it was shown, but in finer steps.
    picture: Arc<Target>,
    /// These two have the traced size. The illumination is as the denoiser takes it, if there is one.
    surfaces: Arc<Target>,
    illumination: Option<Arc<Target>>,
}

/// A stream's latest. It is counted in the budget, and may be evicted like anything else.
#[derive(Default)]
struct Latest(Mutex<Option<Keepsake>>);

/// The further targets of a moving frame.
struct Enlarger {
    /// The traced pixels, developed.
    small: Arc<Target>,
    finished: Arc<Target>,
}

pub struct History {
    latest: Arc<Latest>,
    past: Option<Keepsake>,
    now: Keepsake,
    enlarger: Option<Enlarger>,
    bath: Bath,
    /// Outside this share of the traced pixels there is only `background`.
    reach: Area,
    background: Vec4,
    has_alpha: bool,
    reprojection: Reprojection,
    uniform: Arc<wgpu::Buffer>,
    /// These stand in where a pass has nothing to read.
    no_picture: Arc<Target>,
    no_surfaces: Arc<Target>,
}

/// What a pass reads besides the sums.
#[derive(Default)]
struct Inputs<'a> {
    new: Option<&'a Target>,
    old: Option<&'a Target>,
    surfaces: Option<&'a Target>,
}

impl History {
    /// None if the frame belongs to no stream, or is not a whole picture of light.
    pub fn new(gpu: &Gpu, view: &View, band: Band, is_denoised: bool) -> Result<Option<Self>> {
        let suits =
            band.size() == view.request.size() && view.request.shading.is_lit() && view.request.format != Format::Exr;
        let Some(sequence) = view.sequence.as_ref().filter(|_| suits) else { return Ok(None) };
        let latest =
            gpu.memory.shared(&Key::of("a moving view", &sequence.identity, ()), 0, || Ok(Latest::default()))?;
        let (past, is_moving) = (lock(&latest.0).clone(), sequence.traced_size.is_some());
        let (number, traced_size) =
            (past.as_ref().map_or(0, |past| past.number.wrapping_add(1)), sequence.traced_size.unwrap_or(band.size()));
        let target = |size, format| gpu.scratch_target(TextureSpec::new(size, format));
        let now = Keepsake {
            // Or the stream would never be seen to end.
            view: View { sequence: None, ..view.clone() },
            number,
            jitter: if is_moving { sampling::jitter(number) } else { Vec2::splat(0.5) },
            picture: target(band.size(), Rgba16Float)?,
            surfaces: target(traced_size, Rgba32Uint)?,
            illumination: is_denoised.then(|| target(traced_size, Rgba32Float)).transpose()?,
        };
        let enlarger = || -> Result<Enlarger> {
            let (small, finished) = (target(traced_size, Rgba8Unorm)?, target(band.size(), Rgba8Unorm)?);
            Ok(Enlarger { small, finished })
        };
        let past = past.filter(|past| is_moving && has_same_light(&past.view, view));
        let before = past.as_ref().map(|past| (&past.view, past.jitter));
        Ok(Some(Self {
            reprojection: reprojection::between(before, view, traced_size, now.jitter),
            enlarger: is_moving.then(enlarger).transpose()?,
            bath: Bath::new(
                gpu,
                Developer { has_straight_alpha: false, ..Developer::new(view, band) },
                if is_moving { Rgba8Unorm } else { Rgba16Float },
            )?,
            reach: reach(view, band, traced_size),
            background: Developer::new(view, band).shown_background(),
            has_alpha: has_alpha(view),
            uniform: gpu.scratch_uniform::<Reprojection>()?,
            no_picture: gpu.placeholder(|plain| plain)?,
            no_surfaces: gpu.placeholder(|plain| TextureSpec { format: R32Uint, ..plain })?,
            latest,
            past,
            now,
        }))
    }

    pub fn traced_band(&self) -> Band {
        Band::whole(self.reprojection.traced_size.into())
    }

    /// Gives a moving frame its own pixels, random numbers and place for its samples.
    pub fn aim(&self, frame: &mut uniforms::Frame, pixel_offsets: &mut [Vec2]) {
        if self.enlarger.is_some() {
            frame.picture_size = self.reprojection.traced_size.as_vec2();
            frame.seed = frame.seed.wrapping_add(self.now.number);
            pixel_offsets.fill(self.now.jitter);
        }
    }

    /// Adds the passes that average `raw` with the past's illumination, and gives their result.
    pub fn carry_illumination<'a>(
        &'a self,
        gpu: &Gpu,
        sums: &Sums,
        raw: &'a Target,
        passes: &mut Passes,
    ) -> &'a Target {
        let Some(carried) = &self.now.illumination else { return raw };
        let (old, surfaces) = self.past.as_ref().map(|past| (past.illumination.as_deref(), &*past.surfaces)).unzip();
        passes.extend([self.pass(
            gpu,
            sums,
            "carry_illumination",
            Inputs { new: Some(raw), old: old.flatten(), surfaces },
            carried,
        )]);
        carried
    }

    /// Adds the passes that make this frame's keepsake, and a moving frame's picture.
    pub fn carry_picture(&self, gpu: &Gpu, sums: &Sums, exposure: &mut Exposure) {
        let (past, now) = (self.past.as_ref(), &self.now);
        let followed = Inputs { surfaces: past.map(|past| &*past.surfaces), ..Inputs::default() };
        let developed = self.enlarger.as_ref().map_or(&now.picture, |enlarger| &enlarger.small);
        let passes = [
            self.pass(gpu, sums, "follow_surfaces", followed, &now.surfaces),
            self.bath.pass(gpu, exposure, developed),
        ];
        exposure.passes.extend(passes);
        if let Some(Enlarger { small, finished, .. }) = &self.enlarger {
            let enlarged =
                Inputs { new: Some(small), old: past.map(|past| &*past.picture), surfaces: Some(&now.surfaces) };
            exposure.passes.extend([
                self.pass(gpu, sums, "enlarge", enlarged, &now.picture),
                self.pass(gpu, sums, "finish", Inputs { new: Some(&now.picture), ..Inputs::default() }, finished),
            ]);
        }
    }

    /// A moving frame's.
    pub fn enlarged_picture(&self) -> Option<Arc<Target>> {
        self.enlarger.as_ref().map(|enlarger| enlarger.finished.clone())
    }

    /// Once the passes have been recorded.
    pub fn hand_on(&self) {
        *lock(&self.latest.0) = Some(self.now.clone());
    }

    fn pass(&self, gpu: &Gpu, sums: &Sums, entry: &'static str, inputs: Inputs<'_>, into: &Target) -> Pass {
        let recipe = Recipe {
            constants: vec![("IS_MOVING", self.enlarger.is_some().into()), ("HAS_ALPHA", self.has_alpha.into())],
            ..Recipe::whole_target(&HISTORY, entry, &[&LAYOUT], into.texture.format())
        };
        let [new, old] = [inputs.new, inputs.old].map(|input| input.unwrap_or(&self.no_picture));
        // Only half floats can be filtered.
        let filtered = Some(old).filter(|old| old.texture.format() == Rgba16Float).unwrap_or(&self.no_picture);
        let ([_, counts, surface_sums, ..], surfaces) =
            (sums.per_pixel(), inputs.surfaces.unwrap_or(&self.no_surfaces));
        let sampler = gpu.sampler([Wrap::Clamp; 2]);
        let bindings = gpu.bind(
            &LAYOUT,
            &[&*self.uniform, counts, surface_sums, &new.view, &old.view, &surfaces.view, &filtered.view, &sampler],
        );
        let is_picture = matches!(into.texture.format(), Rgba16Float | Rgba8Unorm);
        let area = self.reach.scaled(into.area(0).size().as_vec2() / self.reprojection.traced_size.as_vec2());
        Fill::new(&recipe, Some(bindings), into, 14)
            .within(area.within(into.area(0)), if is_picture { self.background } else { Vec4::ZERO })
            .with_uniform(&self.uniform, &self.reprojection)
            .pass(gpu)
    }
}
