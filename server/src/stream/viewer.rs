//! A stream with a view of its own.
//!
//! A view first gets a quick frame, as coarse as the pace demands. If no newer view comes, it is then rendered in
//! full, with previews on the way. One frame is encoded while the next is rendered.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::Bytes;
use farlight_protocol::stream::{ClientMessage, FrameHeader};
use farlight_protocol::{Format, RenderRequest};
use farlight_render::Frame;
use farlight_scenes::{Identity, Sequence, View};
use futures_util::future::{BoxFuture, FutureExt, OptionFuture};
use tokio::sync::{mpsc, watch};
use tokio::time::{Instant, sleep_until};

use super::line::{Ended, Event, Line};
use super::pace::{self, Enlargement, Pace};
use super::window::Window;
use crate::app::App;
use crate::audience::Seat;
use crate::engine::{self, Encoded};
use crate::problem::Result;
use crate::scheduler::{Home, Order, Rendered, Urgency};

/// A view that stays for this long is at rest.
const REST: Duration = Duration::from_millis(120);
/// A scene that changed more lately than this is being edited, and simpler meshes would be out of date at once.
const SETTLED: Duration = Duration::from_secs(1);
/// Few displays show more than 120 frames a second.
const LEAST_BETWEEN_FRAMES: Duration = Duration::from_millis(8);
const PAUSE_WHEN_BUSY: Duration = Duration::from_secs(1);
const PREVIEW_QUALITY: u8 = 85;

struct Viewer<'a> {
    line: Line,
    seat: Seat<'a>,
    scene_id: Arc<str>,
    home: Arc<Home>,
    identity: Arc<Identity>,
    /// The newest view, and what is still to be started for it.
    view: Option<(u64, RenderRequest)>,
    next: Option<Purpose>,
    viewed_at: Instant,
    started_at: Instant,
    changed_at: Instant,
    rendering: Option<Rendering>,
    /// Rendered, and waiting for room in the window.
    waiting: Option<(Label, Rendered)>,
    encoding: Option<BoxFuture<'static, Result<Outgoing>>>,
    window: Window,
    pace: Pace,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Quick,
    Full,
}

/// What a picture will be sent as.
#[derive(Clone, Copy)]
struct Label {
    purpose: Purpose,
    seq: u64,
    revision: u64,
    format: Format,
    quality: u8,
    is_final: bool,
}

struct Rendering {
    label: Label,
    preview_label: Label,
    result: BoxFuture<'static, Result<Rendered>>,
    /// Once the frame has its scene.
    resolved: Arc<OnceLock<Resolved>>,
    previews: mpsc::Receiver<Rendered>,
}

/// What is known only once the request has been applied to the scene.
struct Resolved {
    revision: u64,
    quality: u8,
}

/// A header and its image.
type Outgoing = (FrameHeader, Bytes);

pub async fn view(line: Line, scene_id: Arc<str>, mut changes: watch::Receiver<()>) {
    let app = line.app.clone();
    let mut viewer = Viewer {
        seat: app.audience.seat(&line.caller, Some(&scene_id)),
        line,
        scene_id,
        view: None,
        next: None,
        viewed_at: Instant::now(),
        started_at: Instant::now(),
        changed_at: Instant::now() - SETTLED,
        rendering: None,
        waiting: None,
        encoding: None,
        window: Window::default(),
        pace: Pace::new(app.engine.cards.profile().moving_frame_time),
        home: Arc::default(),
        identity: Arc::default(),
    };
    while viewer.handle_next_event(&mut changes).await.is_ok() {}
    viewer.line.close().await;
}

impl Rendering {
    fn revised(&self, label: Label) -> Label {
        let Some(Resolved { revision, quality }) = self.resolved.get() else { return label };
        Label {
            revision: *revision,
            quality: if label.purpose == Purpose::Quick { *quality } else { label.quality },
            ..label
        }
    }
}

