//! Counts every large GPU resource against a budget, and evicts the least recently used.
//!
//! Drivers cannot be relied on to refuse memory (lavapipe never does), so bytes are counted before they are taken.
//! Whatever someone still holds an `Rc` to is in use, and is never evicted.

use std::any::{Any, TypeId};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use farlight_scenes::{Identity, Watch};

use crate::{RenderError, Result};

/// Idle targets beyond this are freed even when there is room: every size of window leaves some behind.
const MOST_IDLE_SCRATCH_BYTES: u64 = 384 << 20;

/// Names a resource: what it is for, which part of a scene it was made from, and any further distinction.
#[derive(Clone)]
pub struct Key {
    what: &'static str,
    owner: Option<(usize, Watch)>,
    variant: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryUse {
    pub bytes: u64,
    pub budget: u64,
    /// Resources made since the device was opened. It stands still while everything is reused.
    pub allocations: u64,
    pub evictions: u64,
}

struct Entry {
    value: Rc<dyn Any>,
    owner: Option<Watch>,
    bytes: u64,
    last_used: u64,
    holds_others: bool,
}

type Address = (TypeId, &'static str, usize, u64);

pub struct Memory {
    entries: RefCell<HashMap<Address, Vec<Entry>>>,
    usage: Cell<MemoryUse>,
    clock: Cell<u64>,
}

impl Key {
    /// For what holds nothing of value between frames. `what` completes "… needs 100 MiB".
    pub fn scratch(what: &'static str, variant: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        variant.hash(&mut hasher);
        Self { what, owner: None, variant: hasher.finish() }
    }

    /// For what is made from `owner`, and is freed with it.
    pub fn of(what: &'static str, owner: &Identity, variant: impl Hash) -> Self {
        Self { owner: Some((owner.key(), owner.watch())), ..Self::scratch(what, variant) }
    }

    fn address<T: 'static>(&self) -> Address {
        (TypeId::of::<T>(), self.what, self.owner.as_ref().map_or(0, |(key, _)| *key), self.variant)
    }
}

impl Entry {
    fn is_idle(&self) -> bool {
        Rc::strong_count(&self.value) == 1
    }
}

impl Memory {
    pub fn new(budget: u64) -> Self {
        Self {
            entries: RefCell::default(),
            usage: Cell::new(MemoryUse { budget, ..MemoryUse::default() }),
            clock: Cell::new(0),
        }
    }

    pub fn usage(&self) -> MemoryUse {
        self.usage.get()
    }

    /// The one resource under `key`, for everyone to read.
    pub fn shared<T: 'static>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
        self.find(key, |_, _| true).map_or_else(|| self.insert(key, bytes, make), Ok)
    }

    /// A resource under `key` that nobody else is using.
    pub fn exclusive<T: 'static>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
        self.find(key, |_, is_idle| is_idle).map_or_else(|| self.insert(key, bytes, make), Ok)
    }

    /// The first resource under `key` that suits, given it and whether it is idle.
    pub fn find<T: 'static>(&self, key: &Key, suits: impl Fn(&T, bool) -> bool) -> Option<Rc<T>> {
        let mut entries = self.entries.borrow_mut();
        let candidates = entries.get_mut(&key.address::<T>())?;
        let entry = candidates
            .iter_mut()
            .find(|entry| entry.value.downcast_ref().is_some_and(|value| suits(value, entry.is_idle())))?;
        entry.last_used = self.tick();
        entry.value.clone().downcast().ok()
    }

    /// `make` may ask for further resources, which the new one then keeps in use.
    pub fn insert<T: 'static>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<T>) -> Result<Rc<T>> {
        let budget = self.usage().budget;
        let excess = || (self.usage().bytes + bytes).saturating_sub(budget);
        // Evicting a scene leaves its meshes idle, so there may be more to evict afterwards.
        while excess() > 0 {
            if bytes > budget || !self.evict(excess(), |_| true) {
                return Err(RenderError::OverBudget {
                    what: key.what,
                    needed: bytes,
                    free: budget.saturating_sub(self.usage().bytes),
                    budget,
                });
            }
        }
        self.usage.update(|usage| MemoryUse {
            bytes: usage.bytes + bytes,
            allocations: usage.allocations + 1,
            ..usage
        });
        let before = self.clock.get();
        let value = Rc::new(make().inspect_err(|_| self.release(bytes))?);
        let holds_others = self.clock.get() != before;
        let entry = Entry {
            value: value.clone(),
            owner: key.owner.clone().map(|(_, watch)| watch),
            bytes,
            last_used: self.tick(),
            holds_others,
        };
        self.entries.borrow_mut().entry(key.address::<T>()).or_default().push(entry);
        Ok(value)
    }

    pub fn tidy(&self) {
        while self.evict(u64::MAX, |entry| entry.owner.as_ref().is_some_and(Watch::is_gone)) {}
        let is_scratch = |entry: &Entry| entry.owner.is_none();
        let idle: u64 = self
            .entries
            .borrow()
            .values()
            .flatten()
            .filter(|entry| is_scratch(entry) && entry.is_idle())
            .map(|entry| entry.bytes)
            .sum();
        if idle > MOST_IDLE_SCRATCH_BYTES {
            self.evict(idle - MOST_IDLE_SCRATCH_BYTES, is_scratch);
        }
    }

    /// Frees idle entries that qualify, the least recently used first, until `wanted` bytes are free.
    /// Says whether it freed any.
    fn evict(&self, wanted: u64, qualifies: impl Fn(&Entry) -> bool) -> bool {
        let mut entries = self.entries.borrow_mut();
        let candidates = entries.iter().flat_map(|(address, list)| list.iter().map(move |entry| (address, entry)));
        let mut idle: Vec<(u64, Address)> = candidates
            .filter(|(_, entry)| entry.is_idle() && qualifies(entry))
            .map(|(address, entry)| (entry.last_used, *address))
            .collect();
        idle.sort_unstable_by_key(|(last_used, _)| *last_used);
        let mut freed = 0;
        for (last_used, address) in &idle {
            let Some(list) = entries.get_mut(address) else { continue };
            let Some(entry) = list.extract_if(.., |entry| entry.last_used == *last_used).next() else { continue };
            if list.is_empty() {
                entries.remove(address);
            }
            self.release(entry.bytes);
            self.usage.update(|usage| MemoryUse { evictions: usage.evictions + 1, ..usage });
            freed += entry.bytes;
            // What an evicted resource held is older than anything else that is idle, so the caller looks again.
            if freed >= wanted || (wanted < u64::MAX && entry.holds_others) {
                break;
            }
        }
        !idle.is_empty()
    }

    fn release(&self, bytes: u64) {
        self.usage.update(|usage| MemoryUse { bytes: usage.bytes - bytes, ..usage });
    }

    fn tick(&self) -> u64 {
        self.clock.replace(self.clock.get() + 1)
    }
}
