//! What a device is asked for beyond wgpu's defaults. Each feature has a fallback within them.

use wgpu::{Features, Limits};

use super::adapter::Found;
use super::bindings::{MOST_ARRAY_SAMPLERS, MOST_ARRAY_TEXTURES};
use super::{DriverProfile, Gpu};
use crate::{RenderError, Result};

const TIMESTAMPS: Features = Features::TIMESTAMP_QUERY.union(Features::TIMESTAMP_QUERY_INSIDE_ENCODERS);
const RAY_QUERIES: Features = Features::EXPERIMENTAL_RAY_QUERY;
const TEXTURE_ARRAYS: Features =
    Features::TEXTURE_BINDING_ARRAY.union(Features::SAMPLED_TEXTURE_AND_STORAGE_BUFFER_ARRAY_NON_UNIFORM_INDEXING);
/// Twice what the arrays hold, since a driver may count the plain bindings beside them too.
const ARRAY_ELEMENTS: u32 = 2 * MOST_ARRAY_TEXTURES;
const ARRAY_SAMPLERS: u32 = 2 * MOST_ARRAY_SAMPLERS;

/// `ray_queries` is left to the profile if it is None.
pub(super) fn descriptor(
    found: &Found,
    profile: DriverProfile,
    ray_queries: Option<bool>,
) -> Result<wgpu::DeviceDescriptor<'static>> {
    let (offered, most) = (found.adapter.features(), found.adapter.limits());
    if ray_queries == Some(true) && !offered.contains(RAY_QUERIES) {
        return Err(RenderError::NoAdapter(format!(
            "{} has no ray queries; use `--ray-queries auto`, another adapter, or a newer driver",
            found.description
        )));
    }
    let has_room_for_arrays = most.max_binding_array_elements_per_shader_stage >= ARRAY_ELEMENTS
        && most.max_binding_array_sampler_elements_per_shader_stage >= ARRAY_SAMPLERS;
    let wanted = [
        (TIMESTAMPS, profile.uses_timestamps),
        (RAY_QUERIES, ray_queries.unwrap_or(profile.prefers_ray_queries)),
        (TEXTURE_ARRAYS, has_room_for_arrays),
    ];
    let taken = wanted.into_iter().filter(|(feature, is_wanted)| *is_wanted && offered.contains(*feature));
    let mut descriptor = wgpu::DeviceDescriptor {
        label: Some("farlight"),
        required_features: taken.fold(Features::empty(), |all, (feature, _)| all | feature),
        ..Default::default()
    };
    if descriptor.required_features.contains(TEXTURE_ARRAYS) {
        descriptor.required_limits = Limits {
            max_binding_array_elements_per_shader_stage: ARRAY_ELEMENTS,
            max_binding_array_sampler_elements_per_shader_stage: ARRAY_SAMPLERS,
            ..descriptor.required_limits
        };
    }
    if descriptor.required_features.contains(RAY_QUERIES) {
        descriptor.required_limits = descriptor.required_limits.using_acceleration_structure_values(most);
        // SAFETY: wgpu does not yet vouch for its checks of ray queries, so only the project's own shaders use them.
        #[allow(unsafe_code)]
        let experimental = unsafe { wgpu::ExperimentalFeatures::enabled() };
        descriptor.experimental_features = experimental;
    }
    Ok(descriptor)
}

impl Gpu {
    pub fn has_timestamps(&self) -> bool {
        self.device.features().contains(TIMESTAMPS)
    }

    pub fn has_ray_queries(&self) -> bool {
        self.device.features().contains(RAY_QUERIES)
    }

    /// A shader can choose among many textures and samplers by number.
    pub fn has_texture_arrays(&self) -> bool {
        self.device.features().contains(TEXTURE_ARRAYS)
    }
}
