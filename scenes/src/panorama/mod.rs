//! Environments as latitude-longitude pictures of radiance.

mod suns;

use std::f32::consts::{PI, TAU};
use std::sync::OnceLock;

use glam::Vec3;

pub use self::suns::{MOST_SUNS, Sun};
use crate::{Identity, ImportError, radiance};

/// Wider panoramas are scaled down to this, which is sharp enough for light and cheap to sample.
const WIDEST_KEPT: u32 = 2048;
/// A sun that overflowed a file of half floats was at least this bright.
const GREATEST_HALF_FLOAT: f32 = 65504.0;
/// Far above any sun, and low enough that sums of squares stay finite.
const BRIGHTEST: f32 = 1e12;

/// Twice as wide as high, and a power of two. The top row looks along +Y and the middle column along −Z.
#[derive(Debug)]
pub struct Panorama {
    pub identity: Identity,
    pub width: u32,
    pub height: u32,
    pub pixels: Vec<Vec3>,
    diffuse: OnceLock<Box<Self>>,
    survey: OnceLock<suns::Survey>,
}

impl Panorama {
    pub fn from_fn(width: u32, radiance: impl Fn(Vec3) -> Vec3) -> Self {
        Self::from_pixels(width, (0..width * width / 2).map(|index| radiance(direction_of(index, width))).collect())
    }

    fn from_pixels(width: u32, pixels: Vec<Vec3>) -> Self {
        let (identity, diffuse, survey) = Default::default();
        Self { identity, width, height: width / 2, pixels, diffuse, survey }
    }

    /// Reads a Radiance `.hdr` or an OpenEXR file.
    pub fn decode(bytes: &[u8]) -> Result<Self, ImportError> {
        if !radiance::is_hdr(bytes) && !radiance::is_exr(bytes) {
            return Err(ImportError::unsupported(
                "not a Radiance picture or an EXR; save the panorama as .hdr or .exr",
            ));
        }
        let (picture, _) = radiance::decode(bytes)?;
        let (width, height) = picture.dimensions();
        let kept = width.next_power_of_two().clamp(64, WIDEST_KEPT);
        let usable = |channel: f32| match channel {
            f32::INFINITY => GREATEST_HALF_FLOAT,
            _ if channel.is_nan() => 0.0,
            _ => channel.clamp(0.0, BRIGHTEST),
        };
        let source = |x, y| Vec3::from(picture.get_pixel(x, y).0.map(usable));
        Ok(Self::resampled([width, height], kept, source))
    }

    /// Filters bilinearly, on the CPU.
    pub fn radiance(&self, direction: Vec3) -> Vec3 {
        let x = (0.5 + direction.x.atan2(-direction.z) / TAU) * self.width as f32 - 0.5 + self.width as f32;
        let y = (direction.y.clamp(-1.0, 1.0).acos() / PI * self.height as f32 - 0.5).max(0.0);
        let pixel = |right: u32, down: u32| {
            self.pixels
                [((y as u32 + down).min(self.height - 1) * self.width + (x as u32 + right) % self.width) as usize]
        };
        pixel(0, 0).lerp(pixel(1, 0), x.fract()).lerp(pixel(0, 1).lerp(pixel(1, 1), x.fract()), y.fract())
    }

    /// The cosine-weighted mean of the radiance around `normal`, on the CPU.
    pub fn diffuse_radiance(&self, normal: Vec3) -> Vec3 {
        let convolve = || {
            let small =
                Self::resampled([self.width, self.height], 32, |x, y| self.pixels[(y * self.width + x) as usize]);
            let sources = Vec::from_iter((0..).zip(&small.pixels).map(|(index, radiance)| {
                (direction_of(index, 32) * small.solid_angle(index / 32), radiance.extend(1.0))
            }));
            Box::new(Self::from_fn(64, |normal| {
                let sum: glam::Vec4 =
                    sources.iter().map(|(weighted, radiance)| radiance * normal.dot(*weighted).max(0.0)).sum();
                sum.truncate() / sum.w
            }))
        };
        self.diffuse.get_or_init(convolve).radiance(normal)
    }

    /// Half as wide and high.
    pub fn halved(&self) -> Self {
        Self::resampled([self.width, self.height], self.width / 2, |x, y| self.pixels[(y * self.width + x) as usize])
    }

    /// Blurred along its rows until each pixel reaches as far sideways as up and down, also near the poles.
    pub fn evened(&self) -> Self {
        let width = self.width as usize;
        let blur_row = |(y, row): (u32, &[Vec3])| {
            let reach = ((0.5 / ((y as f32 + 0.5) / self.height as f32 * PI).sin()) as usize).min(width / 2 - 1);
            let around = |x: usize| (x + width - reach..=x + width + reach).map(|x| row[x % width]).sum::<Vec3>();
            (0..width).map(|x| around(x) / (2 * reach + 1) as f32).collect::<Vec<_>>()
        };
        let pixels = (0..).zip(self.pixels.chunks(width)).flat_map(blur_row).collect();
        Self::from_pixels(self.width, pixels)
    }

    /// The solid angle of each pixel in row `y`.
    pub fn solid_angle(&self, y: u32) -> f32 {
        row_area(y, self.height) * TAU / self.width as f32
    }

    /// Averages by area on the sphere, so that the light that a picture gives stays the same.
    fn resampled([from_width, from_height]: [u32; 2], width: u32, source: impl Fn(u32, u32) -> Vec3) -> Self {
        let height = width / 2;
        let overlaps = |index: u32, from: u32, to: u32| {
            let edge = |index: u32| f64::from(index) * f64::from(from) / f64::from(to);
            let (start, end) = (edge(index), edge(index + 1));
            (start as u32..(end.ceil() as u32).min(from))
                .map(move |at| (at, (end.min(f64::from(at + 1)) - start.max(f64::from(at))) as f32))
        };
        let row_areas: Vec<f32> = (0..from_height).map(|y| row_area(y, from_height)).collect();
        let pixel = |index: u32| {
            let (mut sum, mut area) = (Vec3::ZERO, 0.0);
            for (y, down) in overlaps(index / width, from_height, height) {
                for (x, across) in overlaps(index % width, from_width, width) {
                    let weight = across * down * row_areas[y as usize];
                    sum += source(x, y) * weight;
                    area += weight;
                }
            }
            sum / area
        };
        Self::from_pixels(width, (0..width * height).map(pixel).collect())
    }
}

/// Of a pixel's centre, in a panorama of this width.
fn direction_of(index: u32, width: u32) -> Vec3 {
    let longitude = (((index % width) as f32 + 0.5) / width as f32 - 0.5) * TAU;
    let (from_axis, up) = (((index / width) as f32 + 0.5) / width as f32 * TAU).sin_cos();
    Vec3::new(from_axis * longitude.sin(), up, -from_axis * longitude.cos())
}

/// cos θ at the top of a row less cos θ at its bottom, in a form that keeps its precision at the poles.
fn row_area(y: u32, height: u32) -> f32 {
    let step = PI / height as f32;
    2.0 * ((y as f32 + 0.5) * step).sin() * (step / 2.0).sin()
}
