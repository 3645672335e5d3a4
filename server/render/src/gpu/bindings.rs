//! Bind group layouts as short static lists, numbered by position.

use wgpu::{BindingType, BufferBindingType, ShaderStages, TextureSampleType, TextureViewDimension};

use super::Gpu;

/// The lengths of the longest binding arrays.
pub const MOST_ARRAY_TEXTURES: u32 = 1024;
pub const MOST_ARRAY_SAMPLERS: u32 = 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binding {
    Uniform,
    Sampler,
    /// For gathering from `TexelLayers`.
    UnfilteredSampler,
    /// Read through a sampler.
    Texture,
    /// These three serve the vertex stage as well.
    VertexStorage,
    VertexTexture,
    VertexSampler,
    Cube,
    TextureLayers,
    /// Read texel by texel, so any float or depth format will do.
    Texels,
    TexelLayers,
    /// Of a multisampled target.
    Samples,
    Words,
    WordLayers,
    Storage,
    WritableStorage,
    /// So many of them. A group with either kind of array may have no `Uniform`.
    Textures(u32),
    Samplers(u32),
    AccelerationStructure,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub label: &'static str,
    pub bindings: &'static [Binding],
}

impl Binding {
    fn entry(self, binding: u32) -> wgpu::BindGroupLayoutEntry {
        let texture = |filterable, view_dimension| BindingType::Texture {
            sample_type: TextureSampleType::Float { filterable },
            view_dimension,
            multisampled: self == Self::Samples,
        };
        let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let ty = match self {
            Self::Uniform => buffer(BufferBindingType::Uniform),
            Self::Storage | Self::VertexStorage => buffer(BufferBindingType::Storage { read_only: true }),
            Self::WritableStorage => buffer(BufferBindingType::Storage { read_only: false }),
            Self::Words => BindingType::Texture {
                sample_type: TextureSampleType::Uint,
                view_dimension: TextureViewDimension::D2,
                multisampled: false,
            },
            Self::WordLayers => BindingType::StorageTexture {
                access: wgpu::StorageTextureAccess::ReadOnly,
                format: wgpu::TextureFormat::Rgba32Uint,
                view_dimension: TextureViewDimension::D2Array,
            },
            Self::AccelerationStructure => BindingType::AccelerationStructure { vertex_return: false },
            Self::Sampler | Self::VertexSampler | Self::Samplers(_) => {
                BindingType::Sampler(wgpu::SamplerBindingType::Filtering)
            }
            Self::UnfilteredSampler => BindingType::Sampler(wgpu::SamplerBindingType::NonFiltering),
            Self::Texture | Self::VertexTexture | Self::Textures(_) => texture(true, TextureViewDimension::D2),
            Self::TextureLayers => texture(true, TextureViewDimension::D2Array),
            Self::Cube => texture(true, TextureViewDimension::Cube),
            Self::Texels | Self::Samples => texture(false, TextureViewDimension::D2),
            Self::TexelLayers => texture(false, TextureViewDimension::D2Array),
        };
        let shading = ShaderStages::FRAGMENT | ShaderStages::COMPUTE;
        let visibility = match self {
            Self::Uniform | Self::VertexStorage | Self::VertexTexture | Self::VertexSampler => {
                shading | ShaderStages::VERTEX
            }
            Self::AccelerationStructure => ShaderStages::COMPUTE,
            _ => shading,
        };
        let count = if let Self::Textures(count) | Self::Samplers(count) = self { count.try_into().ok() } else { None };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count }
    }
}

impl Layout {
    pub(super) fn create(&self, device: &wgpu::Device) -> wgpu::BindGroupLayout {
        let entries: Vec<_> = (0..).zip(self.bindings).map(|(number, binding)| binding.entry(number)).collect();
        device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: Some(self.label), entries: &entries })
    }
}

/// Anything that can stand in a bind group.
pub trait Resource {
    fn resource(&self) -> wgpu::BindingResource<'_>;
}

impl Resource for wgpu::Buffer {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        self.as_entire_binding()
    }
}

impl Resource for wgpu::TextureView {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::TextureView(self)
    }
}

impl Resource for wgpu::Sampler {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::Sampler(self)
    }
}

impl Resource for Vec<&wgpu::TextureView> {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::TextureViewArray(self)
    }
}

impl Resource for Vec<&wgpu::Sampler> {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        wgpu::BindingResource::SamplerArray(self)
    }
}

impl Resource for wgpu::Tlas {
    fn resource(&self) -> wgpu::BindingResource<'_> {
        self.as_binding()
    }
}

impl Gpu {
    pub fn bind(&self, layout: &'static Layout, resources: &[&dyn Resource]) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, item)| wgpu::BindGroupEntry { binding, resource: item.resource() })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: Some(layout.label),
            layout: &self.layout(layout),
            entries: &entries,
        })
    }
}
