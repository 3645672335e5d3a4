//! Finds out who sent a request, and gives routes the extractors with which they say who may use them.

use std::net::SocketAddr;
use std::sync::Arc;

use axum::extract::{ConnectInfo, FromRequestParts, RawPathParams, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use axum::middleware::Next;
use axum::response::Response;
use cookie::Cookie;

use super::{API_PREFIX, AppState};
use crate::accounts::{COOKIE, Caller};
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::store::SceneRecord;

/// They cost next to nothing, and must answer even when others have used up the guests' quota.
const UNCOUNTED: [&str; 4] = ["/session", "/info", "/techniques", "/openapi.json"];
/// A longer body is held in memory only when it is its sender's turn.
const SMALL_BODY: u64 = 1 << 20;

/// Anybody who has signed in, or anybody at all while nobody has to.
pub struct Member(pub Caller);

pub struct Teacher(pub Caller);

/// A teacher, or whoever has the metrics token.
#[derive(Clone)]
pub struct Monitor;

/// The scene that the path names, which the caller may view.
pub struct Readable {
    pub id: String,
    pub record: SceneRecord,
    pub caller: Caller,
}

/// The same for a scene that they may change.
pub struct Controlled(pub Readable);

pub async fn identify(
    State(app): AppState,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    mut request: Request,
    next: Next,
) -> Result<Response> {
    let (path, headers) = (request.uri().path(), request.headers());
    let route = path.strip_prefix(API_PREFIX).or((path == "/metrics").then_some(path));
    let is_counted = route.is_some_and(|route| !UNCOUNTED.contains(&route));
    let bearer = headers.get(header::AUTHORIZATION).and_then(|value| value.to_str().ok()?.trim().split_once(' '));
    let bearer =
        bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")).map(|(_, token)| token.trim().to_owned());
    let is_large =
        headers.contains_key(header::TRANSFER_ENCODING) || super::body::declared_length(headers) > Some(SMALL_BODY);

    let token = bearer
        .clone()
        .or_else(|| session_tokens(&app, headers).next())
        .filter(|_| app.accounts.are_required && route.is_some());
    let (has_token, is_for_metrics) = (token.is_some(), path == "/metrics");
    let caller = match token {
        Some(token) => app.blocking(move |app| app.accounts.caller_with(&token)).await?,
        None => None,
    };
    // A stale cookie must not keep its browser from signing in again.
    if let Some(unknown) = bearer.filter(|_| has_token && caller.is_none()) {
        if !app.blocking(move |app| Ok(app.store.is_metrics_token(&unknown)?)).await? {
            return Err(app.accounts.refuse(peer.ip()));
        }
        if !is_for_metrics {
            return Err(Problem::forbidden("this token can only read /metrics"));
        }
        request.extensions_mut().insert(Monitor);
        return Ok(next.run(request).await);
    }
    let caller = caller.unwrap_or_else(|| app.accounts.anonymous());
    if let Some(id) = caller.id() {
        tracing::Span::current().record("user", id);
    }
    let _place = is_counted.then(|| caller.account.admit_request()).transpose()?;
    let _turn =
        if is_counted && is_large { caller.account.upload_turns.clone().acquire_owned().await.ok() } else { None };
    // Whoever may not upload is refused before their body is read.
    let length = super::body::declared_length(headers).filter(|_| is_counted && caller.require_member().is_ok());
    let _room = length.map(|bytes| app.admit_upload(bytes)).transpose()?;
    request.extensions_mut().insert(caller);
    Ok(next.run(request).await)
}

/// The one in this server's own cookie first.
pub fn session_tokens(app: &App, headers: &HeaderMap) -> impl Iterator<Item = String> + use<> {
    let lines =
        headers.get_all(header::COOKIE).iter().map(|line| String::from_utf8_lossy(line.as_bytes()).into_owned());
    let cookies = Vec::from_iter(lines.flat_map(Cookie::split_parse).flatten());
    let named =
        |name: &str| cookies.iter().find(|cookie| cookie.name() == name).map(|cookie| cookie.value().to_owned());
    [named(&app.accounts.cookie_name), named(COOKIE)].into_iter().flatten()
}

impl<State: Sync> FromRequestParts<State> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &State) -> Result<Self> {
        parts.extensions.get().cloned().ok_or_else(|| Problem::internal("a request was not identified"))
    }
}

impl<State: Sync> FromRequestParts<State> for Member {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &State) -> Result<Self> {
        let caller = Caller::from_request_parts(parts, state).await?;
        caller.require_member().and(Ok(Self(caller)))
    }
}

impl<State: Sync> FromRequestParts<State> for Teacher {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &State) -> Result<Self> {
        let caller = Caller::from_request_parts(parts, state).await?;
        caller.require_teacher().and(Ok(Self(caller)))
    }
}

impl<State: Sync> FromRequestParts<State> for Monitor {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &State) -> Result<Self> {
        match parts.extensions.get::<Self>() {
            Some(_) => Ok(Self),
            None => Teacher::from_request_parts(parts, state).await.map(|_| Self),
        }
    }
}

impl FromRequestParts<Arc<App>> for Readable {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        let caller = Caller::from_request_parts(parts, app).await?;
        let path = RawPathParams::from_request_parts(parts, app).await;
        let path = path.map_err(|rejection| Problem::bad_request(rejection.body_text()))?;
        let id = path.iter().next().map(|(_, id)| id.to_owned()).unwrap_or_default();
        app.blocking(move |app| Ok(Self { record: app.library.readable(&id, &caller)?, id, caller })).await
    }
}

impl FromRequestParts<Arc<App>> for Controlled {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, app: &Arc<App>) -> Result<Self> {
        let scene = Readable::from_request_parts(parts, app).await?;
        scene.caller.require_control(&scene.record.summary).and(Ok(Self(scene)))
    }
}
