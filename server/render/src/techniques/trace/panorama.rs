//! The table from which bright parts of a panorama are chosen more often, as `light_sampling.wgsl` reads it.

use std::sync::Arc;

use farlight_scenes::Panorama;
use glam::Vec3;
use wgpu::{TextureFormat, TextureUsages};

use crate::Result;
use crate::gpu::{Gpu, Key, Target, TextureSpec};

const WIDEST: u32 = 512;

pub const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

pub fn chances(gpu: &Gpu, panorama: &Panorama) -> Result<Arc<Target>> {
    let width = panorama.width.min(WIDEST);
    let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
    let spec = TextureSpec { usage, ..TextureSpec::new([width, width / 2 + 1], TextureFormat::Rg32Float) };
    gpu.memory.shared(&Key::of("the environment", &panorama.identity, "chances"), spec.bytes(), || {
        let target = gpu.texture("panorama chances", spec)?;
        gpu.write_texture(&target, 0, 0, bytemuck::cast_slice(&table(panorama)));
        Ok(target)
    })
}

fn table(panorama: &Panorama) -> Vec<[f32; 2]> {
    if panorama.width > WIDEST {
        return table(&panorama.halved());
    }
    let (width, height) = (panorama.width as usize, panorama.height as usize);
    let luminance =
        |x: usize, y: usize| f64::from(panorama.pixels[y.min(height - 1) * width + x % width].dot(LUMINANCE));
    let power = |index: usize| {
        let (x, y) = (index % width + width, index / width);
        // Filtering spreads a bright texel's light into its neighbours, which must then be likely too.
        let around = (0..9).map(|at| luminance(x + at % 3 - 1, (y + at / 3).saturating_sub(1))).fold(0.0, f64::max);
        (luminance(x, y) + 0.25 * around + 1e-12) * f64::from(panorama.solid_angle(y as u32))
    };
    let powers: Vec<f64> = (0..width * height).map(power).collect();
    let row_powers: Vec<f64> = powers.chunks(width).map(|row| row.iter().sum()).collect();
    let mean = row_powers.iter().sum::<f64>() / powers.len() as f64;
    let cumulative = |values: &[f64]| {
        let total: f64 = values.iter().sum();
        let running = values.iter().scan(0.0, |sum, value| {
            *sum += value;
            Some([(*sum / total) as f32, (value / mean) as f32])
        });
        running.collect::<Vec<_>>()
    };
    let mut table: Vec<[f32; 2]> = powers.chunks(width).chain([row_powers.as_slice()]).flat_map(cumulative).collect();
    table.resize(width * (height + 1), [1.0, 0.0]);
    table
}
