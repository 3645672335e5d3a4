//! Textures: their images, samplers and UV transforms.

use std::sync::Arc;

use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;

use super::buffers::data_uri;
use super::json::Json;
use super::{Reader, item};
use crate::import::Result;
use crate::import::pictures::Content;
use crate::{Image, Placing, Sampling, Texture, Wrap};

pub(super) fn placing(reference: &Json<'_>) -> Result<Placing> {
    let placement = reference.extension("KHR_texture_transform");
    Ok(Placing {
        scale: placement.get("scale").numbers_or([1.0; 2])?.into(),
        rotation: placement.get("rotation").number_or(0.0)?,
        offset: placement.get("offset").numbers_or([0.0; 2])?.into(),
    })
}

fn uv_set(reference: &Json<'_>) -> Result<usize> {
    let moved = reference.extension("KHR_texture_transform").get("texCoord");
    Ok(moved.index()?.or(reference.get("texCoord").index()?).unwrap_or(0))
}

/// A mesh keeps two sets of UVs. These are the two that a material's textures need most.
pub(super) fn uv_sets<'a>(references: impl Iterator<Item = &'a Json<'a>>) -> Result<[usize; 2]> {
    let needed: Vec<usize> = references.map(uv_set).collect::<Result<_>>()?;
    Ok(match needed.first() {
        Some(&first) if needed.iter().any(|set| *set > 1) => {
            [first, *needed.iter().find(|set| **set != first).unwrap_or(&0)]
        }
        _ => [0, 1],
    })
}

impl<'a> Reader<'a, '_> {
    /// None, after a warning, if the picture is missing or cannot be read.
    pub(super) fn texture(&mut self, reference: &Json<'a>, uv_sets: [usize; 2]) -> Result<Option<Texture>> {
        let index = reference.get("index").required_index()?;
        let texture = item(&self.root.textures, "textures", index).map_err(|error| error.at(&reference.path))?;
        let json = self.json.get("textures").at(index);
        // The plain source comes last: beside an extension it is only a fallback.
        let sources = [json.extension("EXT_texture_webp"), json.extension("KHR_texture_basisu"), json.clone()]
            .map(|holder| holder.get("source"));
        let mut image = None;
        for source in sources.iter().filter(|source| source.exists()) {
            if image.is_none() {
                image = self.image(source.required_index()?)?;
            }
        }
        let Some(image) = image else { return Ok(None) };

        let sampler =
            texture.sampler.map(|sampler| item(&self.root.samplers, "samplers", sampler.value())).transpose()?;
        let sampling = sampler.map_or(Sampling::default(), |sampler| Sampling {
            wrap: [sampler.wrap_s, sampler.wrap_t].map(|wrap| match wrap {
                Valid(WrappingMode::ClampToEdge) => Wrap::Clamp,
                Valid(WrappingMode::MirroredRepeat) => Wrap::Mirror,
                _ => Wrap::Repeat,
            }),
            nearest: sampler.mag_filter == Some(Valid(MagFilter::Nearest)),
        });
        let (transform, wanted) = (placing(reference)?.transform(), uv_set(reference)?);
        let uv_set = uv_sets.iter().position(|set| *set == wanted).unwrap_or_else(|| {
            let reason = format!("a material can use two UV sets, so set {} stands in for set {wanted}", uv_sets[0]);
            self.import.warn(format!("{}: {}: {reason}", self.path, reference.path));
            0
        });
        Ok(Some(Texture { image, uv_set, transform, sampling }))
    }

    fn image(&mut self, index: usize) -> Result<Option<Arc<Image>>> {
        if !self.images.contains_key(&index) {
            let source = item(&self.root.images, "images", index)?;
            let name = format!("{}: images[{index}]", self.path);
            let uri = source.uri.as_deref().unwrap_or_default();
            let embedded = source.buffer_view.map(|view| self.view(view.value())).or_else(|| data_uri(uri));
            let image = match embedded {
                Some(bytes) => self.import.picture(
                    &name,
                    bytes.map_err(|error| error.at(format!("images[{index}]")))?,
                    Content::Colors,
                )?,
                None => self.import.picture_file(uri, self.path, Content::Colors)?,
            };
            self.images.insert(index, image);
        }
        Ok(self.images[&index].clone())
    }
}
