//! How long work will take on a device, and how much of it goes into one step.
//!
//! A technique states the [`Cost`] of its work on an ordinary card. A [`Pace`] learns from measured times how one
//! device and one scene differ from that, and an [`Allowance`] fills a step by what has been learnt.

use std::ops::{Add, Mul};
use std::sync::Mutex;
use std::time::Duration;

use glam::Vec4;

use super::lock;

/// Short enough not to hold up other viewers; long enough that waiting for the GPU is a small part of it.
pub const USUAL_STEP: Duration = Duration::from_millis(25);
/// With what cannot be cut, such as a read-back, a step stays under 100 ms. A driver's watchdog resets the card after
/// 2 s, which leaves room for an estimate that is 20 times too low.
pub const LONGEST_STEP: Duration = Duration::from_millis(80);

/// Nanoseconds on a mid-range card, by kind of work, since devices differ more in one kind than in another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cost(Vec4);

/// For each kind of work, its time on one device as a multiple of its cost.
pub struct Pace(Mutex<Vec4>);

/// The room in one step.
pub struct Allowance {
    rates: Vec4,
    /// What is learnt may not hold for the next rows or the next view. So a step's plain cost is bounded too.
    most_cost: f32,
    /// Nanoseconds.
    time: f32,
    spent: Cost,
    is_full: bool,
}

impl Cost {
    /// What a step takes whatever it holds.
    const OVERHEAD: Self = Self(Vec4::new(0.0, 0.0, 0.0, 10_000.0));

    pub fn geometry(nanoseconds: f32) -> Self {
        Self(Vec4::X * nanoseconds)
    }

    /// Of pixels, or of rays.
    pub fn shading(nanoseconds: f32) -> Self {
        Self(Vec4::Y * nanoseconds)
    }

