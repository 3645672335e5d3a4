//! Finding adapters and choosing among them. No display is needed.

use std::time::Duration;

use wgpu::{AdapterInfo, DeviceType};

use super::DriverProfile;
use super::settings::USUAL_BUDGET;
use crate::{RenderError, Result};

pub const NO_ADAPTER_ADVICE: &str = "no graphics adapter was found, so only `software` and `raycast` work. For the rest, install your GPU's Vulkan driver, or Mesa's \
    software one (Debian and Ubuntu: `apt install mesa-vulkan-drivers libvulkan1`; scripts/serve does this). In a \
    container with an NVIDIA GPU, add `graphics` to NVIDIA_DRIVER_CAPABILITIES and install libegl1 and libxext6";

/// By PCI vendor id. A card's own name often lacks its maker's, as "Tesla T4" does.
const VENDORS: [(u32, &str); 8] = [
    (0x10de, "nvidia"),
    (0x1002, "amd"),
    (0x8086, "intel"),
    (0x106b, "apple"),
    (0x13b5, "arm"),
    (0x5143, "qualcomm"),
    (0x1ae0, "google"),
    (0x1_0005, "mesa lavapipe"),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AdapterDescription {
    pub name: String,
    pub backend: String,
    pub driver: String,
    /// It renders on the CPU.
    pub is_software: bool,
}

pub(super) struct Found {
    pub adapter: wgpu::Adapter,
    pub description: AdapterDescription,
    pub id: String,
    kind: DeviceType,
}

/// All adapters, the best first.
pub fn adapters() -> Vec<AdapterDescription> {
    ranked().1.iter().map(describe).collect()
}

/// The adapters that `wanted` stands for: `all` hardware, numbers with commas, or one. Each is given as a text that
/// selects it and no other, even if the numbers change.
pub fn select_adapters(wanted: Option<&str>) -> Result<Vec<String>> {
    let all = ranked().1;
    Ok(select(&all, wanted)?.into_iter().map(|index| id_of(&all, index)).collect())
}

/// The first that `wanted` stands for.
pub(super) fn choose(wanted: Option<&str>) -> Result<Found> {
    let (mut adapters, all) = ranked();
    let index = select(&all, wanted)?[0];
    let (description, id) = (describe(&all[index]), id_of(&all, index));
    Ok(Found { adapter: adapters.swap_remove(index), description, id, kind: all[index].device_type })
}

fn select(all: &[AdapterInfo], wanted: Option<&str>) -> Result<Vec<usize>> {
    let best = all.first().ok_or_else(|| RenderError::NoAdapter(NO_ADAPTER_ADVICE.into()))?;
    let wanted = wanted.unwrap_or("0").trim();
    let refuse = |fault: String| {
        let choices =
            Vec::from_iter(all.iter().enumerate().map(|(index, info)| format!("{index}: {}", describe(info))));
        RenderError::NoAdapter(format!("{fault}; give a number or part of a name from {}", choices.join("; ")))
    };
    let no_match = |part: &str| refuse(format!("no adapter matches `{part}`"));
    if wanted.eq_ignore_ascii_case("all") {
        // Windows shows each card twice, through Vulkan and through DX12.
        let is_card = |index: &usize| all[*index].device_type != DeviceType::Cpu && all[*index].backend == best.backend;
        let cards = Vec::from_iter((0..all.len()).filter(is_card));
        return if cards.is_empty() { Err(refuse("`all` finds no hardware adapter".into())) } else { Ok(cards) };
    }
    // A long number is a model's, as in `--adapter 4090`.
    let parts = wanted.split(',').map(str::trim).filter(|part| !part.is_empty());
    let numbers: Option<Vec<usize>> = parts.map(|part| part.parse().ok().filter(|_| part.len() <= 2)).collect();
    let Some(numbers) = numbers.filter(|numbers| !numbers.is_empty()) else {
        return Ok(vec![find_by_name(all, wanted).ok_or_else(|| no_match(wanted))?]);
    };
    for (place, number) in numbers.iter().enumerate() {
        if *number >= all.len() {
            return Err(no_match(&number.to_string()));
        }
        if numbers[..place].contains(number) {
            return Err(refuse(format!("adapter {number} is given twice")));
        }
    }
    Ok(numbers)
}

fn find_by_name(all: &[AdapterInfo], wanted: &str) -> Option<usize> {
    let mentions = |text: String| text.to_lowercase().contains(&wanted.to_lowercase());
    let maker = |info: &AdapterInfo| {
        let vendor = VENDORS.iter().find(|(id, _)| *id == info.vendor).map_or("", |(_, name)| name);
        format!("{vendor} {} {} {}", info.name, info.driver, info.driver_info)
    };
    (0..all.len())
        .find(|index| id_of(all, *index) == wanted)
        .or_else(|| all.iter().position(|info| mentions(describe(info).to_string())))
        .or_else(|| all.iter().position(|info| mentions(maker(info))))
}

/// Like cards are told apart by their slots, or else by their order.
fn id_of(all: &[AdapterInfo], index: usize) -> String {
    let place = |info: &AdapterInfo| format!("{} [{:?} {}", info.name, info.backend, info.device_pci_bus_id);
    let twins = all[..index].iter().filter(|other| place(other) == place(&all[index])).count();
    format!("{} #{twins}]", place(&all[index]).trim_end())
}

fn ranked() -> (Vec<wgpu::Adapter>, Vec<AdapterInfo>) {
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
    let infos = adapters.iter().map(wgpu::Adapter::get_info).collect();
    (adapters, infos)
}

fn describe(info: &AdapterInfo) -> AdapterDescription {
    AdapterDescription {
        name: info.name.clone(),
        backend: format!("{:?}", info.backend),
        driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
        is_software: info.device_type == DeviceType::Cpu,
    }
}

/// What follows from the kind of adapter, unless a setting says otherwise.
impl Found {
    pub fn profile(&self, chosen: Option<DriverProfile>) -> DriverProfile {
        let usual = if self.kind == DeviceType::Cpu { DriverProfile::SOFTWARE } else { DriverProfile::HARDWARE };
        let profile = chosen.unwrap_or(usual);
        match self.adapter.get_info().driver == "llvmpipe" {
            // Lavapipe's anisotropic filter strews texels from elsewhere in a texture, whichever profile asks for it.
            true => DriverProfile { anisotropy: 1, ..profile },
            // Other drivers have no cache on disk for a rehearsal to fill.
            false => DriverProfile { rehearses_pipelines: false, ..profile },
        }
    }

    pub fn slowness(&self) -> f32 {
        match self.kind {
            DeviceType::DiscreteGpu => 1.0,
            DeviceType::Cpu => 100.0,
            _ => 8.0,
        }
    }

    /// A driver on the CPU compiles a shader when it is first run, which on a busy machine can take minutes.
    pub fn usual_timeout(&self) -> Duration {
        Duration::from_secs(if self.kind == DeviceType::Cpu { 600 } else { 10 })
    }

    pub fn usual_budget(&self) -> u64 {
        budget_within(self.kind, local_memory(&self.adapter))
    }
}

/// The rest is for the driver, staging buffers and other programs. An integrated card shares the machine's memory.
fn budget_within(kind: DeviceType, local_memory: Option<u64>) -> u64 {
    match (kind, local_memory) {
        (DeviceType::Cpu, _) | (_, None) => USUAL_BUDGET,
        (DeviceType::IntegratedGpu, Some(bytes)) => bytes / 2,
        (_, Some(bytes)) => bytes / 4 * 3,
    }
}

/// The largest heap that is the card's own. Only Vulkan is asked.
#[cfg(any(windows, target_os = "linux", target_os = "freebsd"))]
fn local_memory(adapter: &wgpu::Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: it only reads the properties of an adapter that outlives the call.
    #[allow(unsafe_code)]
    let properties = unsafe {
        let vulkan = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        vulkan.shared_instance().raw_instance().get_physical_device_memory_properties(vulkan.raw_physical_device())
    };
    // What an integrated card calls its own may be a small corner of what it can use.
    let is_shared = adapter.get_info().device_type == DeviceType::IntegratedGpu;
    let heaps = properties.memory_heaps_as_slice().iter();
    heaps.filter(|heap| is_shared || heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(windows, target_os = "linux", target_os = "freebsd")))]
