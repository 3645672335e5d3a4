//! The adapters that are in use.

use std::sync::Arc;

use farlight_render::{Card, CardSettings, DriverProfile, MemoryUse, RenderError, Statistics, select_adapters};

/// At least one, or why there is none.
pub struct Cards(Result<Vec<Arc<Card>>, RenderError>);

impl Cards {
    /// Fails only if adapters or ray queries that were asked for cannot be had.
    pub fn open(settings: &CardSettings) -> Result<Self, RenderError> {
        let open = |id: String| Card::open(&CardSettings { adapter: Some(id), ..settings.clone() }).map(Arc::new);
        match select_adapters(settings.adapter.as_deref()).and_then(|ids| ids.into_iter().map(open).collect()) {
            Err(error) if settings.adapter.is_some() || settings.ray_queries == Some(true) => Err(error),
            cards => Ok(Self(cards)),
        }
    }

    pub fn all(&self) -> &[Arc<Card>] {
        self.0.as_deref().unwrap_or_default()
    }

    pub fn first(&self) -> Result<&Card, RenderError> {
        self.0.as_ref().map(|cards| &*cards[0]).map_err(RenderError::clone)
    }

    /// Without a card the CPU does all the work.
    pub fn profile(&self) -> DriverProfile {
        self.first().map_or(DriverProfile::SOFTWARE, |card| card.profile)
    }

    /// What any one of them can hold.
    pub fn memory_budget(&self) -> Option<u64> {
        self.all().iter().map(|card| card.memory_budget).min()
    }

    pub fn health(&self) -> Result<(), String> {
        let health =
            |(number, card): (usize, &Arc<Card>)| card.health().map_err(|fault| format!("device {number}: {fault}"));
        self.all().iter().enumerate().try_for_each(health)
    }

    /// Of all together.
    pub fn statistics(&self) -> Statistics {
        let each = Vec::from_iter(self.all().iter().map(|card| card.statistics()));
        let sum = |part: fn(&Statistics) -> u64| each.iter().map(part).sum();
        Statistics {
            memory: MemoryUse {
                bytes: sum(|one| one.memory.bytes),
                budget: sum(|one| one.memory.budget),
                allocations: sum(|one| one.memory.allocations),
                evictions: sum(|one| one.memory.evictions),
            },
            shadow_passes: sum(|one| one.shadow_passes),
            devices_lost: sum(|one| one.devices_lost),
        }
    }
}
