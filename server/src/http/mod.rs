//! The HTTP API: one file for each resource.

mod access;
mod assets;
mod body;
mod class;
mod client;
mod connections;
mod downloads;
mod edits;
mod elements;
mod formats;
mod guard;
mod jobs;
mod lab;
mod links;
mod logging;
mod monitoring;
mod openapi;
mod render;
mod scenes;
mod service;
mod session;
mod streams;
mod upload;
mod users;

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, Request};
use axum::http::{HeaderValue, header};
use axum::middleware::{self, Next};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router};
use tower_http::catch_panic::CatchPanicLayer;
use tower_http::compression::predicate::NotForContentType;
use tower_http::compression::{CompressionLayer, DefaultPredicate, Predicate};
use tower_http::set_header::SetResponseHeaderLayer;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

pub use self::connections::accept;
use crate::app::App;
use crate::problem::{self, Problem};

const API_PREFIX: &str = "/api/v1";
const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; img-src 'self' blob: data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

type AppState = axum::extract::State<Arc<App>>;

pub fn router(app: Arc<App>) -> Router {
    let api = OpenApiRouter::new()
        .routes(routes!(render::render_upload))
        .routes(routes!(scenes::list_scenes, scenes::create_scene))
        .routes(routes!(scenes::get_scene, scenes::change_scene, scenes::delete_scene))
        .routes(routes!(render::render_scene, render::render_scene_by_query))
        .routes(routes!(render::resolve_request))
        .routes(routes!(render::check_shader))
        .routes(routes!(scenes::copy_scene))
        .routes(routes!(streams::stream_scene))
        .routes(routes!(elements::pick))
        .routes(routes!(elements::measure))
        .routes(routes!(elements::list_objects))
        .routes(routes!(elements::list_elements))
        .routes(routes!(edits::edit_scene))
        .routes(routes!(edits::undo_edits))
        .routes(routes!(edits::redo_edits))
        .routes(routes!(edits::export_scene))
        .routes(routes!(lab::compare))
        .routes(routes!(lab::study))
        .routes(routes!(jobs::list_jobs, jobs::create_job))
        .routes(routes!(jobs::get_job, jobs::delete_job))
        .routes(routes!(jobs::cancel_job))
        .routes(routes!(jobs::watch_job))
        .routes(routes!(jobs::get_job_frame))
        .routes(routes!(jobs::get_job_result))
        .routes(routes!(assets::list_environments, assets::create_environment))
        .routes(routes!(assets::delete_environment))
        .routes(routes!(assets::list_images, assets::create_image))
        .routes(routes!(assets::delete_image))
        .routes(routes!(session::get_session, session::sign_in, session::sign_out))
        .routes(routes!(users::list_users, users::create_user))
        .routes(routes!(users::import_roster))
        .routes(routes!(users::change_user, users::delete_user))
        .routes(routes!(users::create_token, users::revoke_tokens))
        .routes(routes!(class::get_class))
        .routes(routes!(class::get_stream_picture))
        .routes(routes!(class::cancel_work))
        .routes(routes!(streams::get_presentation))
        .routes(routes!(streams::follow_presentation))
        .routes(routes!(service::list_techniques))
        .routes(routes!(service::get_info))
        .routes(routes!(openapi::get_openapi));
    let (router, description) = OpenApiRouter::new()
        .nest(API_PREFIX, api)
        .routes(routes!(monitoring::get_health))
        .routes(routes!(monitoring::get_readiness))
        .routes(routes!(monitoring::get_metrics))
        .split_for_parts();
    let always = |name, value| SetResponseHeaderLayer::overriding(name, HeaderValue::from_static(value));
    let answers = logging::Answers::default();
    router
        .route("/", get(client::serve))
        .fallback(client::serve)
        .layer(Extension(openapi::complete(description, &links::prefix(&app))))
        .layer(Extension(monitoring::LatestProbe::default()))
        .layer(Extension(answers.clone()))
        // Routes read their bodies themselves, against the configured limits.
        .layer(DefaultBodyLimit::disable())
        .layer(middleware::from_fn_with_state(app.clone(), access::identify))
        .layer(middleware::from_fn_with_state(app.clone(), guard::only_own_page))
        .layer(middleware::from_fn(errors_as_problems))
        .layer(CatchPanicLayer::custom(|_| Problem::internal("a request handler panicked").into_response()))
        .layer(
            CompressionLayer::new()
                .compress_when(DefaultPredicate::new().and(NotForContentType::const_new("application/zip"))),
        )
        .layer(always(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY))
        .layer(always(header::X_CONTENT_TYPE_OPTIONS, "nosniff"))
        .layer(always(header::REFERRER_POLICY, "same-origin"))
        .layer(middleware::from_fn_with_state(answers, logging::log))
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
    let allowed = parts.headers.get(header::ALLOW).map(|methods| [(header::ALLOW, methods.clone())]);
    (allowed, Problem::new(parts.status, format!("{asked}: {reason}"))).into_response()
}