impl Viewer<'_> {
    async fn handle_next_event(&mut self, changes: &mut watch::Receiver<()>) -> Result<(), Ended> {
        if self.encoding.is_none() && self.window.room() > 0 {
            self.encoding = self.waiting.take().map(|(label, rendered)| encode(label, rendered).boxed());
        }
        let (start_at, can_preview) = (self.start_time(), self.waiting.is_none() && self.window.room() > 0);
        let (result, previews) =
            self.rendering.as_mut().map(|rendering| (&mut rendering.result, &mut rendering.previews)).unzip();
        // Starting comes last, so that every view that has arrived is read first and only the newest is rendered.
        tokio::select! {
            biased;
            Some(encoded) = OptionFuture::from(self.encoding.as_mut()) => self.on_encoded(encoded).await,
            Some(rendered) = OptionFuture::from(result) => self.on_rendered(rendered).await,
            _ = changes.changed() => self.on_scene_changed().await,
            event = self.line.next_event() => self.on_event(event).await,
            Some(Some(preview)) = OptionFuture::from(previews.map(|previews| previews.recv())), if can_preview => {
                self.waiting = self.rendering.as_ref().map(|rendering| (rendering.revised(rendering.preview_label), preview));
                Ok(())
            }
            Some(()) = OptionFuture::from(start_at.map(wait_until)) => {
                self.start();
                Ok(())
            }
        }
    }

    /// None while there is nothing to start, or no room for what would come of it.
    fn start_time(&self) -> Option<Instant> {
        let has_room = self.window.room() > usize::from(self.encoding.is_some());
        match self.next.filter(|_| self.rendering.is_none() && self.waiting.is_none() && has_room)? {
            Purpose::Quick => Some(self.started_at + LEAST_BETWEEN_FRAMES),
            Purpose::Full => Some(self.viewed_at + REST),
        }
    }

    fn start(&mut self) {
        let (Some(purpose), Some((seq, wanted))) = (self.next, &self.view) else { return };
        self.pace.begin_with(wanted, self.line.app.engine.queued());
        let (request, tolerance) =
            if purpose == Purpose::Quick { self.pace.coarsen(wanted) } else { (wanted.clone(), 0.0) };
        let is_final = request == *wanted && tolerance == 0.0;
        let label =
            Label { purpose, seq: *seq, revision: 0, format: request.format, quality: request.quality, is_final };
        let preview_label = Label {
            format: pace::quick_format(wanted),
            quality: PREVIEW_QUALITY.min(wanted.quality),
            is_final: false,
            ..label
        };
        self.next = (!is_final).then_some(Purpose::Full);
        self.started_at = Instant::now();

        let (sender, previews) = mpsc::channel(1);
        let sender = (purpose == Purpose::Full && request.format != Format::Exr).then_some(sender);
        let (app, scene_id, resolved) = (self.line.app.clone(), self.scene_id.clone(), Arc::new(OnceLock::new()));
        let (shown, needs_simpler_meshes) = (resolved.clone(), tolerance > 0.0 && self.changed_at.elapsed() > SETTLED);
        let (caller, account) = (self.line.caller.clone(), self.line.caller.account.clone());
        let urgency = if purpose == Purpose::Quick { Urgency::Interactive } else { Urgency::Normal };
        let enlarged = (!is_final).then(|| self.pace.enlargement(wanted)).filter(|_| purpose == Purpose::Quick);
        let identity = self.identity.clone();
        let prepare = move |app: &App| {
            let (scene, revision) = app.library.scene_and_revision(&scene_id)?;
            if needs_simpler_meshes {
                scene.simplify_in_background();
            }
            let view = in_sequence(app.studio.prepare(&scene, &request, &caller)?, identity, enlarged);
            shown.get_or_init(|| Resolved { revision, quality: view.request.quality });
            Ok(view)
        };
        let home = Some(self.home.clone());
        let result = async move {
            let view = app.blocking(prepare).await?;
            app.engine
                .render(Order { previews: sender, home, ..Order::new(View { tolerance, ..view }, urgency) }, &account)
                .await
        };
        self.rendering = Some(Rendering { label, preview_label, result: result.boxed(), resolved, previews });
    }

    /// A quick frame is let finish: under a steady flow of views, none would ever be shown otherwise.
    fn restart(&mut self) {
        self.rendering.take_if(|rendering| rendering.label.purpose == Purpose::Full);
        self.waiting.take_if(|(label, _)| label.purpose == Purpose::Full);
        self.next = self.view.is_some().then_some(Purpose::Quick);
        self.viewed_at = Instant::now();
    }

    async fn on_event(&mut self, event: Event) -> Result<(), Ended> {
        let message = self.line.handle(event).await?;
        if !self.line.caller.is_teacher() {
            self.seat.stop_presenting();
        }
        let seq = if let Some(ClientMessage::View { seq, .. }) = message { Some(seq) } else { None };
        match message.map(|message| self.obey(message)) {
            Some(Err(problem)) => self.line.report(seq, problem).await,
            _ => Ok(()),
        }
    }

    fn obey(&mut self, message: ClientMessage) -> Result<()> {
        match message {
            ClientMessage::Ack { frame } => {
                self.window.acknowledge(frame)?.into_iter().for_each(|delivery| self.pace.delivered(delivery))
            }
            ClientMessage::View { seq, request } => {
                self.line.app.limits.check(&request).map_err(|fault| fault.within("request"))?;
                self.view = Some((seq, *request));
                self.restart();
            }
            ClientMessage::Present { active } => {
                self.line.caller.require_teacher()?;
                self.seat.stop_presenting();
                if active {
                    self.seat.present(&self.line.caller);
                    // Followers need a frame, even if the view is at rest.
                    self.restart();
                }
            }
        }
        Ok(())
    }

    async fn on_scene_changed(&mut self) -> Result<(), Ended> {
        self.line.check_access().await?;
        self.changed_at = Instant::now();
        self.restart();
        Ok(())
    }

    async fn on_rendered(&mut self, rendered: Result<Rendered>) -> Result<(), Ended> {
        let Some(label) = self.rendering.take().map(|rendering| rendering.revised(rendering.label)) else {
            return Ok(());
        };
        match rendered {
            Ok(rendered) => {
                self.waiting = Some((label, rendered));
                Ok(())
            }
            Err(problem) => {
                // The full frame would fail alike, unless the server was only busy.
                self.next.take_if(|next| *next == Purpose::Full);
                if self.next.is_none() && problem.is_passing() {
                    (self.next, self.viewed_at) = (Some(Purpose::Full), Instant::now() + PAUSE_WHEN_BUSY);
                }
                self.line.report(Some(label.seq), problem).await
            }
        }
    }

    async fn on_encoded(&mut self, encoded: Result<Outgoing>) -> Result<(), Ended> {
        self.encoding = None;
        match encoded {
            Ok((header, image)) => {
                let is_quick = header.samples == 1 && !header.is_final;
                if is_quick {
                    self.pace.made(header.timings);
                }
                let header = FrameHeader { frame: self.window.record(is_quick), ..header };
                self.seat.show(&header, &image);
                self.line.send_frame(&header, &image).await
            }
            Err(problem) => self.line.report(None, problem).await,
        }
    }
}

