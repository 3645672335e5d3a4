//! From sums of samples to the pixels of a file, as `develop.wgsl` does it.

use std::sync::LazyLock;

use farlight_protocol::Format;
use farlight_scenes::{View, srgb_from_linear};
use glam::{Mat3, Vec3, Vec4};

use crate::band::Band;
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

pub(super) fn develop(view: &View, band: Band, sums: &[Sum]) -> Vec<u8> {
    static SRGB: LazyLock<Vec<u8>> = LazyLock::new(|| {
        (0..=TABLE_SIZE).map(|step| byte(srgb_from_linear(step as f32 / TABLE_SIZE as f32))).collect()
    });
    let (Developer { curve, backgrounds: [top, bottom], has_straight_alpha }, table) =
        (Developer::new(view, band), &*SRGB);
    let mut pixels = Vec::with_capacity(4 * sums.len());
    for (index, sum) in (0..).zip(sums) {
        let background = top + (bottom - top) * (((index / band.width) as f32 + 0.5) / band.rows as f32);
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
        Curve::Agx => agx(linear).clamp(Vec3::ZERO, Vec3::ONE),
    }
}

fn agx(linear: Vec3) -> Vec3 {
    let [into_wide, inset, outset, out_of_wide] = [
        [0.6274, 0.0691, 0.0164, 0.3293, 0.9195, 0.0880, 0.0433, 0.0113, 0.8956],
        [0.856627, 0.137319, 0.111898, 0.095121, 0.761242, 0.076799, 0.048252, 0.101439, 0.811302],
        [1.127101, -0.141330, -0.141330, -0.110607, 1.157824, -0.110607, -0.016494, -0.016494, 1.251936],
        [1.6605, -0.1246, -0.0182, -0.5876, 1.1329, -0.1006, -0.0728, -0.0083, 1.1187],
    ]
    .map(|columns| Mat3::from_cols_array(&columns));
    let curve = |light: f32| {
        let x = (((light.max(1e-10) / 0.18).log2() + 10.0) / 16.5).clamp(0.0, 1.0);
        (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232
    };
    out_of_wide * (outset * (inset * (into_wide * linear)).map(curve)).max(Vec3::ZERO).powf(2.2)
}
