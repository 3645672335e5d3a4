//! Textures' pictures: sizes are read and counted at once, pixels only when the whole scene is known to fit.

mod decoding;
mod udim;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bytes::Bytes;
use farlight_protocol::text::excerpt;
use image::imageops;

pub(super) use self::decoding::{Content, has_alpha_channel};
use self::decoding::{LONGEST_SIDE_KEPT, LONGEST_SIDE_READ, decode, dimensions, is_linear};
use super::{Import, ImportError, Result};
use crate::{Image, Pixels, Texture};

/// What a picture may have been converted to since a model named it.
const CONVERTED: [&str; 8] = ["png", "jpg", "jpeg", "tga", "tif", "tiff", "dds", "webp"];

impl Import<'_> {
    /// Like [`Self::picture_file`], but `reference` may also name a set of UDIM tiles.
    pub(super) fn texture_file(&mut self, reference: &str, from: &str, content: Content) -> Result<Option<Texture>> {
        match self.tiles(reference, from, content)? {
            Some(atlas) => Ok(Some(atlas)),
            None => Ok(self.picture_file(reference, from, content)?.map(Texture::from)),
        }
    }

    /// The picture that the file at `from` calls `reference`. One that is missing or unreadable is a warning.
    pub(super) fn picture_file(&mut self, reference: &str, from: &str, content: Content) -> Result<Option<Arc<Image>>> {
        let (files, stem) = (self.files, reference.rsplit_once('.').map_or(reference, |(stem, _)| stem));
        let named = files.find(reference, from);
        let converted = CONVERTED.iter().filter_map(|ending| files.find(&format!("{stem}.{ending}"), from));
        let readable = named.into_iter().chain(converted).find(|(_, bytes)| dimensions(bytes).is_ok());
        let Some((path, bytes)) = readable.or(named) else {
            self.warn(format!("{from}: texture `{}` is not in the upload and is left out", excerpt(reference)));
            return Ok(None);
        };
        let key = (path.to_owned(), if is_linear(bytes) { content } else { Content::Colors });
        if !self.images_by_path.contains_key(&key) {
            let image = self.picture(path, bytes.clone(), content)?;
            self.images_by_path.insert(key.clone(), image);
        }
        Ok(self.images_by_path[&key].clone())
    }

    pub(super) fn picture(&mut self, name: &str, bytes: Bytes, content: Content) -> Result<Option<Arc<Image>>> {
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
        let image = Arc::new(match content {
            // Its file alone would not say how to decode it again.
            Content::Numbers if is_linear(&bytes) => Image::new(name, size.into(), move || decode(&bytes, content)),
            _ => Image::of_file(name, size.into(), bytes),
        });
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
        let mut image = Self::new(name, size, move || decode(&source, Content::Colors));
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
        let pixels = decode(bytes, Content::Colors).map_err(|reason| ImportError::broken(reason).at(name))?;
        Ok(Self::from_pixels(name, pixels))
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
