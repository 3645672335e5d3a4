//! Keeps other sites from using the server through a visitor's browser.

use std::net::IpAddr;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Uri, header};
use axum::middleware::Next;
use axum::response::Response;
use farlight_protocol::text::excerpt;

use super::AppState;
use crate::app::App;
use crate::problem::{Problem, Result};

pub async fn only_own_page(State(app): AppState, request: Request, next: Next) -> Result<Response> {
    check(&app, request.headers())?;
    Ok(next.run(request).await)
}

fn check(app: &App, headers: &HeaderMap) -> Result<()> {
    let text = |name| headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).to_lowercase());
    // A site that points its own name at 127.0.0.1 (DNS rebinding) still sends that name. It would get no cookie.
    let host = text(header::HOST).unwrap_or_default();
    if !app.accounts.are_required && !is_loopback(&host) {
        let advice = "use localhost or 127.0.0.1, or start the server with --auth required";
        return Err(Problem::forbidden(format!(
            "the Host header `{}` does not name this machine; {advice}",
            excerpt(&host)
        )));
    }
    let public = app.public_url.as_ref().and_then(|url| url.to_lowercase().parse::<Uri>().ok());
    let is_own = |origin: &String| {
        let (scheme, authority) = origin.split_once("://").unwrap_or_default();
        match public.as_ref().filter(|public| public.authority().is_some_and(|own| own == authority)) {
            Some(public) => public.scheme_str() == Some(scheme),
            None => authority == host && (scheme == "http" || (scheme == "https" && app.accounts.are_required)),
        }
    };
    // Browsers add this to every request that can change something, and to WebSockets. Scripts send none.
    match text(header::ORIGIN).filter(|origin| !is_own(origin)) {
        Some(origin) => Err(Problem::forbidden(format!(
            "the Origin `{}` is another site; only Farlight's own page and scripts may use the API. Behind a proxy, give --public-url",
            excerpt(&origin)
        ))),
        None => Ok(()),
    }
}

fn is_loopback(host: &str) -> bool {
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host().trim_matches(['[', ']']);
        name == "localhost"
            || name.ends_with(".localhost")
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    })
}
