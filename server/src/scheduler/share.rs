//! One user's share of all devices.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::lock;

#[derive(Default)]
pub struct Share {
    /// For all of the user's frames under way on one device, with their scenes.
    pub memory_quota: Option<u64>,
    ledger: Mutex<Ledger>,
}

#[derive(Clone, Copy, Default)]
pub struct Ledger {
    /// Devices' measured time.
    pub used: Duration,
    pub frames: u64,
    pub queued: u32,
    /// Those on which the user has work now.
    pub devices: u32,
}

impl Share {
    pub fn new(memory_quota: Option<u64>) -> Arc<Self> {
        Arc::new(Self { memory_quota, ..Self::default() })
    }

    pub fn ledger(&self) -> Ledger {
        *lock(&self.ledger)
    }

    pub fn update(&self, change: impl FnOnce(&mut Ledger)) {
        change(&mut lock(&self.ledger));
    }
}
