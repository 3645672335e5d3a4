//! Making, filling and reading textures and buffers.

use std::rc::Rc;

use bytemuck::Pod;
use wgpu::{BufferUsages, TextureFormat, TextureUsages, TextureViewDimension};

use super::{Gpu, Key};
use crate::Result;

#[derive(Clone, Copy, Hash)]
pub struct TextureSpec {
    pub size: [u32; 2],
    pub layers: u32,
    pub levels: u32,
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
        Self { size, layers: 1, levels: 1, format, dimension: TextureViewDimension::D2, usage }
    }

    pub fn mipmapped(self) -> Self {
        Self { levels: self.size[0].max(self.size[1]).ilog2() + 1, ..self }
    }

    pub fn layered(self, layers: u32) -> Self {
        Self { layers, dimension: TextureViewDimension::D2Array, ..self }
    }

    pub fn cube(self) -> Self {
        Self { layers: 6, dimension: TextureViewDimension::Cube, ..self }
    }

    pub fn bytes(&self) -> u64 {
        let texels = |level: u32| self.size.iter().map(|side| u64::from((side >> level).max(1))).product::<u64>();
        (0..self.levels).map(texels).sum::<u64>() * u64::from(self.layers * texel_bytes(self.format))
    }
}

fn texel_bytes(format: TextureFormat) -> u32 {
    format.block_copy_size(None).unwrap_or(4)
}

impl Target {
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
    pub fn texture(&self, label: &str, spec: TextureSpec) -> Target {
        let texture = self.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(label),
            size: wgpu::Extent3d { width: spec.size[0], height: spec.size[1], depth_or_array_layers: spec.layers },
            mip_level_count: spec.levels,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: spec.format,
            usage: spec.usage,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let view =
            texture.create_view(&wgpu::TextureViewDescriptor { dimension: Some(spec.dimension), ..Default::default() });
        Target { texture, view }
    }

    /// A target from the pool, holding whatever its last user left.
    pub fn scratch_target(&self, spec: TextureSpec) -> Result<Rc<Target>> {
        self.memory
            .exclusive(&Key::scratch("the picture", spec), spec.bytes(), || Ok(self.texture("pooled target", spec)))
    }

    /// A one-texel stand-in for a binding that a picture does not use.
    pub fn placeholder(&self, shape: fn(TextureSpec) -> TextureSpec) -> Result<Rc<Target>> {
        let spec = shape(TextureSpec::new([1, 1], TextureFormat::Rgba8Unorm));
        self.memory.shared(&Key::scratch("a placeholder", spec), spec.bytes(), || {
            let target = self.texture("placeholder", spec);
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
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level: level, origin, ..target.texture.as_image_copy() },
            bytes,
            wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(row_bytes), rows_per_image: None },
            wgpu::Extent3d { width, height: (bytes.len() / row_bytes as usize) as u32, depth_or_array_layers: 1 },
        );
        self.count_staged(bytes.len());
    }

    /// The caller counts its bytes.
    pub fn buffer<T: Pod>(&self, label: &str, usage: BufferUsages, contents: &[T]) -> wgpu::Buffer {
        let buffer = self.empty_buffer(label, usage, size_of_val(contents) as u64);
        self.write(&buffer, contents);
        buffer
    }

    /// A uniform buffer from the pool, with room for one `T`.
    pub fn scratch_uniform<T>(&self) -> Result<Rc<wgpu::Buffer>> {
        self.scratch_buffer(BufferUsages::UNIFORM, size_of::<T>() as u64)
    }

    /// The contents change just before the next submission.
    pub fn write<T: Pod>(&self, buffer: &wgpu::Buffer, contents: &[T]) {
        self.queue.write_buffer(buffer, 0, bytemuck::cast_slice(contents));
        self.count_staged(size_of_val(contents));
    }

    /// Waits for the GPU, and appends some of a target's rows to `pixels`.
    pub fn read_rows(&self, target: &Target, rows: std::ops::Range<u32>, pixels: &mut Vec<u8>) -> Result<()> {
        let (width, height) = (target.texture.width(), rows.len() as u32);
        let row_bytes = width * texel_bytes(target.texture.format());
        let padded = row_bytes.next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.scratch_buffer(BufferUsages::MAP_READ, u64::from(padded) * u64::from(height))?;
        self.submit("read-back", |encoder| {
            encoder.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo {
                    origin: wgpu::Origin3d { x: 0, y: rows.start, z: 0 },
                    ..target.texture.as_image_copy()
                },
                wgpu::TexelCopyBufferInfo {
                    buffer: &buffer,
                    layout: wgpu::TexelCopyBufferLayout {
                        offset: 0,
                        bytes_per_row: Some(padded),
                        rows_per_image: None,
                    },
                },
                wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            );
        });
        pixels.reserve((row_bytes * height) as usize);
        self.read_mapped(&buffer, |bytes| {
            bytes.chunks(padded as usize).for_each(|row| pixels.extend_from_slice(&row[..row_bytes as usize]))
        })
    }

    /// Waits for the GPU, and gives a buffer's contents.
    pub fn read_buffer(&self, source: &wgpu::Buffer) -> Result<Vec<u8>> {
        let buffer = self.scratch_buffer(BufferUsages::MAP_READ, source.size())?;
        self.submit("read-back", |encoder| encoder.copy_buffer_to_buffer(source, 0, &buffer, 0, source.size()));
        self.read_mapped(&buffer, <[u8]>::to_vec)
    }

    fn read_mapped<T>(&self, buffer: &wgpu::Buffer, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        // A failure to map shows when the range is asked for.
        buffer.map_async(wgpu::MapMode::Read, .., drop);
        self.wait()?;
        let value = read(&buffer.get_mapped_range(..).map_err(|error| self.fail(error))?);
        buffer.unmap();
        Ok(value)
    }

    /// A buffer from the pool, holding whatever its last user left.
    pub fn scratch_buffer(&self, usage: BufferUsages, size: u64) -> Result<Rc<wgpu::Buffer>> {
        self.memory.exclusive(&Key::scratch("the picture", (usage, size)), size, || {
            Ok(self.empty_buffer("pooled buffer", usage, size))
        })
    }

    fn empty_buffer(&self, label: &str, usage: BufferUsages, size: u64) -> wgpu::Buffer {
        let usage = usage | BufferUsages::COPY_DST;
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: Some(label),
            size: size.max(16),
            usage,
            mapped_at_creation: false,
        })
    }
}
