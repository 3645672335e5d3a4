//! Materials and their pictures.

use std::sync::Arc;

use bytes::Bytes;
use glam::Affine2;
use serde::{Deserialize, Serialize};

use super::pieces::{PieceId, Reader, Result, Shared, Writer};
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
        let file = self
            .file
            .clone()
            .unwrap_or_else(|| self.pixels().map_or_else(|_| Bytes::new(), |pixels| png(pixels).into()));
        ImageRecord { name: self.name.clone(), size: self.size, file: writer.piece(&file) }
    }

    /// A lost picture is no reason to give up the geometry.
    fn read(ImageRecord { name, size, file }: ImageRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let file = reader.piece(file).unwrap_or_else(|fault| {
            reader.warnings.push(format!("texture `{name}` is left out: {fault}"));
            Bytes::new()
        });
        Ok(Self::of_file(&name, size, file))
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
