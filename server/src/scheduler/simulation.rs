//! The scheduler in virtual time, against cards that behave as real ones do: a round trip takes 0.2 ms, a 720p frame
//! 1 ms and its read-back 0.3 ms. Only the time in which a card draws or copies counts as busy.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex};
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::{Delivery, DriverProfile, Need, Picture};
use farlight_scenes::{Files, Limits, Scene, View};
use futures_util::future::{BoxFuture, FutureExt};
use serde_json::json;

use super::*;

const HALF_TRIP: Duration = Duration::from_micros(100);
const FRAME: Duration = Duration::from_millis(1);
const READ_BACK: Duration = Duration::from_micros(300);
/// On the CPU, before each step and each frame.
const RECORDING: Duration = Duration::from_micros(150);
const BEGINNING: Duration = Duration::from_micros(300);
/// From a frame's end to a viewer's next request: encoding, and the network.
const TURNAROUND: Duration = Duration::from_millis(5);
const COMPILING: Duration = Duration::from_secs(1);
/// A frame with this seed has a new material.
const NEW_MATERIAL: u32 = 1;

type Action = Box<dyn FnOnce() + Send>;

struct World {
    start: Instant,
    agenda: Mutex<Agenda>,
}

#[derive(Default)]
struct Agenda {
    now: Duration,
    due: BinaryHeap<Reverse<(Duration, usize)>>,
    actions: Vec<Option<Action>>,
}

impl World {
    fn now(&self) -> Duration {
        lock(&self.agenda).now
    }

    fn at(&self, time: Duration, action: impl FnOnce() + Send + 'static) {
        let agenda = &mut *lock(&self.agenda);
        agenda.due.push(Reverse((time, agenda.actions.len())));
        agenda.actions.push(Some(Box::new(action)));
    }

    /// Goes on to the next action, or to `limit` if that comes first.
    fn advance(&self, limit: Duration) {
        let mut agenda = lock(&self.agenda);
        let next = agenda.due.peek().map(|next| next.0).filter(|(time, _)| *time <= limit);
        agenda.now = agenda.now.max(next.map_or(limit, |(time, _)| time));
        let action = next.and_then(|(_, index)| agenda.due.pop().and(agenda.actions[index].take()));
        drop(agenda);
        action.into_iter().for_each(|action| action());
    }
}

#[derive(Clone)]
struct SimulatedCard {
    world: Arc<World>,
    lanes: usize,
    times: Arc<Mutex<CardTimes>>,
}

#[derive(Default)]
struct CardTimes {
    recorded_until: Duration,
    drawing_until: Duration,
    busy: Duration,
}

#[derive(Clone)]
struct SimulatedFrame {
    card: SimulatedCard,
    view: Arc<View>,
    /// What has not been submitted.
    left: Arc<Mutex<Duration>>,
}

impl Device for SimulatedCard {
    fn lanes(&self) -> usize {
        self.lanes
    }

    fn slowness(&self) -> f32 {
        1.0
    }

    fn is_up(&self) -> bool {
        true
    }

    fn has_scene(&self, _view: &View) -> bool {
        !lock(&self.times).busy.is_zero()
    }

    fn open(&self, view: View, _rows: Range<u32>) -> Arc<dyn Work> {
        let left = Arc::new(Mutex::new(FRAME * view.request.sample_count()));
        Arc::new(SimulatedFrame { card: self.clone(), view: Arc::new(view), left })
    }

    fn tidy(&self) {}
}

impl SimulatedFrame {
    fn status(&self) -> Status {
        Status {
            need: if lock(&self.left).is_zero() { Need::Landing } else { Need::Step },
            is_under_way: true,
            progress: 0.0,
            samples: 0,
        }
    }

    fn submit(self, time: Duration, reporter: Reporter) {
        let (world, drawn) = (self.card.world.clone(), time.min(*lock(&self.left)));
        *lock(&self.left) -= drawn;
        let is_last = lock(&self.left).is_zero();
        let (took, mut times) = (drawn + READ_BACK * u32::from(is_last), lock(&self.card.times));
        times.drawing_until = times.drawing_until.max(world.now() + HALF_TRIP) + took;
        times.busy += took;
        let back_at = times.drawing_until + HALF_TRIP;
        drop(times);
        reporter.submitted(self.status());
        world.at(back_at, move || {
            let picture = is_last.then(|| Delivery::Finished(Picture::of(&self.view, Vec::new())));
            reporter.end(took, Ok((self.status(), picture)));
        });
    }
}

