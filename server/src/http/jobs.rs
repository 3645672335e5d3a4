//! `/jobs`.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::sse::{Event, KeepAlive};
use axum::response::{IntoResponse, Response, Sse};
use farlight_protocol::{JobRequest, Message};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::access::Member;
use super::body::Checked;
use super::openapi::{File, Picture};
use super::upload::Pairs;
use super::{AppState, downloads, links};
use crate::accounts::Caller;
use crate::app::App;
use crate::jobs::results::{self, ResultFormat};
use crate::problem::{Problem, Result};
use crate::store::Job;

const LEAST_BETWEEN_EVENTS: Duration = Duration::from_millis(100);

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ResultQuery {
    /// `zip` by default.
    format: Option<ResultFormat>,
    /// The speed of an animation; by default the job's own.
    #[schema(minimum = 0.1, maximum = 1000)]
    fps: Option<f32>,
}

impl Message for ResultQuery {}

/// List your jobs
///
/// A teacher gets everybody's.
#[utoipa::path(get, path = "/jobs", tag = "Jobs", responses((status = 200, description = "The newest first", body = Vec<Job>)))]
pub async fn list_jobs(State(app): AppState, Member(caller): Member) -> Result<Json<Vec<Job>>> {
    app.blocking(move |app| Ok(app.store.jobs()?.into_iter().filter(|job| caller.manages(job.owner_id())).collect()))
        .await
        .map(Json)
}

/// Start a job
///
/// Once answered, it is on disk, and goes on after a restart.
#[utoipa::path(post, path = "/jobs", tag = "Jobs", request_body = JobRequest, responses((status = 201, description = "The new job", body = Job)))]
pub async fn create_job(
    State(app): AppState,
    Member(caller): Member,
    Checked(request): Checked<JobRequest>,
) -> Result<impl IntoResponse> {
    app.jobs.check_room(&caller)?;
    let planned = app.importing(&caller, |app, caller| app.jobs.plan(request, caller)).await?;
    let job = app.jobs.clone().submit(planned, caller).await?;
    Ok((StatusCode::CREATED, links::location(&app, "jobs", &job.id), Json(job)))
}

/// Get a job's state
#[utoipa::path(get, path = "/jobs/{id}", tag = "Jobs", responses((status = 200, description = "The job", body = Job)))]
pub async fn get_job(State(app): AppState, Member(caller): Member, Path(id): Path<String>) -> Result<Json<Job>> {
    app.blocking(move |app| app.jobs.find(&id, &caller)).await.map(Json)
}

/// Cancel a job
///
/// The frames that are finished can still be fetched.
#[utoipa::path(post, path = "/jobs/{id}/cancel", tag = "Jobs", responses((status = 200, description = "The job", body = Job)))]
pub async fn cancel_job(State(app): AppState, Member(caller): Member, Path(id): Path<String>) -> Result<Json<Job>> {
    let work =
        move |app: &App| app.jobs.cancel(&app.jobs.find(&id, &caller)?.id).and_then(|()| app.jobs.find(&id, &caller));
    app.blocking(work).await.map(Json)
}

/// Cancel a job, or delete a finished one
///
/// An unfinished job becomes `cancelled`. A finished one is deleted with its pictures.
#[utoipa::path(delete, path = "/jobs/{id}", tag = "Jobs", responses((status = 204, description = "It is cancelled, or gone")))]
pub async fn delete_job(State(app): AppState, Member(caller): Member, Path(id): Path<String>) -> Result<StatusCode> {
    let work = move |app: &App| match app.jobs.find(&id, &caller)?.state.is_finished() {
        true => Ok(app.store.delete_job(&id)?),
        false => app.jobs.cancel(&id),
    };
    app.blocking(work).await.and(Ok(StatusCode::NO_CONTENT))
}

