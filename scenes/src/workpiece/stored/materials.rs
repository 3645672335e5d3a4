//! Materials and their pictures.

use std::sync::Arc;

use bytes::Bytes;
use glam::Affine2;
use serde::{Deserialize, Serialize};

use super::PieceId;
use super::pieces::{Reader, Result, Shared, Writer};
use crate::model::png;
use crate::{Image, Material, Sampling, Slot, Texture};

#[derive(Serialize, Deserialize)]
pub(super) struct MaterialRecord {
    factors: Material,
    textures: Vec<TextureRecord>,
}

#[derive(Serialize, Deserialize)]
struct TextureRecord {
    slot: Slot,
    image: PieceId,
    uv_set: usize,
    transform: Affine2,
    sampling: Sampling,
}

#[derive(Serialize, Deserialize)]
pub(super) struct ImageRecord {
    name: String,
    size: [u32; 2],
    file: PieceId,
}

impl Shared for Material {
    type Record = MaterialRecord;

    fn write(&self, writer: &mut Writer<'_>) -> MaterialRecord {
        let texture = |(&slot, &Texture { ref image, uv_set, transform, sampling }): (&Slot, &Texture)| TextureRecord {
            slot,
            image: writer.shared(image),
            uv_set,
            transform,
            sampling,
        };
        MaterialRecord { factors: self.clone(), textures: self.textures.iter().map(texture).collect() }
    }

    fn read(MaterialRecord { mut factors, textures }: MaterialRecord, reader: &mut Reader<'_>) -> Result<Self> {
        for TextureRecord { slot, image, uv_set, transform, sampling } in textures {
            let image: Arc<Image> = reader.shared(image)?;
            reader.note_image(&image);
            factors.textures.insert(slot, Texture { image, uv_set, transform, sampling });
        }
        Ok(factors)
    }
}

impl Shared for Image {
    type Record = ImageRecord;

    fn write(&self, writer: &mut Writer<'_>) -> ImageRecord {
        // A picture that an importer made from others has no file.
        let encoded = || self.pixels().map_or_else(|_| Bytes::new(), |pixels| png(pixels).into());
        let file = self.lost.map_or_else(|| writer.piece(&self.file.clone().unwrap_or_else(encoded)), PieceId);
        ImageRecord { name: self.name.clone(), size: self.size, file }
    }

    /// A lost picture is no reason to give up the geometry. It keeps its id, and so comes back once it is mended.
    fn read(ImageRecord { name, size, file }: ImageRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let contents = reader.piece(file);
        let mut image = Self::of_file(&name, size, contents.clone().unwrap_or_default());
        if let Err(fault) = contents {
            reader.warnings.push(format!("texture `{name}` is left out: {fault}"));
            image.lost = Some(file.0);
        }
        Ok(image)
    }
}

impl Reader<'_> {
    fn note_image(&mut self, image: &Arc<Image>) {
        if !self.images.iter().any(|known| Arc::ptr_eq(known, image)) {
            self.bytes += 4 * image.size[0] as usize * image.size[1] as usize;
            self.images.push(image.clone());
        }
    }
}