impl Work for SimulatedFrame {
    fn start(&self, turn: Turn, reporter: Reporter) {
        let (frame, world) = (self.clone(), &self.card.world);
        if let Turn::Step { time, .. } = turn {
            let mut times = lock(&self.card.times);
            times.recorded_until = times.recorded_until.max(world.now()) + RECORDING;
            world.at(times.recorded_until, move || frame.submit(time, reporter));
        } else {
            let took = if self.view.request.seed == NEW_MATERIAL { COMPILING } else { BEGINNING };
            world.at(world.now() + took, move || reporter.end(took, Ok((frame.status(), None))));
        }
    }
}

/// Asks for one frame after another.
struct Client {
    share: Arc<Share>,
    view: View,
    urgency: Urgency,
    home: Option<Arc<Home>>,
    frame: Option<BoxFuture<'static, Result<Rendered>>>,
    asks_at: Duration,
    latencies: Vec<Duration>,
}

impl Client {
    fn new(share: &Arc<Share>, request: serde_json::Value, urgency: Urgency) -> Self {
        static SCENE: LazyLock<Scene> = LazyLock::new(|| {
            let document = SceneDocument::from_value(json!({"objects": [{"type": "box"}]})).unwrap();
            Scene::load(document, &Files::default(), &Limits::default()).unwrap()
        });
        let request = RenderRequest {
            environment: Some(farlight_protocol::Environment::None),
            ..RenderRequest::from_value(request).unwrap()
        };
        let (view, home) =
            (View::new(&SCENE, &request, &mut ()).unwrap(), (urgency == Urgency::Interactive).then(Arc::default));
        Self { share: share.clone(), view, urgency, home, frame: None, asks_at: Duration::ZERO, latencies: Vec::new() }
    }

    fn viewer() -> Self {
        Self::new(&Share::new(None), json!({"samples": 1}), Urgency::Interactive)
    }

    fn path_tracer(share: &Arc<Share>) -> Self {
        Self::new(share, json!({"technique": "pathtrace", "samples": 60_000}), Urgency::Normal)
    }

    fn act(&mut self, scheduler: &Arc<Scheduler>, now: Duration) {
        if self.frame.is_none() && now >= self.asks_at {
            let order = Order { home: self.home.clone(), ..Order::new(self.view.clone(), self.urgency) };
            let ((demand, waiter), scheduler) = (order.split(self.share.clone()).unwrap(), scheduler.clone());
            self.share.update(|ledger| ledger.queued += 1);
            let render = async move {
                let _waiting = demand.join(waiter);
                scheduler.render(demand).await
            };
            self.frame = Some(render.boxed());
        }
        let polled = self.frame.as_mut().map(|frame| frame.poll_unpin(&mut Context::from_waker(Waker::noop())));
        if let Some(Poll::Ready(outcome)) = polled {
            outcome.unwrap();
            self.share.update(|ledger| ledger.queued -= 1);
            self.latencies.push(now - self.asks_at);
            (self.frame, self.asks_at) = (None, now + TURNAROUND);
        }
    }

    fn seconds(&self) -> f32 {
        self.share.ledger().used.as_secs_f32()
    }

    fn slowest(&self) -> Duration {
        // The first frames find no courtesy yet.
        self.latencies[5..].iter().copied().max().unwrap()
    }
}

