//! The pictures that shaders can read without any upload.

use std::sync::{Arc, LazyLock};

use crate::{Image, Pixels};

const SIDE: u32 = 256;

/// The first is the default.
pub fn images() -> &'static [Arc<Image>] {
    static IMAGES: LazyLock<[Arc<Image>; 3]> = LazyLock::new(|| {
        // Shadertoy's 3D noise functions rely on green and alpha being red and blue moved by (37, 17).
        let noise = |x, y| {
            [
                random(x, y, 0),
                random(x + SIDE - 37, y + SIDE - 17, 0),
                random(x, y, 1),
                random(x + SIDE - 37, y + SIDE - 17, 1),
            ]
        };
        let gray = |value| [value, value, value, 255];
        [
            paint("noise", noise),
            paint("gray_noise", |x, y| gray(random(x, y, 2))),
            paint("checker", |x, y| gray(if (x / 32 + y / 32) % 2 == 0 { 0 } else { 255 })),
        ]
    });
    IMAGES.as_slice()
}

/// `color` counts rows from the bottom, as shaders do.
fn paint(name: &str, color: impl Fn(u32, u32) -> [u8; 4]) -> Arc<Image> {
    Arc::new(Image::from_pixels(name, Pixels::from_fn(SIDE, SIDE, |x, y| color(x, SIDE - 1 - y).into())))
}

fn random(x: u32, y: u32, layer: u32) -> u8 {
    let stir = |bits: u32, factor: u32| (bits ^ bits >> 15).wrapping_mul(factor);
    let place = 1 + x % SIDE + SIDE * (y % SIDE + SIDE * layer);
    (stir(stir(stir(place, 0x9e37_79b9), 0x7feb_352d), 0x846c_a68b) >> 24) as u8
}
