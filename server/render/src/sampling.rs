//! Where each of a pixel's samples lies, for techniques that use the same place in every pixel.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

/// `count` points in the unit square with one in each of `count` columns and rows, in an order whose every beginning
/// is well spread too. One point is the centre; four are the rotated grid of hardware antialiasing.
pub fn pixel_offsets(count: u32) -> Vec<Vec2> {
    let ranks = |key: fn(u32) -> u32| {
        let mut order: Vec<u32> = (0..count).collect();
        order.sort_by_key(|index| key(*index));
        let mut ranks = vec![0.0; count as usize];
        (0..).zip(order).for_each(|(rank, index)| ranks[index as usize] = (rank as f32 + 0.5) / count as f32);
        ranks
    };
    // Flipping every other bit keeps the points off the diagonal, where they would all cross an edge at once.
    let (across, down) = (ranks(u32::reverse_bits), ranks(|index| second_sobol(index) ^ 0x5555_5555));
    across.into_iter().zip(down).map(|(x, y)| Vec2::new(x, y)).collect()
}

fn second_sobol(index: u32) -> u32 {
    let directions = std::iter::successors(Some(1u32 << 31), |direction| Some(direction ^ direction >> 1));
    (0..32).zip(directions).filter(|(bit, _)| index >> bit & 1 == 1).fold(0, |sum, (_, direction)| sum ^ direction)
}

/// Point `index` of `count` in the unit disc, along a sunflower's spiral. A single point is the centre.
pub fn lens_offset(index: u32, count: u32) -> Vec2 {
    let golden_angle = PI * (3.0 - 5f32.sqrt());
    let radius = if count == 1 { 0.0 } else { ((index as f32 + 0.5) / count as f32).sqrt() };
    Vec2::from_angle((index as f32 * golden_angle) % TAU) * radius
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_and_column_of_the_pixel_gets_one_sample() {
        assert_eq!(pixel_offsets(1), [Vec2::splat(0.5)]);
        for count in [2, 3, 4, 7, 16, 100] {
            for axis in 0..2 {
                let mut cells: Vec<u32> =
                    pixel_offsets(count).iter().map(|point| (point[axis] * count as f32) as u32).collect();
                cells.sort_unstable();
                assert_eq!(cells, Vec::from_iter(0..count));
            }
        }
    }
}
