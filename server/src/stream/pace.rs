//! How coarse a moving view's frames must be, given how long the last ones took to render and to deliver.

use std::time::Duration;

use farlight_protocol::stream::Timings;
use farlight_protocol::{Backdrop, Background, Format, Occlusion, RenderRequest, Shading, Technique};

use super::window::Delivery;

/// For a frame's time on the wire, which adds to the round trip.
const LINK_BUDGET: Duration = Duration::from_millis(20);
/// Until something is known of renderer and link, frames have no more pixels than this.
const FIRST_PIXELS: f32 = 640.0 * 360.0;

/// For a slow renderer: the share of the width, and how many pixels a simplified mesh may stray by.
const RENDER_STEPS: [(f32, f32); 7] =
    [(1.0, 0.0), (1.0, 0.5), (0.75, 0.6), (0.5, 0.7), (0.375, 0.8), (0.25, 0.8), (0.25, 1.5)];
/// For a slow link: the share of the width, and the JPEG quality.
const LINK_STEPS: [(f32, u8); 7] = [(1.0, 80), (1.0, 60), (0.75, 60), (0.5, 60), (0.375, 55), (0.25, 55), (0.25, 35)];

const MOST_ENLARGED: f32 = 4.0;
/// From here on a JPEG keeps colour at full size, without which much of the enlarging would be lost.
const ENLARGED_QUALITY: u8 = 90;

pub struct Pace {
    budget: Duration,
    render: Ladder,
    link: Ladder,
    has_begun: bool,
    /// Its frames mostly wait for others'. Large ones would then take too many cores to encode.
    is_crowded: bool,
    /// The quickest delivery so far stands for the round trip, which smaller frames would not shorten.
    round_trip: Option<Duration>,
}

/// A quick frame that is traced in few pixels, and enlarged with the help of the frames before it.
#[derive(Clone, Copy)]
pub struct Enlargement {
    pub size: [u32; 2],
    pub traced_size: [u32; 2],
    pub quality: u8,
    /// Such frames add up, and so leave nothing out.
    pub occlusion: Occlusion,
}

/// A place on a list of steps, each of which costs about half of the one before.
#[derive(Default)]
struct Ladder {
    step: usize,
    /// The last cost measured on this step.
    previous: Option<Duration>,
}

impl Ladder {
    fn observe(&mut self, cost: Duration, budget: Duration, steps: usize) {
        // Two measurements must agree: one frame can be slow because a shader had to be compiled for it.
        let Some(previous) = self.previous.replace(cost) else { return };
        let excess = cost.min(previous).as_secs_f32() / budget.as_secs_f32();
        let step = match excess {
            _ if excess > 1.2 => (self.step + excess.log2().ceil() as usize).min(steps - 1),
            _ if cost.max(previous) < budget / 2 => self.step.saturating_sub(1),
            _ => self.step,
        };
        if step != self.step {
            *self = Self { step, previous: None };
        }
    }
}

impl Pace {
    /// `budget` is for waiting, rendering and encoding together.
    pub fn new(budget: Duration) -> Self {
        Self {
            budget,
            render: Ladder::default(),
            link: Ladder::default(),
            has_begun: false,
            is_crowded: false,
            round_trip: None,
        }
    }

    /// The first frames are smaller still if there are `queued` ones to share the renderer with.
    pub fn begin_with(&mut self, wanted: &RenderRequest, queued: u64) {
        if !std::mem::replace(&mut self.has_begun, true) {
            let [width, height] = wanted.size().map(|side| side as f32);
            let most_pixels = FIRST_PIXELS / (queued + 1) as f32;
            let is_too_large = |(share, _): &&(f32, f32)| width * height * share * share > most_pixels;
            self.render.step = RENDER_STEPS.iter().take_while(is_too_large).count().min(RENDER_STEPS.len() - 2);
        }
    }

    /// For a technique that can enlarge its quick frames.
    pub fn enlargement(&self, wanted: &RenderRequest) -> Enlargement {
        let ((for_render, _), (for_link, quality)) = (RENDER_STEPS[self.render.step], LINK_STEPS[self.link.step]);
        let picture = (for_render * if self.is_crowded { MOST_ENLARGED / 2.0 } else { MOST_ENLARGED }).min(for_link);
        Enlargement {
            size: scaled(wanted, picture),
            traced_size: scaled(wanted, for_render.min(picture)),
            quality: wanted.quality.min(if self.link.step == 0 { ENLARGED_QUALITY } else { quality }),
            occlusion: wanted.occlusion,
        }
    }

    /// The request for a quick frame of `wanted`, and the tolerance for its meshes.
    pub fn coarsen(&self, wanted: &RenderRequest) -> (RenderRequest, f32) {
        let ((for_render, tolerance), (for_link, quality)) =
            (RENDER_STEPS[self.render.step], LINK_STEPS[self.link.step]);
        let mut request =
            RenderRequest { format: quick_format(wanted), quality: quality.min(wanted.quality), ..wanted.clone() };
        if wanted.sample_count() > 1 {
            request.samples = Some(1);
        }
        if for_render < 1.0 && wanted.shading != Shading::Occlusion {
            request.occlusion.strength = 0.0;
        }
        let scale = for_render.min(for_link);
        if scale < 1.0 {
            [request.width, request.height] = scaled(wanted, scale).map(Some);
            if let Some(Technique::Shader(shader)) = &mut request.technique {
                shader.mouse = shader.mouse.map(|pixels| pixels.map(|pixel| pixel * scale));
            }
        }
        (request, tolerance)
    }

