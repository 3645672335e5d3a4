//! Pictures over REST.

use std::sync::{Arc, LazyLock};

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, HeaderName, header};
use axum::response::{IntoResponse, Response};
use farlight_protocol::stream::Timings;
use farlight_protocol::{Message, RenderRequest};
use farlight_scenes::View;
use sha2::{Digest, Sha256};

use super::AppState;
use super::assets::Validator;
use super::body::Checked;
use super::openapi::{File, Picture};
use super::upload::{Pairs, Received, UploadQuery};
use crate::app::{self, App};
use crate::problem::{Problem, Result};

const WARNINGS: HeaderName = HeaderName::from_static("farlight-warnings");
/// Proxies commonly refuse larger headers.
const MAX_WARNINGS_BYTES: usize = 3000;

/// Render a model without keeping it
///
/// The body is as for uploading a scene. The query takes the fields of a render request, with dots for nesting
/// (`camera.azimuth=90`). Import warnings come in the `Farlight-Warnings` header, as a JSON list.
#[utoipa::path(
    post, path = "/render", tag = "Rendering", params(UploadQuery),
    request_body(content((File = "application/octet-stream"), (Object = "multipart/form-data"))), responses(Picture),
)]
pub async fn render_upload(State(app): AppState, mut received: Received) -> Result<Response> {
    let request = RenderRequest::from_query(&received.take_other_parameters())?;
    app.check_limits(&request)?;
    let upload = received.into_upload()?;
    let import = move |app: &App| {
        let (scene, facts, _) = app.library.import(upload)?;
        Ok((app.prepare(&scene, &request)?, facts.warnings))
    };
    let (view, warnings) = app.importing(import).await?;
    let warnings = (!warnings.is_empty()).then(|| [(WARNINGS, ascii_json(warnings))]);
    Ok((warnings, picture(&app, view).await?).into_response())
}

/// Render a scene
#[utoipa::path(post, path = "/scenes/{id}/render", tag = "Rendering", request_body = RenderRequest, responses(Picture))]
pub async fn render_scene(
    State(app): AppState,
    Path(id): Path<String>,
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
    render_stored(&app, id, request).await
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
    Path(id): Path<String>,
    Query(pairs): Query<Pairs>,
    headers: HeaderMap,
) -> Result<Response> {
    /// Another build of the program may draw the same request differently.
    static BUILD: LazyLock<String> =
        LazyLock::new(|| format!("{:?}", std::env::current_exe().and_then(|path| path.metadata()?.modified())));
    let (request, wanted) = (RenderRequest::from_query(&pairs)?, id.clone());
    let revision = app.blocking(move |app| Ok(app.library.record(&wanted)?.summary.revision)).await?;
    let validator =
        Validator::new(&Sha256::digest(format!("{} {:?} {id} {revision} {request:?}", *BUILD, app.scheduler.adapter)));
    match validator.not_modified(&headers) {
        Some(response) => Ok(response),
        None => Ok((validator.headers(), render_stored(&app, id, request).await?).into_response()),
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
    Path(id): Path<String>,
    Checked(request): Checked<RenderRequest>,
) -> Result<Json<RenderRequest>> {
    app.blocking(move |app| Ok(app.resolve(&*app.library.scene(&id)?, &request)?.request)).await.map(Json)
}

async fn render_stored(app: &Arc<App>, id: String, request: RenderRequest) -> Result<Response> {
    app.check_limits(&request)?;
    picture(app, app.blocking(move |app| app.prepare(&*app.library.scene(&id)?, &request)).await?).await
}

async fn picture(app: &App, view: View) -> Result<Response> {
    let (format, quality) = (view.request.format, view.request.quality);
    let encoded = app::encode(app.scheduler.render(view, None).await?, format, quality).await?;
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
