//! Whose turn it is on one device.
//!
//! Each user has a clock that runs while the device works for them, and the one whose clock is furthest behind goes
//! next. How many requests or connections they have makes no difference. The clocks of a user who has work on two
//! devices run twice as fast, so that shares are fair over all of them.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use super::share::Share;

/// How far behind the others an idle user's clock may fall, and how far ahead it may stay.
const MOST_CREDIT: Duration = Duration::from_millis(250);
const MOST_DEBT: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Clocks {
    /// By the address of their share.
    users: HashMap<usize, User>,
    /// The clock of whoever was served last.
    now: Duration,
}

struct User {
    share: Arc<Share>,
    clock: Clock,
    /// How many of the device's frames they wait for.
    frames: u32,
}

#[derive(Clone, Copy, Default)]
pub struct Clock {
    pub time: Duration,
    /// The same among the user's own frames: where a new one starts.
    pub own_time: Duration,
    pub latest_step: Duration,
}

/// A step is charged before its time is known, or one user would get all lanes while the first step is in flight.
pub struct Charge {
    share: Arc<Share>,
    weight: u32,
    expected: Duration,
}

fn address(share: &Arc<Share>) -> usize {
    Arc::as_ptr(share) as usize
}

impl Clocks {
    pub fn of(&self, share: &Arc<Share>) -> Clock {
        let newcomer = Clock { time: self.now.saturating_sub(MOST_CREDIT), ..Clock::default() };
        self.users.get(&address(share)).map_or(newcomer, |user| user.clock)
    }

    /// Takes note of who waits now. A user comes up once for each of their frames.
    pub fn attend<'a>(&mut self, waiting: impl Iterator<Item = &'a Arc<Share>>) {
        let mut frames = HashMap::<usize, u32>::new();
        for share in waiting {
            *frames.entry(address(share)).or_default() += 1;
            self.users.entry(address(share)).or_insert_with(|| User {
                share: share.clone(),
                clock: Clock::default(),
                frames: 0,
            });
        }
        let (earliest, latest) = (self.now.saturating_sub(MOST_CREDIT), self.now + MOST_DEBT);
        self.users.retain(|address, user| {
            let were = std::mem::replace(&mut user.frames, frames.get(address).copied().unwrap_or(0));
            if were == 0 && user.frames > 0 {
                user.clock.time = user.clock.time.clamp(earliest, latest);
                user.share.update(|ledger| ledger.devices += 1);
            } else if were > 0 && user.frames == 0 {
                user.share.update(|ledger| ledger.devices -= 1);
            }
            // Otherwise they would come back as a newcomer does.
            user.frames > 0 || user.clock.time > earliest
        });
    }

    pub fn charge(&mut self, share: &Arc<Share>, weight: u32, expected: Duration) -> Charge {
        let weight = weight * share.ledger().devices.max(1);
        self.now = self.now.max(self.of(share).time);
        self.advance(share, expected * weight);
        Charge { share: share.clone(), weight, expected }
    }

    /// The device `used` so much time, of which the clock counts `took`.
    pub fn settle(&mut self, Charge { share, weight, expected }: Charge, used: Duration, took: Duration) {
        share.update(|ledger| ledger.used += used);
        if let Some(User { clock, frames, .. }) = self.users.get_mut(&address(&share)) {
            clock.time = (clock.time + took * weight).saturating_sub(expected * weight);
            clock.own_time += took / (*frames).max(1);
            clock.latest_step = took;
        }
    }

    pub fn advance(&mut self, share: &Arc<Share>, time: Duration) {
        let clock = self.of(share);
        self.users
            .entry(address(share))
            .or_insert_with(|| User { share: share.clone(), clock, frames: 0 })
            .clock
            .time += time;
    }
}
