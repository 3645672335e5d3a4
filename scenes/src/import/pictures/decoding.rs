//! From a picture's file to its size and its pixels.

use std::io::Cursor;

use image::{ImageDecoder, ImageFormat, ImageReader, imageops};
use image_dds::ddsfile::Dds;
use image_dds::{ImageFormat as DdsFormat, SurfaceRgba8};

use crate::{Pixels, radiance, srgb_from_linear};

pub const LONGEST_SIDE_READ: u32 = 16384;
/// wgpu's default limit on a texture.
pub const LONGEST_SIDE_KEPT: u32 = 8192;
const KTX2_MAGIC: &[u8] = b"\xabKTX 20";
const DDS_MAGIC: &[u8] = b"DDS ";

/// What a texture holds. Colours are kept in sRGB, so a file of linear floats must be encoded for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Colors,
    Numbers,
}

pub fn is_linear(bytes: &[u8]) -> bool {
    radiance::is_exr(bytes) || radiance::is_hdr(bytes)
}

/// False only if its header rules that out.
pub fn has_alpha_channel(bytes: &[u8]) -> bool {
    reader(bytes).into_decoder().map_or(true, |decoder| decoder.color_type().has_alpha())
}

fn reader(bytes: &[u8]) -> ImageReader<Cursor<&[u8]>> {
    // TGA is the one format without a signature.
    let mut reader =
        ImageReader::with_format(Cursor::new(bytes), image::guess_format(bytes).unwrap_or(ImageFormat::Tga));
    let mut limits = image::Limits::default();
    limits.max_alloc = Some(u64::from(LONGEST_SIDE_READ).pow(2) * 8);
    reader.limits(limits);
    reader
}

pub fn dimensions(bytes: &[u8]) -> Result<(u32, u32), String> {
    let number = |at: usize| Some(*bytes.get(at..)?.first_chunk::<4>()?);
    if is_linear(bytes) {
        return radiance::size(bytes).map(Into::into).map_err(|error| error.message);
    }
    // These are read by hand, so that a size too absurd for the decoder is still refused by name.
    let declared = match bytes {
        _ if bytes.starts_with(KTX2_MAGIC) => {
            number(20).zip(number(24)).map(|(x, y)| (u32::from_le_bytes(x), u32::from_le_bytes(y)))
        }
        _ if bytes.starts_with(DDS_MAGIC) => {
            number(16).zip(number(12)).map(|(x, y)| (u32::from_le_bytes(x), u32::from_le_bytes(y)))
        }
        [0x89, b'P', b'N', b'G', _, _, _, _, _, _, _, _, b'I', b'H', b'D', b'R', ..] => {
            number(16).zip(number(20)).map(|(x, y)| (u32::from_be_bytes(x), u32::from_be_bytes(y)))
        }
        _ => None,
    };
    declared.map_or_else(|| reader(bytes).into_dimensions(), Ok).map_err(|error| match image::guess_format(bytes) {
        Ok(_) => error.to_string(),
        Err(_) => "it is not a PNG, JPEG, WebP, KTX2, TIFF, DDS, EXR, BMP, GIF or TGA picture".into(),
    })
}

pub fn decode(bytes: &[u8], content: Content) -> Result<Pixels, String> {
    let attempt = || match bytes {
        _ if bytes.starts_with(KTX2_MAGIC) => {
            transcode_basis(bytes).map_err(|error| format!("not a usable Basis Universal texture ({error:?})"))
        }
        _ if bytes.starts_with(DDS_MAGIC) => decode_dds(bytes).map_err(|error| error.to_string()),
        _ if is_linear(bytes) => decode_linear(bytes, content).map(Some),
        _ => Ok(Some(reader(bytes).decode().map_err(|error| error.to_string())?.into_rgba8())),
    };
    // A decoder's panic on a damaged file is that file's fault, not the server's.
    let pixels = std::panic::catch_unwind(attempt).unwrap_or(Ok(None))?;
    let pixels = pixels.filter(|pixels| !pixels.is_empty()).ok_or("it is damaged")?;
    let (width, height) = pixels.dimensions();
    Ok(match width.max(height) > LONGEST_SIDE_KEPT {
        true => imageops::thumbnail(&pixels, width.min(LONGEST_SIDE_KEPT), height.min(LONGEST_SIDE_KEPT)),
        false => pixels,
    })
}

fn transcode_basis(bytes: &[u8]) -> Result<Option<Pixels>, basisu::Error> {
    let texture = basisu::Transcoder::new(bytes)?;
    let (width, height) = texture.base_dimensions();
    Ok(Pixels::from_raw(width, height, texture.transcode(0, basisu::TargetFormat::Rgba32, basisu::DecodeFlags::NONE)?))
}

/// Its first layer, at full size.
fn decode_dds(bytes: &[u8]) -> Result<Option<Pixels>, Box<dyn std::error::Error>> {
    let file = Dds::read(bytes)?;
    let surface = SurfaceRgba8::decode_layers_mipmaps_dds(&file, 0..1, 0..1)?;
    let mut pixels =
        surface.get(0, 0, 0).and_then(|pixels| Pixels::from_raw(surface.width, surface.height, pixels.to_vec()));
    // Two channels are a normal's X and Y.
    if matches!(image_dds::dds_image_format(&file), Ok(DdsFormat::BC5RgUnorm | DdsFormat::BC5RgSnorm)) {
        for pixel in pixels.iter_mut().flat_map(|pixels| pixels.pixels_mut()) {
            let [x, y] = [pixel[0], pixel[1]].map(|channel| f32::from(channel) / 127.5 - 1.0);
            pixel[2] = (((1.0 - x * x - y * y).max(0.0).sqrt() + 1.0) * 127.5) as u8;
        }
    }
    Ok(pixels)
}

fn decode_linear(bytes: &[u8], content: Content) -> Result<Pixels, String> {
    let (picture, alpha) = radiance::decode(bytes).map_err(|error| error.message)?;
    Ok(Pixels::from_fn(picture.width(), picture.height(), |x, y| {
        let alpha = alpha.as_ref().map_or(1.0, |alpha| alpha[(y * picture.width() + x) as usize]);
        // An EXR's colours are multiplied by its alpha.
        let color = |linear: f32| srgb_from_linear(if alpha > 0.0 { linear / alpha } else { linear });
        let [red, green, blue] = picture[(x, y)].0.map(|own| if content == Content::Colors { color(own) } else { own });
        [red, green, blue, alpha].map(|channel| (channel * 255.0).round() as u8).into()
    }))
}
