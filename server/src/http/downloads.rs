//! Sends a file that never changes, so that a client can resume it or keep its copy.

use std::path::Path;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderValue, Request, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use tower_http::services::ServeFile;

use crate::problem::{Problem, Result};

/// Answers `Range` and the conditional headers. `held` is dropped once the file has been sent.
pub async fn send(path: &Path, mut asked: HeaderMap, held: impl Send + 'static) -> Result<Response> {
    let serve = async |headers: HeaderMap| {
        let mut request = Request::new(());
        *request.headers_mut() = headers;
        ServeFile::new(path).try_call(request).await.map_err(Problem::internal)
    };
    // A client that began with another file gets this one whole.
    if let Some(known) = asked.remove(header::IF_RANGE) {
        let current = serve(HeaderMap::new()).await?;
        if ![header::ETAG, header::LAST_MODIFIED].iter().any(|name| current.headers().get(name) == Some(&known)) {
            asked.remove(header::RANGE);
        }
    }
    let range = asked.get(header::RANGE).and_then(|range| range.to_str().ok()).unwrap_or_default().to_owned();
    let mut answer = serve(asked.clone()).await?;
    // An unknown unit is to be ignored, and a tail longer than the file is all of it.
    if answer.status() == StatusCode::RANGE_NOT_SATISFIABLE
        && (range.starts_with("bytes=-") || !range.starts_with("bytes="))
    {
        asked.remove(header::RANGE);
        answer = serve(asked).await?;
    }
    let (mut head, body) = answer.into_parts();
    let reason = match head.status {
        StatusCode::RANGE_NOT_SATISFIABLE => "`Range` must name one stretch of bytes within the file",
        StatusCode::PRECONDITION_FAILED => "the file is not the one that `If-Match` or `If-Unmodified-Since` names",
        StatusCode::NOT_FOUND => "the file has just been deleted",
        _ => {
            head.headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
            let chunks = Body::new(body).into_data_stream().inspect(move |_| {
                let _held = &held;
            });
            return Ok(Response::from_parts(head, Body::from_stream(chunks)));
        }
    };
    let length = head.headers.remove(header::CONTENT_RANGE).map(|range| [(header::CONTENT_RANGE, range)]);
    Ok((length, Problem::new(head.status, reason)).into_response())
}
