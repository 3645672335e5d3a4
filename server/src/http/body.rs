//! Reads request bodies within a limit. The content type is not consulted: curl's default one is a form's.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, StatusCode, header};
use bytes::Bytes;
use farlight_protocol::Message;
use futures_util::StreamExt;

use crate::app::App;
use crate::problem::{Problem, Result};

const MAX_JSON_BYTES: u64 = 8 << 20;
/// A body that comes more slowly than this, in bytes a second, is given up on.
const SLOWEST: f64 = 4096.0;
/// How long the rest of a refused body is read and thrown away.
const DRAIN_TIME: Duration = Duration::from_secs(5);

/// A body that is checked against its type's schema. An empty one stands for `{}`.
pub struct Checked<T>(pub T);

impl<T: Message + Send> FromRequest<Arc<App>> for Checked<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, app: &Arc<App>) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let bytes = read(app, &parts.headers, body, MAX_JSON_BYTES, "send less JSON").await?;
        if bytes.len() < 1 << 16 {
            return Ok(Self(T::from_json(&bytes)?));
        }
        Ok(Self(tokio::task::spawn_blocking(move || T::from_json(&bytes)).await.map_err(Problem::internal)??))
    }
}

pub fn declared_length(headers: &HeaderMap) -> Option<u64> {
    headers.get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse().ok())
}

pub async fn read(app: &App, headers: &HeaderMap, body: Body, limit: u64, advice: &str) -> Result<Bytes> {
    let (declared, started) = (declared_length(headers), Instant::now());
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    while declared.unwrap_or(0).max(bytes.len() as u64) <= limit {
        let earned = (app.idle_timeout + Duration::from_secs_f64(bytes.len() as f64 / SLOWEST))
            .saturating_sub(started.elapsed());
        let too_slow =
            |_| Problem::new(StatusCode::REQUEST_TIMEOUT, "the body stalled, or came too slowly; send it again");
        match tokio::time::timeout(earned.min(app.idle_timeout), chunks.next()).await.map_err(too_slow)? {
            Some(chunk) => bytes.extend_from_slice(
                &chunk.map_err(|error| Problem::bad_request(format!("the body was cut short: {error}")))?,
            ),
            None => return Ok(bytes.into()),
        }
    }
    // Closing the connection on a client that is still sending would hide the answer from it.
    if !bytes.is_empty() || !headers.contains_key(header::EXPECT) {
        tokio::spawn(tokio::time::timeout(DRAIN_TIME, async move { while let Some(Ok(_)) = chunks.next().await {} }));
    }
    let size = declared.map_or_else(|| "more".to_owned(), |declared| format!("{declared} bytes"));
    Err(Problem::too_large(format!(
        "the limit on this body is {limit} bytes ({} MiB) and it has {size}; {advice}",
        limit >> 20
    )))
}
