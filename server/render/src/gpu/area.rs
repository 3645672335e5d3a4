//! Rectangles of pixels, and going over one in parts.

use glam::{IVec2, Vec2};

/// The pixels from `first` up to, but without, `end`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub first: IVec2,
    pub end: IVec2,
}

/// Goes over an area in strips of rows. A strip that is too costly is cut across as well.
#[derive(Clone, Copy)]
pub struct Sweep {
    whole: Area,
    /// Parts are multiples of this.
    grain: IVec2,
    next: IVec2,
}

impl Area {
    pub const NONE: Self = Self { first: IVec2::splat(1 << 20), end: IVec2::splat(-1 << 20) };
    pub const ALL: Self = Self { first: Self::NONE.end, end: Self::NONE.first };

    pub fn of_size([width, height]: [u32; 2]) -> Self {
        Self::of_rows(width, 0..height)
    }

    pub fn of_rows(width: u32, rows: std::ops::Range<u32>) -> Self {
        Self { first: IVec2::new(0, rows.start as i32), end: IVec2::new(width as i32, rows.end as i32) }
    }

    pub fn size(self) -> IVec2 {
        (self.end - self.first).max(IVec2::ZERO)
    }

    pub fn pixels(self) -> u64 {
        self.size().as_u64vec2().element_product()
    }

    /// Counted row by row.
    #[inline(always)]
    pub fn index_of(self, pixel: IVec2) -> usize {
        ((pixel.y - self.first.y) * (self.end.x - self.first.x) + pixel.x - self.first.x) as usize
    }

    pub fn is_empty(self) -> bool {
        self.end.cmple(self.first).any()
    }

    pub fn within(self, other: Self) -> Self {
        Self { first: self.first.max(other.first), end: self.end.min(other.end) }
    }

    /// The pixels that it touches in a target that is so many times larger.
    pub fn scaled(self, factor: Vec2) -> Self {
        Self { first: (self.first.as_vec2() * factor).as_ivec2(), end: (self.end.as_vec2() * factor).ceil().as_ivec2() }
    }

    pub fn union(self, other: Self) -> Self {
        Self { first: self.first.min(other.first), end: self.end.max(other.end) }
    }
}

impl Sweep {
    pub fn new(whole: Area, grain: IVec2) -> Self {
        Self { whole, grain, next: if whole.is_empty() { whole.end } else { whole.first } }
    }

    pub fn is_done(&self) -> bool {
        self.next.y >= self.whole.end.y
    }

    /// The share of the pixels that are done, if `part` is done by the share `of_part`.
    pub fn progress(&self, part: Area, of_part: f32) -> f32 {
        let (passed, rows_left) = (self.next - self.whole.first, self.whole.end.y - self.next.y);
        let pixels = passed.y * self.whole.size().x + passed.x * rows_left.min(self.grain.y);
        (pixels as f32 + part.pixels() as f32 * of_part) / self.whole.pixels().max(1) as f32
    }

    /// What could be done next: the largest part first, and then each about half of the one before.
    pub fn choices(&self) -> impl Iterator<Item = Area> + use<> {
        let (mut largest, grain) = (Area { first: self.next, end: self.whole.end }, self.grain);
        if self.next.x > self.whole.first.x {
            largest.end.y = largest.end.y.min(self.next.y + grain.y);
        }
        std::iter::successors(Some(largest), move |part| {
            let axis = [1, 0].into_iter().find(|axis| part.size()[*axis] > grain[*axis])?;
            let mut end = part.end;
            end[axis] = part.first[axis] + (part.size()[axis] / 2 / grain[axis]).max(1) * grain[axis];
            Some(Area { first: part.first, end })
        })
    }

    /// `part` is one of the choices.
    pub fn pass(&mut self, part: Area) {
        let ends_its_rows = part.end.x == self.whole.end.x;
        self.next = if ends_its_rows { part.end.with_x(self.whole.first.x) } else { part.first.with_x(part.end.x) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_choices_cover_every_pixel_once() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..200 {
            let first = IVec2::new(random.i32(0..9), random.i32(0..9));
            let whole = Area { first, end: first + IVec2::new(random.i32(1..300), random.i32(1..40)) };
            let (mut sweep, mut visits) = (Sweep::new(whole, IVec2::new(64, 4)), vec![0; 310 * 50]);
            while !sweep.is_done() {
                let part = random.choice(Vec::from_iter(sweep.choices())).unwrap();
                assert_eq!(part.within(whole), part);
                for y in part.first.y..part.end.y {
                    (part.first.x..part.end.x).for_each(|x| visits[(y * 310 + x) as usize] += 1);
                }
                sweep.pass(part);
            }
            assert_eq!(visits.iter().filter(|visits| **visits == 1).count() as u64, whole.pixels());
        }
    }
}