fn local_memory(_adapter: &wgpu::Adapter) -> Option<u64> {
    None
}

impl std::fmt::Display for AdapterDescription {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let kind = if self.is_software { "software" } else { "hardware" };
        write!(formatter, "{} ({}, {kind})", self.name, self.backend)
    }
}

#[cfg(test)]
mod tests {
    use wgpu::Backend;

    use super::*;

    fn machine() -> Vec<AdapterInfo> {
        let card = |name: &str, vendor, driver: &str, kind, backend| AdapterInfo {
            name: name.into(),
            vendor,
            driver: driver.into(),
            ..AdapterInfo::new(kind, backend)
        };
        vec![
            card("Radeon RX 7600", 0x1002, "radv", DeviceType::DiscreteGpu, Backend::Vulkan),
            card("Tesla T4", 0x10de, "", DeviceType::DiscreteGpu, Backend::Vulkan),
            card("Tesla T4", 0x10de, "", DeviceType::DiscreteGpu, Backend::Vulkan),
            card("Tesla T4", 0x10de, "", DeviceType::DiscreteGpu, Backend::Dx12),
            card("llvmpipe (LLVM 15.0.6, 256 bits)", 0x1_0005, "llvmpipe", DeviceType::Cpu, Backend::Vulkan),
        ]
    }

    #[test]
    fn adapters_are_selected_by_number_name_vendor_or_driver() {
        let cases: [(&str, &[usize]); 10] = [
            ("nvidia", &[1]),
            ("NVIDIA Tesla", &[1]),
            ("RADV", &[0]),
            ("7600", &[0]),
            ("dx12", &[3]),
            ("lavapipe", &[4]),
            ("15.0.6, 256", &[4]),
            ("4, 1", &[4, 1]),
            ("2", &[2]),
            ("All", &[0, 1, 2]),
        ];
        for (wanted, expected) in cases {
            assert_eq!(select(&machine(), Some(wanted)).unwrap(), expected, "{wanted}");
        }
        let refusal = |all: &[AdapterInfo], wanted| select(all, Some(wanted)).unwrap_err().to_string();
        assert!(refusal(&machine(), "0,7").contains("`7`") && refusal(&machine(), "1,1").contains("twice"));
        assert!(refusal(&machine()[4..], "all").contains("no hardware adapter"));
    }

    #[test]
    fn an_id_finds_its_card_when_the_numbers_change_and_never_another() {
        let all = machine();
        assert_eq!(select(&all[1..], Some(&id_of(&all, 2))).unwrap(), [1]);
        assert!(select(&all[1..], Some(&id_of(&all, 0))).is_err());
    }

    #[test]
    fn the_budget_follows_the_cards_memory() {
        assert_eq!(budget_within(DeviceType::DiscreteGpu, Some(16 << 30)), 12 << 30);
        assert_eq!(budget_within(DeviceType::DiscreteGpu, None), USUAL_BUDGET);
        let found = choose(None).unwrap();
        assert!(found.description.backend != "Vulkan" || local_memory(&found.adapter) >= Some(256 << 20));
    }
}