/// Three seconds with some cards of so many lanes. Gives the share of that time for which each was busy.
fn simulate(cards: usize, lanes: usize, clients: &mut [Client]) -> Vec<f32> {
    let (world, end) = (Arc::new(World { start: Instant::now(), agenda: Mutex::default() }), Duration::from_secs(3));
    let card = || SimulatedCard { world: world.clone(), lanes, times: Arc::default() };
    let (cards, clock) = (Vec::from_iter((0..cards).map(|_| card())), world.clone());
    let devices = cards.iter().map(|card| Arc::new(card.clone()) as Arc<dyn Device>).collect();
    let scheduler = Arc::new(Scheduler::new(devices, Arc::new(card()), Arc::new(move || clock.start + clock.now())));
    while world.now() < end {
        clients.iter_mut().for_each(|client| client.act(&scheduler, world.now()));
        let wake_time = |station: &Arc<Station>| Some(station.wake_at()? - world.start);
        let asks = clients.iter().filter(|client| client.frame.is_none()).map(|client| client.asks_at);
        world.advance(scheduler.stations().filter_map(wake_time).chain(asks).fold(end, Duration::min));
        let is_due = |station: &&Arc<Station>| wake_time(station).is_some_and(|time| time <= world.now());
        scheduler.stations().filter(is_due).for_each(Station::wake);
    }
    scheduler.stop();
    cards.iter().map(|card| lock(&card.times).busy.div_duration_f32(end)).collect()
}

const LANES: usize = DriverProfile::HARDWARE.steps_in_flight;

fn viewers(count: usize) -> Vec<Client> {
    (0..count).map(|_| Client::viewer()).collect()
}

#[track_caller]
fn assert_alike(seconds: impl Iterator<Item = f32>, tolerance: f32) {
    let seconds = Vec::from_iter(seconds);
    let (least, most) = (seconds.iter().copied().fold(f32::MAX, f32::min), seconds.iter().copied().fold(0.0, f32::max));
    assert!(most <= least * (1.0 + tolerance), "{seconds:?}");
}

#[test]
fn thirty_viewers_keep_a_card_busy_and_share_it_evenly() {
    let mut class = viewers(30);
    let busy = simulate(1, LANES, &mut class)[0];
    println!("30 viewers: busy {busy}");
    assert!(busy >= 0.9, "{busy}");
    assert_alike(class.iter().map(Client::seconds), 0.03);
    assert!(simulate(1, 1, &mut viewers(30))[0] < 0.8, "one step at a time must not pass");
}

#[test]
fn a_path_tracer_beside_them_gets_its_share_and_no_more() {
    let (mut all, tracer) = (viewers(30), Share::new(None));
    all.extend([(); 4].map(|()| Client::path_tracer(&tracer)));
    let busy = simulate(1, LANES, &mut all)[0];
    println!("30 viewers and a path tracer: busy {busy}");
    assert!(busy >= 0.9, "{busy}");
    assert_alike(all[..30].iter().map(Client::seconds), 0.03);
    let part = all[30].seconds() / all[0].seconds();
    assert!((0.25..1.0).contains(&part), "{part}");
}

#[test]
fn a_path_tracer_fills_the_gaps_between_one_viewers_frames_and_hardly_delays_them() {
    assert!(simulate(1, LANES, &mut [Client::path_tracer(&Share::new(None))])[0] >= 0.99);
    let mut both = [Client::viewer(), Client::path_tracer(&Share::new(None))];
    assert!(simulate(1, LANES, &mut both)[0] >= 0.9);
    assert!(both[0].slowest() < Duration::from_millis(7), "{:?}", both[0].slowest());
}

#[test]
fn frames_that_compile_hold_up_nobody() {
    let mut all = viewers(3);
    let newcomer =
        |_| Client::new(&Share::new(None), json!({"samples": 1, "seed": NEW_MATERIAL}), Urgency::Interactive);
    all.extend((0..10).map(newcomer));
    simulate(1, LANES, &mut all);
    assert!(all[..3].iter().all(|viewer| viewer.slowest() < Duration::from_millis(25)), "{:?}", all[0].slowest());
    assert!(all[3..].iter().all(|newcomer| newcomer.latencies.len() == 2));
}

#[test]
fn streams_spread_over_two_cards_and_a_user_on_both_gets_no_more_than_others() {
    let mut class = viewers(30);
    assert!(simulate(2, LANES, &mut class).iter().all(|busy| *busy >= 0.9));
    assert_alike(class.iter().map(Client::seconds), 0.15);

    let [a, b, both] = [(); 3].map(|()| Share::new(None));
    let mut tracers =
        [&a, &b, &both, &both].map(|share| Client { urgency: Urgency::Background, ..Client::path_tracer(share) });
    assert!(simulate(2, LANES, &mut tracers).iter().all(|busy| *busy >= 0.9));
    assert_alike(tracers.iter().map(Client::seconds), 0.05);
}
