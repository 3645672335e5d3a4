//! Sums samples, and develops the sum into the pixels of a file.

use std::ops::Range;
use std::rc::Rc;

use farlight_protocol::{Backdrop, Background, Format, ShaderMode, Shading, ToneMapping};
use farlight_scenes::{View, srgb_from_linear};
use glam::{Vec3, Vec4};
use wgpu::TextureFormat;

use crate::Result;
use crate::band::Band;
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Binding, Gpu, Layout, Recipe, Shader, Target, TextureSpec, shader};

pub static ACCUMULATE: Shader = shader!("accumulate": "common/whole_target", "film/accumulate");
pub static DEVELOP: Shader =
    shader!("develop", with Development: "common/math", "common/whole_target", "film/tone_mapping", "film/develop");
static ACCUMULATE_LAYOUT: Layout = Layout { label: "accumulate", bindings: &[Binding::Texels, Binding::Texels] };
static DEVELOP_LAYOUT: Layout = Layout { label: "develop", bindings: &[Binding::Uniform, Binding::Texels] };

gpu_struct! {
    Development {
        /// Multiplied by its alpha, which is 0 or 1.
        background: Vec4,
        inverse_samples: f32,
        padding: Padding<3>,
    }
}

/// The sum of some samples in linear light, multiplied by their alpha.
pub struct Exposure {
    pub sums: Rc<Target>,
    pub samples: u32,
}

/// The running sum of whole samples.
pub struct Accumulator {
    /// The sum so far, and the target that the next one goes into.
    targets: [Rc<Target>; 2],
    samples: u32,
}

impl Accumulator {
    pub fn new(gpu: &Gpu, band: Band) -> Result<Self> {
        let spec = TextureSpec::new(band.size(), TextureFormat::Rgba32Float);
        Ok(Self { targets: [gpu.scratch_target(spec)?, gpu.scratch_target(spec)?], samples: 0 })
    }

    /// A sample is added strip by strip, from the top.
    pub fn add(&mut self, gpu: &Gpu, encoder: &mut wgpu::CommandEncoder, sample: &Target, rows: Range<u32>) {
        let recipe = Recipe::whole_target(&ACCUMULATE, "accumulate", &[&ACCUMULATE_LAYOUT], TextureFormat::Rgba32Float);
        let recipe = Recipe { constants: vec![("IS_FIRST", (self.samples == 0).into())], ..recipe };
        let [sum, next] = &self.targets;
        let is_last = rows.end == sample.texture.height();
        gpu.fill_rows(encoder, &recipe, &gpu.bind(&ACCUMULATE_LAYOUT, &[&sample.view, &sum.view]), next, rows);
        if is_last {
            self.targets.swap(0, 1);
            self.samples += 1;
        }
    }

    /// Its sum, or without one the single `sample`.
    pub fn or_single(accumulator: Option<&Self>, sample: &Rc<Target>) -> Exposure {
        let (sums, samples) = accumulator.map_or((sample, 1), |found| (&found.targets[0], found.samples));
        Exposure { sums: sums.clone(), samples }
    }
}

pub fn has_alpha(view: &View) -> bool {
    view.background() == Background::Named(Backdrop::Transparent) && view.request.format != Format::Jpeg
}

/// In the order of `develop.wgsl`.
#[derive(Clone, Copy)]
pub enum Curve {
    Clamp,
    Neutral,
    Aces,
    /// Not even sRGB: a debug view's numbers, or linear light.
    Untouched,
}

/// How a view's sums become pixels.
pub struct Developer {
    pub curve: Curve,
    /// Multiplied by its alpha.
    pub background: Vec4,
    pub has_straight_alpha: bool,
}

impl Developer {
    pub fn new(view: &View) -> Self {
        let request = &view.request;
        let is_linear = request.format == Format::Exr;
        let is_screen_shader = view.technique().shader().is_some_and(|shader| shader.mode == ShaderMode::Screen)
            && request.display.shows_surfaces();
        let curve = match request.tone_mapping {
            _ if is_linear || is_screen_shader || request.shading.is_data() => Curve::Untouched,
            _ if matches!(request.shading, Shading::Albedo | Shading::Flat) => Curve::Clamp,
            ToneMapping::None => Curve::Clamp,
            ToneMapping::Neutral => Curve::Neutral,
            ToneMapping::Aces => Curve::Aces,
        };
        let background = match view.background() {
            Background::Color(color) if request.shading.is_data() && !is_linear => {
                Vec3::from(color.0).map(srgb_from_linear).extend(1.0)
            }
            Background::Color(color) => Vec3::from(color.0).extend(1.0),
            Background::Named(Backdrop::Environment) => Vec4::W,
            Background::Named(Backdrop::Transparent) if has_alpha(view) => Vec4::ZERO,
            // JPEG has no alpha, and white is what a page would have shown through it.
            Background::Named(Backdrop::Transparent) => Vec4::ONE,
        };
        Self { curve, background, has_straight_alpha: has_alpha(view) && !is_linear }
    }
}

/// Appends the band's finished rows to `pixels`.
pub fn develop(gpu: &Gpu, view: &View, band: Band, exposure: &Exposure, pixels: &mut Vec<u8>) -> Result<()> {
    // A technique that draws into such a target has done all the rest itself.
    if exposure.sums.texture.format() == TextureFormat::Rgba8Unorm {
        return gpu.read_rows(&exposure.sums, band.kept(), pixels);
    }
    let Developer { curve, background, has_straight_alpha } = Developer::new(view);
    let format =
        if view.request.format == Format::Exr { TextureFormat::Rgba32Float } else { TextureFormat::Rgba8Unorm };
    let recipe = Recipe {
        constants: vec![("TONE_MAPPING", curve as i32), ("HAS_STRAIGHT_ALPHA", has_straight_alpha.into())],
        ..Recipe::whole_target(&DEVELOP, "develop", &[&DEVELOP_LAYOUT], format)
    };
    let (target, uniform) =
        (gpu.scratch_target(TextureSpec::new(band.size(), format))?, gpu.scratch_uniform::<Development>()?);
    gpu.write(
        &uniform,
        &[Development { background, inverse_samples: 1.0 / exposure.samples as f32, padding: Padding::default() }],
    );
    let bindings = gpu.bind(&DEVELOP_LAYOUT, &[&*uniform, &exposure.sums.view]);
    gpu.submit("develop", |encoder| gpu.fill(encoder, &recipe, Some(&bindings), &target.view));
    gpu.read_rows(&target, band.kept(), pixels)
}
