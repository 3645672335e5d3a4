//! A stream that shows the presenter's frames. A slow follower skips some, and holds nobody up.

use std::convert::Infallible;

use farlight_protocol::stream::{ClientMessage, FrameHeader, ServerMessage};

use super::Line;
use super::line::Ended;
use super::window::Window;
use crate::problem::Problem;

pub async fn follow(mut line: Line) {
    relay(&mut line).await.ok();
    line.close().await;
}

async fn relay(line: &mut Line) -> Result<Infallible, Ended> {
    let app = line.app.clone();
    let (seat, mut presentation) = (app.audience.seat(&line.caller, None), app.audience.presentation.subscribe());
    let (mut window, mut was_active) = (Window::default(), None);
    presentation.mark_changed();
    loop {
        tokio::select! {
            biased;
            event = line.next_event() => {
                let outcome = match line.handle(event).await? {
                    Some(ClientMessage::Ack { frame }) => window.acknowledge(frame).map(drop).map_err(Problem::from),
                    Some(_) => Err(Problem::forbidden("a follower sees the presenter's view, and sends only `ack`")),
                    None => Ok(()),
                };
                if let Err(problem) = outcome {
                    line.report(None, problem).await?;
                }
            }
            _ = presentation.changed(), if window.room() > 0 => {
                let shown = presentation.borrow_and_update().clone();
                let active = shown.is_some();
                if was_active.replace(active) != Some(active) {
                    line.tell(&ServerMessage::Presentation { active }).await?;
                }
                if let Some((header, image)) = shown.and_then(|shown| shown.frame) {
                    let header = FrameHeader { frame: window.record(false), ..header };
                    seat.show(&header, &image);
                    line.send_frame(&header, &image).await?;
                }
            }
        }
    }
}
