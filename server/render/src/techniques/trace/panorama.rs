//! Choosing bright parts of a panorama more often, as `light_sampling.wgsl` does.
//!
//! A long list names each texel as many times as it deserves, so one look at the list makes the choice.

use std::sync::Arc;

use farlight_scenes::{LUMINANCE, Panorama};
use half::f16;
use wgpu::{TextureFormat, TextureUsages};

use crate::Result;
use crate::gpu::{Gpu, Key, Target, TextureSpec};

/// Keeps a sun's count within a 16-bit float. The shader has the same number.
const COUNT_UNIT: f32 = 128.0;

pub struct Choices {
    /// The list, in rows: a texel's column in the low half of a word, and its row in the high half.
    pub picks: Target,
    /// How often each texel is in it.
    pub counts: Target,
}

impl Choices {
    /// Without a panorama they are never read.
    pub fn get(gpu: &Gpu, panorama: Option<&Panorama>) -> Result<Arc<Self>> {
        let width = panorama.map_or(2, |panorama| panorama.width);
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let [picks, counts] = [([width, width], TextureFormat::R32Uint), ([width, width / 2], TextureFormat::R16Float)]
            .map(|(size, format)| TextureSpec { usage, ..TextureSpec::new(size, format) });
        let owners = Vec::from_iter(panorama.map(|panorama| &panorama.identity));
        gpu.memory.shared(&Key::of_all("the environment", &owners, ()), picks.bytes() + counts.bytes(), || {
            let (picks, counts) = (gpu.texture("picks", picks)?, gpu.texture("counts", counts)?);
            let choices = Self { picks, counts };
            if let Some((picks, counts)) = panorama.map(|panorama| deal_out(&merits(panorama), panorama.width)) {
                gpu.write_texture(&choices.picks, 0, 0, bytemuck::cast_slice(&picks));
                gpu.write_texture(&choices.counts, 0, 0, bytemuck::cast_slice(&counts));
            }
            Ok(choices)
        })
    }
}

/// Two picks for each texel, on average.
fn deal_out(merits: &[f64], width: u32) -> (Vec<u32>, Vec<f16>) {
    let length = 2 * merits.len();
    let picks_a_merit = length as f64 / merits.iter().sum::<f64>();
    let (mut picks, mut counts, mut deserved) = (Vec::with_capacity(length), vec![f16::ZERO; merits.len()], 0.0);
    // Along a Z curve, evenly spaced picks are well spread over the picture too.
    for [x, y] in (0..merits.len() as u32).map(|step| [even_bits(step), even_bits(step >> 1)]) {
        let index = (y * width + x) as usize;
        deserved += merits[index] * picks_a_merit;
        let end = (deserved.round() as usize).min(length);
        counts[index] = f16::from_f32((end - picks.len()) as f32 / COUNT_UNIT);
        picks.resize(end, x | y << 16);
    }
    (picks, counts)
}

/// Scattered rays find dim light well enough, so what counts most is the light above the mean.
/// Karlík et al., "MIS Compensation", 2019.
fn merits(panorama: &Panorama) -> Vec<f64> {
    let mean = f64::from(panorama.mean_luminance());
    texels(panorama).map(|(luminance, angle)| ((luminance - mean).max(0.1 * luminance) + 1e-12) * angle).collect()
}

/// Each one's luminance and solid angle.
fn texels(panorama: &Panorama) -> impl Iterator<Item = (f64, f64)> {
    (0..).zip(panorama.pixels.chunks(panorama.width as usize)).flat_map(|(number, row)| {
        let angle = f64::from(panorama.solid_angle(number));
        row.iter().map(move |radiance| (f64::from(radiance.dot(LUMINANCE)), angle))
    })
}

/// Every other bit, pushed together.
fn even_bits(bits: u32) -> u32 {
    let steps = [(1, 0x3333_3333), (2, 0x0f0f_0f0f), (4, 0x00ff_00ff), (8, 0xffff)];
    steps.into_iter().fold(bits & 0x5555_5555, |bits, (shift, mask)| (bits | bits >> shift) & mask)
}
