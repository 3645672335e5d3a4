use std::sync::{Arc, Weak};

/// Tells one immutable value from all others, so that caches need not compare or keep its contents.
#[derive(Debug, Default)]
pub struct Identity(Arc<()>);

/// Tells a cache when the value is gone. While it is held, no other value can get the same key.
#[derive(Clone, Debug)]
pub struct Watch(Weak<()>);

impl Identity {
    pub fn key(&self) -> usize {
        Arc::as_ptr(&self.0) as usize
    }

    pub fn watch(&self) -> Watch {
        Watch(Arc::downgrade(&self.0))
    }
}

/// A copy is made in order to be changed, so it is a new value.
impl Clone for Identity {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Watch {
    pub fn is_gone(&self) -> bool {
        self.0.strong_count() == 0
    }
}
