//! Runs work that blocks, off the threads that serve sockets. It runs to its end even if the caller leaves.

use std::sync::Arc;

use crate::problem::{Problem, Result};

pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    let span = tracing::Span::current();
    tokio::task::spawn_blocking(move || span.in_scope(work)).await.map_err(Problem::internal)?
}

/// The same for work that is lent a shared service.
pub async fn blocking_with<Service: Send + Sync + 'static, T: Send + 'static>(
    service: &Arc<Service>,
    work: impl FnOnce(&Service) -> Result<T> + Send + 'static,
) -> Result<T> {
    let service = service.clone();
    blocking(move || work(&service)).await
}
