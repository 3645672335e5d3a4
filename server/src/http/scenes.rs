//! `/scenes`.

use axum::Json;
use axum::extract::{Path, State, WebSocketUpgrade};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use farlight_protocol::SceneDocument;

use super::body::Checked;
use super::openapi::File;
use super::upload::{Received, UploadQuery};
use super::{API_PREFIX, AppState};
use crate::library::SceneChange;
use crate::problem::Result;
use crate::store::{SceneRecord, Summary};
use crate::stream;

/// List scenes
///
/// Uploads, the newest first, and then the built-in scenes. Documents are left out.
#[utoipa::path(get, path = "/scenes", tag = "Scenes", responses((status = 200, description = "The scenes", body = Vec<Summary>)))]
pub async fn list_scenes(State(app): AppState) -> Result<Json<Vec<Summary>>> {
    app.blocking(|app| app.library.list()).await.map(Json)
}

/// Upload a scene
///
/// The body is one model, a zip, several files as multipart, or a scene document. Once answered, it is on disk.
#[utoipa::path(
    post, path = "/scenes", tag = "Scenes", params(UploadQuery),
    request_body(content((File = "application/octet-stream"), (Object = "multipart/form-data"), (SceneDocument = "application/json"))),
    responses((status = 201, description = "The new scene", body = SceneRecord)),
)]
pub async fn create_scene(State(app): AppState, received: Received) -> Result<Response> {
    let upload = received.into_upload()?;
    let record = app.importing(|app| app.library.create(upload)).await?;
    Ok((StatusCode::CREATED, [(header::LOCATION, format!("{API_PREFIX}/scenes/{}", record.summary.id))], Json(record))
        .into_response())
}

/// Get a scene's summary and document
#[utoipa::path(get, path = "/scenes/{id}", tag = "Scenes", responses((status = 200, description = "The scene", body = SceneRecord)))]
pub async fn get_scene(State(app): AppState, Path(id): Path<String>) -> Result<Json<SceneRecord>> {
    app.blocking(move |app| app.library.record(&id)).await.map(Json)
}

/// Change a scene
///
/// Everyone who is viewing the scene sees the change.
#[utoipa::path(
    patch, path = "/scenes/{id}", tag = "Scenes", request_body = SceneChange,
    responses((status = 200, description = "The scene as changed", body = SceneRecord)),
)]
pub async fn change_scene(
    State(app): AppState,
    Path(id): Path<String>,
    Checked(change): Checked<SceneChange>,
) -> Result<Json<SceneRecord>> {
    app.importing(move |app| app.library.change(&id, change)).await.map(Json)
}

/// Delete a scene
#[utoipa::path(delete, path = "/scenes/{id}", tag = "Scenes", responses((status = 204, description = "It is gone")))]
pub async fn delete_scene(State(app): AppState, Path(id): Path<String>) -> Result<StatusCode> {
    app.blocking(move |app| app.library.delete(&id)).await?;
    app.scheduler.tidy();
    Ok(StatusCode::NO_CONTENT)
}

/// Stream frames over a WebSocket
///
/// The client sends `ClientMessage`s as text. Each frame is one binary message: a little-endian u32 length, a
/// `FrameHeader` of that length, then the image. Errors come as text, as a `ServerMessage`.
#[utoipa::path(get, path = "/scenes/{id}/stream", tag = "Rendering", responses((status = 101, description = "The stream is open")))]
pub async fn stream_scene(State(app): AppState, Path(id): Path<String>, upgrade: WebSocketUpgrade) -> Result<Response> {
    let watched = id.clone();
    let changes = app.blocking(move |app| app.library.watch(&watched)).await?;
    Ok(upgrade
        .max_message_size(stream::MAX_MESSAGE_BYTES)
        .on_upgrade(move |socket| stream::run(app, id, changes, socket)))
}
