//! Packs the separate maps that most formats have into the textures of glTF's material.

use std::sync::Arc;

use glam::Vec3;

use super::pictures::has_alpha_channel;
use super::{Import, Result};
use crate::{AlphaMode, Image, Material, Pixels, Slot, Texture};

/// The maps of roughness and metalness replace the material's numbers, and the others multiply them.
#[derive(Default)]
pub struct Maps {
    pub color: Option<Texture>,
    /// Without a map of opacity, the colour's alpha is one.
    pub color_has_opacity: bool,
    pub opacity: Option<Gauge>,
    pub emissive: Option<Texture>,
    /// Normals or heights.
    pub bump: Option<Texture>,
    pub roughness: Option<Gauge>,
    pub metallic: Option<Gauge>,
    pub occlusion: Option<Gauge>,
}

/// A map of one number.
#[derive(Clone)]
pub struct Gauge {
    pub texture: Texture,
    pub reading: Reading,
}

#[derive(Clone, Copy)]
pub struct Reading {
    /// None is red; for opacity it is alpha, if the picture uses that.
    pub channel: Option<usize>,
    pub scale: f32,
    pub bias: f32,
}

impl From<Texture> for Gauge {
    fn from(texture: Texture) -> Self {
        Self { texture, reading: Reading { channel: None, scale: 1.0, bias: 0.0 } }
    }
}

impl Gauge {
    /// As glossiness is to roughness.
    pub fn inverted(texture: Texture) -> Self {
        Self { texture, reading: Reading { channel: None, scale: -1.0, bias: 1.0 } }
    }

    fn image(&self) -> Arc<Image> {
        self.texture.image.clone()
    }
}

impl Reading {
    fn of(self, pixel: &image::Rgba<u8>) -> u8 {
        (f32::from(pixel[self.channel.unwrap_or(0)]) * self.scale + 255.0 * self.bias).round() as u8
    }
}

/// A missing map reads as 1.
fn read(source: Option<&Pixels>, reading: Option<Reading>, x: u32, y: u32) -> u8 {
    source.zip(reading).map_or(255, |(source, reading)| reading.of(&source[(x, y)]))
}

/// The roughness whose GGX lobe is as wide as Phong's: α² = 2 / (exponent + 2).
pub fn roughness_of_phong(exponent: f32) -> f32 {
    (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25)
}

/// A white material that wears the texture, with its alpha.
pub fn wearing(texture: Texture, import: &mut Import<'_>) -> Result<Arc<Material>> {
    Maps { color: Some(texture), color_has_opacity: true, ..Maps::default() }
        .onto(Material::white(), import)
        .map(Arc::new)
}

impl Maps {
    /// It also settles the alpha mode, unless the material is a cut-out already.
    pub fn onto(self, mut material: Material, import: &mut Import<'_>) -> Result<Material> {
        let (color, mode) = self.color_with_opacity(import)?;
        if material.alpha_mode == AlphaMode::Opaque {
            material.alpha_mode = if material.base_color.w < 1.0 { AlphaMode::Blend } else { mode };
        }
        let Self { emissive, bump, roughness, metallic, occlusion, .. } = self;
        material.roughness = if roughness.is_some() { 1.0 } else { material.roughness };
        material.metallic = if metallic.is_some() { 1.0 } else { material.metallic };
        let normals = |bump: Texture| {
            Result::Ok(Texture {
                image: import.combine_pictures([Some(bump.image.clone())], normals_from_bump)?,
                ..bump
            })
        };
        let textures = [
            (Slot::BaseColor, color),
            (Slot::Emissive, emissive),
            (Slot::Normal, bump.map(normals).transpose()?),
            (Slot::MetallicRoughness, pack([None, roughness, metallic], import)?),
            (Slot::Occlusion, pack([occlusion, None, None], import)?),
        ];
        material.textures.extend(textures.into_iter().filter_map(|(slot, texture)| Some((slot, texture?))));
        Ok(material)
    }

