//! A device with its queue. Whichever thread has news for the queue also starts the turns that follow from it.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::oneshot;

use super::device::{Device, Report, Reporter, Work};
use super::order::{Demand, Rendered};
use super::queue::{Assignment, Queue};
use super::task::Entry;
use super::turns;
use crate::lock;
use crate::problem::{Problem, Result};

const TIDY_EVERY: Duration = Duration::from_secs(1);
/// An open stream is idle about half of the time.
const STREAM_LOAD: f32 = 0.5;

/// The real time, or a simulation's.
pub type Time = Arc<dyn Fn() -> Instant + Send + Sync>;

pub struct Station {
    pub device: Arc<dyn Device>,
    /// Each stream that is at home here holds a copy.
    pub stream_token: Arc<()>,
    time: Time,
    state: Mutex<State>,
    wakes_earlier: Condvar,
}

struct State {
    queue: Queue,
    wake_at: Option<Instant>,
    /// The share of its time for which the device was lately busy, and when that was worked out, from what.
    utilisation: f32,
    measured: (Instant, Duration),
    is_stopped: bool,
}

/// Takes a frame out of the queue when nobody waits for it any more.
struct Ticket<'a>(&'a Arc<Station>, u64);

impl Station {
    pub fn new(device: Arc<dyn Device>, time: Time) -> Arc<Self> {
        let (queue, measured) = (Queue::new(device.lanes()), (time(), Duration::ZERO));
        let state = Mutex::new(State { queue, wake_at: None, utilisation: 0.0, measured, is_stopped: false });
        Arc::new(Self { device, stream_token: Arc::default(), time, state, wakes_earlier: Condvar::new() })
    }

    /// Dropping the future cancels the frame.
    pub async fn render(
        self: &Arc<Self>,
        demand: Arc<Demand>,
        work: Arc<dyn Work>,
        is_apart: bool,
    ) -> Result<Rendered> {
        let (result, receiver) = oneshot::channel();
        let ticket = Ticket(self, self.change(|queue, now| queue.add(Entry { demand, work, is_apart, result }, now)));
        let outcome = receiver.await;
        std::mem::forget(ticket);
        outcome.map_err(|_| Problem::internal("the renderer has stopped"))?
    }

    /// About how many frames a new one would share the device with.
    pub fn load(&self) -> f32 {
        let (state, streams) = (lock(&self.state), Arc::strong_count(&self.stream_token) - 1);
        state.queue.tasks.len() as f32 + state.utilisation + STREAM_LOAD * streams as f32
    }

    pub fn frames(&self) -> u64 {
        lock(&self.state).queue.frames
    }

    pub fn busy(&self) -> Duration {
        lock(&self.state).queue.busy
    }

    #[cfg(test)]
    pub fn wake_at(&self) -> Option<Instant> {
        lock(&self.state).wake_at
    }

    pub fn wake(self: &Arc<Self>) {
        self.change(|_, _| ());
    }

    /// Wakes the queue when it has asked for that, and has the device tidied. It returns once stopped.
    pub fn watch(self: &Arc<Self>) {
        loop {
            let mut state = lock(&self.state);
            let (now, tidy_at) = (Instant::now(), state.measured.0 + TIDY_EVERY);
            let due = state.wake_at.map_or(tidy_at, |time| time.min(tidy_at));
            if state.is_stopped {
                return;
            } else if now < due {
                drop(self.wakes_earlier.wait_timeout(state, due - now).map_err(PoisonError::into_inner));
                continue;
            }
            if now >= tidy_at {
                let busy = state.queue.busy;
                let (then, busy_then) = std::mem::replace(&mut state.measured, (now, busy));
                state.utilisation = (busy - busy_then).div_duration_f32(now - then).min(1.0);
                self.device.tidy();
            }
            drop(state);
            self.wake();
        }
    }

    /// No more turns are started.
    pub fn stop(&self) {
        lock(&self.state).is_stopped = true;
        self.wakes_earlier.notify_all();
    }

    fn change<T>(self: &Arc<Self>, change: impl FnOnce(&mut Queue, Instant) -> T) -> T {
        let mut state = lock(&self.state);
        let (now, frames) = ((self.time)(), state.queue.tasks.len());
        let value = change(&mut state.queue, now);
        if state.is_stopped {
            state.queue.tasks.clear();
            return value;
        }
        let choice = turns::choose(&mut state.queue, now);
        let before = std::mem::replace(&mut state.wake_at, choice.wake_at);
        if choice.wake_at.is_some_and(|time| before.is_none_or(|before| time < before)) {
            self.wakes_earlier.notify_all();
        }
        let has_lost_frames = state.queue.tasks.len() < frames;
        drop(state);
        choice.assignments.into_iter().for_each(|assignment| self.start(assignment));
        if has_lost_frames {
            self.device.tidy();
        }
        value
    }

    fn start(self: &Arc<Self>, Assignment { id, work, turn }: Assignment) {
        let station = self.clone();
        let report = move |report: Report| station.change(|queue, now| queue.report(id, report, now));
        work.start(turn, Reporter::new(report));
    }
}

impl Drop for Ticket<'_> {
    fn drop(&mut self) {
        // The task is dropped after the lock.
        self.0.change(|queue, _| queue.remove(self.1));
    }
}
