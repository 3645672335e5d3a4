//! Signing a browser in and out.

use std::net::SocketAddr;

use axum::Json;
use axum::extract::{ConnectInfo, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use cookie::time::Duration;
use cookie::{Cookie, SameSite};
use farlight_protocol::Message;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::AppState;
use super::access::session_tokens;
use super::body::Checked;
use super::links::{self, Base};
use crate::accounts::{Caller, Identity};
use crate::app::App;
use crate::options::Quotas;
use crate::problem::Result;
use crate::store::{TokenKind, User};

#[derive(Serialize, ToSchema)]
pub struct Session {
    /// Whether users have to sign in. If not, everybody may do what a teacher may.
    accounts: bool,
    /// Absent unless the caller has signed in.
    #[serde(skip_serializing_if = "Option::is_none")]
    user: Option<User>,
    /// Absent for a teacher.
    #[serde(skip_serializing_if = "Option::is_none")]
    quotas: Option<Quotas>,
    /// What the user has stored.
    storage_bytes: u64,
}

#[derive(Deserialize, ToSchema)]
pub struct SignIn {
    /// A token, or a whole sign-in link.
    #[schema(max_length = 2000)]
    token: String,
}

impl Message for SignIn {}

/// See who you are
#[utoipa::path(get, path = "/session", tag = "Accounts", responses((status = 200, description = "The caller", body = Session)))]
pub async fn get_session(State(app): AppState, caller: Caller) -> Result<Json<Session>> {
    app.blocking(move |app| describe(app, &caller)).await.map(Json)
}

/// Sign a browser in
///
/// Sets a cookie that lasts 30 days. Scripts need none: they send their token as `Authorization: Bearer`.
#[utoipa::path(post, path = "/session", tag = "Accounts", request_body = SignIn, responses((status = 200, description = "The new session", body = Session)))]
pub async fn sign_in(
    State(app): AppState,
    ConnectInfo(peer): ConnectInfo<SocketAddr>,
    base: Base,
    Checked(SignIn { token }): Checked<SignIn>,
) -> Result<impl IntoResponse> {
    let work = move |app: &App| {
        let session = app.accounts.sign_in(token.rsplit('=').next().unwrap_or_default().trim(), peer.ip())?;
        let caller = app.accounts.caller_with(&session)?.unwrap_or_else(|| app.accounts.anonymous());
        Ok((cookie(app, &base, session, Duration::days(TokenKind::SESSION_DAYS)), Json(describe(app, &caller)?)))
    };
    app.blocking(work).await
}

/// Sign this browser out
#[utoipa::path(delete, path = "/session", tag = "Accounts", responses((status = 204, description = "The cookie no longer works")))]
pub async fn sign_out(
    State(app): AppState,
    caller: Caller,
    base: Base,
    headers: HeaderMap,
) -> Result<impl IntoResponse> {
    let work = move |app: &App| {
        let own = if let Identity::User(_, token) = &caller.identity { Some(token.to_string()) } else { None };
        // A second cookie would sign whoever used this browser before in again.
        for token in own.into_iter().chain(session_tokens(app, &headers)) {
            if let Some((_, TokenKind::Session)) = app.store.user_with_token(&token)? {
                app.store.revoke_token(&token)?;
                app.accounts.changed.send_replace(());
            }
        }
        Ok((StatusCode::NO_CONTENT, cookie(app, &base, String::new(), Duration::ZERO)))
    };
    app.blocking(work).await
}

fn describe(app: &App, caller: &Caller) -> Result<Session> {
    let storage_bytes = caller.id().map_or(Ok(0), |id| app.store.usage(id))?;
    Ok(Session {
        accounts: app.accounts.are_required,
        user: caller.user().cloned(),
        quotas: caller.account.quotas,
        storage_bytes,
    })
}

fn cookie(app: &App, Base(base): &Base, token: String, lifetime: Duration) -> [(header::HeaderName, String); 1] {
    let cookie = Cookie::build((&app.accounts.cookie_name, token))
        .http_only(true)
        .same_site(SameSite::Strict)
        .secure(base.starts_with("https:"));
    [(header::SET_COOKIE, cookie.path(format!("{}/", links::prefix(app))).max_age(lifetime).to_string())]
}
