//! Three ways to find the pixels of a triangle.
//!
//! Corners lie on a grid of subpixels and all tests are in whole numbers, so the three agree exactly. A pixel whose
//! centre is on an edge belongs to the triangle only if that is its top or a left edge, so neighbours neither overlap
//! nor leave a gap.

use farlight_protocol::Fill;
use glam::{I64Vec2, Vec3};

pub const SUBPIXELS: i64 = 256;

/// A triangle set up for filling.
pub struct Triangle {
    /// Opposite each corner.
    edges: [Edge; 3],
    inverse_area: f32,
    /// The first and last pixel of the bounding box, within the screen.
    low: I64Vec2,
    high: I64Vec2,
    /// Its corners run anticlockwise on the screen.
    pub is_front: bool,
}

/// `at_origin + x·per_column + y·per_row` is twice the area between the edge and a pixel's centre: positive inside.
#[derive(Clone, Copy)]
struct Edge {
    at_origin: i64,
    per_column: i64,
    per_row: i64,
    /// The least value that counts as inside: 0 for a top or left edge, else 1.
    threshold: i64,
}

impl Edge {
    fn new(from: I64Vec2, to: I64Vec2, sign: i64) -> Self {
        let inward = (to - from).perp() * sign;
        let is_top_or_left = inward.x > 0 || (inward.x == 0 && inward.y > 0);
        Self {
            at_origin: inward.dot(SUBPIXELS / 2 - from),
            per_column: inward.x * SUBPIXELS,
            per_row: inward.y * SUBPIXELS,
            threshold: i64::from(!is_top_or_left),
        }
    }

    fn at(&self, x: i64, y: i64) -> i64 {
        self.at_origin + x * self.per_column + y * self.per_row
    }

    fn admits(&self, x: i64, y: i64) -> bool {
        self.at(x, y) >= self.threshold
    }
}

impl Triangle {
    /// None if it has no area, or its box holds no pixel's centre.
    pub fn new([a, b, c]: [I64Vec2; 3], size: [u32; 2]) -> Option<Self> {
        let area = (b - a).perp_dot(c - a);
        let low = (a.min(b).min(c) + (SUBPIXELS / 2 - 1)).div_euclid(I64Vec2::splat(SUBPIXELS)).max(I64Vec2::ZERO);
        let high = (a.max(b).max(c) - SUBPIXELS / 2)
            .div_euclid(I64Vec2::splat(SUBPIXELS))
            .min(I64Vec2::from(size.map(i64::from)) - 1);
        (area != 0 && low.cmple(high).all()).then(|| {
            let edges = [(b, c), (c, a), (a, b)].map(|(from, to)| Edge::new(from, to, area.signum()));
            // Y runs down the screen, which turns the sign of the area round.
            Self { edges, inverse_area: (area.abs() as f32).recip(), low, high, is_front: area < 0 }
        })
    }

    /// Calls `plot` with each covered pixel and its three weights. Gives the number of pixels visited.
    pub fn fill(&self, method: Fill, mut plot: impl FnMut(usize, usize, Vec3)) -> u64 {
        let plot = |x: i64, y: i64| {
            plot(x as usize, y as usize, Vec3::from(self.edges.map(|edge| edge.at(x, y) as f32)) * self.inverse_area)
        };
        match method {
            Fill::Scanline => self.scanline(plot),
            Fill::Barycentric => self.barycentric(plot),
            Fill::Zigzag => self.zigzag(plot),
        }
    }

    fn covers(&self, x: i64, y: i64) -> bool {
        self.edges.iter().all(|edge| edge.admits(x, y))
    }

    /// Finds where each row crosses the edges, and visits only what lies between.
    fn scanline(&self, mut plot: impl FnMut(i64, i64)) -> u64 {
        let mut visited = 0;
        for y in self.low.y..=self.high.y {
            let (mut left, mut right) = (self.low.x, self.high.x);
            for edge in &self.edges {
                let margin = edge.at(0, y) - edge.threshold;
                match edge.per_column {
                    step @ 1.. => left = left.max(-margin.div_euclid(step)),
                    step @ ..0 => right = right.min(margin.div_euclid(-step)),
                    0 if margin < 0 => right = i64::MIN,
                    0 => {}
                }
            }
            visited += (left..=right).map(|x| plot(x, y)).count() as u64;
        }
        visited
    }

