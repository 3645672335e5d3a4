//! Editing a scene, and saving it as a file.

use axum::Json;
use axum::extract::{Query, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use farlight_protocol::{EditBatch, ExportFormat, HistoryStep, Message, ObjectSelection};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::access::{Controlled, Readable};
use super::body::Checked;
use super::openapi::File;
use super::upload::Pairs;
use super::{AppState, links};
use crate::problem::Result;
use crate::store::SceneRecord;

#[derive(Serialize, ToSchema)]
pub struct EditOutcome {
    #[serde(flatten)]
    scene: SceneRecord,
    /// For each edit, what it made, or else what it worked on.
    results: Vec<ObjectSelection>,
}

#[derive(Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct ExportQuery {
    /// `glb` by default.
    format: Option<ExportFormat>,
}

impl Message for ExportQuery {}

/// Edit a scene
///
/// The batch is applied whole or not at all, is on disk once answered, and is one step to undo. A built-in scene is
/// copied first.
#[utoipa::path(
    post, path = "/scenes/{id}/edits", tag = "Editing", request_body = EditBatch,
    responses(
        (status = 200, description = "The scene as edited", body = EditOutcome),
        (status = 201, description = "The edited copy of a built-in scene", body = EditOutcome),
    ),
)]
pub async fn edit_scene(
    State(app): AppState,
    Controlled(Readable { id, caller, .. }): Controlled,
    Checked(batch): Checked<EditBatch>,
) -> Result<Response> {
    let edited = id.clone();
    let (scene, results) = app.importing(&caller, move |app, caller| app.library.edit(&edited, &batch, caller)).await?;
    let copy = (scene.summary.id != id).then(|| links::location(&app, "scenes", &scene.summary.id));
    let status = if copy.is_some() { StatusCode::CREATED } else { StatusCode::OK };
    Ok((status, copy, Json(EditOutcome { scene, results })).into_response())
}

/// Undo the latest batch of edits
#[utoipa::path(
    post, path = "/scenes/{id}/undo", tag = "Editing", request_body = HistoryStep,
    responses((status = 200, description = "The scene as it was, at a new revision", body = SceneRecord)),
)]
pub async fn undo_edits(
    State(app): AppState,
    Controlled(Readable { id, caller, .. }): Controlled,
    Checked(step): Checked<HistoryStep>,
) -> Result<Json<SceneRecord>> {
    app.importing(&caller, move |app, _| app.library.undo(&id, step.revision)).await.map(Json)
}

/// Redo the batch that was last undone
#[utoipa::path(
    post, path = "/scenes/{id}/redo", tag = "Editing", request_body = HistoryStep,
    responses((status = 200, description = "The scene with the batch applied again", body = SceneRecord)),
)]
pub async fn redo_edits(
    State(app): AppState,
    Controlled(Readable { id, caller, .. }): Controlled,
    Checked(step): Checked<HistoryStep>,
) -> Result<Json<SceneRecord>> {
    app.importing(&caller, move |app, _| app.library.redo(&id, step.revision)).await.map(Json)
}

/// Save a scene as a file
///
/// An OBJ or a document comes in a zip when it needs other files. Each can be uploaded again as it is.
#[utoipa::path(
    get, path = "/scenes/{id}/export", tag = "Editing", params(ExportQuery),
    responses((status = 200, description = "The file", content((File = "model/gltf-binary"), (File = "model/obj"), (File = "model/stl"), (File = "application/octet-stream"), (File = "application/zip"), (Object = "application/json")))),
)]
pub async fn export_scene(
    State(app): AppState,
    Readable { id, caller, .. }: Readable,
    Query(pairs): Query<Pairs>,
) -> Result<Response> {
    let format = ExportQuery::from_query(&pairs)?.format.unwrap_or(ExportFormat::Glb);
    let (name, exported) = app.importing(&caller, move |app, caller| app.library.export(&id, format, caller)).await?;
    Ok((links::attachment(&name, exported.extension, exported.media_type), exported.bytes).into_response())
}
