//! Counts every large GPU resource against a budget, and evicts the least recently used.
//!
//! Drivers cannot be relied on to refuse memory (lavapipe never does), so bytes are counted before they are taken.
//! Whatever someone still holds an `Arc` to is in use, and is never evicted.

use std::any::{Any, TypeId};
use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use farlight_scenes::{Identity, Watch};

use super::lock;
use crate::{RenderError, Result};

/// Idle targets beyond this are freed even when there is room: every size of window leaves some behind.
const MOST_IDLE_SCRATCH_BYTES: u64 = 384 << 20;
/// The memory that the driver lacked may be another program's, so a lowered budget is tried in full again.
const LOWERED_FOR: Duration = Duration::from_secs(60);

/// Names a resource: what it is for, which part of a scene it was made from, and any further distinction.
#[derive(Clone)]
pub struct Key {
    what: &'static str,
    /// The first owner's key, or 0.
    owner: usize,
    owners: Vec<Watch>,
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

pub trait Value: Any + Send + Sync {}
impl<T: Any + Send + Sync> Value for T {}

struct Entry {
    value: Arc<dyn Any + Send + Sync>,
    owners: Vec<Watch>,
    bytes: u64,
    last_used: u64,
    holds_others: bool,
}

type Address = (TypeId, &'static str, usize, u64);

pub struct Memory {
    pub full_budget: u64,
    ledger: Mutex<Ledger>,
    /// The shared resources that some thread is making. Others wait for it instead of making their own.
    making: Mutex<HashSet<Address>>,
    made: Condvar,
}

#[derive(Default)]
struct Ledger {
    entries: HashMap<Address, Vec<Entry>>,
    usage: MemoryUse,
    clock: u64,
    lowered_at: Option<Instant>,
}

/// Runs at the end of a scope, however that ends.
struct Finally<Action: FnMut()>(Action);

impl Key {
    /// For what holds nothing of value between frames. `what` completes "… needs 100 MiB".
    pub fn scratch(what: &'static str, variant: impl Hash) -> Self {
        let mut hasher = DefaultHasher::new();
        variant.hash(&mut hasher);
        Self { what, owner: 0, owners: Vec::new(), variant: hasher.finish() }
    }

    /// For what is made from `owner`, and is freed with it.
    pub fn of(what: &'static str, owner: &Identity, variant: impl Hash) -> Self {
        Self { owner: owner.key(), owners: vec![owner.watch()], ..Self::scratch(what, variant) }
    }

    /// For what is made from all of `owners`, and is freed with any of them.
    pub fn of_all(what: &'static str, owners: &[&Identity], variant: impl Hash) -> Self {
        let keys = Vec::from_iter(owners.iter().map(|owner| owner.key()));
        let (owner, owners) = (keys.first().copied().unwrap_or(0), owners.iter().map(|owner| owner.watch()).collect());
        Self { owner, owners, ..Self::scratch(what, (keys, variant)) }
    }

    fn address<T: Value>(&self) -> Address {
        (TypeId::of::<T>(), self.what, self.owner, self.variant)
    }
}

impl Entry {
    fn is_idle(&self) -> bool {
        Arc::strong_count(&self.value) == 1
    }
}

impl Memory {
    pub fn new(budget: u64) -> Self {
        let ledger = Ledger { usage: MemoryUse { budget, ..MemoryUse::default() }, ..Ledger::default() };
        Self { full_budget: budget, ledger: Mutex::new(ledger), making: Mutex::default(), made: Condvar::new() }
    }

    pub fn usage(&self) -> MemoryUse {
        lock(&self.ledger).usage
    }

    pub fn has_any_of(&self, owner: &Identity) -> bool {
        lock(&self.ledger).entries.keys().any(|(_, _, key, _)| *key == owner.key())
    }

    /// The one resource under `key`, for everyone to read.
    pub fn shared<T: Value>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.shared_with(key, || self.insert(key, bytes, make))
    }

    /// The same, for one whose size takes work to find. `insert` calls [`Self::insert`].
    pub fn shared_with<T: Value>(&self, key: &Key, insert: impl FnOnce() -> Result<Arc<T>>) -> Result<Arc<T>> {
        if let Some(found) = self.find(key, |_, _| true) {
            return Ok(found);
        }
        let address = key.address::<T>();
        drop(
            self.made.wait_while(lock(&self.making), |making| !making.insert(address)).map_err(PoisonError::into_inner),
        );
        let _done = Finally(|| {
            lock(&self.making).remove(&address);
            self.made.notify_all();
        });
        self.find(key, |_, _| true).map_or_else(insert, Ok)
    }

    /// A resource under `key` that nobody else is using.
    pub fn exclusive<T: Value>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.find(key, |_, is_idle| is_idle).map_or_else(|| self.insert(key, bytes, make), Ok)
    }

    /// The first resource under `key` that suits, given it and whether it is idle.
    pub fn find<T: Value>(&self, key: &Key, suits: impl Fn(&T, bool) -> bool) -> Option<Arc<T>> {
        let ledger = &mut *lock(&self.ledger);
        let candidates = ledger.entries.get_mut(&key.address::<T>())?;
        let entry = candidates
            .iter_mut()
            .find(|entry| entry.value.downcast_ref().is_some_and(|value| suits(value, entry.is_idle())))?;
        ledger.clock += 1;
        entry.last_used = ledger.clock;
        entry.value.clone().downcast().ok()
    }

