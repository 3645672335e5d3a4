//! Remembers which values in memory are which pieces, so that none is written or read twice.

use std::any::{Any, TypeId};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use rustc_hash::FxHashMap;

use super::PieceId;

/// While it is held, no other value can get the same address, and `Arc::make_mut` moves a value before changing it.
type Value = Weak<dyn Any + Send + Sync>;

#[derive(Debug, Default)]
pub(crate) struct Ledger(Mutex<Entries>);

#[derive(Debug, Default)]
struct Entries {
    by_address: FxHashMap<usize, (PieceId, Value)>,
    by_id: FxHashMap<(PieceId, TypeId), Value>,
}

impl Ledger {
    pub(super) fn id_of<T>(&self, value: &Arc<T>) -> Option<PieceId> {
        self.entries().by_address.get(&Arc::as_ptr(value).addr()).map(|(id, _)| *id)
    }

    pub(super) fn value_of<T: Any + Send + Sync>(&self, id: PieceId) -> Option<Arc<T>> {
        self.entries().by_id.get(&(id, TypeId::of::<T>()))?.upgrade()?.downcast().ok()
    }

    pub(super) fn note<T: Any + Send + Sync>(&self, id: PieceId, value: &Arc<T>) {
        let (mut entries, weak) = (self.entries(), Arc::downgrade(value) as Value);
        entries.by_address.insert(Arc::as_ptr(value).addr(), (id, weak.clone()));
        entries.by_id.insert((id, TypeId::of::<T>()), weak);
    }

    pub(super) fn forget_dropped(&self) {
        let mut entries = self.entries();
        entries.by_address.retain(|_, (_, value)| value.strong_count() > 0);
        entries.by_id.retain(|_, value| value.strong_count() > 0);
    }

    fn entries(&self) -> MutexGuard<'_, Entries> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
