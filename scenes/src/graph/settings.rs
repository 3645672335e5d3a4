//! What KHR_animation_pointer can change besides nodes: the numbers of materials, lights and cameras.

use farlight_protocol::{Camera, Light};
use glam::{Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use crate::{AlphaMode, Animated, Material, Slot};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Node,
    Material,
    Light,
    Camera,
}

/// Edited scenes store these by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Setting {
    BaseColor,
    Metallic,
    Roughness,
    AlphaCutoff,
    Emissive,
    EmissiveStrength,
    NormalScale,
    OcclusionStrength,
    Ior,
    Specular,
    SpecularColor,
    Transmission,
    Thickness,
    AttenuationColor,
    AttenuationDistance,
    Dispersion,
    Translucency,
    TranslucentColor,
    Clearcoat,
    ClearcoatRoughness,
    ClearcoatNormalScale,
    SheenColor,
    SheenRoughness,
    Iridescence,
    IridescenceIor,
    ThinnestFilm,
    ThickestFilm,
    Anisotropy,
    AnisotropyRotation,
    TextureOffset(Slot),
    TextureScale(Slot),
    TextureRotation(Slot),
    LightColor,
    LightIntensity,
    LightRange,
    InnerAngle,
    OuterAngle,
    FieldOfView,
    ViewHeight,
}

use Setting::*;

/// With their JSON pointers within their subjects. `@` stands for `/extensions/KHR_materials_`.
const POINTERS: [(Setting, &str); 36] = [
    (BaseColor, "/pbrMetallicRoughness/baseColorFactor"),
    (Metallic, "/pbrMetallicRoughness/metallicFactor"),
    (Roughness, "/pbrMetallicRoughness/roughnessFactor"),
    (AlphaCutoff, "/alphaCutoff"),
    (Emissive, "/emissiveFactor"),
    (EmissiveStrength, "@emissive_strength/emissiveStrength"),
    (NormalScale, "/normalTexture/scale"),
    (OcclusionStrength, "/occlusionTexture/strength"),
    (Ior, "@ior/ior"),
    (Specular, "@specular/specularFactor"),
    (SpecularColor, "@specular/specularColorFactor"),
    (Transmission, "@transmission/transmissionFactor"),
    (Thickness, "@volume/thicknessFactor"),
    (AttenuationColor, "@volume/attenuationColor"),
    (AttenuationDistance, "@volume/attenuationDistance"),
    (Dispersion, "@dispersion/dispersion"),
    (Translucency, "@diffuse_transmission/diffuseTransmissionFactor"),
    (TranslucentColor, "@diffuse_transmission/diffuseTransmissionColorFactor"),
    (Clearcoat, "@clearcoat/clearcoatFactor"),
    (ClearcoatRoughness, "@clearcoat/clearcoatRoughnessFactor"),
    (ClearcoatNormalScale, "@clearcoat/clearcoatNormalTexture/scale"),
    (SheenColor, "@sheen/sheenColorFactor"),
    (SheenRoughness, "@sheen/sheenRoughnessFactor"),
    (Iridescence, "@iridescence/iridescenceFactor"),
    (IridescenceIor, "@iridescence/iridescenceIor"),
    (ThinnestFilm, "@iridescence/iridescenceThicknessMinimum"),
    (ThickestFilm, "@iridescence/iridescenceThicknessMaximum"),
    (Anisotropy, "@anisotropy/anisotropyStrength"),
    (AnisotropyRotation, "@anisotropy/anisotropyRotation"),
    (LightColor, "/color"),
    (LightIntensity, "/intensity"),
    (LightRange, "/range"),
    (InnerAngle, "/spot/innerConeAngle"),
    (OuterAngle, "/spot/outerConeAngle"),
    (FieldOfView, "/perspective/yfov"),
    (ViewHeight, "/orthographic/ymag"),
];

impl Subject {
    /// The JSON pointer to a glTF file's list of them.
    pub fn list(self) -> &'static str {
        match self {
            Self::Node => "/nodes",
            Self::Material => "/materials",
            Self::Light => "/extensions/KHR_lights_punctual/lights",
            Self::Camera => "/cameras",
        }
    }
}

impl Setting {
    pub fn all() -> impl Iterator<Item = Self> {
        let placings = Slot::IN_GLTF.map(|(slot, _)| [TextureOffset(slot), TextureScale(slot), TextureRotation(slot)]);
        POINTERS.into_iter().map(|(setting, _)| setting).chain(placings.into_iter().flatten())
    }

