//! The frames that wait for one device, and the turns that are under way on it.
//!
//! It has no thread and reads no clock: it is told what happened and when, and answers with the turns to start.

use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_render::{Delivery, Need};

use super::clocks::{Charge, Clocks};
use super::courtesy::Courtesy;
use super::device::{Refusal, Report, Status, Turn, Work};
use super::order::{Rendered, Waiter};
use super::task::{Entry, Room, Task};
use crate::problem::{Problem, Result};

/// A first step's time, if nothing is known of its user.
const UNKNOWN_STEP: Duration = Duration::from_millis(1);
/// A first step that takes longer has had the driver compile, which should not cost its user their next turns.
const LONGEST_FIRST_STEP: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Queue {
    pub lanes: usize,
    pub tasks: Vec<Task>,
    pub running: Vec<Running>,
    pub clocks: Clocks,
    pub courtesy: Option<Courtesy>,
    /// Frames finished.
    pub frames: u64,
    /// All steps' time.
    pub busy: Duration,
    /// Since when the device has been left idle out of courtesy.
    held_since: Option<Instant>,
    last_id: u64,
}

/// A turn that has not ended. Its task may be gone.
pub struct Running {
    id: u64,
    pub task: u64,
    pub since: Instant,
    pub kind: Kind,
    /// A step that its frame's next one may follow.
    pub is_submitted: bool,
    /// Other frames have held memory meanwhile.
    had_company: bool,
    charge: Option<Charge>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Beginning,
    InLane,
    Apart,
}

/// A turn to start. Its reports go to [`Queue::report`] with `id`.
pub struct Assignment {
    pub id: u64,
    pub work: Arc<dyn Work>,
    pub turn: Turn,
}

impl Queue {
    pub fn new(lanes: usize) -> Self {
        Self { lanes, ..Self::default() }
    }

    /// Gives the task's id.
    pub fn add(&mut self, entry: Entry, now: Instant) -> u64 {
        self.last_id += 1;
        if let Some(payer) = entry.demand.waiters().first().cloned() {
            let standing = self.clocks.of(&payer.share).own_time;
            self.tasks.push(Task::new(self.last_id, entry, payer, standing, now));
        }
        self.last_id
    }

    pub fn remove(&mut self, id: u64) -> Option<Task> {
        let task = self.tasks.remove(self.tasks.iter().position(|task| task.id == id)?);
        if task.room != Room::Awaited {
            self.renew_hopes();
        }
        Some(task)
    }

    pub fn report(&mut self, id: u64, report: Report, now: Instant) {
        let Some(index) = self.running.iter().position(|turn| turn.id == id) else { return };
        let task = self.tasks.iter().position(|task| task.id == self.running[index].task);
        match report {
            Report::Submitted(status) => {
                self.running[index].is_submitted = true;
                task.into_iter().for_each(|task| self.tasks[task].status = status);
            }
            Report::Ended { took, outcome } => {
                let Running { charge, had_company, .. } = self.running.remove(index);
                match charge {
                    Some(charge) => {
                        let is_first = task.is_some_and(|task| self.tasks[task].latest_step.is_none());
                        self.clocks.settle(charge, took, if is_first { took.min(LONGEST_FIRST_STEP) } else { took });
                        self.busy += took;
                        task.into_iter().for_each(|task| self.tasks[task].count_step(took));
                    }
                    None => task.into_iter().for_each(|task| self.tasks[task].beginning += took),
                }
                match task {
                    Some(task) => self.go_on(task, outcome, had_company, now),
                    None => self.renew_hopes(),
                }
            }
        }
    }

    /// Brings all up to date for choosing turns.
    pub fn review(&mut self, now: Instant) {
        if let Some((since, courtesy)) = self.held_since.take().zip(self.courtesy.as_ref()) {
            self.clocks.advance(&courtesy.share, now - since);
        }
        self.courtesy.take_if(|courtesy| !courtesy.is_owed(now));
        self.turn_away(now);

        let waiters: Vec<Vec<Arc<Waiter>>> = self.tasks.iter().map(|task| task.entry.demand.waiters()).collect();
        self.clocks.attend(waiters.iter().flatten().map(|waiter| &waiter.share));
        for (task, waiters) in self.tasks.iter_mut().zip(waiters) {
            let first = waiters.into_iter().min_by_key(|waiter| self.clocks.of(&waiter.share).time);
            if let Some(first) = first.filter(|first| !Arc::ptr_eq(first, &task.payer)) {
                (task.standing, task.payer) = (self.clocks.of(&first.share).own_time, first);
            }
        }
        if self.running.is_empty() && !self.tasks.iter().any(|task| self.holds_memory(task)) {
            self.renew_hopes();
        }
    }

