//! Nobody signs in, so other sites must be kept from using the server through a visitor's browser.

use std::net::IpAddr;

use axum::extract::Request;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use farlight_protocol::text::excerpt;

use crate::problem::{Problem, Result};

pub async fn only_this_machine(request: Request, next: Next) -> Result<Response> {
    check(request.headers())?;
    Ok(next.run(request).await)
}

fn check(headers: &HeaderMap) -> Result<()> {
    let text = |name| headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).to_lowercase());
    let forbidden = |detail: String| Err(Problem::new(StatusCode::FORBIDDEN, detail));
    // A site that points its own name at 127.0.0.1 (DNS rebinding) still sends that name.
    let host = text(header::HOST).unwrap_or_default();
    if !is_loopback(&host) {
        return forbidden(format!(
            "the Host header `{}` does not name this machine; use localhost or 127.0.0.1",
            excerpt(&host)
        ));
    }
    // Browsers add this to every request that can change something, and to WebSockets. Scripts send none.
    if let Some(origin) = text(header::ORIGIN).filter(|origin| origin.strip_prefix("http://") != Some(&host)) {
        return forbidden(format!(
            "the Origin `{}` is another site; only Farlight's own page and scripts may use the API",
            excerpt(&origin)
        ));
    }
    Ok(())
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name == "localhost"
            || name.ends_with(".localhost")
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
