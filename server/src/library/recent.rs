use std::sync::{Arc, Mutex};

use crate::lock;

/// Values by id, within a budget of bytes. The least recently used go first, but never the newest.
pub struct Recent<T> {
    budget: u64,
    /// The most recently used last.
    entries: Mutex<Vec<(String, u64, Arc<T>)>>,
}

impl<T> Recent<T> {
    pub fn new(budget: u64) -> Self {
        Self { budget, entries: Mutex::default() }
    }

    pub fn get(&self, id: &str) -> Option<Arc<T>> {
        let mut entries = lock(&self.entries);
        let index = entries.iter().rposition(|(known, ..)| known == id)?;
        entries[index..].rotate_left(1);
        entries.last().map(|(.., value)| value.clone())
    }

    pub fn insert(&self, id: &str, bytes: u64, value: T) -> Arc<T> {
        let (mut entries, value) = (lock(&self.entries), Arc::new(value));
        entries.retain(|(known, ..)| known != id);
        let mut total = bytes + entries.iter().map(|(_, bytes, _)| bytes).sum::<u64>();
        while total > self.budget && !entries.is_empty() {
            total -= entries.remove(0).1;
        }
        entries.push((id.to_owned(), bytes, value.clone()));
        value
    }

    pub fn remove(&self, id: &str) {
        lock(&self.entries).retain(|(known, ..)| known != id);
    }
}
