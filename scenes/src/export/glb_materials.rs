//! Materials and textures for glTF, with an extension for each feature that is in use.

use glam::{Affine2, Vec3};
use serde_json::{Value, json};

use super::glb::Writer;
use crate::model::png;
use crate::{AlphaMode, Material, Pixels, Placing, Slot, Texture, Wrap};

impl Writer {
    pub(super) fn material(&mut self, material: &Material) -> usize {
        if let Some(index) = self.written.get(&material.identity.key()) {
            return *index;
        }
        let brightest = material.emissive.max_element().max(1.0);
        let (emissive, glow) = (material.animated.as_ref())
            .map_or((material.emissive / brightest, brightest), |own| (own.emissive_factor, own.emissive_strength));
        let mut json = json!({
            "pbrMetallicRoughness": {"baseColorFactor": material.base_color.to_array(), "metallicFactor": material.metallic, "roughnessFactor": material.roughness},
            "emissiveFactor": emissive,
            "doubleSided": material.double_sided,
        });
        match material.alpha_mode {
            AlphaMode::Opaque => {}
            AlphaMode::Mask { cutoff } => {
                (json["alphaMode"], json["alphaCutoff"]) = (json!("MASK"), json!(cutoff.max(0.0)))
            }
            AlphaMode::Blend => json["alphaMode"] = json!("BLEND"),
        }
        for (name, settings) in extensions(material, glow) {
            self.extensions.insert(name);
            json["extensions"][name] = settings;
        }
        // glTF frowns on a volume with two sides.
        if material.double_sided && json.pointer("/extensions/KHR_materials_volume").is_some() {
            (json["doubleSided"], json["extras"]) = (json!(false), json!({"farlight": {"double_sided": true}}));
        }
        for (slot, texture, pixels) in material.usable_textures() {
            let (holder, key) = Slot::IN_GLTF[slot as usize].1.rsplit_once('/').unwrap_or_default();
            if let Some(holder) = json.pointer_mut(holder) {
                holder[key] =
                    self.texture(texture, pixels, material.animated.as_ref().map(|own| own.placings[slot as usize]));
                match slot {
                    Slot::Normal => holder[key]["scale"] = json!(material.normal_scale),
                    Slot::ClearcoatNormal => holder[key]["scale"] = json!(material.clearcoat_normal_scale),
                    Slot::Occlusion => holder[key]["strength"] = json!(material.occlusion_strength),
                    _ => {}
                }
            }
        }
        let index = self.push("materials", json);
        self.written.insert(material.identity.key(), index);
        index
    }

    fn texture(&mut self, texture: &Texture, pixels: &Pixels, animated: Option<Placing>) -> Value {
        let source = self.written.get(&texture.image.identity.key()).copied().unwrap_or_else(|| {
            let (view, media_type) = match texture.image.jpeg() {
                Some(file) => (self.view(file, None), "image/jpeg"),
                None => (self.view(&png(pixels), None), "image/png"),
            };
            self.push("images", json!({"bufferView": view, "mimeType": media_type}))
        });
        self.written.insert(texture.image.identity.key(), source);
        let [wrap_s, wrap_t] = texture.sampling.wrap.map(|wrap| match wrap {
            Wrap::Repeat => 10497,
            Wrap::Mirror => 33648,
            Wrap::Clamp => 33071,
        });
        let sampler = self.push(
            "samplers",
            json!({"wrapS": wrap_s, "wrapT": wrap_t, "magFilter": if texture.sampling.nearest { 9728 } else { 9729 }}),
        );
        let mut reference = json!({"index": self.push("textures", json!({"source": source, "sampler": sampler})), "texCoord": texture.uv_set});
        if texture.transform != Affine2::IDENTITY || animated.is_some() {
            let Placing { scale, rotation, offset } = animated.unwrap_or_else(|| Placing::of(texture.transform));
            self.extensions.insert("KHR_texture_transform");
            reference["extensions"]["KHR_texture_transform"] =
                json!({"scale": scale, "rotation": rotation, "offset": offset});
        }
        reference
    }
}

fn extensions(material: &Material, glow: f32) -> Vec<(&'static str, Value)> {
    if material.unlit {
        return vec![("KHR_materials_unlit", json!({}))];
    }
    // Any distance will do; this one keeps the colour well within range.
    let densest = material.absorption.max_element();
    let mut volume =
        json!({"thicknessFactor": if material.thickness == Material::SOLID { 1.0 } else { material.thickness }});
    if densest > 0.0 {
        (volume["attenuationDistance"], volume["attenuationColor"]) =
            (json!(densest.recip()), json!((-material.absorption / densest).exp().to_array()));
    }
    if let Some(parts) = &material.animated {
        volume["attenuationColor"] = json!(parts.attenuation_color);
        parts.attenuation_distance.into_iter().for_each(|distance| volume["attenuationDistance"] = json!(distance));
    }
    let [thinnest, thickest] = material.iridescence_thickness;
    let all = [
        ("KHR_materials_emissive_strength", glow > 1.0, json!({"emissiveStrength": glow})),
        ("KHR_materials_ior", material.ior != 1.5, json!({"ior": material.ior})),
        (
            "KHR_materials_specular",
            material.specular != 1.0
                || material.specular_color != Vec3::ONE
                || material.textures.keys().any(|slot| matches!(slot, Slot::Specular | Slot::SpecularColor)),
            json!({"specularFactor": material.specular, "specularColorFactor": material.specular_color.to_array()}),
        ),
        (
            "KHR_materials_transmission",
            material.transmission > 0.0,
            json!({"transmissionFactor": material.transmission}),
        ),
        ("KHR_materials_volume", material.transmission > 0.0 && material.thickness > 0.0, volume),
        (
            "KHR_materials_dispersion",
            material.transmission > 0.0 && material.thickness > 0.0 && material.dispersion > 0.0,
            json!({"dispersion": material.dispersion}),
        ),
        (
            "KHR_materials_diffuse_transmission",
            material.translucency > 0.0,
            json!({"diffuseTransmissionFactor": material.translucency, "diffuseTransmissionColorFactor": material.translucent_color}),
        ),
        (
            "KHR_materials_clearcoat",
            material.clearcoat > 0.0,
            json!({"clearcoatFactor": material.clearcoat, "clearcoatRoughnessFactor": material.clearcoat_roughness}),
        ),
        (
            "KHR_materials_sheen",
            material.sheen_color != Vec3::ZERO,
            json!({"sheenColorFactor": material.sheen_color.to_array(), "sheenRoughnessFactor": material.sheen_roughness}),
        ),
        (
            "KHR_materials_iridescence",
            material.iridescence > 0.0,
            json!({"iridescenceFactor": material.iridescence, "iridescenceIor": material.iridescence_ior, "iridescenceThicknessMinimum": thinnest, "iridescenceThicknessMaximum": thickest}),
        ),
        (
            "KHR_materials_anisotropy",
            material.anisotropy > 0.0,
            json!({"anisotropyStrength": material.anisotropy, "anisotropyRotation": material.anisotropy_rotation}),
        ),
    ];
    // An animation may bring any of them into use.
    all.into_iter()
        .filter(|(_, is_used, _)| *is_used || material.animated.is_some())
        .map(|(name, _, settings)| (name, settings))
        .collect()
}