    pub fn pointer(self) -> String {
        let placing =
            |slot: Slot, key| format!("{}/extensions/KHR_texture_transform/{key}", Slot::IN_GLTF[slot as usize].1);
        match self {
            TextureOffset(slot) => placing(slot, "offset"),
            TextureScale(slot) => placing(slot, "scale"),
            TextureRotation(slot) => placing(slot, "rotation"),
            _ => {
                String::from_iter(POINTERS.iter().filter(|(setting, _)| *setting == self).map(|(_, pointer)| *pointer))
                    .replace('@', "/extensions/KHR_materials_")
            }
        }
    }

    pub fn subject(self) -> Subject {
        match self {
            LightColor | LightIntensity | LightRange | InnerAngle | OuterAngle => Subject::Light,
            FieldOfView | ViewHeight => Subject::Camera,
            _ => Subject::Material,
        }
    }

    /// The numbers in its value.
    pub fn width(self) -> usize {
        match self {
            BaseColor => 4,
            Emissive | SpecularColor | AttenuationColor | TranslucentColor | SheenColor | LightColor => 3,
            TextureOffset(_) | TextureScale(_) => 2,
            _ => 1,
        }
    }

    /// Splines overshoot, so values are kept in range here too.
    pub(super) fn change_material(self, material: &mut Material, parts: &mut Animated, value: &[f32]) {
        let (number, positive, share) = (value[0], value[0].max(0.0), value[0].clamp(0.0, 1.0));
        let color = || Vec3::from_slice(value).max(Vec3::ZERO);
        match self {
            BaseColor => material.base_color = Vec4::from_slice(value).clamp(Vec4::ZERO, Vec4::ONE),
            Metallic => material.metallic = share,
            Roughness => material.roughness = share,
            AlphaCutoff if matches!(material.alpha_mode, AlphaMode::Mask { .. }) => {
                material.alpha_mode = AlphaMode::Mask { cutoff: number }
            }
            Emissive => parts.emissive_factor = color(),
            EmissiveStrength => parts.emissive_strength = number,
            NormalScale => material.normal_scale = number,
            OcclusionStrength => material.occlusion_strength = share,
            Ior => material.ior = number.max(1.0),
            Specular => material.specular = share,
            SpecularColor => material.specular_color = color(),
            Transmission => material.transmission = share,
            Thickness => material.thickness = positive,
            AttenuationColor => parts.attenuation_color = color(),
            AttenuationDistance => parts.attenuation_distance = Some(number),
            Dispersion => material.dispersion = positive,
            Translucency => material.translucency = share,
            TranslucentColor => material.translucent_color = color().min(Vec3::ONE),
            Clearcoat => material.clearcoat = share,
            ClearcoatRoughness => material.clearcoat_roughness = share,
            ClearcoatNormalScale => material.clearcoat_normal_scale = number,
            SheenColor => material.sheen_color = color().min(Vec3::ONE),
            SheenRoughness => material.sheen_roughness = share,
            Iridescence => material.iridescence = share,
            IridescenceIor => material.iridescence_ior = number.max(1.0),
            ThinnestFilm => material.iridescence_thickness[0] = positive,
            ThickestFilm => material.iridescence_thickness[1] = positive,
            Anisotropy => material.anisotropy = share,
            AnisotropyRotation => material.anisotropy_rotation = number,
            TextureOffset(slot) => parts.placings[slot as usize].offset = Vec2::from_slice(value),
            TextureScale(slot) => parts.placings[slot as usize].scale = Vec2::from_slice(value),
            TextureRotation(slot) => parts.placings[slot as usize].rotation = number,
            _ => {}
        }
    }

    /// The file's intensities are multiplied by `dimming`.
    pub(super) fn change_light(self, light: &mut Light, value: &[f32], dimming: f32) {
        match self {
            LightColor => light.color.0 = Vec3::from_slice(value).clamp(Vec3::ZERO, Vec3::ONE).into(),
            LightIntensity => light.intensity = value[0].clamp(0.0, 1e30) * dimming,
            LightRange => light.range = Some(value[0]).filter(|range| *range > 0.0),
            InnerAngle => light.inner_angle = value[0].to_degrees().max(0.0),
            OuterAngle => light.outer_angle = value[0].to_degrees().clamp(0.01, 180.0),
            _ => {}
        }
    }

    pub(super) fn change_camera(self, camera: &mut Camera, value: &[f32]) {
        match self {
            FieldOfView => camera.fov_y = Some(value[0].to_degrees().clamp(0.01, 179.0)),
            ViewHeight if value[0].is_normal() => camera.view_height = camera.view_height.map(|_| 2.0 * value[0].abs()),
            _ => {}
        }
    }
}
