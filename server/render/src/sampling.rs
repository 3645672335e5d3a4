//! Where each of a pixel's samples lies, for techniques that use the same place in every pixel.

use std::f32::consts::{PI, TAU};

use glam::Vec2;

/// `count` points in the unit square with one in each of `count` columns and rows, in an order whose every beginning
/// is well spread too. One point is the centre; four are the rotated grid of hardware antialiasing.
///
/// Each pair lies on opposite sides of the centre, so that a pixel which stops early still gets a slope's mean right.
pub fn pixel_offsets(count: u32) -> Vec<Vec2> {
    let mirrored = |bits: u32| if bits >> 31 == 1 { bits ^ u32::MAX >> 1 } else { bits };
    // Flipping some bits keeps the points off the diagonal, where they would all cross an edge at once.
    let across = evenly_spaced(count, |index| mirrored(index.reverse_bits()) ^ 0xd555_5555);
    let down = evenly_spaced(count, |index| mirrored(second_sobol(index)) ^ 0x5555_5555);
    across.into_iter().zip(down).map(|(x, y)| Vec2::new(x, y)).collect()
}

/// Where the samples of a moving view's frame lie. Any run of frames covers the pixel evenly (Roberts's R2 sequence).
pub fn jitter(frame: u32) -> Vec2 {
    let fraction = |step: u32| (frame.wrapping_mul(step).wrapping_add(1 << 31) >> 8) as f32 / (1 << 24) as f32;
    Vec2::new(fraction(0xc13f_a9a9), fraction(0x91e1_0da5))
}

/// `count` times from 0 to 1, in an order that has nothing to do with the places in the pixel and on the lens.
pub fn shutter_shares(count: u32) -> Vec<f32> {
    const ROOT_TWO_FRACTION: u32 = 0x6a09_e667;
    evenly_spaced(count, |index| index.wrapping_mul(ROOT_TWO_FRACTION))
}

/// The middles of `count` equal parts of 1, given out in the order of `key`.
fn evenly_spaced(count: u32, key: impl Fn(u32) -> u32) -> Vec<f32> {
    let mut order: Vec<u32> = (0..count).collect();
    order.sort_by_key(|index| key(*index));
    let mut places = vec![0.0; count as usize];
    (0..).zip(order).for_each(|(rank, index)| places[index as usize] = (rank as f32 + 0.5) / count as f32);
    places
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
    fn pairs_are_centred_and_four_are_vulkans_standard_places() {
        let eighths = pixel_offsets(4).into_iter().map(|point| (point * 8.0).to_array());
        assert!(eighths.eq([[7.0, 3.0], [1.0, 5.0], [5.0, 7.0], [3.0, 1.0]]));
        for count in [2, 6, 16, 100] {
            let is_centred = |[first, second]: &[Vec2; 2]| (first + second).abs_diff_eq(Vec2::ONE, 1e-6);
            assert!(pixel_offsets(count).as_chunks().0.iter().all(is_centred), "{count}");
        }
    }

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
