//! Addresses and file names in answers.

use std::convert::Infallible;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::{HeaderName, Uri, header};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::API_PREFIX;
use crate::app::App;

/// The server's address as its users know it, without a slash at the end.
pub struct Base(pub String);

impl FromRequestParts<Arc<App>> for Base {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self, Infallible> {
        let text = |name: &str| parts.headers.get(name).and_then(|value| value.to_str().ok());
        let scheme = if text("x-forwarded-proto") == Some("https") { "https" } else { "http" };
        Ok(Self(
            app.public_url.clone().unwrap_or_else(|| format!("{scheme}://{}", text("host").unwrap_or("localhost"))),
        ))
    }
}

/// The path under which a proxy offers the server, or nothing.
pub fn prefix(app: &App) -> String {
    let public = app.public_url.as_ref().and_then(|url| url.parse::<Uri>().ok());
    public.map_or_else(String::new, |url| url.path().trim_end_matches('/').to_owned())
}

pub fn location(app: &App, collection: &str, id: &str) -> [(HeaderName, String); 1] {
    [(header::LOCATION, format!("{}{API_PREFIX}/{collection}/{id}", prefix(app)))]
}

/// The headers of a download.
pub fn attachment(name: &str, ending: &str, media_type: &str) -> [(HeaderName, String); 2] {
    // The plain name is for clients that cannot read the encoded one (RFC 6266).
    let name = name.replace(|letter: char| letter.is_control() || "/\\".contains(letter), "_");
    let plain = name.replace(|letter: char| !letter.is_ascii_alphanumeric() && !"-_ ".contains(letter), "_");
    let encoded = utf8_percent_encode(&name, NON_ALPHANUMERIC);
    let disposition = format!("attachment; filename=\"{plain}.{ending}\"; filename*=UTF-8''{encoded}.{ending}");
    [(header::CONTENT_TYPE, media_type.to_owned()), (header::CONTENT_DISPOSITION, disposition)]
}