    /// Clearing, copying and filtering pictures.
    pub fn filtering(nanoseconds: f32) -> Self {
        Self(Vec4::Z * nanoseconds)
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<f32> for Cost {
    type Output = Self;

    fn mul(self, times: f32) -> Self {
        Self(self.0 * times)
    }
}

impl std::iter::Sum for Cost {
    fn sum<Costs: Iterator<Item = Self>>(costs: Costs) -> Self {
        costs.fold(Self::default(), Add::add)
    }
}

impl Pace {
    /// `slowness` is the guess to start from.
    pub fn new(slowness: f32) -> Self {
        Self(Mutex::new(Vec4::splat(slowness)))
    }

    /// For a step of `time` that costs `most_cost` nanoseconds at most.
    pub fn allowance(&self, time: Duration, most_cost: f32) -> Allowance {
        let time = nanoseconds(time.clamp(Duration::from_micros(100), LONGEST_STEP));
        Allowance { rates: *lock(&self.0), most_cost, time, spent: Cost::default(), is_full: false }
    }

    /// Each kind of work takes the blame for a wrong estimate by its share of that estimate.
    pub fn learn(&self, cost: Cost, took: Duration) {
        let mut rates = lock(&self.0);
        let parts = (cost + Cost::OVERHEAD).0 * *rates;
        let shares = parts / parts.element_sum();
        // Steps at most double, since the next rows may cost more than these did.
        let error = (nanoseconds(took) / parts.element_sum()).max(0.5) - 1.0;
        *rates = (*rates * (1.0 + shares * error / shares.length_squared())).clamp(Vec4::splat(1e-4), Vec4::splat(1e7));
    }
}

impl Allowance {
    pub fn spent(&self) -> Cost {
        self.spent
    }

    pub fn estimate(&self) -> Duration {
        Duration::from_nanos(self.spent.0.dot(self.rates) as u64)
    }

    /// Nothing more is to be recorded.
    pub fn is_full(&self) -> bool {
        self.is_full
    }

    pub fn close(&mut self) {
        self.is_full = true;
    }

    /// Most of it is still free.
    pub fn is_fresh(&self) -> bool {
        self.load(self.spent) < 0.5
    }

    /// The share of the whole step that `cost` takes.
    pub fn load(&self, cost: Cost) -> f32 {
        self.share_of(self.time, cost)
    }

    /// The share of the longest step that `cost` takes.
    pub fn strain(&self, cost: Cost) -> f32 {
        self.share_of(nanoseconds(LONGEST_STEP), cost)
    }

    /// Takes all of `cost` or nothing. Cutting work up is work too, so a fresh step is stretched to avoid it.
    pub fn take_whole(&mut self, cost: Cost) -> bool {
        let time = if self.is_fresh() { self.stretched_time() } else { self.time };
        let fits = self.share_of(time, self.spent + cost) <= 1.0;
        if fits {
            self.spend(cost);
        }
        fits
    }

    /// Takes as many of `wanted` like pieces as fit. Fewer than `least` are not worth starting: a fresh step is
    /// stretched for them, and takes one whatever it costs.
    pub fn take(&mut self, each: Cost, wanted: u64, least: u64) -> u64 {
        let fitting = |time: f32| ((1.0 - self.share_of(time, self.spent)) / self.share_of(time, each)) as u64;
        let (least, mut count) = (least.min(wanted), fitting(self.time).min(wanted));
        if count < least && self.is_fresh() {
            count = fitting(self.stretched_time()).min(least).max(1);
        } else if count < least {
            count = 0;
        }
        self.spend(each * count as f32);
        self.is_full |= count < wanted;
        count
    }

    /// For what is too small to be worth cutting or putting off.
    pub fn spend(&mut self, cost: Cost) {
        self.spent = self.spent + cost;
        self.is_full |= self.load(self.spent) >= 1.0;
    }

    /// Makes room for what ends a frame, which would otherwise wait for another turn.
    pub fn stretch(&mut self) {
        self.time = self.stretched_time();
        self.is_full = self.load(self.spent) >= 1.0;
    }

    fn stretched_time(&self) -> f32 {
        (4.0 * self.time).clamp(nanoseconds(USUAL_STEP), nanoseconds(LONGEST_STEP))
    }

    fn share_of(&self, time: f32, cost: Cost) -> f32 {
        (cost.0.dot(self.rates) / time).max(cost.0.element_sum() / self.most_cost)
    }
}

fn nanoseconds(time: Duration) -> f32 {
    time.as_secs_f32() * 1e9
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The milliseconds of one step after another, on a card where a piece really takes `piece`.
    fn steps(pace: &Pace, time: Duration, piece: Duration) -> [u128; 12] {
        [(); 12].map(|()| {
            let mut allowance = pace.allowance(time, nanoseconds(LONGEST_STEP));
            let took = piece * allowance.take(Cost::shading(1e4), u64::MAX, 1) as u32;
            pace.learn(allowance.spent(), took);
            took.as_millis()
        })
    }

    #[test]
    fn steps_reach_their_time_and_the_next_frame_starts_there() {
        let (pace, piece) = (Pace::new(100.0), Duration::from_micros(20));
        let first = steps(&pace, USUAL_STEP, piece);
        assert!(first[0] < 2 && first.iter().all(|took| *took <= 26) && first[11] >= 24, "{first:?}");
        assert!((24..=26).contains(&steps(&pace, USUAL_STEP, piece)[0]));
        assert!((1..=2).contains(&steps(&pace, Duration::from_millis(2), piece)[0]));
    }

    #[test]
    fn one_slow_step_is_enough_to_learn_from() {
        let took = steps(&Pace::new(1.0), USUAL_STEP, Duration::from_micros(150));
        assert!(took[0] > 300 && (20..=26).contains(&took[1]), "{took:?}");
    }

    #[test]
    fn work_that_has_been_free_so_far_is_still_bounded_by_its_cost() {
        let pace = Pace::new(1.0);
        steps(&pace, LONGEST_STEP, Duration::ZERO);
        assert!((79..=80).contains(&steps(&pace, Duration::from_secs(9), Duration::from_micros(10))[0]));
    }
}
