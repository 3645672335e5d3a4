//! Making and filling textures and buffers.

use std::sync::Arc;

use bytemuck::Pod;
use wgpu::{BufferUsages, TextureFormat, TextureUsages, TextureViewDimension};

use super::{Area, Gpu, Key};
use crate::{RenderError, Result};

/// Larger uploads are sent in pieces, so that none is a long submission or needs much staging memory.
const UPLOAD_PIECE_BYTES: usize = 16 << 20;

#[derive(Clone, Copy, Hash)]
pub struct TextureSpec {
    pub size: [u32; 2],
    pub layers: u32,
    pub levels: u32,
    /// In each pixel.
    pub samples: u32,
    pub format: TextureFormat,
    pub dimension: TextureViewDimension,
    pub usage: TextureUsages,
}

/// A texture with a view of all of it.
pub struct Target {
    pub texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

impl TextureSpec {
    /// One layer and level that can be drawn into, sampled and copied.
    pub fn new(size: [u32; 2], format: TextureFormat) -> Self {
        let copying = if format.has_depth_aspect() {
            TextureUsages::empty()
        } else {
            TextureUsages::COPY_SRC | TextureUsages::COPY_DST
        };
        let usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING | copying;
        Self { size, layers: 1, levels: 1, samples: 1, format, dimension: TextureViewDimension::D2, usage }
    }

    pub fn mipmapped(self) -> Self {
        Self { levels: self.size[0].max(self.size[1]).ilog2() + 1, ..self }
    }

    /// It cannot be copied.
    pub fn multisampled(self, samples: u32) -> Self {
        if samples == 1 {
            self
        } else {
            Self { samples, usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING, ..self }
        }
    }

    pub fn layered(self, layers: u32) -> Self {
        Self { layers, dimension: TextureViewDimension::D2Array, ..self }
    }

    pub fn cube(self) -> Self {
        Self { layers: 6, dimension: TextureViewDimension::Cube, ..self }
    }

    pub fn bytes(&self) -> u64 {
        let texels = |level: u32| self.size.iter().map(|side| u64::from((side >> level).max(1))).product::<u64>();
        (0..self.levels).map(texels).sum::<u64>() * u64::from(self.layers * self.samples * texel_bytes(self.format))
    }
}

pub fn texel_bytes(format: TextureFormat) -> u32 {
    format.block_copy_size(None).unwrap_or(4)
}

impl Target {
    /// All of one level.
    pub fn area(&self, level: u32) -> Area {
        Area::of_size([self.texture.width(), self.texture.height()].map(|side| (side >> level).max(1)))
    }

