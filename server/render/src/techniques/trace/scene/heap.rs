//! A long array folded into a texture, as `heap.wgsl` reads it.

use wgpu::{TextureFormat, TextureUsages};

use crate::Result;
use crate::gpu::{Gpu, Target, TextureSpec};

/// The unit of the heaps that hold geometry.
pub type Cell = [u32; 4];

const WIDTH: usize = 4096;
const LAYER_ROWS: usize = 1024;

pub fn spec(length: usize, format: TextureFormat) -> TextureSpec {
    let rows = length.div_ceil(WIDTH).max(1);
    let size = [if rows == 1 { length.max(1) } else { WIDTH }, rows.min(LAYER_ROWS)].map(|side| side as u32);
    let reading = if format == TextureFormat::Rgba32Uint {
        TextureUsages::STORAGE_BINDING
    } else {
        TextureUsages::TEXTURE_BINDING
    };
    let usage = reading | TextureUsages::COPY_DST;
    TextureSpec { usage, ..TextureSpec::new(size, format).layered(rows.div_ceil(LAYER_ROWS) as u32) }
}

/// Fills a heap from its start. It sends a layer at a time, so that no second copy of a large scene is held.
pub struct Writer<'a> {
    gpu: &'a Gpu,
    heap: Target,
    layer: u32,
    layer_bytes: usize,
    pending: Vec<u8>,
}

impl<'a> Writer<'a> {
    pub fn new(gpu: &'a Gpu, label: &str, spec: TextureSpec) -> Result<Self> {
        let layer_bytes = (spec.bytes() / u64::from(spec.layers)) as usize;
        Ok(Self { gpu, heap: gpu.texture(label, spec)?, layer: 0, layer_bytes, pending: Vec::new() })
    }

    pub fn push<T: bytemuck::Pod>(&mut self, items: &[T]) {
        let mut bytes: &[u8] = bytemuck::cast_slice(items);
        while let Some(fitting) = bytes.split_off(..self.layer_bytes - self.pending.len()) {
            self.pending.extend_from_slice(fitting);
            self.flush();
        }
        self.pending.extend_from_slice(bytes);
    }

    pub fn finish(mut self) -> Target {
        if !self.pending.is_empty() {
            let row_bytes = self.layer_bytes / self.heap.texture.height() as usize;
            self.pending.resize(self.pending.len().next_multiple_of(row_bytes), 0);
            self.flush();
        }
        self.heap
    }

    fn flush(&mut self) {
        self.gpu.write_texture(&self.heap, self.layer, 0, &self.pending);
        self.pending.clear();
        self.layer += 1;
    }
}
