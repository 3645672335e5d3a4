//! `/scenes`.

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use farlight_protocol::SceneDocument;

use super::access::{Controlled, Member, Readable};
use super::body::Checked;
use super::openapi::File;
use super::upload::{Received, UploadQuery};
use super::{AppState, links};
use crate::library::SceneChange;
use crate::problem::Result;
use crate::store::{SceneRecord, Summary};

/// List scenes
///
/// Your own and the class's, the newest first, and then the built-in scenes. A teacher gets everybody's. Documents are left out.
#[utoipa::path(get, path = "/scenes", tag = "Scenes", responses((status = 200, description = "The scenes", body = Vec<Summary>)))]
pub async fn list_scenes(State(app): AppState, Member(caller): Member) -> Result<Json<Vec<Summary>>> {
    app.blocking(move |app| app.library.list(&caller)).await.map(Json)
}

/// Upload a scene
///
/// The body is one model, a zip, several files as multipart, or a scene document. Once answered, it is on disk.
#[utoipa::path(
    post, path = "/scenes", tag = "Scenes", params(UploadQuery),
    request_body(content((File = "application/octet-stream"), (Object = "multipart/form-data"), (SceneDocument = "application/json"))),
    responses((status = 201, description = "The new scene", body = SceneRecord)),
)]
pub async fn create_scene(State(app): AppState, Member(caller): Member, received: Received) -> Result<Response> {
    let upload = received.into_upload()?;
    let record = app.importing(&caller, |app, caller| app.library.create(upload, caller)).await?;
    Ok((StatusCode::CREATED, links::location(&app, "scenes", &record.summary.id), Json(record)).into_response())
}

/// Copy a scene
///
/// Any scene that you can view can be copied. The copy is yours, and private. It can undo the original's edits
/// unless that is somebody else's and has `share_history` off.
#[utoipa::path(post, path = "/scenes/{id}/copy", tag = "Scenes", responses((status = 201, description = "The copy", body = SceneRecord)))]
pub async fn copy_scene(State(app): AppState, _: Member, Readable { id, caller, .. }: Readable) -> Result<Response> {
    let record = app.importing(&caller, move |app, caller| app.library.copy(&id, caller)).await?;
    Ok((StatusCode::CREATED, links::location(&app, "scenes", &record.summary.id), Json(record)).into_response())
}

/// Get a scene's summary and document
#[utoipa::path(get, path = "/scenes/{id}", tag = "Scenes", responses((status = 200, description = "The scene", body = SceneRecord)))]
pub async fn get_scene(Readable { mut record, caller, .. }: Readable) -> Json<SceneRecord> {
    // A link gives away the scene, and not who made it.
    record.summary.owner.take_if(|_| caller.is_guest());
    if record.summary.history.undo > 0 && !caller.sees_history(&record.summary) {
        record.document.objects.clear();
    }
    Json(record)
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
    Controlled(Readable { id, caller, .. }): Controlled,
    Checked(change): Checked<SceneChange>,
) -> Result<Json<SceneRecord>> {
    app.importing(&caller, move |app, caller| app.library.change(&id, change, caller)).await.map(Json)
}

/// Delete a scene
#[utoipa::path(delete, path = "/scenes/{id}", tag = "Scenes", responses((status = 204, description = "It is gone")))]
pub async fn delete_scene(State(app): AppState, Controlled(Readable { id, .. }): Controlled) -> Result<StatusCode> {
    app.blocking(move |app| app.library.delete(&id)).await?;
    app.engine.scheduler.tidy();
    Ok(StatusCode::NO_CONTENT)
}