    fn color_with_opacity(&self, import: &mut Import<'_>) -> Result<(Option<Texture>, AlphaMode)> {
        let color = self.color.as_ref();
        let Some((gauge, pixels)) = self.opacity.as_ref().and_then(|own| Some((own, own.texture.image.pixels().ok()?)))
        else {
            let may_have_alpha =
                |color: &&Texture| color.image.file.as_ref().is_none_or(|file| has_alpha_channel(file));
            let pixels =
                color.filter(|_| self.color_has_opacity).filter(may_have_alpha).and_then(|own| own.image.pixels().ok());
            let mode =
                pixels.filter(|pixels| uses_alpha(pixels)).map(|own| alpha_mode(own.pixels().map(|pixel| pixel[3])));
            return Ok((color.cloned(), mode.unwrap_or(AlphaMode::Opaque)));
        };
        let channel = gauge.reading.channel.or(uses_alpha(pixels).then_some(3));
        let reading = Reading { channel, ..gauge.reading };
        let mode = alpha_mode(pixels.pixels().map(|pixel| reading.of(pixel)));
        let is_own_alpha = |color: &&Texture| Arc::ptr_eq(&color.image, &gauge.texture.image) && channel == Some(3);
        if let Some(color) = color.filter(is_own_alpha).filter(|_| (reading.scale, reading.bias) == (1.0, 0.0)) {
            return Ok((Some(color.clone()), mode));
        }
        let sources = [color.map(|color| color.image.clone()), Some(gauge.image())];
        let image = import.combine_pictures(sources, move |[color, opacity], into| {
            for (x, y, pixel) in into.enumerate_pixels_mut() {
                pixel.0 = color.map_or([255; 4], |color| color[(x, y)].0);
                pixel[3] = read(opacity, Some(reading), x, y);
            }
        })?;
        Ok((Some(Texture { image, ..color.unwrap_or(&gauge.texture).clone() }), mode))
    }
}

/// Some programs leave the channel all zero.
fn uses_alpha(pixels: &Pixels) -> bool {
    pixels.pixels().any(|pixel| pixel[3] < 250) && pixels.pixels().any(|pixel| pixel[3] > 0)
}

/// A leaf is solid but for its soft rim, and is best cut out. A veil must be blended.
fn alpha_mode(opacities: impl Iterator<Item = u8>) -> AlphaMode {
    let (mut clear, mut partial, mut solid) = (0u64, 0u64, 0u64);
    for opacity in opacities {
        match opacity {
            ..8 => clear += 1,
            8..245 => partial += 1,
            245.. => solid += 1,
        }
    }
    match (clear, partial) {
        (0, 0) => AlphaMode::Opaque,
        _ if 5 * partial < clear.min(solid) => AlphaMode::Mask { cutoff: 0.5 },
        _ => AlphaMode::Blend,
    }
}

/// One texture with these as its red, green and blue.
fn pack(gauges: [Option<Gauge>; 3], import: &mut Import<'_>) -> Result<Option<Texture>> {
    let Some(first) = gauges.iter().flatten().next() else { return Ok(None) };
    let readings = gauges.each_ref().map(|gauge| Some(gauge.as_ref()?.reading));
    let sources = gauges.each_ref().map(|gauge| gauge.as_ref().map(Gauge::image));
    let image = import.combine_pictures(sources, move |sources, into| {
        for (x, y, pixel) in into.enumerate_pixels_mut() {
            let [red, green, blue] = [0, 1, 2].map(|at| read(sources[at], readings[at], x, y));
            pixel.0 = [red, green, blue, 255];
        }
    })?;
    Ok(Some(Texture { image, ..first.texture.clone() }))
}

/// Exporters put both normal maps, which are bluish, and height maps, which are not, in the same place.
fn normals_from_bump([bump]: [Option<&Pixels>; 1], into: &mut Pixels) {
    /// How many texels' width the full range of heights stands for.
    const RELIEF: f32 = 4.0;
    let Some(bump) = bump else { return };
    let blueness: i64 =
        bump.pixels().map(|pixel| 2 * i64::from(pixel[2]) - i64::from(pixel[0]) - i64::from(pixel[1])).sum();
    let (width, height) = bump.dimensions();
    if blueness > 100 * i64::from(width) * i64::from(height) {
        return into.clone_from(bump);
    }
    let level = |x: u32, y: u32| f32::from(bump[(x % width, y % height)][0]) / 255.0 * RELIEF;
    for (x, y, pixel) in into.enumerate_pixels_mut() {
        let normal =
            Vec3::new(level(x + width - 1, y) - level(x + 1, y), level(x, y + 1) - level(x, y + height - 1), 2.0)
                .normalize();
        pixel.0 = (normal * 127.5 + 128.0).extend(255.0).to_array().map(|channel| channel as u8);
    }
}
