//! Pictures of linear light: Radiance `.hdr` and OpenEXR.

use std::io::{Cursor, Read};

use exr::prelude::{MetaData, ReadChannels, ReadLayers};
use glam::{Mat3, Vec3};
use image::codecs::hdr::HdrDecoder;
use image::{DynamicImage, Rgb32FImage, imageops};

use crate::ImportError;

type Result<T> = std::result::Result<T, ImportError>;

const MOST_PIXELS: u64 = 16384 * 8192;
const MOST_HEADER_BYTES: usize = 1 << 16;
/// Radiance's XYZ has an equal-energy white.
const RGB_FROM_XYZ: Mat3 = Mat3::from_cols_array(&[2.690, -1.022, 0.061, -1.276, 1.978, -0.224, -0.414, 0.044, 1.163]);

pub fn is_exr(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x76, 0x2f, 0x31, 0x01])
}

pub fn is_hdr(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#?")
}

/// Width and height. No pixels are read.
pub fn size(bytes: &[u8]) -> Result<[u32; 2]> {
    if is_exr(bytes) { Ok(exr_size(bytes)?.0) } else { Ok(Header::read(bytes)?.size()) }
}

/// Top row first. An EXR's alpha comes apart.
pub fn decode(bytes: &[u8]) -> Result<(Rgb32FImage, Option<Vec<f32>>)> {
    let [width, height] = size(bytes)?;
    if u64::from(width) * u64::from(height) > MOST_PIXELS {
        return Err(ImportError::too_large(format!(
            "the picture has {width}×{height} pixels; the limit is 16384×8192"
        )));
    }
    if is_exr(bytes) { decode_exr(bytes) } else { Ok((Header::read(bytes)?.decode()?, None)) }
}

struct Header<'a> {
    /// The one that steps from row to row first: its name, such as `-Y`, and its length.
    axes: [(String, u32); 2],
    /// What the radiance was multiplied by.
    gain: Vec3,
    is_xyz: bool,
    rows: &'a [u8],
}

fn unreadable_hdr(reason: impl std::fmt::Display) -> ImportError {
    ImportError::broken(format!("the Radiance picture cannot be read: {reason}"))
}

impl<'a> Header<'a> {
    fn read(bytes: &'a [u8]) -> Result<Self> {
        let (mut gain, mut is_xyz, mut length) = (Vec3::ONE, false, 0);
        for line in bytes[..bytes.len().min(MOST_HEADER_BYTES)].split_inclusive(|byte| *byte == b'\n') {
            length += line.len();
            let line = String::from_utf8_lossy(line).to_uppercase();
            let factor = |word: &str| word.parse().ok().filter(|factor: &f32| factor.is_normal() && *factor > 0.0);
            // Indented lines are the history of the pictures that this one was made from.
            let is_history = line.starts_with('\t');
            match *Vec::from_iter(line.split(['=', ' ', '\t', '\r', '\n']).filter(|word| !word.is_empty())) {
                _ if is_history => {}
                ["EXPOSURE", all] => gain *= factor(all).unwrap_or(1.0),
                ["COLORCORR", red, green, blue] => {
                    gain *= Vec3::from([red, green, blue].map(|word| factor(word).unwrap_or(1.0)))
                }
                ["FORMAT", format] => is_xyz = format.ends_with("XYZE"),
                [slow @ ("-Y" | "+Y" | "-X" | "+X"), rows, fast @ ("-Y" | "+Y" | "-X" | "+X"), columns] => {
                    let axis =
                        |name: &str, length: &str| Ok((name.to_owned(), length.parse().map_err(unreadable_hdr)?));
                    return Ok(Self {
                        axes: [axis(slow, rows)?, axis(fast, columns)?],
                        gain,
                        is_xyz,
                        rows: &bytes[length..],
                    });
                }
                _ => {}
            }
        }
        Err(unreadable_hdr("its header gives no size"))
    }

    fn is_transposed(&self) -> bool {
        self.axes[0].0.ends_with('X')
    }

