use std::time::Duration;

use super::DriverProfile;

/// How to open a card. What is left out follows the adapter.
#[derive(Clone, Debug, Default)]
pub struct CardSettings {
    /// Part of an adapter's name, vendor or driver, or its number in [`crate::adapters`]. By default the best one.
    pub adapter: Option<String>,
    /// Bytes of GPU memory that scenes, shadow maps and targets may take together.
    pub memory_budget: Option<u64>,
    pub profile: Option<DriverProfile>,
    /// Whether the tracers use the adapter's ray queries. If they must and it has none, it is not opened.
    pub ray_queries: Option<bool>,
    /// How long any wait on the device may take.
    pub timeout: Option<Duration>,
    /// This process may crash or be killed without harm, so it may compile and run users' shaders.
    pub is_sandboxed: bool,
}

/// The commonest of the [`CardSettings`].
#[derive(Clone, Debug)]
pub struct Settings {
    pub adapter: Option<String>,
    pub memory_budget: u64,
    pub is_sandboxed: bool,
}

/// Where the driver does not tell how much memory there is.
pub(super) const USUAL_BUDGET: u64 = 4 << 30;

impl Default for Settings {
    fn default() -> Self {
        Self { adapter: None, memory_budget: USUAL_BUDGET, is_sandboxed: false }
    }
}

impl From<Settings> for CardSettings {
    fn from(Settings { adapter, memory_budget, is_sandboxed }: Settings) -> Self {
        Self { adapter, memory_budget: Some(memory_budget), is_sandboxed, ..Self::default() }
    }
}