    pub fn start(&mut self, index: usize, turn: Turn, now: Instant) -> Assignment {
        let task = &self.tasks[index];
        let (kind, share) = match turn {
            Turn::Begin => (Kind::Beginning, None),
            Turn::Step { .. } => {
                (if task.entry.is_apart { Kind::Apart } else { Kind::InLane }, Some(&task.payer.share))
            }
        };
        let charge = share.map(|share| {
            let usual = Some(self.clocks.of(share).latest_step).filter(|time| !time.is_zero());
            self.clocks.charge(share, task.weight(), task.latest_step.or(usual).unwrap_or(UNKNOWN_STEP))
        });
        self.running.iter_mut().for_each(|other| other.had_company |= other.task != task.id);
        let had_company = self.running.iter().any(|other| other.task != task.id)
            || self.tasks.iter().any(|other| other.id != task.id && self.holds_memory(other));
        self.last_id += 1;
        let (id, work) = (self.last_id, task.entry.work.clone());
        self.running.push(Running { id, task: task.id, since: now, kind, is_submitted: false, had_company, charge });
        Assignment { id, work, turn }
    }

    /// The wait counts as the time of the user for whom it is held.
    pub fn hold(&mut self, now: Instant) {
        self.held_since = self.running.iter().all(|turn| turn.kind != Kind::InLane).then_some(now);
    }

    pub fn turns_of(&self, task: &Task) -> impl Iterator<Item = &Running> + Clone {
        self.running.iter().filter(|turn| turn.task == task.id)
    }

    pub fn holds_memory(&self, task: &Task) -> bool {
        task.status.is_under_way || task.status.need != Need::Beginning || self.turns_of(task).next().is_some()
    }

    fn go_on(
        &mut self,
        index: usize,
        outcome: Result<(Status, Option<Delivery>), Refusal>,
        had_company: bool,
        now: Instant,
    ) {
        let task = &mut self.tasks[index];
        match outcome {
            Ok((status, delivery)) => {
                (task.status, task.room) = (status, Room::Untried);
                task.entry.demand.report_progress(status.progress);
                match delivery {
                    Some(Delivery::Preview(picture)) => task.show(picture, now),
                    Some(Delivery::Finished(picture)) => {
                        if !task.is_bulk() {
                            let share = task.payer.share.clone();
                            self.courtesy = Some(Courtesy { share, took: task.worked, finished_at: now });
                        }
                        let rendered = task.rendered(picture, now);
                        self.frames += 1;
                        self.finish(index, Ok(rendered));
                    }
                    None => {}
                }
            }
            Err(Refusal { may_fit_later: true, .. }) if had_company || !task.has_failed_alone => {
                task.has_failed_alone |= !had_company;
                (task.status.need, task.status.is_under_way, task.room) = (Need::Beginning, false, Room::Awaited);
            }
            Err(refusal) => self.finish(index, Err(refusal.problem)),
        }
    }

    fn finish(&mut self, index: usize, result: Result<Rendered>) {
        self.remove(self.tasks[index].id).map(|task| task.entry.result.send(result));
    }

    fn renew_hopes(&mut self) {
        self.tasks.iter_mut().filter(|task| task.room == Room::Awaited).for_each(|task| task.room = Room::Hoped);
    }

    /// Refuses a frame that has long waited for memory which other users hold.
    fn turn_away(&mut self, now: Instant) {
        let holds_up = |task: &Task, other: &Task| !other.has_same_user(task) && self.holds_memory(other);
        let is_stuck =
            |task: &Task| task.is_tired_of_waiting(now) && self.tasks.iter().any(|other| holds_up(task, other));
        if let Some(index) = self.tasks.iter().position(is_stuck) {
            self.finish(
                index,
                Err(Problem::unavailable("other users' pictures fill the GPU's memory; try again shortly")),
            );
        }
    }
}
