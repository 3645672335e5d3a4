//! How many frames a card gives when many viewers drag at once. The machine's cores encode them, so they count too.

use std::fmt;
use std::time::{Duration, Instant};

use anyhow::Result;
use farlight_scenes::Scene;
use futures_util::future::try_join_all;
use serde::Serialize;
use serde_json::{Value, json};

use super::exam::{Exam, built_in, plain, view, with};
use crate::accounts::Account;
use crate::scheduler::{Order, Urgency};

const WARMING_TIME: Duration = Duration::from_millis(500);
const MEASURING_TIME: Duration = Duration::from_secs(3);
/// Enough to keep a card's lanes full.
const VIEWERS_AT_ONCE: u32 = 16;
/// What a viewer needs in order to drag smoothly.
const FRAMES_A_SECOND: f32 = 30.0;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Speed {
    /// Of `shadow-study` at 1280 × 720, as JPEG.
    frames_per_second: f32,
    /// Who can all drag at once at that size, and at the 320 × 180 that a busy server falls back to.
    viewers: u32,
    viewers_at_lowest_size: u32,
    /// In `cornell-box`.
    path_samples_per_second: f32,
}

pub fn measure(exam: &Exam) -> Result<Speed> {
    let (stage, quick) = (built_in("shadow-study")?, json!({"format": "jpeg", "quality": 80, "samples": 1}));
    let full_size = frames_per_second(exam, &stage, &with(&quick, json!({"width": 1280})), VIEWERS_AT_ONCE)?;
    let lowest_size = frames_per_second(exam, &stage, &with(&quick, json!({"width": 320})), VIEWERS_AT_ONCE)?;
    let (side, samples) = (256, 4);
    let paths = json!({"technique": {"type": "pathtrace", "denoise": false}, "width": side, "height": side, "samples": samples});
    let traced = frames_per_second(exam, &built_in("cornell-box")?, &with(&quick, paths), 4)?;
    Ok(Speed {
        frames_per_second: (full_size * 10.0).round() / 10.0,
        viewers: (full_size / FRAMES_A_SECOND) as u32,
        viewers_at_lowest_size: (lowest_size / FRAMES_A_SECOND) as u32,
        path_samples_per_second: (traced * (side * side * samples) as f32).round(),
    })
}

fn frames_per_second(exam: &Exam, scene: &Scene, request: &Value, viewers: u32) -> Result<f32> {
    let drag = async |viewer: u32, until: Instant| {
        let (account, mut frames) = (Account::new(None), 0);
        while frames == 0 || Instant::now() < until {
            // Equal requests would be rendered once.
            let mut view = view(scene, request)?;
            view.request.seed = frames * viewers + viewer;
            exam.engine.picture(Order::new(view, Urgency::Interactive), &account).await.map_err(plain)?;
            frames += 1;
        }
        anyhow::Ok(frames)
    };
    let run = |time: Duration| {
        let started = Instant::now();
        let frames = exam.runtime.block_on(try_join_all((0..viewers).map(|viewer| drag(viewer, started + time))))?;
        Ok(frames.into_iter().sum::<u32>() as f32 / started.elapsed().as_secs_f32())
    };
    run(WARMING_TIME).and_then(|_| run(MEASURING_TIME))
}

impl Speed {
    pub fn plus(self, other: Self) -> Self {
        Self {
            frames_per_second: self.frames_per_second + other.frames_per_second,
            viewers: self.viewers + other.viewers,
            viewers_at_lowest_size: self.viewers_at_lowest_size + other.viewers_at_lowest_size,
            path_samples_per_second: self.path_samples_per_second + other.path_samples_per_second,
        }
    }
}

impl fmt::Display for Speed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames_per_second, viewers, viewers_at_lowest_size, path_samples_per_second } = self;
        write!(
            formatter,
            "{frames_per_second:.0} frames a second at 720p. Viewers who can all drag at once: {viewers}, or \
             {viewers_at_lowest_size} at the lowest size. {:.1} million path samples a second",
            path_samples_per_second / 1e6
        )
    }
}
