//! The techniques that need no GPU, and are there to be studied: `software` and `raycast`.

mod clip;
mod develop;
mod fill;
pub mod overlay;
mod raycast;
mod shade;
mod software;

use farlight_protocol::Shading;
use farlight_protocol::stream::Counters;
use farlight_scenes::View;
use glam::{Vec2, Vec4};

pub use self::raycast::RayCaster;
use self::shade::Shader;
pub use self::software::Pipeline;
use crate::technique::Band;
use crate::{RenderError, Result, sampling};

/// A CPU technique at work on one band.
pub struct Job {
    shader: Shader,
    band: Band,
    /// None for a picture without surfaces.
    method: Option<Box<dyn Method>>,
    sums: Vec<Sum>,
    pixel_offsets: Vec<Vec2>,
    samples: u32,
}

/// A pixel's samples so far, multiplied by their alpha. Each pixel counts its own, so a pass can be shown half done.
#[derive(Clone, Copy, Default)]
struct Sum {
    light: Vec4,
    samples: u32,
}

impl Sum {
    fn add(&mut self, light: Vec4) {
        *self = Self { light: self.light + light, samples: self.samples + 1 };
    }
}

/// One sample of every pixel of a band.
pub struct Pass<'a> {
    shader: &'a Shader,
    band: Band,
    pixel_offset: Vec2,
    sums: &'a mut [Sum],
}

pub trait Method {
    /// Does up to `most` small pieces of the pass. Says how many, and whether the pass is finished.
    fn advance(&mut self, pass: Pass<'_>, most: u32) -> (u32, bool);

    fn counters(&self) -> Counters;
}

impl Job {
    /// Without a method, the picture is its background.
    pub fn new(view: &View, band: Band, method: Option<Box<dyn Method>>) -> Result<Self> {
        let request = &view.request;
        if method.is_some() && matches!(request.shading, Shading::Shadow | Shading::LightDepth) {
            return Err(RenderError::Unsuitable(
                "`shading`: `software` and `raycast` draw no shadows to show; use `raster`".into(),
            ));
        }
        let (sums, pixel_offsets) =
            (vec![Sum::default(); (band.width * band.rows) as usize], sampling::pixel_offsets(request.sample_count()));
        Ok(Self { shader: Shader::new(view), band, method, sums, pixel_offsets, samples: 0 })
    }

    pub fn advance(&mut self, most: u32) -> u32 {
        let Some(method) = &mut self.method else {
            self.samples = self.pixel_offsets.len() as u32;
            return 1;
        };
        let pass = Pass {
            shader: &self.shader,
            band: self.band,
            pixel_offset: self.pixel_offsets[self.samples as usize],
            sums: &mut self.sums,
        };
        let (pieces, is_finished) = method.advance(pass, most);
        self.samples += u32::from(is_finished);
        pieces
    }

    pub fn samples(&self) -> u32 {
        self.samples
    }

    pub fn counters(&self) -> Counters {
        self.method.as_ref().map(|method| method.counters()).unwrap_or_default()
    }

    /// Appends the band's finished rows.
    pub fn develop(&self, pixels: &mut Vec<u8>) {
        let [first, end] = [self.band.kept.0, self.band.kept.1].map(|row| (row * self.band.width) as usize);
        develop::develop(&self.shader.view, &self.sums[first..end], pixels);
    }
}