/// Watch a job's progress
///
/// Server-sent events, each with the job as JSON. The last is the one in which it has finished.
#[utoipa::path(get, path = "/jobs/{id}/events", tag = "Jobs", responses((status = 200, description = "The events", body = String, content_type = "text/event-stream")))]
pub async fn watch_job(
    State(app): AppState,
    Member(caller): Member,
    Path(id): Path<String>,
) -> Result<impl IntoResponse> {
    let watcher = Arc::new((caller.account.admit_stream()?, app, caller, id));
    let current = |watcher: Arc<(_, Arc<App>, Caller, String)>| async move {
        watcher.1.clone().blocking(move |app| app.jobs.find(&watcher.3, &app.accounts.confirm(&watcher.2)?)).await
    };
    current(watcher.clone()).await?;
    let events = futures_util::stream::unfold(None::<Job>, move |sent| {
        let watcher = watcher.clone();
        async move {
            let (app, mut changes) = (&watcher.1, watcher.1.jobs.changed.subscribe());
            let mut revocations = app.accounts.changed.subscribe();
            while !sent.as_ref().is_some_and(|job| job.state.is_finished()) {
                let job = current(watcher.clone()).await.ok()?;
                if sent.as_ref() != Some(&job) {
                    return Some((Ok::<_, Infallible>(Event::default().json_data(&job).ok()?), Some(job)));
                }
                tokio::time::sleep(LEAST_BETWEEN_EVENTS).await;
                tokio::select! {
                    _ = changes.changed() => {}
                    _ = revocations.changed() => {}
                    () = app.stopping.cancelled() => break,
                }
            }
            None
        }
    });
    // The header tells nginx to pass each event on at once.
    Ok(([("x-accel-buffering", "no")], Sse::new(events).keep_alive(KeepAlive::default())))
}

/// Get one finished frame
#[utoipa::path(get, path = "/jobs/{id}/frames/{number}", tag = "Jobs", params(("number" = u32, Path, description = "From 0")), responses(Picture))]
pub async fn get_job_frame(
    State(app): AppState,
    Member(caller): Member,
    Path((id, number)): Path<(String, u32)>,
) -> Result<impl IntoResponse> {
    let work = move |app: &App| {
        let frame = app.store.job_frame(&app.jobs.find(&id, &caller)?.id, number)?;
        let (format, hash) = frame.and_then(|frame| Some((frame.request.format, frame.hash?))).ok_or_else(|| {
            Problem::not_found(format!("the job has no finished frame {number}; they are counted from 0"))
        })?;
        Ok((
            [(header::CONTENT_TYPE, format.media_type()), (header::CACHE_CONTROL, "private, max-age=3600")],
            app.store.blobs.read(&hash)?,
        ))
    };
    app.blocking(work).await
}

/// Get all of a finished job's frames as one file
///
/// It is made once and kept with the job. It has an `ETag`, and `Range` resumes a download.
#[utoipa::path(
    get, path = "/jobs/{id}/result", tag = "Jobs", params(ResultQuery),
    responses(
        (status = 200, description = "The file", content((File = "application/zip"), (File = "image/png"), (File = "image/gif"))),
        (status = 206, description = "The part that `Range` names", content((File = "application/zip"), (File = "image/png"), (File = "image/gif"))),
        (status = 304, description = "It is the one that `If-None-Match` names"),
    ),
)]
pub async fn get_job_result(
    State(app): AppState,
    Member(caller): Member,
    Path(id): Path<String>,
    Query(pairs): Query<Pairs>,
    headers: HeaderMap,
) -> Result<Response> {
    let ResultQuery { format, fps } = ResultQuery::from_query(&pairs)?;
    let (download, format, asker) = (caller.account.admit_stream()?, format.unwrap_or_default(), caller.clone());
    let job = app.blocking(move |app| app.jobs.find(&id, &asker)).await?;
    let (name, fps) = (job.name.clone(), fps.unwrap_or(job.fps));
    let path = match results::kept(&app.store, &job, format, fps) {
        Some(path) => path,
        None => app.assembling(&caller, move |app, _| results::assemble(&app.store, &job, format, fps)).await?,
    };
    let (response, (media_type, extension)) =
        (downloads::send(&path, headers, download).await?, format.media_type_and_extension());
    let attachment = response.status().is_success().then(|| links::attachment(&name, extension, media_type));
    Ok((attachment, response).into_response())
}
