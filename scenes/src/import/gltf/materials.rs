//! Materials and their extensions.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::json::Json;
use super::textures::{placing, uv_sets};
use super::{Reader, item};
use crate::import::Result;
use crate::import::mending::colors::as_linear_fractions;
use crate::{AlphaMode, Animated, Material, Pixels, Slot, Texture};

impl<'a> Reader<'a, '_> {
    /// Without an index, the default material, which is white under vertex colours.
    pub(super) fn material(&mut self, index: Option<usize>, is_unlit: bool, has_colors: bool) -> Result<Arc<Material>> {
        let key = (index, is_unlit, has_colors && index.is_none());
        if !self.materials.contains_key(&key) {
            let mut material = match index {
                Some(index) => {
                    item(&self.root.materials, "materials", index)?;
                    self.read_material(index)?
                }
                None if has_colors => Material::white(),
                None => Material::default(),
            };
            material.unlit |= is_unlit;
            self.materials.insert(key, Arc::new(material));
        }
        Ok(self.materials[&key].clone())
    }

    fn read_material(&mut self, number: usize) -> Result<Material> {
        let json = &self.json.get("materials").at(number);
        let pbr = json.get("pbrMetallicRoughness");
        let [specular, transmission, volume, clearcoat, sheen, iridescence, anisotropy, glossy] = [
            "specular",
            "transmission",
            "volume",
            "clearcoat",
            "sheen",
            "iridescence",
            "anisotropy",
            "pbrSpecularGlossiness",
        ]
        .map(|name| json.extension(&format!("KHR_materials_{name}")));
        let color =
            |json: Json<'_>, default: f32| Result::Ok(Vec3::from(json.numbers_or([default; 3])?).max(Vec3::ZERO));
        let translucency = json.extension("KHR_materials_diffuse_transmission");
        let strength = json.extension("KHR_materials_emissive_strength").get("emissiveStrength");
        let slots = Slot::IN_GLTF.map(|(slot, pointer)| match slot {
            Slot::BaseColor if glossy.exists() => (slot, glossy.get("diffuseTexture")),
            Slot::MetallicRoughness if glossy.exists() => (slot, glossy.get("specularGlossinessTexture")),
            _ => (slot, pointer.split('/').skip(1).fold(json.clone(), |holder, key| holder.get(key))),
        });
        let parts = Animated {
            placings: slots.iter().map(|(_, reference)| placing(reference)).collect::<Result<_>>()?,
            number,
            emissive_factor: color(json.get("emissiveFactor"), 0.0)?,
            emissive_strength: strength.number_or(1.0)?,
            attenuation_color: color(volume.get("attenuationColor"), 1.0)?,
            attenuation_distance: volume.get("attenuationDistance").number()?,
        };
        let mut material = Material {
            base_color: fractions(&pbr.get("baseColorFactor"))?,
            metallic: pbr.get("metallicFactor").fraction_or(1.0)?,
            roughness: pbr.get("roughnessFactor").fraction_or(1.0)?,
            emissive: parts.emissive(),
            normal_scale: json.get("normalTexture").get("scale").number_or(1.0)?,
            occlusion_strength: json.get("occlusionTexture").get("strength").fraction_or(1.0)?,
            alpha_mode: match json.get("alphaMode").text() {
                Some("MASK") => AlphaMode::Mask { cutoff: json.get("alphaCutoff").number_or(0.5)? },
                Some("BLEND") => AlphaMode::Blend,
                _ => AlphaMode::Opaque,
            },
            double_sided: json.get("doubleSided").is_true()
                || json.get("extras").get("farlight").get("double_sided").is_true(),
            unlit: json.extension("KHR_materials_unlit").exists(),
            ior: match json.extension("KHR_materials_ior").get("ior").number_or(1.5)? {
                0.0 => REFLECTS_ALL,
                ior => ior.max(1.0),
            },
            specular: specular.get("specularFactor").fraction_or(1.0)?,
            specular_color: color(specular.get("specularColorFactor"), 1.0)?,
            transmission: transmission.get("transmissionFactor").fraction_or(0.0)?,
            thickness: volume.get("thicknessFactor").number_or(0.0)?.max(0.0),
            absorption: parts.absorption(),
            dispersion: json.extension("KHR_materials_dispersion").get("dispersion").number_or(0.0)?.max(0.0),
            translucency: translucency.get("diffuseTransmissionFactor").fraction_or(0.0)?,
            translucent_color: color(translucency.get("diffuseTransmissionColorFactor"), 1.0)?.min(Vec3::ONE),
            clearcoat: clearcoat.get("clearcoatFactor").fraction_or(0.0)?,
            clearcoat_roughness: clearcoat.get("clearcoatRoughnessFactor").fraction_or(0.0)?,
            clearcoat_normal_scale: clearcoat.get("clearcoatNormalTexture").get("scale").number_or(1.0)?,
            sheen_color: color(sheen.get("sheenColorFactor"), 0.0)?.min(Vec3::ONE),
            sheen_roughness: sheen.get("sheenRoughnessFactor").fraction_or(0.0)?,
            iridescence: iridescence.get("iridescenceFactor").fraction_or(0.0)?,
            iridescence_ior: iridescence.get("iridescenceIor").number_or(1.3)?.max(1.0),
            iridescence_thickness: [
                iridescence.get("iridescenceThicknessMinimum").number_or(100.0)?,
                iridescence.get("iridescenceThicknessMaximum").number_or(400.0)?,
            ],
            anisotropy: anisotropy.get("anisotropyStrength").fraction_or(0.0)?,
            anisotropy_rotation: anisotropy.get("anisotropyRotation").number_or(0.0)?,
            animated: self.animated_materials.contains(&number).then_some(parts),
            ..Material::default()
        };
        let textured = || slots.iter().filter(|(_, reference)| reference.get("index").exists());
        let sets = uv_sets(textured().map(|(_, reference)| reference))?;
        self.uv_sets.insert(number, sets);
        for (slot, reference) in textured() {
            material.textures.extend(self.texture(reference, sets)?.map(|texture| (*slot, texture)));
        }
        if glossy.exists() {
            self.convert_specular_glossiness(&glossy, &mut material)?;
        }
        Ok(material)
    }

    /// A dielectric that would reflect everything, scaled by the specular colour, is the older model exactly.
    fn convert_specular_glossiness(&mut self, glossy: &Json<'a>, material: &mut Material) -> Result<()> {
        let glossiness = glossy.get("glossinessFactor").fraction_or(1.0)?;
        material.base_color = fractions(&glossy.get("diffuseFactor"))?;
        material.specular_color = glossy.get("specularFactor").numbers_or([1.0; 3])?.into();
        (material.metallic, material.roughness, material.ior) = (0.0, 1.0 - glossiness, REFLECTS_ALL);
        if let Some(texture) = material.textures.remove(&Slot::MetallicRoughness) {
            let roughness_from_alpha = move |[source]: [Option<&Pixels>; 1], into: &mut Pixels| {
                for (pixel, source) in into.pixels_mut().zip(source.into_iter().flat_map(Pixels::pixels)) {
                    pixel.0 = [255, 255 - (f32::from(source[3]) * glossiness).round() as u8, 255, 255];
                }
            };
            material.animated.iter_mut().for_each(|parts| {
                parts.placings[Slot::SpecularColor as usize] = parts.placings[Slot::MetallicRoughness as usize];
            });
            let image = self.import.combine_pictures([Some(texture.image.clone())], roughness_from_alpha)?;
            material.roughness = 1.0;
            material.textures.extend([
                (Slot::MetallicRoughness, Texture { image, ..texture.clone() }),
                (Slot::SpecularColor, texture),
            ]);
        }
        Ok(())
    }
}

fn fractions(color: &Json<'_>) -> Result<Vec4> {
    Ok(as_linear_fractions(color.numbers_or([1.0; 4])?.into()))
}

/// An index of refraction whose reflectance is 1 to within rounding.
const REFLECTS_ALL: f32 = 1e4;