    /// `make` may ask for further resources, which the new one then keeps in use.
    pub fn insert<T: Value>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.enter(key, bytes, || make().map(Arc::new))
    }

    /// Counts memory that is held elsewhere, in place of what was counted under `key`. Evicting drops `holder`.
    pub fn recount<T: Value>(&self, key: &Key, bytes: u64, holder: Arc<T>) -> Result<()> {
        let mut ledger = lock(&self.ledger);
        let earlier = ledger.entries.remove(&key.address::<T>()).unwrap_or_default();
        ledger.usage.bytes -= earlier.iter().map(|entry| entry.bytes).sum::<u64>();
        drop(ledger);
        self.enter(key, bytes, || Ok(holder)).map(drop)
    }

    fn enter<T: Value>(&self, key: &Key, bytes: u64, make: impl FnOnce() -> Result<Arc<T>>) -> Result<Arc<T>> {
        let before = self.reserve(key.what, bytes)?;
        let unreserve = Finally(|| lock(&self.ledger).usage.bytes -= bytes);
        let value = make()?;
        let mut ledger = lock(&self.ledger);
        let entry = Entry {
            value: value.clone(),
            owners: key.owners.clone(),
            bytes,
            last_used: ledger.clock + 1,
            holds_others: ledger.clock != before,
        };
        ledger.entries.entry(key.address::<T>()).or_default().push(entry);
        ledger.clock += 1;
        ledger.usage.allocations += 1;
        // The entry has taken the reserved bytes over.
        std::mem::forget(unreserve);
        Ok(value)
    }

    /// Gives the time on the ledger's clock.
    fn reserve(&self, what: &'static str, bytes: u64) -> Result<u64> {
        // Evicting a scene leaves its meshes idle, so there may be more to evict afterwards.
        loop {
            let mut ledger = lock(&self.ledger);
            let MemoryUse { bytes: used, budget, .. } = ledger.usage;
            if bytes == 0 || used + bytes <= budget {
                ledger.usage.bytes += bytes;
                return Ok(ledger.clock);
            }
            let evicted = if bytes <= budget { ledger.evict(used + bytes - budget, |_| true) } else { Vec::new() };
            drop(ledger);
            if evicted.is_empty() {
                return Err(RenderError::OverBudget { what, needed: bytes, free: budget.saturating_sub(used), budget });
            }
        }
    }

    /// For when the driver has less memory than the budget. Says whether anything could be evicted.
    pub fn lower_budget(&self) -> bool {
        let bytes = self.usage().bytes;
        self.limit_to(bytes / 8 * 7);
        let excess = || Some(self.usage()).map_or(0, |usage| usage.bytes.saturating_sub(usage.budget));
        let mut rounds = 0;
        while excess() > 0 && self.evict(excess(), |_| true) {
            rounds += 1;
        }
        rounds > 0
    }

    /// Lowers the budget for a while.
    pub fn limit_to(&self, budget: u64) {
        let mut ledger = lock(&self.ledger);
        (ledger.usage.budget, ledger.lowered_at) = (ledger.usage.budget.min(budget), Some(Instant::now()));
        tracing::warn!("the driver is out of memory, so the budget is lowered to {} MiB", ledger.usage.budget >> 20);
    }

    pub fn tidy(&self) {
        while self.evict(u64::MAX, |entry| entry.owners.iter().any(Watch::is_gone)) {}
        let is_scratch = |entry: &Entry| entry.owners.is_empty();
        let mut ledger = lock(&self.ledger);
        if ledger.lowered_at.take_if(|time| time.elapsed() > LOWERED_FOR).is_some() {
            ledger.usage.budget = self.full_budget;
        }
        let idle = ledger.entries.values().flatten().filter(|entry| is_scratch(entry) && entry.is_idle());
        let excess = idle.map(|entry| entry.bytes).sum::<u64>().saturating_sub(MOST_IDLE_SCRATCH_BYTES);
        drop(ledger);
        if excess > 0 {
            self.evict(excess, is_scratch);
        }
    }

    /// Says whether it freed any.
    fn evict(&self, wanted: u64, qualifies: impl Fn(&Entry) -> bool) -> bool {
        let evicted = lock(&self.ledger).evict(wanted, qualifies);
        !evicted.is_empty()
    }
}

impl Ledger {
    /// Takes out idle entries that qualify, the least recently used first, until `wanted` bytes are free. Dropping
    /// them can be slow, and is left for after the lock.
    fn evict(&mut self, wanted: u64, qualifies: impl Fn(&Entry) -> bool) -> Vec<Entry> {
        let candidates = self.entries.iter().flat_map(|(address, list)| list.iter().map(move |entry| (address, entry)));
        let mut idle: Vec<(u64, Address)> = candidates
            .filter(|(_, entry)| entry.is_idle() && qualifies(entry))
            .map(|(address, entry)| (entry.last_used, *address))
            .collect();
        idle.sort_unstable_by_key(|(last_used, _)| *last_used);
        let (mut evicted, mut freed) = (Vec::new(), 0);
        for (last_used, address) in &idle {
            let Some(list) = self.entries.get_mut(address) else { continue };
            let Some(entry) = list.extract_if(.., |entry| entry.last_used == *last_used).next() else { continue };
            if list.is_empty() {
                self.entries.remove(address);
            }
            self.usage.bytes -= entry.bytes;
            self.usage.evictions += 1;
            freed += entry.bytes;
            // What an evicted resource held is older than anything else that is idle, so the caller looks again.
            let is_enough = freed >= wanted || (wanted < u64::MAX && entry.holds_others);
            evicted.push(entry);
            if is_enough {
                break;
            }
        }
        evicted
    }
}

impl<Action: FnMut()> Drop for Finally<Action> {
    fn drop(&mut self) {
        self.0();
    }
}
