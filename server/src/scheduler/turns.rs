//! Chooses the turns to start, going through a queue's frames in the order of their users' clocks.
//!
//! Steps fill the device's lanes. Frames are begun just early enough to be ready when a lane is free: any earlier,
//! and all that wait would hold memory.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use farlight_render::{Frame, Need};

use super::courtesy::Courtesy;
use super::device::Turn;
use super::order::Urgency;
use super::queue::{Assignment, Kind, Queue};
use super::task::{Room, Task};

/// A frame that takes longer to begin is compiling or uploading, and others are begun past it.
const USUAL_BEGINNING: Duration = Duration::from_millis(4);
/// Each takes one of the device's threads. Some must be left for steps, and for other users.
const MOST_BEGINNINGS: usize = 48;
const MOST_BEGINNINGS_A_USER: usize = 4;
/// With one more lane than this, a long render leaves room for others.
const MOST_STEPS_A_FRAME: usize = 2;

#[derive(Default)]
pub struct Choice {
    pub assignments: Vec<Assignment>,
    /// When to choose again, if nothing happens before.
    pub wake_at: Option<Instant>,
}

enum Next {
    Start(usize, Turn),
    Wait { until: Option<Instant>, is_holding: bool },
}

pub fn choose(queue: &mut Queue, now: Instant) -> Choice {
    queue.review(now);
    let mut assignments = Vec::new();
    loop {
        match next(queue, now) {
            Next::Start(index, mut turn) => {
                if let Turn::Step { wants_preview, .. } = &mut turn {
                    *wants_preview = queue.tasks[index].wants_preview();
                }
                assignments.push(queue.start(index, turn, now));
            }
            Next::Wait { until, is_holding } => {
                if is_holding {
                    queue.hold(now);
                }
                return Choice { assignments, wake_at: until };
            }
        }
    }
}

fn next(queue: &Queue, now: Instant) -> Next {
    let mut ranked = Vec::from_iter(queue.tasks.iter().enumerate());
    ranked.sort_by_cached_key(|(_, task)| (queue.clocks.of(&task.payer.share).time, task.standing));
    let has_lane = queue.running.iter().filter(|turn| turn.kind == Kind::InLane).count() < queue.lanes;
    // Of the frames passed so far: how many are about to want a lane, and whether any wants or has one.
    let (mut lined_up, mut is_contested) = (0, false);
    let (mut overdue_at, mut wakes, mut is_holding) = (None, Vec::new(), false);
    for (index, task) in ranked {
        let latest = queue.turns_of(task).last();
        let step = || Next::Start(index, Turn::Step { time: step_time(queue, task), wants_preview: false });
        match (task.status.need, latest) {
            (_, Some(turn)) if turn.kind == Kind::Beginning => {
                let overdue = Some(turn.since + USUAL_BEGINNING).filter(|time| now < *time);
                lined_up += usize::from(overdue.is_some());
                overdue_at = overdue_at.into_iter().chain(overdue).min();
            }
            (Need::Beginning, None) if lined_up >= queue.lanes => wakes.extend(overdue_at),
            (Need::Beginning, None) if may_begin(queue, task) => return Next::Start(index, Turn::Begin),
            (Need::Step, None) if task.entry.is_apart && !is_contested => return step(),
            _ if task.entry.is_apart => {}
            (Need::Step, _) if has_room_for_step(queue, task) => match held_until(queue, task, now) {
                Some(end) => (is_holding, _) = (true, wakes.push(end)),
                None if has_lane => return step(),
                None => (lined_up, is_contested) = (lined_up + 1, true),
            },
            _ => is_contested |= latest.is_some(),
        }
    }
    Next::Wait { until: wakes.into_iter().min(), is_holding }
}

fn courtesy_from<'a>(queue: &'a Queue, task: &Task) -> Option<&'a Courtesy> {
    let is_owed = |courtesy: &&Courtesy| task.is_long() || !Arc::ptr_eq(&courtesy.share, &task.payer.share);
    queue.courtesy.as_ref().filter(|_| task.payer.urgency != Urgency::Interactive).filter(is_owed)
}

fn step_time(queue: &Queue, task: &Task) -> Duration {
    courtesy_from(queue, task).map_or(Frame::STEP_TIME, Courtesy::step_time)
}

fn has_room_for_step(queue: &Queue, task: &Task) -> bool {
    let clock = queue.clocks.of(&task.payer.share);
    let is_coarse = courtesy_from(queue, task).is_some_and(|courtesy| courtesy.is_hindered_by(clock));
    let mut turns = queue.turns_of(task);
    turns.clone().count() < if is_coarse { 1 } else { MOST_STEPS_A_FRAME } && turns.all(|turn| turn.is_submitted)
}

fn held_until(queue: &Queue, task: &Task, now: Instant) -> Option<Instant> {
    let hold = queue.courtesy.as_ref()?.hold(&queue.clocks, queue.clocks.of(&task.payer.share), now);
    hold.filter(|_| task.is_bulk())
}

fn may_begin(queue: &Queue, task: &Task) -> bool {
    let is_beginning = |other: &&Task| queue.turns_of(other).any(|turn| turn.kind == Kind::Beginning);
    let mut beginning = queue.tasks.iter().filter(is_beginning);
    let is_allowed = match task.room {
        Room::Untried => beginning.filter(|other| other.has_same_user(task)).count() < MOST_BEGINNINGS_A_USER,
        Room::Hoped => beginning.all(|other| other.room != Room::Hoped),
        Room::Awaited => false,
    };
    let has_thread = queue.running.iter().filter(|turn| turn.kind == Kind::Beginning).count() < MOST_BEGINNINGS;
    is_allowed && has_thread && (task.status.is_under_way || fits_quota(queue, task))
}

/// Whether a frame may begin beside those of its user that have. Frames of one scene share its bytes.
fn fits_quota(queue: &Queue, task: &Task) -> bool {
    task.payer.share.memory_quota.is_none_or(|quota| {
        let own =
            queue.tasks.iter().filter(|other| other.has_same_user(task) && queue.holds_memory(other)).chain([task]);
        let scenes: HashMap<usize, u64> =
            own.clone().map(|task| (task.entry.demand.view.model.identity.key(), task.payer.bytes[0])).collect();
        scenes.values().sum::<u64>() + own.map(|task| task.payer.bytes[1]).sum::<u64>() <= quota
    })
}
