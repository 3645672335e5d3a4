//! The buffers in which a tracer adds up each pixel's samples, as `sums.wgsl` describes them.

use std::sync::Arc;

use wgpu::BufferUsages;

use crate::Result;
use crate::band::Band;
use crate::gpu::{Constants, Cost, Gpu, Step, TEXEL};

/// The words of the list before its first pixel: the alarm and the count.
const LIST_HEADER_BYTES: u64 = 8;

/// What is kept besides the light.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Extent {
    Light,
    /// Depth and normals.
    Surfaces,
    /// Those, and all else that the denoiser needs.
    Noise,
}

pub struct Sums {
    pub extent: Extent,
    per_pixel: [Arc<wgpu::Buffer>; 5],
    /// The pixels that go on.
    pub list: Arc<wgpu::Buffer>,
}

impl Sums {
    pub fn new(gpu: &Gpu, band: Band, extent: Extent) -> Result<Self> {
        let pixels = u64::from(band.width) * u64::from(band.rows);
        let buffer = |needed_from: Extent, pixel_bytes: u64| {
            let bytes = if extent >= needed_from { pixels * pixel_bytes } else { 0 };
            gpu.scratch_buffer(BufferUsages::STORAGE | BufferUsages::COPY_SRC, bytes + 2 * LIST_HEADER_BYTES)
        };
        let per_pixel = [
            buffer(Extent::Light, 16)?,
            buffer(Extent::Light, 16)?,
            buffer(Extent::Surfaces, 16)?,
            buffer(Extent::Noise, 16)?,
            buffer(Extent::Noise, 16)?,
        ];
        Ok(Self { extent, per_pixel, list: buffer(Extent::Noise, 4)? })
    }

    pub fn constants(&self) -> Constants {
        vec![
            ("KEEPS_SURFACES", (self.extent >= Extent::Surfaces).into()),
            ("IS_DENOISED", (self.extent == Extent::Noise).into()),
        ]
    }

    /// In the order of their bindings.
    pub fn per_pixel(&self) -> [&wgpu::Buffer; 5] {
        self.per_pixel.each_ref().map(|buffer| &**buffer)
    }

    /// A pixel's only sample is stored, and not added to what was there.
    pub fn clear(&self, step: &mut Step<'_>, samples: usize) {
        for buffer in self.per_pixel.iter().filter(|_| samples > 1) {
            step.encoder.clear_buffer(buffer, 0, None);
            step.allowance.spend(Cost::filtering(TEXEL * buffer.size() as f32 / 16.0));
        }
        step.encoder.clear_buffer(&self.list, 0, Some(LIST_HEADER_BYTES));
    }

    /// The alarm stays as it is.
    pub fn empty_list(&self, step: &mut Step<'_>) {
        step.encoder.clear_buffer(&self.list, 4, Some(4));
    }
}
