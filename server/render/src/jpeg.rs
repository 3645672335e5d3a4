//! JPEG on all cores. Strips are encoded apart, and joined by restart markers, which every decoder knows.

use libjpeg_turbo_rs::{PixelFormat, Subsampling};
use rayon::prelude::*;

const PIXELS_IN_STRIP: usize = 1 << 17;

const FRAME: u8 = 0xc0;
const FIRST_RESTART: u8 = 0xd0;
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
const RESTART_INTERVAL: u8 = 0xdd;

pub fn encode(rgba: &[u8], width: usize, quality: u8) -> Result<Vec<u8>, String> {
    // Whoever asks for high quality would see colour at half resolution.
    let (subsampling, block) = if quality >= 90 { (Subsampling::S444, 8) } else { (Subsampling::S420, 16) };
    let rows = PIXELS_IN_STRIP.div_ceil(width).next_multiple_of(block);
    let compress = |strip: &[u8]| {
        libjpeg_turbo_rs::compress(strip, width, strip.len() / (4 * width), PixelFormat::Rgba, quality, subsampling)
    };
    let strips: Result<Vec<_>, _> = rgba.par_chunks(4 * width * rows).map(compress).collect();
    let (height, blocks_in_strip) = (rgba.len() / (4 * width), width.div_ceil(block) * rows / block);
    join(&strips.map_err(|error| error.to_string())?, height as u16, blocks_in_strip as u16)
        .ok_or_else(|| "the JPEG encoder wrote no baseline scan".into())
}

/// All strips have the standard tables, so their headers differ only in the height.
fn join(strips: &[Vec<u8>], height: u16, blocks_in_strip: u16) -> Option<Vec<u8>> {
    let first = strips.first()?;
    let end_of =
        |segment: usize| Some(segment + 2 + usize::from(u16::from_be_bytes(*first.get(segment + 2..)?.first_chunk()?)));
    let find = |marker| std::iter::successors(Some(2), |at| end_of(*at)).find(|at| first.get(at + 1) == Some(&marker));
    let (frame, scan) = (find(FRAME)?, find(SCAN)?);
    let (data, [high, low]) = (end_of(scan)?, blocks_in_strip.to_be_bytes());
    let mut file = [&first[..scan], &[0xff, RESTART_INTERVAL, 0, 4, high, low], &first[scan..data]].concat();
    file[frame + 5..][..2].copy_from_slice(&height.to_be_bytes());
    for (number, strip) in strips.iter().enumerate() {
        file.extend_from_slice(&strip[data..]);
        *file.last_mut()? = if number + 1 == strips.len() { END } else { FIRST_RESTART + (number % 8) as u8 };
    }
    Some(file)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_decoder_sees_the_same_pixels_as_in_a_file_of_one_piece() {
        let mut random = fastrand::Rng::with_seed(2);
        for (width, height, quality, subsampling) in
            [(8190, 301, 80, Subsampling::S420), (333, 801, 95, Subsampling::S444), (1, 1, 50, Subsampling::S420)]
        {
            let rgba: Vec<u8> = (0..4 * width * height).map(|index| (index / 97) as u8 ^ random.u8(..8)).collect();
            let whole = libjpeg_turbo_rs::compress(&rgba, width, height, PixelFormat::Rgba, quality, subsampling);
            let [whole, joined] = [whole.unwrap(), encode(&rgba, width, quality).unwrap()]
                .map(|file| image::load_from_memory(&file).unwrap());
            assert!(whole == joined, "{width}×{height}");
        }
    }
}
