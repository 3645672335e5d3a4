//! From sums of samples to the pixels of a file, as `develop.wgsl` does it.

use std::sync::LazyLock;

use farlight_protocol::Format;
use farlight_scenes::{View, srgb_from_linear};
use glam::{Mat3, Vec3, Vec4};

use crate::film::{Curve, Developer};

/// Fine enough that the darkest steps of sRGB are still apart.
const TABLE_SIZE: usize = 1 << 14;

/// A pixel's samples so far, multiplied by their alpha. Each pixel counts its own, so a pass can be shown half done.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    light: Vec4,
    samples: u32,
}

impl Sum {
    pub fn add(&mut self, light: Vec4) {
        *self = Self { light: self.light + light, samples: self.samples + 1 };
    }
}

pub(super) fn develop(view: &View, sums: &[Sum]) -> Vec<u8> {
    static SRGB: LazyLock<Vec<u8>> = LazyLock::new(|| {
        (0..=TABLE_SIZE).map(|step| byte(srgb_from_linear(step as f32 / TABLE_SIZE as f32))).collect()
    });
    let (Developer { curve, background, has_straight_alpha }, table) = (Developer::new(view), &*SRGB);
    let mut pixels = Vec::with_capacity(4 * sums.len());
    for sum in sums {
        let mean = sum.light / sum.samples.max(1) as f32;
        let mut color = background * (1.0 - mean.w);
        if mean.w > 0.0 {
            color += (tone_map(curve, mean.truncate() / mean.w) * mean.w).extend(mean.w);
            if has_straight_alpha {
                color = (color.truncate() / mean.w).extend(color.w);
            }
        }
        let encode = |linear: f32| table[((linear * TABLE_SIZE as f32 + 0.5) as usize).min(TABLE_SIZE)];
        match (view.request.format, curve) {
            (Format::Exr, _) => pixels.extend_from_slice(bytemuck::bytes_of::<Vec4>(&color)),
            (_, Curve::Untouched) => pixels.extend(color.to_array().map(byte)),
            _ => pixels.extend([encode(color.x), encode(color.y), encode(color.z), byte(color.w)]),
        }
    }
    pixels
}

fn byte(share: f32) -> u8 {
    (share * 255.0 + 0.5) as u8
}

fn tone_map(curve: Curve, linear: Vec3) -> Vec3 {
    match curve {
        Curve::Clamp | Curve::Untouched => linear,
        Curve::Neutral => {
            const KNEE: f32 = 0.76;
            let darkest = linear.min_element();
            let color = linear - if darkest < 0.08 { darkest - 6.25 * darkest * darkest } else { 0.04 };
            let peak = color.max_element();
            if peak <= KNEE {
                return color;
            }
            let squeezed = 1.0 - (1.0 - KNEE).powi(2) / (peak + 1.0 - 2.0 * KNEE);
            Vec3::splat(squeezed).lerp(color * (squeezed / peak), (0.15 * (peak - squeezed) + 1.0).recip())
        }
        Curve::Aces => {
            let into_aces =
                Mat3::from_cols_array(&[0.59719, 0.076, 0.0284, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777]);
            let out_of_aces = Mat3::from_cols_array(&[
                1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602,
            ]);
            let x = into_aces * (linear / 0.6);
            (out_of_aces * ((x * (x + 0.024_578_6) - 0.000_090_537) / (x * (0.983_729 * x + 0.432_951) + 0.238_081)))
                .clamp(Vec3::ZERO, Vec3::ONE)
        }
    }
}
