//! The render thread's loop: one step of one frame at a time.

use std::collections::HashMap;
use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use farlight_render::{Frame, Renderer};

use super::share::Courtesy;
use super::task::Task;
use super::{Message, Shared};
use crate::problem::Problem;

struct Queue<'a> {
    renderer: Renderer,
    shared: &'a Shared,
    tasks: Vec<Task>,
    /// The clock of the user who was served last.
    now: Duration,
    courtesy: Option<Courtesy>,
    needs_tidying: bool,
}

pub(super) fn run(renderer: Renderer, inbox: &mpsc::Receiver<Message>, shared: &Shared) {
    let mut queue =
        Queue { renderer, shared, tasks: Vec::new(), now: Duration::ZERO, courtesy: None, needs_tidying: false };
    while !shared.is_stopping.load(Ordering::Relaxed) {
        let first = if queue.tasks.is_empty() { inbox.recv().ok() } else { None };
        first.into_iter().chain(inbox.try_iter()).for_each(|message| queue.receive(message));
        queue.needs_tidying |= queue.tasks.extract_if(.., |task| task.result.is_closed()).count() > 0;
        queue.turn_away();
        queue.courtesy.take_if(|courtesy| !courtesy.is_owed());
        match queue.next() {
            Some(index) if queue.holds_back(index, inbox) => {}
            Some(index) => queue.serve(index),
            None => queue.needs_tidying = true,
        }
        if std::mem::take(&mut queue.needs_tidying) {
            queue.renderer.tidy();
            shared.statistics.send_replace(queue.renderer.statistics());
            queue.tasks.iter_mut().for_each(|task| task.awaits_memory = false);
        }
    }
}

impl Queue<'_> {
    fn receive(&mut self, message: Message) {
        let Message::Render(placed) = message else { return self.needs_tidying = true };
        if !self.tasks.iter().any(|task| Arc::ptr_eq(&task.share, &placed.share)) {
            placed.share.rejoin(self.now);
        }
        self.tasks.push(Task::new(*placed));
    }

    /// Refuses a frame that has long waited for memory which other users hold.
    fn turn_away(&mut self) {
        let holds_up =
            |task: &Task, other: &Task| other.frame.is_under_way() && !Arc::ptr_eq(&other.share, &task.share);
        let is_stuck = |task: &Task| task.is_tired_of_waiting() && self.tasks.iter().any(|other| holds_up(task, other));
        if let Some(index) = self.tasks.iter().position(is_stuck) {
            let refusal = Problem::unavailable("other users' pictures fill the GPU's memory; try again shortly");
            self.tasks.remove(index).result.send(Err(refusal)).ok();
        }
    }

    fn next(&self) -> Option<usize> {
        let under_way: Vec<&Task> = self.tasks.iter().filter(|task| !task.worked.is_zero()).collect();
        let is_ready = |task: &Task| !task.awaits_memory && (!task.worked.is_zero() || fits_quota(task, &under_way));
        let ready = self.tasks.iter().enumerate().filter(|(_, task)| is_ready(task));
        ready.min_by_key(|(_, task)| (task.share.ledger().clock, task.standing)).map(|(index, _)| index)
    }

    /// Waits a moment instead, if that lets another user's next short frame go first. The wait counts as their time.
    fn holds_back(&mut self, index: usize, inbox: &mpsc::Receiver<Message>) -> bool {
        let (task, started) = (&self.tasks[index], Instant::now());
        let Some(courtesy) = self.courtesy.as_ref().filter(|_| task.is_bulk()) else { return false };
        let Some(time) = courtesy.hold(&task.share) else { return false };
        let message = inbox.recv_timeout(time);
        courtesy.share.update(|ledger| ledger.clock += started.elapsed());
        message.into_iter().for_each(|message| self.receive(message));
        true
    }

    fn serve(&mut self, index: usize) {
        let others_hold_memory =
            self.tasks.iter().enumerate().any(|(other, task)| other != index && task.frame.is_under_way());
        let task = &mut self.tasks[index];
        let courtesy =
            self.courtesy.as_ref().filter(|courtesy| task.is_long() || !Arc::ptr_eq(&courtesy.share, &task.share));
        task.frame.step_time = courtesy.map_or(Frame::STEP_TIME, Courtesy::step_time);
        self.now = self.now.max(task.share.ledger().clock);
        let Some(outcome) = task.take_turn(&mut self.renderer, others_hold_memory, courtesy.is_some()).transpose()
        else {
            return;
        };
        let task = self.tasks.remove(index);
        if !task.is_bulk() {
            self.courtesy = Some(Courtesy { share: task.share, took: task.worked, finished_at: Instant::now() });
        }
        self.shared.statistics.send_replace(self.renderer.statistics());
        task.result.send(outcome).ok();
        self.needs_tidying = true;
    }
}

/// Whether a frame may begin beside those of its user that have. Frames of one scene share its bytes.
fn fits_quota(task: &Task, under_way: &[&Task]) -> bool {
    task.share.memory_quota.is_none_or(|quota| {
        let own = under_way.iter().copied().filter(|other| Arc::ptr_eq(&other.share, &task.share)).chain([task]);
        let scenes: HashMap<usize, u64> =
            own.clone().map(|task| (task.frame.view().model.identity.key(), task.bytes[0])).collect();
        scenes.values().sum::<u64>() + own.map(|task| task.bytes[1]).sum::<u64>() <= quota
    })
}
