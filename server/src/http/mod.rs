//! The HTTP API: one file for each resource.

mod assets;
mod body;
mod edits;
mod elements;
mod environments;
mod guard;
mod openapi;
mod render;
mod scenes;
mod service;
mod upload;

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Request};
use axum::http::{HeaderValue, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::CompressionLayer;
use tower_http::set_header::SetResponseHeaderLayer;
use tower_http::trace::TraceLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::app::App;
use crate::problem::{self, Problem};

const API_PREFIX: &str = "/api/v1";
const CONTENT_SECURITY_POLICY: &str =
    "default-src 'self'; img-src 'self' blob: data:; base-uri 'none'; frame-ancestors 'none'";

type AppState = axum::extract::State<Arc<App>>;

pub fn router(app: Arc<App>) -> Router {
    let api = OpenApiRouter::new()
        .routes(routes!(render::render_upload))
        .routes(routes!(scenes::list_scenes, scenes::create_scene))
        .routes(routes!(scenes::get_scene, scenes::change_scene, scenes::delete_scene))
        .routes(routes!(render::render_scene, render::render_scene_by_query))
        .routes(routes!(render::resolve_request))
        .routes(routes!(scenes::stream_scene))
        .routes(routes!(elements::pick))
        .routes(routes!(elements::measure))
        .routes(routes!(elements::list_objects))
        .routes(routes!(elements::list_elements))
        .routes(routes!(edits::edit_scene))
        .routes(routes!(edits::undo_edits))
        .routes(routes!(edits::redo_edits))
        .routes(routes!(edits::export_scene))
        .routes(routes!(environments::list_environments, environments::create_environment))
        .routes(routes!(environments::delete_environment))
        .routes(routes!(service::list_techniques))
        .routes(routes!(service::get_info))
        .routes(routes!(openapi::get_openapi));
    let (router, description) = OpenApiRouter::new()
        .nest(API_PREFIX, api)
        .routes(routes!(service::get_health))
        .routes(routes!(service::get_metrics))
        .split_for_parts();
    let always = |name, value| SetResponseHeaderLayer::overriding(name, HeaderValue::from_static(value));
    router
        .route("/", get(assets::serve))
        .fallback(assets::serve)
        .layer(Extension(openapi::complete(description)))
        // Routes read their bodies themselves, against the configured limits.
        .layer(DefaultBodyLimit::disable())
        .layer(middleware::from_fn(guard::only_this_machine))
        .layer(middleware::from_fn(errors_as_problems))
        .layer(CatchPanicLayer::custom(|_| Problem::internal("a request handler panicked").into_response()))
        .layer(CompressionLayer::new())
        .layer(always(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY))
        .layer(always(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .layer(TraceLayer::new_for_http().on_failure(()))
        .with_state(app)
}

/// Gives axum's own refusals, such as that of a wrong method, the same form as all others.
async fn errors_as_problems(request: Request, next: Next) -> Response {
    let asked = format!("{} {}", request.method(), request.uri().path());
    let response = next.run(request).await;
    if !response.status().is_client_error()
        || response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == problem::MEDIA_TYPE)
    {
        return response;
    }
    let (parts, body) = response.into_parts();
    let text = axum::body::to_bytes(body, 4096).await.unwrap_or_default();
    let reason = if text.is_empty() {
        "this route takes another method; see /api".into()
    } else {
        String::from_utf8_lossy(&text)
    };
    Problem::new(parts.status, format!("{asked}: {reason}")).into_response()
}
