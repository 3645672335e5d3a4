//! What a teacher sees of the class at work.

use std::collections::HashMap;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use serde::Serialize;
use utoipa::ToSchema;

use super::access::Teacher;
use super::openapi::Picture;
use super::{AppState, users};
use crate::app::App;
use crate::audience::Connected;
use crate::options::Quotas;
use crate::problem::{Problem, Result};
use crate::store::User;

#[derive(Serialize, ToSchema)]
pub struct Class {
    members: Vec<Classmate>,
    /// The streams of those who have not signed in.
    guests: Vec<Connected>,
    queued_frames: u64,
    gpu_memory_bytes: u64,
    gpu_budget_bytes: u64,
    quotas: Quotas,
}

#[derive(Serialize, ToSchema)]
struct Classmate {
    #[serde(flatten)]
    user: User,
    /// False once they have been revoked.
    can_sign_in: bool,
    streams: Vec<Connected>,
    queued_frames: u32,
    unfinished_jobs: usize,
    /// Since the server started.
    frames: u64,
    /// Since the server started.
    render_seconds: f64,
    storage_bytes: u64,
}

/// See who is connected, and what everybody uses
#[utoipa::path(get, path = "/class", tag = "Class", responses((status = 200, description = "The class now", body = Class)))]
pub async fn get_class(State(app): AppState, _: Teacher) -> Result<Json<Class>> {
    let work = |app: &App| {
        let (able, stored, jobs) =
            (app.store.users_with_tokens()?, app.store.usage_of_all()?, app.jobs.unfinished_of_all());
        let (mut streams, mut members) = (HashMap::<_, Vec<_>>::new(), Vec::new());
        app.audience
            .connected()
            .into_iter()
            .for_each(|stream| streams.entry(stream.user.clone()).or_default().push(stream));
        for user in app.store.users()? {
            let ledger = app.accounts.of(&user).share.ledger();
            members.push(Classmate {
                can_sign_in: able.contains(&user.id),
                streams: streams.remove(&Some(user.id.clone())).unwrap_or_default(),
                queued_frames: ledger.queued,
                unfinished_jobs: jobs.get(&user.id).copied().unwrap_or(0),
                frames: ledger.frames,
                render_seconds: ledger.used.as_secs_f64(),
                storage_bytes: stored.get(&user.id).copied().unwrap_or(0),
                user,
            });
        }
        let (memory, queued_frames, quotas) =
            (app.engine.cards.statistics().memory, app.engine.queued(), app.accounts.quotas);
        Ok(Class {
            members,
            guests: streams.remove(&None).unwrap_or_default(),
            queued_frames,
            gpu_memory_bytes: memory.bytes,
            gpu_budget_bytes: memory.budget,
            quotas,
        })
    };
    app.blocking(work).await.map(Json)
}

/// Get the latest picture of an open stream
#[utoipa::path(get, path = "/class/streams/{id}/picture", tag = "Class", responses(Picture))]
pub async fn get_stream_picture(State(app): AppState, _: Teacher, Path(id): Path<String>) -> Result<impl IntoResponse> {
    let stream = app.audience.connected().into_iter().find(|stream| stream.id.to_string() == id);
    let (format, bytes) = stream
        .and_then(|stream| stream.picture)
        .ok_or_else(|| Problem::not_found("that stream is closed, or has had no frame yet"))?;
    Ok(([(header::CONTENT_TYPE, format.media_type()), (header::CACHE_CONTROL, "no-store")], bytes))
}

/// Cancel a user's renders and jobs
#[utoipa::path(delete, path = "/users/{id}/work", tag = "Class", responses((status = 204, description = "Nothing of theirs is under way")))]
pub async fn cancel_work(State(app): AppState, Teacher(caller): Teacher, Path(id): Path<String>) -> Result<StatusCode> {
    app.blocking(move |app| users::cancel_all(app, &users::find(app, &id, &caller)?))
        .await
        .and(Ok(StatusCode::NO_CONTENT))
}
