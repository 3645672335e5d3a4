//! `/environments`.

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;

use super::AppState;
use super::openapi::File;
use super::upload::Received;
use crate::problem::{Problem, Result};
use crate::store::EnvironmentSummary;

/// List uploaded panoramas
#[utoipa::path(
    get, path = "/environments", tag = "Environments",
    responses((status = 200, description = "The newest first", body = Vec<EnvironmentSummary>)),
)]
pub async fn list_environments(State(app): AppState) -> Result<Json<Vec<EnvironmentSummary>>> {
    app.blocking(|app| app.library.environments()).await.map(Json)
}

/// Upload a panorama
///
/// The body is a latitude-longitude picture in Radiance format (`.hdr`).
#[utoipa::path(
    post, path = "/environments", tag = "Environments", params(("filename" = Option<String>, Query, description = "The panorama's name")),
    request_body(content = File, content_type = "application/octet-stream"),
    responses((status = 201, description = "The new environment", body = EnvironmentSummary)),
)]
pub async fn create_environment(
    State(app): AppState,
    received: Received,
) -> Result<(StatusCode, Json<EnvironmentSummary>)> {
    let upload = received.into_upload()?;
    let summary = app.importing(move |app| match upload.files.iter().collect::<Vec<_>>().as_slice() {
        [(path, contents)] => app.library.create_environment(upload.name.as_deref().unwrap_or(path), contents),
        _ => Err(Problem::bad_request("send exactly one .hdr file")),
    });
    Ok((StatusCode::CREATED, Json(summary.await?)))
}

/// Delete a panorama
///
/// It is refused with 409 while a stored scene is lit by it.
#[utoipa::path(delete, path = "/environments/{id}", tag = "Environments", responses((status = 204, description = "It is gone")))]
pub async fn delete_environment(State(app): AppState, Path(id): Path<String>) -> Result<StatusCode> {
    app.blocking(move |app| app.library.delete_environment(&id)).await?;
    app.scheduler.tidy();
    Ok(StatusCode::NO_CONTENT)
}
