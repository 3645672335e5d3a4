//! The routes that become WebSockets.

use std::sync::Arc;

use axum::Json;
use axum::extract::{State, WebSocketUpgrade};
use axum::response::Response;
use serde::Serialize;
use utoipa::ToSchema;

use super::AppState;
use super::access::{Member, Readable};
use crate::accounts::Caller;
use crate::app::App;
use crate::problem::Result;
use crate::stream::{self, Line};

#[derive(Serialize, ToSchema)]
pub struct PresentationState {
    active: bool,
    /// The teacher's name.
    #[serde(skip_serializing_if = "Option::is_none")]
    presenter: Option<String>,
    followers: usize,
}

/// Stream frames over a WebSocket
///
/// The client sends `ClientMessage`s as text. Each frame is one binary message: a little-endian u32 length, a
/// `FrameHeader` of that length, then the image. Errors come as text, as a `ServerMessage`.
#[utoipa::path(get, path = "/scenes/{id}/stream", tag = "Rendering", responses((status = 101, description = "The stream is open")))]
pub async fn stream_scene(
    State(app): AppState,
    Readable { id, caller, .. }: Readable,
    upgrade: WebSocketUpgrade,
) -> Result<Response> {
    let (scene, watched): (Arc<str>, _) = (id.as_str().into(), id);
    let changes = app.blocking(move |app| app.library.watch(&watched)).await?;
    open(app, caller, Some(scene.clone()), upgrade, move |line| stream::view(line, scene, changes))
}

/// See whether a teacher is presenting
#[utoipa::path(get, path = "/presentation", tag = "Class", responses((status = 200, description = "Its state", body = PresentationState)))]
pub async fn get_presentation(State(app): AppState, _: Member) -> Json<PresentationState> {
    let presenter = app.audience.presentation.borrow().as_ref().map(|shown| shown.presenter.clone());
    let followers = app.audience.connected().iter().filter(|stream| stream.scene.is_none()).count();
    Json(PresentationState { active: presenter.is_some(), presenter: presenter.flatten(), followers })
}

/// Follow the presentation over a WebSocket
///
/// Frames come as in a scene's stream, and are acknowledged alike. The socket stays open between presentations.
#[utoipa::path(get, path = "/presentation/stream", tag = "Class", responses((status = 101, description = "The stream is open")))]
pub async fn follow_presentation(
    State(app): AppState,
    Member(caller): Member,
    upgrade: WebSocketUpgrade,
) -> Result<Response> {
    open(app, caller, None, upgrade, stream::follow)
}

fn open<Running: Future<Output = ()> + Send + 'static>(
    app: Arc<App>,
    caller: Caller,
    scene: Option<Arc<str>>,
    upgrade: WebSocketUpgrade,
    run: impl FnOnce(Line) -> Running + Send + 'static,
) -> Result<Response> {
    let places = (caller.account.admit_stream()?, app.connections.token());
    Ok(upgrade.max_message_size(stream::MAX_MESSAGE_BYTES).on_upgrade(move |socket| async move {
        run(Line::new(app, caller, scene, socket)).await;
        drop(places);
    }))
}