    /// Tests every pixel of the bounding box.
    fn barycentric(&self, mut plot: impl FnMut(i64, i64)) -> u64 {
        for y in self.low.y..=self.high.y {
            (self.low.x..=self.high.x).filter(|x| self.covers(*x, y)).for_each(|x| plot(x, y));
        }
        (self.high - self.low + 1).element_product() as u64
    }

    /// Walks each row until it leaves the triangle, steps down, and turns back (Pineda 1988).
    fn zigzag(&self, mut plot: impl FnMut(i64, i64)) -> u64 {
        // Whether a pixel lies past the triangle for someone walking in `direction`: outside an edge that faces that way.
        let is_past = |x: i64, y: i64, direction: i64| {
            !(self.low.x..=self.high.x).contains(&x)
                || self.edges.iter().any(|edge| edge.per_column * direction < 0 && !edge.admits(x, y))
        };
        let (mut x, mut direction, mut visited) = (self.low.x, 1, 0);
        for y in self.low.y..=self.high.y {
            // This row may begin behind where the last one ended.
            while !is_past(x - direction, y, -direction) {
                x -= direction;
                visited += 1;
            }
            while !is_past(x, y, direction) {
                if self.covers(x, y) {
                    plot(x, y);
                }
                x += direction;
                visited += 1;
            }
            // The pixel that showed the row to be at its end.
            visited += 1;
            x = x.clamp(self.low.x, self.high.x);
            direction = -direction;
        }
        visited
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const METHODS: [Fill; 3] = [Fill::Scanline, Fill::Barycentric, Fill::Zigzag];

    fn pixels(corners: [I64Vec2; 3], method: Fill) -> (Vec<(usize, usize)>, u64) {
        let mut pixels = Vec::new();
        let visited =
            Triangle::new(corners, [24, 24]).map_or(0, |triangle| triangle.fill(method, |x, y, _| pixels.push((x, y))));
        pixels.sort_unstable();
        (pixels, visited)
    }

    /// Half of them on pixels' centres or corners, where the fill rule decides.
    fn random_point(random: &mut fastrand::Rng, range: std::ops::Range<i64>) -> I64Vec2 {
        let grid = if random.bool() { SUBPIXELS / 2 } else { 1 };
        I64Vec2::from([(); 2].map(|()| random.i64(range.start * SUBPIXELS..range.end * SUBPIXELS) / grid * grid))
    }

    #[test]
    fn the_three_methods_cover_identical_pixels() {
        let (mut random, mut totals) = (fastrand::Rng::with_seed(1), [0; 3]);
        for _ in 0..5000 {
            let corners = [(); 3].map(|()| random_point(&mut random, -4..28));
            let results = METHODS.map(|method| pixels(corners, method));
            assert!(results.iter().all(|(pixels, _)| *pixels == results[0].0), "{corners:?}");
            assert_eq!(results[0].1, results[0].0.len() as u64);
            totals.iter_mut().zip(&results).for_each(|(total, (_, visited))| *total += visited);
        }
        assert!(totals[0] < totals[2] && totals[2] < totals[1], "{totals:?}");
    }

    #[test]
    fn triangles_that_share_edges_hit_every_pixel_once() {
        let mut random = fastrand::Rng::with_seed(2);
        let frame =
            [[-1, -1], [25, -1], [25, 25], [-1, 25]].map(|corner| I64Vec2::from(corner) * SUBPIXELS + SUBPIXELS / 2);
        for _ in 0..500 {
            let hub = random_point(&mut random, 0..24);
            for method in METHODS {
                let fan = (0..4).map(|side| {
                    if random.bool() {
                        [hub, frame[side], frame[(side + 1) % 4]]
                    } else {
                        [frame[side], hub, frame[(side + 1) % 4]]
                    }
                });
                let mut all: Vec<_> = fan.flat_map(|corners| pixels(corners, method).0).collect();
                all.sort_unstable();
                assert!(all.len() == 24 * 24 && all.is_sorted_by(|a, b| a < b), "{hub} with {method:?}");
            }
        }
    }
}
