//! Textures: their images, samplers and UV transforms.

use std::sync::Arc;

use gltf::json::texture::{MagFilter, WrappingMode};
use gltf::json::validation::Checked::Valid;

use super::buffers::data_uri;
use super::json::Json;
use super::{Reader, item};
use crate::import::Result;
use crate::{Image, Placing, Sampling, Texture, Wrap};

pub(super) fn placing(reference: &Json<'_>) -> Result<Placing> {
    let placement = reference.extension("KHR_texture_transform");
    Ok(Placing {
        scale: placement.get("scale").numbers_or([1.0; 2])?.into(),
        rotation: placement.get("rotation").number_or(0.0)?,
        offset: placement.get("offset").numbers_or([0.0; 2])?.into(),
    })
}

impl<'a> Reader<'a, '_> {
    /// None, after a warning, if the picture is missing or cannot be read.
    pub(super) fn texture(&mut self, reference: &Json<'a>) -> Result<Option<Texture>> {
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
        let placement = reference.extension("KHR_texture_transform");
        let transform = placing(reference)?.transform();
        let uv_set = placement.get("texCoord").index()?.or(reference.get("texCoord").index()?).unwrap_or(0);
        if uv_set > 1 {
            self.import.warn(format!(
                "{}: {}: only two UV sets are read, so the first stands in for set {uv_set}",
                self.path, reference.path
            ));
        }
        Ok(Some(Texture { image, uv_set: usize::from(uv_set == 1), transform, sampling }))
    }

    fn image(&mut self, index: usize) -> Result<Option<Arc<Image>>> {
        if !self.images.contains_key(&index) {
            let source = item(&self.root.images, "images", index)?;
            let name = format!("{}: images[{index}]", self.path);
            let uri = source.uri.as_deref().unwrap_or_default();
            let embedded = source.buffer_view.map(|view| self.view(view.value())).or_else(|| data_uri(uri));
            let image = match embedded {
                Some(bytes) => {
                    self.import.picture(&name, bytes.map_err(|error| error.at(format!("images[{index}]")))?)?
                }
                None => self.import.picture_file(uri, self.path)?,
            };
            self.images.insert(index, image);
        }
        Ok(self.images[&index].clone())
    }
}