    fn size(&self) -> [u32; 2] {
        let [(_, slow), (_, fast)] = self.axes;
        if self.is_transposed() { [slow, fast] } else { [fast, slow] }
    }

    /// The decoder knows one order of rows, so it is told that one and the picture is turned afterwards.
    fn decode(self) -> Result<Rgb32FImage> {
        let ([(_, rows), (_, columns)], [width, height]) = (&self.axes, self.size());
        let count = u64::from(width) * u64::from(height);
        // Run-length coding packs at most 127 pixels into 8 bytes.
        if count == 0 || count / 16 > self.rows.len() as u64 {
            return Err(ImportError::broken(format!("the file is too short for its {width}×{height} pixels")));
        }
        let plain = format!("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {rows} +X {columns}\n");
        let decoder = HdrDecoder::new(plain.as_bytes().chain(self.rows)).map_err(unreadable_hdr)?;
        let mut picture = DynamicImage::from_decoder(decoder).map_err(unreadable_hdr)?.into_rgb32f();
        if self.is_transposed() {
            picture = Rgb32FImage::from_fn(width, height, |x, y| picture[(y, x)]);
        }
        for (name, _) in &self.axes {
            match name.as_str() {
                "+Y" => imageops::flip_vertical_in_place(&mut picture),
                "-X" => imageops::flip_horizontal_in_place(&mut picture),
                _ => {}
            }
        }
        let rgb_from_stored = if self.is_xyz { RGB_FROM_XYZ } else { Mat3::IDENTITY };
        picture.pixels_mut().for_each(|pixel| pixel.0 = (rgb_from_stored * (Vec3::from(pixel.0) / self.gain)).into());
        Ok(picture)
    }
}

fn unreadable_exr(reason: impl std::fmt::Display) -> ImportError {
    ImportError::broken(format!("the EXR picture cannot be read: {reason}"))
}

/// Of its first layer, with the number of that one's channels.
fn exr_size(bytes: &[u8]) -> Result<([u32; 2], u64)> {
    let headers = MetaData::read_from_buffered(bytes, false).map_err(unreadable_exr)?.headers;
    let first = headers.first().filter(|first| !first.deep).ok_or_else(|| unreadable_exr("it has no flat layer"))?;
    let size = [first.layer_size.0, first.layer_size.1].map(|side| u32::try_from(side).unwrap_or(u32::MAX));
    Ok((size, first.channels.list.len() as u64))
}

fn decode_exr(bytes: &[u8]) -> Result<(Rgb32FImage, Option<Vec<f32>>)> {
    let ([width, height], channels) = exr_size(bytes)?;
    let count = u64::from(width) * u64::from(height);
    if count * channels > 4 * MOST_PIXELS {
        return Err(ImportError::too_large(format!("the picture has {channels} channels; save only its colours")));
    }
    // No EXR compression comes near this ratio, and memory is taken before the pixels are read.
    if count == 0 || count / 20_000 > bytes.len() as u64 {
        return Err(ImportError::broken(format!("the file is too short for its {width}×{height} pixels")));
    }
    let read = || {
        let reader = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
        reader.first_valid_layer().all_attributes().from_buffered(Cursor::new(bytes)).map_err(unreadable_exr)
    };
    let layer = std::panic::catch_unwind(read).unwrap_or_else(|_| Err(unreadable_exr("it is damaged")))?.layer_data;
    let whole = || layer.channel_data.list.iter().filter(|channel| channel.sample_data.len() as u64 == count);
    let named = |wanted: &str| whole().find(|channel| channel.name.to_string().rsplit('.').next() == Some(wanted));
    // A roughness or height map has one channel, of any name.
    let grey = named("Y").or(whole().next()).ok_or_else(|| unreadable_exr("it has no channel"))?;
    let colors = ["R", "G", "B"].map(|name| &named(name).unwrap_or(grey).sample_data);
    let pixel = |x, y| colors.map(|samples| samples.value_by_flat_index((y * width + x) as usize).to_f32()).into();
    let alpha = named("A").map(|alpha| alpha.sample_data.values_as_f32().collect());
    Ok((Rgb32FImage::from_fn(width, height, pixel), alpha))
}
