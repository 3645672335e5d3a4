//! Who is connected and what they see, and the presentation that they can follow.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use farlight_protocol::Format;
use farlight_protocol::stream::FrameHeader;
use serde::Serialize;
use tokio::sync::watch;
use utoipa::ToSchema;

use crate::accounts::Caller;
use crate::lock;

/// A larger picture is not kept for the teacher's page, which then shows the one before it.
const MOST_KEPT_BYTES: usize = 4 << 20;

#[derive(Default)]
pub struct Audience {
    pub presentation: watch::Sender<Option<Presentation>>,
    seats: Mutex<BTreeMap<u64, Connected>>,
    latest_id: AtomicU64,
}

/// An open stream.
#[derive(Clone, Serialize, ToSchema)]
pub struct Connected {
    pub id: u64,
    /// Absent for someone who follows the presentation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scene: Option<String>,
    /// Sent so far.
    pub frames: u64,
    #[serde(skip)]
    pub user: Option<String>,
    #[serde(skip)]
    pub picture: Option<(Format, Bytes)>,
}

#[derive(Clone)]
pub struct Presentation {
    seat: u64,
    pub presenter: Option<String>,
    /// As the presenter got it, so that it is rendered and encoded once for everybody.
    pub frame: Option<(FrameHeader, Bytes)>,
}

/// Lists a stream for as long as it is held.
pub struct Seat<'a> {
    audience: &'a Audience,
    id: u64,
}

impl Audience {
    pub fn seat(&self, caller: &Caller, scene: Option<&str>) -> Seat<'_> {
        let id = self.latest_id.fetch_add(1, Ordering::Relaxed) + 1;
        let connected =
            Connected { id, scene: scene.map(Into::into), frames: 0, user: caller.id().map(Into::into), picture: None };
        lock(&self.seats).insert(id, connected);
        Seat { audience: self, id }
    }

    pub fn connected(&self) -> Vec<Connected> {
        lock(&self.seats).values().cloned().collect()
    }
}

impl Seat<'_> {
    pub fn show(&self, header: &FrameHeader, image: &Bytes) {
        if let Some(connected) = lock(&self.audience.seats).get_mut(&self.id) {
            connected.frames += 1;
            if header.format != Format::Exr && image.len() <= MOST_KEPT_BYTES {
                connected.picture = Some((header.format, image.clone()));
            }
        }
        self.audience.presentation.send_if_modified(|shown| {
            let own = shown.as_mut().filter(|shown| shown.seat == self.id);
            own.map(|shown| shown.frame = Some((header.clone(), image.clone()))).is_some()
        });
    }

    /// It takes over from any other presenter.
    pub fn present(&self, caller: &Caller) {
        let presenter = caller.user().map(|user| user.name.clone());
        self.audience.presentation.send_replace(Some(Presentation { seat: self.id, presenter, frame: None }));
    }

    pub fn stop_presenting(&self) {
        self.audience.presentation.send_if_modified(|shown| shown.take_if(|shown| shown.seat == self.id).is_some());
    }
}

impl Drop for Seat<'_> {
    fn drop(&mut self) {
        self.stop_presenting();
        lock(&self.audience.seats).remove(&self.id);
    }
}
