//! What the techniques that need no GPU have in common: shading, a z-buffer, and the sums of their samples.

pub mod clip;
mod develop;
pub mod fill;
pub mod shade;
mod zbuffer;

use farlight_protocol::Shading;
use farlight_protocol::stream::Counters;
use farlight_scenes::View;
use glam::Vec2;

use self::develop::Sum;
use self::shade::Shader;
pub use self::zbuffer::ZBuffer;
use crate::band::Band;
use crate::{RenderError, Result, sampling};

pub const BYTES_A_PIXEL: u64 = 24;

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

/// One sample of every pixel of a band.
pub struct Pass<'a> {
    pub shader: &'a Shader,
    pub band: Band,
    pub pixel_offset: Vec2,
    pub sums: &'a mut [Sum],
}

pub trait Method: Send {
    /// Does up to `most` small pieces of the pass. Says how many, and whether the pass is finished.
    fn advance(&mut self, pass: Pass<'_>, most: u32) -> (u32, bool);

    fn counters(&self) -> Counters;
}

impl Job {
    /// Without a method, the picture is its background.
    pub fn new(view: &View, band: Band, method: Option<Box<dyn Method>>) -> Result<Box<Self>> {
        let request = &view.request;
        if method.is_some() && matches!(request.shading, Shading::Shadow | Shading::LightDepth) {
            return Err(RenderError::Unsuitable(
                "`shading`: `software` and `raycast` draw no shadows to show; use `raster`".into(),
            ));
        }
        let (sums, pixel_offsets) =
            (vec![Sum::default(); (band.width * band.rows) as usize], sampling::pixel_offsets(request.sample_count()));
        Ok(Box::new(Self { shader: Shader::new(view), band, method, sums, pixel_offsets, samples: 0 }))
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

    /// The band's finished rows.
    pub fn develop(&self) -> Vec<u8> {
        let [first, end] = [self.band.kept().start, self.band.kept().end].map(|row| (row * self.band.width) as usize);
        develop::develop(&self.shader.view, self.band, &self.sums[first..end])
    }
}
