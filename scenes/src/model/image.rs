use std::fmt;
use std::io::Cursor;
use std::sync::{LazyLock, OnceLock};

use bytes::Bytes;
use glam::Vec3;
use image::ImageFormat;

use super::Identity;

/// Eight-bit RGBA, top row first.
pub type Pixels = image::RgbaImage;

/// How bright each channel of linear RGB looks.
pub const LUMINANCE: Vec3 = Vec3::new(0.2126, 0.7152, 0.0722);

type Decoder = Box<dyn FnOnce() -> Result<Pixels, String> + Send>;

/// A texture's picture. Decoding waits until it is asked for, so that an upload's sizes are all checked first.
pub struct Image {
    pub identity: Identity,
    pub name: String,
    /// Width and height as the file declares them.
    pub(crate) size: [u32; 2],
    /// The file that it is decoded from, which is quicker and often smaller to save than its pixels.
    pub(crate) file: Option<Bytes>,
    /// The hash of its stored file, if that could not be read.
    pub(crate) lost: Option<[u8; 32]>,
    /// For the CPU techniques: the smaller levels, averaged as plain numbers and as sRGB.
    pub(super) mipmaps: [OnceLock<Vec<Pixels>>; 2],
    pixels: LazyLock<Result<Pixels, String>, Decoder>,
}

impl Image {
    pub fn new(
        name: impl Into<String>,
        size: [u32; 2],
        decode: impl FnOnce() -> Result<Pixels, String> + Send + 'static,
    ) -> Self {
        Self {
            identity: Identity::default(),
            name: name.into(),
            size,
            file: None,
            lost: None,
            mipmaps: Default::default(),
            pixels: LazyLock::new(Box::new(decode)),
        }
    }

    pub fn from_pixels(name: impl Into<String>, pixels: Pixels) -> Self {
        Self::new(name, pixels.dimensions().into(), || Ok(pixels))
    }

    pub(crate) fn jpeg(&self) -> Option<&Bytes> {
        self.file.as_ref().filter(|file| matches!(image::guess_format(file), Ok(ImageFormat::Jpeg)))
    }

    /// The pixels, or why the file could not be decoded.
    pub fn pixels(&self) -> Result<&Pixels, &str> {
        self.pixels.as_ref().map_err(String::as_str)
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Image({})", self.name)
    }
}

pub(crate) fn png(pixels: &Pixels) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    pixels.write_to(&mut file, ImageFormat::Png).expect("writing to memory cannot fail");
    file.into_inner()
}

pub fn linear_from_srgb(encoded: f32) -> f32 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

pub fn srgb_from_linear(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}
