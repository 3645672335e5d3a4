//! Motion blur: a picture's samples are shared out among moments of the time that the shutter is open.

use farlight_scenes::View;

use crate::sampling;

/// The scene is posed for each, so further samples share them.
const MOST_MOMENTS: u32 = 256;

pub struct Moments {
    /// How far into the shutter's time each lies, from 0 to 1. Without a shutter there are none.
    shares: Vec<f32>,
    samples_in_each: u32,
}

impl Moments {
    pub fn of(view: &View) -> Self {
        let samples = view.request.sample_count();
        if view.shutter.is_none() {
            return Self { shares: Vec::new(), samples_in_each: samples };
        }
        let samples_in_each = samples.div_ceil(MOST_MOMENTS);
        Self { shares: sampling::shutter_shares(samples.div_ceil(samples_in_each)), samples_in_each }
    }

    /// The moment to which a sample belongs.
    pub fn number_of(&self, sample: u32) -> u32 {
        sample / self.samples_in_each
    }

    /// The first sample that belongs to a later one.
    pub fn end_of(&self, moment: u32) -> u32 {
        (moment + 1) * self.samples_in_each
    }

    /// None if `view` has no shutter. Posing can be slow.
    pub fn view_at(&self, view: &View, moment: u32) -> Option<View> {
        view.during_shutter(*self.shares.get(moment as usize)?)
    }
}
