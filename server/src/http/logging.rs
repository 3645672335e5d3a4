//! Gives each request an id, and logs and counts it. Queries and headers, which may hold secrets, are never logged.

use std::time::Instant;

use axum::extract::{Request, State};
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use farlight_protocol::text::excerpt;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use tracing::Instrument;

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

/// Answers, by status.
pub type Answers = Family<[(&'static str, u16); 1], Counter>;

pub async fn log(State(answers): State<Answers>, request: Request, next: Next) -> Response {
    // A proxy's own id is kept, so that the two logs can be matched.
    let is_plain =
        |id: &&str| (1..=64).contains(&id.len()) && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    let given = request.headers().get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_plain);
    let id = given.map_or_else(|| format!("{:016x}", getrandom::u64().unwrap_or_default()), str::to_owned);
    let (method, path) = (request.method().clone(), without_tokens(request.uri().path()));
    let (span, started) = (tracing::info_span!("request", id, user = tracing::field::Empty), Instant::now());
    let mut response = next.run(request).instrument(span.clone()).await;
    let (status, ms) = (response.status().as_u16(), (started.elapsed().as_secs_f64() * 1e5).round() / 100.0);
    answers.get_or_create(&[("status", status)]).inc();
    if path.starts_with(super::API_PREFIX) {
        tracing::info!(target: "farlight::requests", parent: &span, %method, path, status, ms);
    }
    response.headers_mut().extend(HeaderValue::from_str(&id).ok().map(|id| (REQUEST_ID, id)));
    response
}

/// Mail programs sometimes escape the `#` of a sign-in link, which puts its token into the path.
fn without_tokens(path: &str) -> String {
    path.split_once("fl_").map_or_else(|| excerpt(path), |(before, _)| format!("{}…", excerpt(before)))
}
