//! The web client's files, and caching by ETag.

use axum::http::{HeaderMap, HeaderName, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use farlight_protocol::text::excerpt;

use crate::problem::{Problem, Result};

/// Lets a browser keep a response, provided that it asks each time whether it still holds.
pub struct Validator(String);

impl Validator {
    pub fn new(hash: &[u8]) -> Self {
        Self(format!("\"{}\"", hex::encode(&hash[..16])))
    }

    pub fn headers(&self) -> [(HeaderName, String); 2] {
        [(header::ETAG, self.0.clone()), (header::CACHE_CONTROL, "private, no-cache".into())]
    }

    /// 304, if the client has this response already.
    pub fn not_modified(&self, request: &HeaderMap) -> Option<Response> {
        let mut known = request.get_all(header::IF_NONE_MATCH).iter().filter_map(|tags| tags.to_str().ok());
        known.any(|tags| tags.contains(&self.0)).then(|| (StatusCode::NOT_MODIFIED, self.headers()).into_response())
    }
}

pub async fn serve(method: Method, uri: Uri, headers: HeaderMap) -> Result<Response> {
    let path = match uri.path() {
        "/" => "index.html",
        "/api" => "api.html",
        path => path.trim_start_matches('/'),
    };
    let asset = farlight_client_web::asset(path).filter(|_| method == Method::GET || method == Method::HEAD);
    let asset = asset.ok_or_else(|| {
        Problem::not_found(format!("there is no route {method} {}; /api lists them", excerpt(uri.path())))
    })?;
    let validator = Validator::new(&asset.sha256);
    let charset = if asset.media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
    let fresh =
        || (validator.headers(), [(header::CONTENT_TYPE, asset.media_type + charset)], asset.bytes).into_response();
    Ok(validator.not_modified(&headers).unwrap_or_else(fresh))
}