    /// Waiting counts too, so that frames get cheaper for everybody when the GPU is busy.
    pub fn made(&mut self, Timings { queue_ms, render_ms, encode_ms }: Timings) {
        let cost = Duration::from_secs_f32((queue_ms + render_ms + encode_ms) / 1e3);
        self.is_crowded = queue_ms > render_ms && cost > self.budget;
        // A queue needs no second measurement to be believed.
        if self.is_crowded {
            self.render.previous = Some(cost);
        }
        self.render.observe(cost, self.budget, RENDER_STEPS.len());
    }

    pub fn delivered(&mut self, delivery: Delivery) {
        let round_trip = self.round_trip.map_or(delivery.took, |known| known.min(delivery.took));
        self.round_trip = Some(round_trip);
        if delivery.is_quick {
            self.link.observe(delivery.took - round_trip, LINK_BUDGET, LINK_STEPS.len());
        }
    }
}

fn scaled(wanted: &RenderRequest, share: f32) -> [u32; 2] {
    wanted.size().map(|side| (side as f32 * share).ceil() as u32)
}

/// JPEG, unless there is transparency to keep.
pub fn quick_format(wanted: &RenderRequest) -> Format {
    let is_transparent = wanted.background == Some(Background::Named(Backdrop::Transparent));
    if is_transparent && wanted.format != Format::Jpeg { Format::Png } else { Format::Jpeg }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BUDGET: Duration = Duration::from_millis(12);

    fn request() -> RenderRequest {
        RenderRequest { width: Some(1280), height: Some(720), ..RenderRequest::default() }
    }

    /// The quick request after many frames, where `cost` gives the milliseconds of rendering and delivery for a
    /// share of the full frame's pixels.
    fn settled(pace: &mut Pace, cost: impl Fn(f32) -> (f32, f32)) -> (RenderRequest, f32) {
        for frame in 0..40 {
            let (render, link) = cost((pace.coarsen(&request()).0.size()[0] as f32 / 1280.0).powi(2));
            // From the second frame on, each also waits behind the one before it.
            let took = Duration::from_secs_f32((80.0 + link * if frame == 0 { 1.0 } else { 2.0 }) / 1e3);
            pace.made(Timings { render_ms: render, ..Timings::default() });
            pace.delivered(Delivery { took, is_quick: true });
        }
        pace.coarsen(&request())
    }

    #[test]
    fn a_fast_machine_on_a_distant_link_keeps_full_frames() {
        let (quick, tolerance) = settled(&mut Pace::new(BUDGET), |share| (5.0 * share, 2.0 * share));
        assert_eq!((quick.size(), quick.quality, quick.samples, tolerance), ([1280, 720], 80, Some(1), 0.0));
    }

    #[test]
    fn a_slow_renderer_gets_fewer_pixels_and_triangles_until_it_recovers() {
        let mut pace = Pace::new(BUDGET);
        let (quick, tolerance) = settled(&mut pace, |share| (500.0 + 900.0 * share, 0.0));
        assert_eq!((quick.size(), quick.quality), ([320, 180], 80));
        assert!(tolerance > 0.0);
        assert_eq!(settled(&mut pace, |_| (3.0, 0.0)).0.size(), [1280, 720]);
    }

    #[test]
    fn a_crowd_makes_frames_small_at_once() {
        let (mut late, mut early) = (Pace::new(BUDGET), Pace::new(BUDGET));
        late.begin_with(&request(), 10);
        early.begin_with(&request(), 0);
        assert_eq!([&late, &early].map(|pace| pace.coarsen(&request()).0.size()[0]), [320, 640]);
        early.made(Timings { queue_ms: 90.0, render_ms: 3.0, encode_ms: 1.0 });
        assert_eq!(early.coarsen(&request()).0.size()[0], 320);
    }

    #[test]
    fn traced_frames_are_enlarged_as_far_as_link_and_crowd_allow() {
        let enlarged = |pace: &Pace| {
            let Enlargement { size, traced_size, quality, .. } = pace.enlargement(&request());
            (traced_size[0], size[0], quality)
        };
        let mut pace = Pace::new(BUDGET);
        assert_eq!(enlarged(&pace), (1280, 1280, 90));
        settled(&mut pace, |_| (500.0, 0.0));
        assert_eq!(enlarged(&pace), (320, 1280, 90));
        pace.made(Timings { queue_ms: 90.0, render_ms: 3.0, encode_ms: 1.0 });
        assert_eq!(enlarged(&pace), (320, 640, 90));
        settled(&mut pace, |_| (500.0, 500.0));
        assert_eq!(enlarged(&pace), (320, 320, 35));
    }

    #[test]
    fn a_slow_link_gets_smaller_frames_of_lower_quality() {
        let (quick, tolerance) = settled(&mut Pace::new(BUDGET), |share| (5.0, 240.0 * share));
        assert!(quick.size()[0] <= 480 && quick.quality < 80, "{quick:?}");
        assert_eq!(tolerance, 0.0);
    }
}
