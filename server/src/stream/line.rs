//! A WebSocket that stays open for as long as its other end answers, and has the right to be there.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::ws::{CloseFrame, Message as Packet, WebSocket, close_code};
use farlight_protocol::stream::{ClientMessage, FrameHeader, ServerMessage};
use farlight_protocol::{Message, schema};
use futures_util::SinkExt;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until, timeout};

use crate::accounts::Caller;
use crate::app::App;
use crate::problem::{Problem, Result};

pub struct Line {
    pub app: Arc<App>,
    pub caller: Caller,
    /// What the caller must be allowed to read.
    scene: Option<Arc<str>>,
    socket: WebSocket,
    access: watch::Receiver<()>,
    /// When to send a ping, or to give up if one has been sent.
    deadline: Instant,
    is_pinged: bool,
}

pub enum Event {
    Packet(Packet),
    Silence,
    AccessChanged,
    Closed,
}

/// The socket has closed, or must.
pub struct Ended;

impl Line {
    pub fn new(app: Arc<App>, caller: Caller, scene: Option<Arc<str>>, socket: WebSocket) -> Self {
        let (mut access, deadline) = (app.accounts.changed.subscribe(), Instant::now() + app.idle_timeout);
        // It may have been revoked during the handshake.
        access.mark_changed();
        Self { app, caller, scene, socket, access, deadline, is_pinged: false }
    }

    /// Nothing is lost if the future is dropped.
    pub async fn next_event(&mut self) -> Event {
        tokio::select! {
            biased;
            () = self.app.stopping.cancelled() => Event::Closed,
            _ = self.access.changed() => Event::AccessChanged,
            packet = self.socket.recv() => packet.and_then(Result::ok).map_or(Event::Closed, Event::Packet),
            () = sleep_until(self.deadline) => Event::Silence,
        }
    }

    /// Deals with all but a well-formed message, which it gives.
    pub async fn handle(&mut self, event: Event) -> Result<Option<ClientMessage>, Ended> {
        let was_pinged = self.is_pinged;
        if matches!(event, Event::Packet(_) | Event::Silence) {
            (self.deadline, self.is_pinged) = (Instant::now() + self.app.idle_timeout, matches!(event, Event::Silence));
        }
        match event {
            Event::Closed | Event::Packet(Packet::Close(_)) => Err(Ended),
            Event::Silence if was_pinged => Err(Ended),
            Event::Silence => self.send(Packet::Ping(Default::default())).await,
            Event::AccessChanged => self.check_access().await,
            Event::Packet(Packet::Ping(_) | Packet::Pong(_)) => Ok(()),
            Event::Packet(Packet::Binary(_)) => {
                self.report(None, Problem::bad_request("send JSON as a text message, not a binary one")).await
            }
            Event::Packet(Packet::Text(text)) => {
                let value = schema::parse_json(text.as_bytes());
                let seq = value.as_ref().ok().and_then(|value| value["seq"].as_u64());
                match value.and_then(ClientMessage::from_value) {
                    Ok(message) => return Ok(Some(message)),
                    Err(fault) => self.report(seq, fault.into()).await,
                }
            }
        }
        .map(|()| None)
    }

    pub async fn check_access(&mut self) -> Result<(), Ended> {
        let (caller, scene) = (self.caller.clone(), self.scene.clone());
        let confirm = move |app: &App| {
            let caller = app.accounts.confirm(&caller)?;
            scene.iter().try_for_each(|id| app.library.readable(id, &caller).map(drop)).and(Ok(caller))
        };
        match self.app.blocking(confirm).await {
            Ok(caller) => self.caller = caller,
            Err(problem) => return self.report(None, problem).await.and(Err(Ended)),
        }
        Ok(())
    }

    pub async fn send_frame(&mut self, header: &FrameHeader, image: &[u8]) -> Result<(), Ended> {
        self.send(Packet::Binary(header.pack(image).into())).await
    }

    pub async fn report(&mut self, seq: Option<u64>, problem: Problem) -> Result<(), Ended> {
        let Problem { status, title, detail, diagnostics, .. } = problem;
        self.tell(&ServerMessage::Error { seq, status, title: title.into(), detail, diagnostics }).await
    }

    pub async fn tell(&mut self, message: &ServerMessage) -> Result<(), Ended> {
        self.send(Packet::Text(serde_json::json!(message).to_string().into())).await
    }

    /// This also answers a close that the other end began.
    pub async fn close(mut self) {
        let reason = self
            .app
            .stopping
            .is_cancelled()
            .then(|| CloseFrame { code: close_code::AWAY, reason: "the server is stopping".into() });
        let close = async {
            // After the other end's close nothing can be sent, and the answer to it waits to be flushed.
            self.socket.send(Packet::Close(reason)).await.ok();
            self.socket.flush().await
        };
        timeout(Duration::from_secs(1), close).await.ok();
    }

    async fn send(&mut self, packet: Packet) -> Result<(), Ended> {
        timeout(2 * self.app.idle_timeout, self.socket.send(packet)).await.ok().and_then(Result::ok).ok_or(Ended)
    }
}
