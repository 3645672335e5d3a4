//! How far one picture is from another. Both are 8-bit sRGB.

use farlight_protocol::Errors;
use image::{Rgb, RgbImage, RgbaImage};

/// What equal pictures get, since JSON has no infinity.
const MOST_PSNR: f64 = 100.0;
/// An error of this many levels has the heat map's last colour.
const HOTTEST: f32 = 64.0;
const HEAT: [[f32; 3]; 5] =
    [[0.0, 0.0, 0.0], [70.0, 20.0, 130.0], [200.0, 50.0, 90.0], [250.0, 150.0, 30.0], [255.0, 255.0, 200.0]];
const RADIUS: usize = 5;
const SIGMA: f64 = 1.5;

/// What is transparent counts as black.
pub fn opaque(picture: &RgbaImage) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let [red, green, blue, alpha] = picture.get_pixel(x, y).0.map(u16::from);
        Rgb([red, green, blue].map(|value| ((value * alpha + 127) / 255) as u8))
    })
}

pub fn measure(picture: &RgbImage, reference: &RgbImage) -> Errors {
    let squares: u64 = picture.iter().zip(reference.iter()).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
    let rmse = (squares as f64 / picture.len() as f64).sqrt();
    let ssim = (0..3).map(|channel| similarity(picture, reference, channel)).sum::<f64>() / 3.0;
    Errors { rmse, psnr: (20.0 * (255.0 / rmse).log10()).min(MOST_PSNR), ssim }
}

/// Black where the pictures agree. The scale is a square root, so that small errors show too.
pub fn heat_map(picture: &RgbImage, reference: &RgbImage) -> RgbImage {
    RgbImage::from_fn(picture.width(), picture.height(), |x, y| {
        let pairs = picture.get_pixel(x, y).0.into_iter().zip(reference.get_pixel(x, y).0);
        let error = (pairs.map(|(a, b)| f32::from(a.abs_diff(b)).powi(2)).sum::<f32>() / 3.0).sqrt();
        let place = (error / HOTTEST).sqrt().min(0.9999) * (HEAT.len() - 1) as f32;
        let (from, to) = (HEAT[place as usize], HEAT[place as usize + 1]);
        Rgb(std::array::from_fn(|channel| (from[channel] + (to[channel] - from[channel]) * place.fract()) as u8))
    })
}

/// SSIM (Wang, Bovik, Sheikh and Simoncelli 2004) of one channel: the mean over all 11 by 11 Gaussian windows.
fn similarity(picture: &RgbImage, reference: &RgbImage, channel: usize) -> f64 {
    let (width, height) = (picture.width() as usize, picture.height() as usize);
    let radius = RADIUS.min((width.min(height) - 1) / 2);
    let bell: Vec<f64> =
        (0..=2 * radius).map(|tap| (-0.5 * ((tap as f64 - radius as f64) / SIGMA).powi(2)).exp()).collect();
    let weights: Vec<f64> = bell.iter().map(|weight| weight / bell.iter().sum::<f64>()).collect();
    let blend = |taps: &mut dyn Iterator<Item = [f64; 5]>| {
        taps.zip(&weights)
            .fold([0.0; 5], |sums, (tap, weight)| std::array::from_fn(|moment| sums[moment] + weight * tap[moment]))
    };
    // A window's weights are a product, so rows are blurred first and then columns.
    let blurred_row = |y: usize| -> Vec<[f64; 5]> {
        let value = |image: &RgbImage, x: usize| f64::from(image.get_pixel(x as u32, y as u32)[channel]);
        let moments = Vec::from_iter(
            (0..width).map(|x| (value(picture, x), value(reference, x))).map(|(a, b)| [a, b, a * a, b * b, a * b]),
        );
        moments.windows(weights.len()).map(|window| blend(&mut window.iter().copied())).collect()
    };
    let (mut rows, mut total) = (std::collections::VecDeque::from_iter((0..2 * radius).map(blurred_row)), 0.0);
    let (c1, c2) = ((0.01f64 * 255.0).powi(2), (0.03f64 * 255.0).powi(2));
    for y in 2 * radius..height {
        rows.push_back(blurred_row(y));
        for x in 0..width - 2 * radius {
            let [a, b, aa, bb, ab] = blend(&mut rows.iter().map(|row| row[x]));
            total += (2.0 * a * b + c1) * (2.0 * (ab - a * b) + c2)
                / ((a * a + b * b + c1) * (aa - a * a + bb - b * b + c2));
        }
        rows.pop_front();
    }
    total / ((width - 2 * radius) * (height - 2 * radius)) as f64
}
