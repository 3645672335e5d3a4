//! Sums samples, and develops the sum into the pixels of a file.

mod accumulator;
mod read_back;

use std::sync::Arc;

use farlight_protocol::{Backdrop, Background, Color, Format, ShaderMode, Shading, ToneMapping};
use farlight_scenes::{View, srgb_from_linear};
use glam::{Vec3, Vec4};
use wgpu::TextureFormat;

#[cfg(test)]
pub use self::accumulator::ACCUMULATE;
pub use self::accumulator::{Accumulator, Exposure};
pub use self::read_back::ReadBack;
use crate::Result;
use crate::band::Band;
use crate::gpu::structs::{Padding, gpu_struct};
use crate::gpu::{Binding, Fill, Gpu, Layout, Pass, Passes, Recipe, Shader, Step, Target, TextureSpec, shader};

pub static DEVELOP: Shader =
    shader!("develop", with Development: "common/math", "common/whole_target", "film/tone_mapping", "film/develop");
static LAYOUT: Layout = Layout { label: "develop", bindings: &[Binding::Uniform, Binding::Texels] };

gpu_struct! {
    Development {
        top_background: Vec4,
        bottom_background: Vec4,
        inverse_samples: f32,
        padding: Padding<3>,
    }
}

/// The last passes of a band. Its memory is taken at the start, so that a frame cannot run out when all but done.
pub struct Film {
    /// None if the technique draws the finished picture.
    bath: Option<Bath>,
    read_back: ReadBack,
}

/// The pass that turns sums of light into pixels.
pub struct Bath {
    recipe: Recipe,
    uniform: Arc<wgpu::Buffer>,
    backgrounds: [Vec4; 2],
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
    Agx,
}

/// How a view's sums become pixels.
pub struct Developer {
    pub curve: Curve,
    /// At the band's upper and lower edge, multiplied by their alpha.
    pub backgrounds: [Vec4; 2],
    pub has_straight_alpha: bool,
}

impl Developer {
    pub fn new(view: &View, band: Band) -> Self {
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
            ToneMapping::Agx => Curve::Agx,
        };
        let encode = |color: Color| match request.shading.is_data() && !is_linear {
            true => Vec3::from(color.0).map(srgb_from_linear).extend(1.0),
            false => Vec3::from(color.0).extend(1.0),
        };
        let [top, bottom] = match view.background().colors() {
            Some(colors) => [colors.top, colors.bottom].map(encode),
            None if view.background() == Background::Named(Backdrop::Environment) => [Vec4::W; 2],
            None if has_alpha(view) => [Vec4::ZERO; 2],
            // JPEG has no alpha, and white is what a page would have shown through it.
            None => [Vec4::ONE; 2],
        };
        let at_row = |row: u32| top + (bottom - top) * (row as f32 / request.size()[1] as f32);
        let backgrounds = [band.top, band.top + band.rows].map(at_row);
        Self { curve, backgrounds, has_straight_alpha: has_alpha(view) && !is_linear }
    }

    /// Of a pixel that shows nothing else, in sRGB, unless there is a gradient.
    pub fn shown_background(&self) -> Vec4 {
        let background = self.backgrounds[0].min(Vec4::ONE);
        Vec3::map(background.truncate(), srgb_from_linear).extend(background.w)
    }
}

impl Bath {
    pub fn new(gpu: &Gpu, developer: Developer, format: TextureFormat) -> Result<Self> {
        let Developer { curve, backgrounds, has_straight_alpha } = developer;
        let recipe = Recipe {
            constants: vec![("TONE_MAPPING", curve as i32), ("HAS_STRAIGHT_ALPHA", has_straight_alpha.into())],
            ..Recipe::whole_target(&DEVELOP, "develop", &[&LAYOUT], format)
        };
        gpu.pipeline(&recipe);
        Ok(Self { recipe, uniform: gpu.scratch_uniform::<Development>()?, backgrounds })
    }

    pub fn pass(&self, gpu: &Gpu, exposure: &Exposure, into: &Target) -> Pass {
        let (Self { recipe, uniform, .. }, [top_background, bottom_background]) = (self, self.backgrounds);
        let inverse_samples = 1.0 / exposure.samples as f32;
        let development =
            Development { top_background, bottom_background, inverse_samples, padding: Padding::default() };
        let fill = Fill::new(recipe, Some(gpu.bind(&LAYOUT, &[&**uniform, &exposure.sums.view])), into, 2);
        fill.with_uniform(uniform, &development).pass(gpu)
    }
}

impl Film {
    pub fn new(gpu: &Gpu, view: &View, band: Band, finished_picture: Option<Arc<Target>>) -> Result<Self> {
        if let Some(picture) = finished_picture {
            return Ok(Self { bath: None, read_back: ReadBack::new(gpu, picture, band.kept())? });
        }
        let is_linear = view.request.format == Format::Exr;
        let format = if is_linear { TextureFormat::Rgba32Float } else { TextureFormat::Rgba8Unorm };
        let picture = gpu.scratch_target(TextureSpec::new(band.size(), format))?;
        Ok(Self {
            bath: Some(Bath::new(gpu, Developer::new(view, band), format)?),
            read_back: ReadBack::new(gpu, picture, band.kept())?,
        })
    }

    /// All passes from the samples to the file's pixels.
    pub fn develop(&self, gpu: &Gpu, mut exposure: Exposure) -> Passes {
        let last = self.bath.as_ref().map(|bath| bath.pass(gpu, &exposure, &self.read_back.source));
        exposure.passes.extend(last);
        exposure.passes
    }

    pub fn read_back(&self, step: &mut Step<'_>) -> ReadBack {
        self.read_back.record(step);
        self.read_back.clone()
    }

    /// Takes another buffer to read back through, since its own may be in flight with pixels that nobody wants.
    pub fn renew(&mut self, gpu: &Gpu) -> Result<()> {
        self.read_back = ReadBack::new(gpu, self.read_back.source.clone(), self.read_back.rows.clone())?;
        Ok(())
    }
}
