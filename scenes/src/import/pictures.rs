//! Textures' pictures: sizes are read and counted at once, pixels only when the whole scene is known to fit.

use std::io::Cursor;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytes::Bytes;
use farlight_protocol::text::excerpt;
use image::{ImageFormat, ImageReader, imageops};

use super::{Import, ImportError, Result};
use crate::{Image, Pixels};

const LONGEST_SIDE_READ: u32 = 16384;
/// wgpu's default limit on a texture.
const LONGEST_SIDE_KEPT: u32 = 8192;
const KTX2_MAGIC: &[u8] = b"\xabKTX 20";

impl Import<'_> {
    /// The picture that the file at `from` calls `reference`. One that is missing or unreadable is a warning.
    pub(super) fn picture_file(&mut self, reference: &str, from: &str) -> Result<Option<Arc<Image>>> {
        let Some((path, bytes)) = self.files.find_picture(reference, from) else {
            self.warn(format!("{from}: texture `{}` is not in the upload and is left out", excerpt(reference)));
            return Ok(None);
        };
        if !self.images_by_path.contains_key(path) {
            let image = self.picture(path, bytes.clone())?;
            self.images_by_path.insert(path.to_owned(), image);
        }
        Ok(self.images_by_path[path].clone())
    }

    pub(super) fn picture(&mut self, name: &str, bytes: Bytes) -> Result<Option<Arc<Image>>> {
        let size = match dimensions(&bytes) {
            Ok(size) => size,
            Err(reason) => {
                self.warn(format!("texture `{name}` cannot be decoded and is left out: {reason}"));
                return Ok(None);
            }
        };
        if size.0.max(size.1) > LONGEST_SIDE_READ {
            let reason = format!("has {}×{} pixels; the limit is {LONGEST_SIDE_READ} a side", size.0, size.1);
            return Err(ImportError::too_large(format!("texture `{name}` {reason}")));
        }
        let image = Arc::new(Image::of_file(name, size.into(), bytes));
        self.count_picture(&image)?;
        self.images.push(image.clone());
        Ok(Some(image))
    }

    /// A picture made from others, each given at the size of the largest. It fails silently when one of them does,
    /// which has its own warning.
    pub(super) fn combine_pictures<const N: usize>(
        &mut self,
        sources: [Option<Arc<Image>>; N],
        combine: impl FnOnce([Option<&Pixels>; N], &mut Pixels) + Send + 'static,
    ) -> Result<Arc<Image>> {
        let [width, height] = sources
            .iter()
            .flatten()
            .map(|image| image.size)
            .max()
            .unwrap_or([1, 1])
            .map(|side| side.min(LONGEST_SIDE_KEPT));
        let image = Arc::new(Image::new("converted texture", [width, height], move || {
            let fitted = sources.each_ref().map(|source| {
                let pixels = source.as_ref()?.pixels().ok()?;
                let fits = pixels.dimensions() == (width, height);
                Some(if fits { pixels.clone() } else { imageops::resize(pixels, width, height, imageops::Triangle) })
            });
            if fitted.iter().all(Option::is_none) {
                return Err("its sources cannot be decoded".into());
            }
            let mut combined = Pixels::new(width, height);
            combine(fitted.each_ref().map(Option::as_ref), &mut combined);
            Ok(combined)
        }));
        self.count_picture(&image)?;
        Ok(image)
    }

    fn count_picture(&mut self, image: &Image) -> Result<()> {
        self.texture_bytes += 4 * u64::from(image.size[0]) * u64::from(image.size[1]);
        if self.texture_bytes > self.limits.max_texture_bytes {
            let most = self.limits.max_texture_bytes >> 20;
            return Err(ImportError::too_large(format!(
                "with `{}` the textures pass the limit of {most} MiB decoded; scale them down",
                image.name
            )));
        }
        Ok(())
    }
}

impl Image {
    pub(crate) fn of_file(name: &str, size: [u32; 2], file: Bytes) -> Self {
        let source = file.clone();
        let mut image = Self::new(name, size, move || decode(&source));
        image.file = Some(file);
        image
    }

    /// A picture that was uploaded by itself.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self> {
        let (width, height) = dimensions(bytes).map_err(|reason| ImportError::unsupported(reason).at(name))?;
        if width.max(height) > LONGEST_SIDE_KEPT {
            let reason = format!("has {width}×{height} pixels; the limit is {LONGEST_SIDE_KEPT} a side");
            return Err(ImportError::too_large(reason).at(name));
        }
        Ok(Self::from_pixels(name, decode(bytes).map_err(|reason| ImportError::broken(reason).at(name))?))
    }
}

pub(crate) fn decode_all(images: &[Arc<Image>]) {
    let next = AtomicUsize::new(0);
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(images.len());
    std::thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while let Some(image) = images.get(next.fetch_add(1, Ordering::Relaxed)) {
                    image.pixels().ok();
                }
            });
        }
    });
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

fn dimensions(bytes: &[u8]) -> Result<(u32, u32), String> {
    let number = |at: usize| Some(*bytes.get(at..)?.first_chunk::<4>()?);
    // These two are read by hand, so that a size too absurd for the decoder is still refused by name.
    let declared = match bytes {
        _ if bytes.starts_with(KTX2_MAGIC) => {
            number(20).zip(number(24)).map(|(x, y)| (u32::from_le_bytes(x), u32::from_le_bytes(y)))
        }
        [0x89, b'P', b'N', b'G', _, _, _, _, _, _, _, _, b'I', b'H', b'D', b'R', ..] => {
            number(16).zip(number(20)).map(|(x, y)| (u32::from_be_bytes(x), u32::from_be_bytes(y)))
        }
        _ => None,
    };
    declared.map_or_else(|| reader(bytes).into_dimensions(), Ok).map_err(|error| match image::guess_format(bytes) {
        Ok(_) => error.to_string(),
        Err(_) => "it is not a PNG, JPEG, WebP, KTX2, BMP, GIF or TGA picture".into(),
    })
}

fn decode(bytes: &[u8]) -> Result<Pixels, String> {
    let attempt = || match bytes.starts_with(KTX2_MAGIC) {
        true => transcode_basis(bytes).map_err(|error| format!("not a usable Basis Universal texture ({error:?})")),
        false => Ok(Some(reader(bytes).decode().map_err(|error| error.to_string())?.into_rgba8())),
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
