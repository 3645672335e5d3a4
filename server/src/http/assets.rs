//! `/environments` and `/images`.

use std::sync::Arc;

use axum::Json;
use axum::extract::{Path, State};
use axum::http::StatusCode;

use super::AppState;
use super::access::Member;
use super::openapi::File;
use super::upload::Received;
use crate::accounts::Caller;
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::store::{Asset, AssetKind};

/// List your panoramas
#[utoipa::path(get, path = "/environments", tag = "Environments", responses((status = 200, description = "The newest first", body = Vec<Asset>)))]
pub async fn list_environments(State(app): AppState, Member(caller): Member) -> Result<Json<Vec<Asset>>> {
    app.blocking(move |app| app.library.assets(AssetKind::Environment, &caller)).await.map(Json)
}

/// Upload a panorama
///
/// The body is a latitude-longitude picture in Radiance (`.hdr`) or OpenEXR format. Use it as `{"type": "hdr", "source": id}`.
#[utoipa::path(
    post, path = "/environments", tag = "Environments", params(("filename" = Option<String>, Query, description = "Its name")),
    request_body(content = File, content_type = "application/octet-stream"),
    responses((status = 201, description = "The new panorama", body = Asset)),
)]
pub async fn create_environment(
    State(app): AppState,
    Member(caller): Member,
    received: Received,
) -> Result<(StatusCode, Json<Asset>)> {
    create(app, AssetKind::Environment, caller, received).await
}

/// Delete a panorama
///
/// It is refused with 409 while a stored scene is lit by it.
#[utoipa::path(delete, path = "/environments/{id}", tag = "Environments", responses((status = 204, description = "It is gone")))]
pub async fn delete_environment(
    State(app): AppState,
    Member(caller): Member,
    Path(id): Path<String>,
) -> Result<StatusCode> {
    delete(app, AssetKind::Environment, caller, id).await
}

/// List your images
#[utoipa::path(get, path = "/images", tag = "Images", responses((status = 200, description = "The newest first", body = Vec<Asset>)))]
pub async fn list_images(State(app): AppState, Member(caller): Member) -> Result<Json<Vec<Asset>>> {
    app.blocking(move |app| app.library.assets(AssetKind::Image, &caller)).await.map(Json)
}

/// Upload an image
///
/// The body is a PNG, JPEG, WebP, BMP, GIF or TGA picture, for a shader's channel or as a comparison's reference.
#[utoipa::path(
    post, path = "/images", tag = "Images", params(("filename" = Option<String>, Query, description = "Its name")),
    request_body(content = File, content_type = "application/octet-stream"),
    responses((status = 201, description = "The new image", body = Asset)),
)]
pub async fn create_image(
    State(app): AppState,
    Member(caller): Member,
    received: Received,
) -> Result<(StatusCode, Json<Asset>)> {
    create(app, AssetKind::Image, caller, received).await
}

/// Delete an image
///
/// It is refused with 409 while a scene's saved shader reads it.
#[utoipa::path(delete, path = "/images/{id}", tag = "Images", responses((status = 204, description = "It is gone")))]
pub async fn delete_image(State(app): AppState, Member(caller): Member, Path(id): Path<String>) -> Result<StatusCode> {
    delete(app, AssetKind::Image, caller, id).await
}

async fn create(
    app: Arc<App>,
    kind: AssetKind,
    caller: Caller,
    received: Received,
) -> Result<(StatusCode, Json<Asset>)> {
    let upload = received.into_upload()?;
    let asset = app.importing(&caller, move |app, caller| match upload.files.iter().collect::<Vec<_>>().as_slice() {
        [(path, contents)] => app.library.create_asset(kind, upload.name.as_deref().unwrap_or(path), contents, caller),
        _ => Err(Problem::bad_request("send exactly one file")),
    });
    Ok((StatusCode::CREATED, Json(asset.await?)))
}

async fn delete(app: Arc<App>, kind: AssetKind, caller: Caller, id: String) -> Result<StatusCode> {
    app.blocking(move |app| app.library.delete_asset(kind, &id, &caller)).await?;
    app.engine.scheduler.tidy();
    Ok(StatusCode::NO_CONTENT)
}
