//! Finding adapters and choosing one. No display is needed.

use wgpu::DeviceType;

use crate::{RenderError, Result};

pub const NO_ADAPTER_ADVICE: &str = "no graphics adapter was found, so only `software` and `raycast` work. For the rest, install your GPU's Vulkan driver, or Mesa's \
    software one (Debian and Ubuntu: `apt install mesa-vulkan-drivers libvulkan1`; scripts/serve does this). In a \
    container with an NVIDIA GPU, add `graphics` to NVIDIA_DRIVER_CAPABILITIES and install libegl1 and libxext6";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AdapterDescription {
    pub name: String,
    pub backend: String,
    pub driver: String,
    /// It renders on the CPU.
    pub is_software: bool,
}

/// All adapters, the best first.
pub fn adapters() -> Vec<AdapterDescription> {
    ranked().iter().map(describe).collect()
}

pub(super) fn choose(wanted: Option<&str>) -> Result<(wgpu::Adapter, AdapterDescription)> {
    let mut all: Vec<_> = ranked().into_iter().map(|adapter| (describe(&adapter), adapter)).collect();
    if all.is_empty() {
        return Err(RenderError::NoAdapter(NO_ADAPTER_ADVICE.into()));
    }
    let wanted = wanted.unwrap_or("0");
    let by_name =
        || all.iter().position(|(found, _)| found.to_string().to_lowercase().contains(&wanted.to_lowercase()));
    // A long number is a model's, as in `--adapter 4090`.
    let index = if wanted.len() <= 2
        && let Ok(index) = wanted.parse::<usize>()
    {
        Some(index).filter(|index| *index < all.len())
    } else {
        by_name()
    };
    let Some(index) = index else {
        let choices: Vec<String> =
            all.iter().enumerate().map(|(index, (found, _))| format!("{index}: {found}")).collect();
        return Err(RenderError::NoAdapter(format!(
            "no adapter matches `{wanted}`; give a number or part of a name from {}",
            choices.join("; ")
        )));
    };
    let (description, adapter) = all.swap_remove(index);
    Ok((adapter, description))
}

fn ranked() -> Vec<wgpu::Adapter> {
    let flags = wgpu::InstanceFlags::empty().with_env();
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        flags,
        ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
    });
    let mut adapters = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
    let order = [
        DeviceType::DiscreteGpu,
        DeviceType::IntegratedGpu,
        DeviceType::VirtualGpu,
        DeviceType::Other,
        DeviceType::Cpu,
    ];
    adapters.sort_by_cached_key(|adapter| order.iter().position(|kind| *kind == adapter.get_info().device_type));
    adapters
}

fn describe(adapter: &wgpu::Adapter) -> AdapterDescription {
    let info = adapter.get_info();
    AdapterDescription {
        name: info.name,
        backend: format!("{:?}", info.backend),
        driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        is_software: info.device_type == DeviceType::Cpu,
    }
}

impl std::fmt::Display for AdapterDescription {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            formatter,
            "{} ({}, {})",
            self.name,
            self.backend,
            if self.is_software { "software" } else { "hardware" }
        )
    }
}
