//! Reads request bodies within a limit. The content type is not consulted: curl's default one is a form's.

use std::time::Duration;

use axum::body::Body;
use axum::extract::{FromRequest, Request};
use axum::http::{HeaderMap, header};
use bytes::Bytes;
use farlight_protocol::Message;
use futures_util::StreamExt;

use crate::problem::{Problem, Result};

const MAX_JSON_BYTES: u64 = 8 << 20;
/// How long the rest of a refused body is read and thrown away.
const DRAIN_TIME: Duration = Duration::from_secs(5);

/// A body that is checked against its type's schema. An empty one stands for `{}`.
pub struct Checked<T>(pub T);

impl<T: Message + Send, State: Sync> FromRequest<State> for Checked<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &State) -> Result<Self> {
        let (parts, body) = request.into_parts();
        let bytes = read(&parts.headers, body, MAX_JSON_BYTES, "send less JSON").await?;
        if bytes.len() < 1 << 16 {
            return Ok(Self(T::from_json(&bytes)?));
        }
        Ok(Self(tokio::task::spawn_blocking(move || T::from_json(&bytes)).await.map_err(Problem::internal)??))
    }
}

pub async fn read(headers: &HeaderMap, body: Body, limit: u64, advice: &str) -> Result<Bytes> {
    let declared = headers.get(header::CONTENT_LENGTH).and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    while declared.unwrap_or(0).max(bytes.len() as u64) <= limit {
        match chunks.next().await {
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