/// `enlarged` is for a quick frame, in case that its technique can do that.
fn in_sequence(mut view: View, identity: Arc<Identity>, enlarged: Option<Enlargement>) -> View {
    let enlarged = enlarged.filter(|enlarged| Frame::can_enlarge(&view, enlarged.size));
    if let Some(Enlargement { size, quality, occlusion, .. }) = enlarged {
        view.request.occlusion = occlusion;
        ([view.request.width, view.request.height], view.request.quality) = (size.map(Some), quality);
    }
    View { sequence: Some(Sequence { identity, traced_size: enlarged.map(|enlarged| enlarged.traced_size) }), ..view }
}

/// Tokio's timers take a millisecond even for a time that has passed.
async fn wait_until(time: Instant) {
    if time > Instant::now() {
        sleep_until(time).await;
    }
}

/// The header lacks its frame number, which is given on sending.
async fn encode(label: Label, rendered: Rendered) -> Result<Outgoing> {
    let (width, height, samples) = (rendered.picture.width, rendered.picture.height, rendered.picture.samples);
    let Label { seq, revision, format, quality, is_final, .. } = label;
    let Encoded { bytes, timings, counters } = engine::encode(rendered, format, quality).await?;
    Ok((
        FrameHeader { frame: 0, seq, revision, width, height, format, samples, is_final, timings, counters },
        bytes.into(),
    ))
}
