//! Brings pixels back through buffers that go round: copied into, mapped, emptied, and taken by a later frame.

use std::ops::Range;
use std::sync::Arc;

use crate::Result;
use crate::gpu::{Cost, Gpu, Step, Target, texel_bytes};

/// Nanoseconds for a byte to cross the bus.
const BYTE: f32 = 0.08;

/// Some rows of one target.
#[derive(Clone)]
pub struct ReadBack {
    pub source: Arc<Target>,
    pub rows: Range<u32>,
    buffer: Arc<wgpu::Buffer>,
}

impl ReadBack {
    pub fn new(gpu: &Gpu, source: Arc<Target>, rows: Range<u32>) -> Result<Self> {
        let bytes = u64::from(padded_row_bytes(&source)) * rows.len() as u64;
        Ok(Self { buffer: gpu.scratch_buffer(wgpu::BufferUsages::MAP_READ, bytes)?, source, rows })
    }

    pub fn buffer(&self) -> &Arc<wgpu::Buffer> {
        &self.buffer
    }

    pub fn record(&self, step: &mut Step<'_>) {
        let (texture, origin) = (&self.source.texture, wgpu::Origin3d { x: 0, y: self.rows.start, z: 0 });
        let bytes_per_row = Some(padded_row_bytes(&self.source));
        step.encoder.copy_texture_to_buffer(
            wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            wgpu::TexelCopyBufferInfo {
                buffer: &self.buffer,
                layout: wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: None },
            },
            wgpu::Extent3d { height: self.rows.len() as u32, ..texture.size() },
        );
        // A driver on the CPU has no bus, so the first guess at its slowness does not apply.
        step.allowance.spend(Cost::filtering(BYTE * self.buffer.size() as f32 / step.gpu.slowness));
    }

    /// Once the step has been waited for.
    pub fn pixels(self, gpu: &Gpu) -> Result<Vec<u8>> {
        let row_bytes = row_bytes(&self.source) as usize;
        let mut pixels = Vec::with_capacity(row_bytes * self.rows.len());
        let mapped = self.buffer.get_mapped_range(..).map_err(|error| gpu.fail(error))?;
        let rows = mapped.chunks(padded_row_bytes(&self.source) as usize);
        rows.for_each(|row| pixels.extend_from_slice(&row[..row_bytes]));
        drop(mapped);
        self.buffer.unmap();
        Ok(pixels)
    }
}

fn row_bytes(target: &Target) -> u32 {
    target.texture.width() * texel_bytes(target.texture.format())
}

fn padded_row_bytes(target: &Target) -> u32 {
    row_bytes(target).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT)
}
