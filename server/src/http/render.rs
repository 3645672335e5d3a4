//! Pictures over REST.

use std::sync::{Arc, LazyLock};

use axum::Json;
use axum::extract::{Query, State};
use axum::http::{HeaderMap, HeaderName, header};
use axum::response::{IntoResponse, Response};
use farlight_protocol::stream::Timings;
use farlight_protocol::{Message, RenderRequest, Shader, Uniform};
use farlight_scenes::View;
use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use super::AppState;
use super::access::{Member, Readable};
use super::body::Checked;
use super::client::Validator;
use super::openapi::{File, Picture};
use super::upload::{Pairs, Received, UploadQuery};
use crate::accounts::Caller;
use crate::app::App;
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Urgency};

const WARNINGS: HeaderName = HeaderName::from_static("farlight-warnings");
/// Proxies commonly refuse larger headers.
const MAX_WARNINGS_BYTES: usize = 3000;

#[derive(Serialize, ToSchema)]
pub struct CheckedShader {
    /// Those that it declares, in order.
    uniforms: Vec<Uniform>,
}

/// Render a model without keeping it
///
/// The body is as for uploading a scene. The query takes the fields of a render request, with dots for nesting
/// (`camera.azimuth=90`). Import warnings come in the `Farlight-Warnings` header, as a JSON list.
#[utoipa::path(
    post, path = "/render", tag = "Rendering", params(UploadQuery),
    request_body(content((File = "application/octet-stream"), (Object = "multipart/form-data"))), responses(Picture),
)]
pub async fn render_upload(State(app): AppState, Member(caller): Member, mut received: Received) -> Result<Response> {
    let request = RenderRequest::from_query(&received.take_other_parameters())?;
    app.limits.check(&request)?;
    let upload = received.into_upload()?;
    let import = move |app: &App, caller: &Caller| {
        let (scene, facts, _) = app.library.import(upload, caller)?;
        Ok((app.studio.prepare(&scene, &request, caller)?, facts.warnings))
    };
    let (view, warnings) = app.importing(&caller, import).await?;
    let warnings = (!warnings.is_empty()).then(|| [(WARNINGS, ascii_json(warnings))]);
    Ok((warnings, picture(&app, view, &caller).await?).into_response())
}

/// Render a scene
#[utoipa::path(post, path = "/scenes/{id}/render", tag = "Rendering", request_body = RenderRequest, responses(Picture))]
pub async fn render_scene(
    State(app): AppState,
    scene: Readable,
    Query(pairs): Query<Pairs>,
    Checked(body): Checked<RenderRequest>,
) -> Result<Response> {
    // A query adds to the body, rather than being ignored.
    let request = if pairs.is_empty() {
        body
    } else {
        let whole = ("request".to_owned(), serde_json::to_string(&body).map_err(Problem::internal)?);
        RenderRequest::from_query(&[vec![whole], pairs].concat())?
    };
    render_stored(&app, scene, request).await
}

/// Render a scene from a URL
///
/// For `<img src>`. The query takes the fields of a render request, with dots for nesting
/// (`camera.position=0,1,3&technique.shadows=pcss`). The answer has an ETag.
#[utoipa::path(
    get, path = "/scenes/{id}/render", tag = "Rendering",
    responses(Picture, (status = 304, description = "The picture has not changed")),
)]
pub async fn render_scene_by_query(
    State(app): AppState,
    scene: Readable,
    Query(pairs): Query<Pairs>,
    headers: HeaderMap,
) -> Result<Response> {
    /// Another build of the program may draw the same request differently.
    static BUILD: LazyLock<String> =
        LazyLock::new(|| format!("{:?}", std::env::current_exe().and_then(|path| path.metadata()?.modified())));
    let (request, id, revision) = (RenderRequest::from_query(&pairs)?, &scene.id, scene.record.summary.revision);
    let cards = Vec::from_iter(app.engine.cards.all().iter().map(|card| (&card.adapter, card.profile.name)));
    let validator = Validator::new(&Sha256::digest(format!("{} {cards:?} {id} {revision} {request:?}", *BUILD)));
    match validator.not_modified(&headers) {
        Some(response) => Ok(response),
        None => Ok((validator.headers(), render_stored(&app, scene, request).await?).into_response()),
    }
}

/// Fill in a render request
///
/// Gives the request back with the camera, lights, environment and everything else that the server would choose.
#[utoipa::path(
    post, path = "/scenes/{id}/resolve", tag = "Rendering", request_body = RenderRequest,
    responses((status = 200, description = "A request that gives the same picture", body = RenderRequest)),
)]
pub async fn resolve_request(
    State(app): AppState,
    Readable { id, .. }: Readable,
    Checked(request): Checked<RenderRequest>,
) -> Result<Json<RenderRequest>> {
    app.blocking(move |app| Ok(app.studio.resolve(&*app.library.scene(&id)?, &request)?.request)).await.map(Json)
}

/// Compile a shader
///
/// A faulty one gets 422, with `diagnostics`.
#[utoipa::path(
    post, path = "/shaders/check", tag = "Rendering", request_body = Shader,
    responses((status = 200, description = "It compiles", body = CheckedShader)),
)]
pub async fn check_shader(
    State(app): AppState,
    Member(caller): Member,
    Checked(shader): Checked<Shader>,
) -> Result<Json<CheckedShader>> {
    Ok(Json(CheckedShader { uniforms: app.engine.check_shader(shader, &caller.account).await? }))
}

async fn render_stored(
    app: &Arc<App>,
    Readable { id, caller, .. }: Readable,
    request: RenderRequest,
) -> Result<Response> {
    app.limits.check(&request)?;
    let asker = caller.clone();
    picture(
        app,
        app.blocking(move |app| app.studio.prepare(&*app.library.scene(&id)?, &request, &asker)).await?,
        &caller,
    )
    .await
}

async fn picture(app: &App, view: View, caller: &Caller) -> Result<Response> {
    let format = view.request.format;
    let encoded = app.engine.picture(Order::new(view, Urgency::Normal), &caller.account).await?;
    let Timings { queue_ms, render_ms, encode_ms } = encoded.timings;
    let mut timing = format!("queue;dur={queue_ms}, render;dur={render_ms}, encode;dur={encode_ms}");
    for (name, count) in serde_json::json!(encoded.counters).as_object().into_iter().flatten() {
        timing += &format!(", {name};desc={count}");
    }
    Ok((
        [(header::CONTENT_TYPE, format.media_type().to_owned()), (HeaderName::from_static("server-timing"), timing)],
        encoded.bytes,
    )
        .into_response())
}

/// As many of the texts as fit in a header, as a JSON list with everything but printable ASCII escaped.
fn ascii_json(mut texts: Vec<String>) -> String {
    loop {
        let escape = |unit: u16| {
            if (0x20..0x7f).contains(&unit) { char::from(unit as u8).to_string() } else { format!("\\u{unit:04x}") }
        };
        let json: String = serde_json::json!(texts).to_string().encode_utf16().map(escape).collect();
        if json.len() <= MAX_WARNINGS_BYTES {
            return json;
        }
        texts.pop();
    }
}