    /// One level of one layer, to draw into.
    pub fn slice(&self, layer: u32, level: u32) -> wgpu::TextureView {
        self.texture.create_view(&wgpu::TextureViewDescriptor {
            dimension: Some(TextureViewDimension::D2),
            base_array_layer: layer,
            array_layer_count: Some(1),
            base_mip_level: level,
            mip_level_count: Some(1),
            ..Default::default()
        })
    }
}

impl Gpu {
    /// The caller counts its bytes.
    pub fn texture(&self, label: &str, spec: TextureSpec) -> Result<Target> {
        let descriptor = wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: spec.size[0], height: spec.size[1], depth_or_array_layers: spec.layers },
            mip_level_count: spec.levels,
            sample_count: spec.samples,
            dimension: wgpu::TextureDimension::D2,
            format: spec.format,
            usage: spec.usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        };
        let texture = self.allocate(spec.bytes(), || self.device.create_texture(&descriptor))?;
        let view =
            texture.create_view(&wgpu::TextureViewDescriptor { dimension: Some(spec.dimension), ..Default::default() });
        Ok(Target { texture, view })
    }

    /// A target from the pool, holding whatever its last user left.
    pub fn scratch_target(&self, spec: TextureSpec) -> Result<Arc<Target>> {
        self.memory.exclusive(&Key::scratch("the picture", spec), spec.bytes(), || self.texture("pooled target", spec))
    }

    /// A one-texel stand-in for a binding that a picture does not use.
    pub fn placeholder(&self, shape: fn(TextureSpec) -> TextureSpec) -> Result<Arc<Target>> {
        let spec = shape(TextureSpec::new([1, 1], TextureFormat::Rgba8Unorm));
        self.memory.shared(&Key::scratch("a placeholder", spec), spec.bytes(), || {
            let target = self.texture("placeholder", spec)?;
            self.write_texture(&target, 0, 0, &[255; 4]);
            Ok(target)
        })
    }

    /// Writes whole rows from the top of one level of one layer.
    pub fn write_texture(&self, target: &Target, layer: u32, level: u32, bytes: &[u8]) {
        let width = (target.texture.width() >> level).max(1);
        self.write_rows(target, wgpu::Origin3d { x: 0, y: 0, z: layer }, level, width, bytes);
    }

    /// Writes rows of `width` texels into the first level and layer.
    pub fn write_area(&self, target: &Target, [x, y]: [u32; 2], width: u32, bytes: &[u8]) {
        self.write_rows(target, wgpu::Origin3d { x, y, z: 0 }, 0, width, bytes);
    }

    fn write_rows(&self, target: &Target, origin: wgpu::Origin3d, level: u32, width: u32, bytes: &[u8]) {
        let row_bytes = width * texel_bytes(target.texture.format());
        let piece_rows = UPLOAD_PIECE_BYTES / row_bytes as usize;
        for (y, piece) in (origin.y..).step_by(piece_rows).zip(bytes.chunks(piece_rows * row_bytes as usize)) {
            let origin = wgpu::Origin3d { y, ..origin };
            self.queue.write_texture(
                wgpu::TexelCopyTextureInfo { mip_level: level, origin, ..target.texture.as_image_copy() },
                piece,
                wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None },
                wgpu::Extent3d { width, height: piece.len() as u32 / row_bytes, depth_or_array_layers: 1 },
            );
            self.count_staged(piece.len());
        }
    }

    /// The caller counts its bytes.
    pub fn buffer<T: Pod>(&self, label: &str, usage: BufferUsages, contents: &[T]) -> Result<wgpu::Buffer> {
        let buffer = self.empty_buffer(label, usage, size_of_val(contents) as u64)?;
        self.write(&buffer, contents);
        Ok(buffer)
    }

    /// A uniform buffer from the pool, with room for one `T`.
    pub fn scratch_uniform<T>(&self) -> Result<Arc<wgpu::Buffer>> {
        self.scratch_buffer(BufferUsages::UNIFORM, size_of::<T>() as u64)
    }

    /// The contents change just before the next submission.
    pub fn write<T: Pod>(&self, buffer: &wgpu::Buffer, contents: &[T]) {
        let pieces = bytemuck::cast_slice::<T, u8>(contents).chunks(UPLOAD_PIECE_BYTES);
        for (offset, piece) in (0..).step_by(UPLOAD_PIECE_BYTES).zip(pieces) {
            self.queue.write_buffer(buffer, offset, piece);
            self.count_staged(piece.len());
        }
    }

    /// A buffer from the pool, holding whatever its last user left.
    pub fn scratch_buffer(&self, usage: BufferUsages, size: u64) -> Result<Arc<wgpu::Buffer>> {
        self.memory.exclusive(&Key::scratch("the picture", (usage, size)), size, || {
            self.empty_buffer("pooled buffer", usage, size)
        })
    }

    fn empty_buffer(&self, label: &str, usage: BufferUsages, size: u64) -> Result<wgpu::Buffer> {
        let (label, size, usage) = (Some(label), size.max(16), usage | BufferUsages::COPY_DST);
        let descriptor = wgpu::BufferDescriptor { label, size, usage, mapped_at_creation: false };
        self.allocate(size, || self.device.create_buffer(&descriptor))
    }

    /// A driver that refuses memory has not failed: room is made, and it is asked again.
    pub fn allocate<T>(&self, needed: u64, create: impl Fn() -> T) -> Result<T> {
        loop {
            let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
            let created = create();
            if pollster::block_on(scope.pop()).is_none() {
                return Ok(created);
            }
            if !self.memory.lower_budget() {
                let (what, usage) = ("the card is full: one more resource", self.memory.usage());
                let free = usage.budget.saturating_sub(usage.bytes.saturating_sub(needed));
                return Err(RenderError::OverBudget { what, needed, free, budget: usage.budget });
            }
            // The driver gets the evicted memory back once the work that used it has ended.
            self.settle()?;
        }
    }
}
