use std::collections::BTreeMap;
use std::sync::Arc;

use farlight_protocol::MaterialOverride;
use glam::{Affine2, Vec2, Vec3, Vec4};
use serde::{Deserialize, Serialize};

use super::{Identity, Image, Pixels};

/// glTF's metallic-roughness material with its extensions. Other formats are converted to it.
///
/// Edited scenes store the fields and variants of these types by name, so a renamed one needs a `serde(alias)`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Material {
    #[serde(skip)]
    pub identity: Identity,
    pub base_color: Vec4,
    pub metallic: f32,
    pub roughness: f32,
    pub emissive: Vec3,
    pub normal_scale: f32,
    pub occlusion_strength: f32,
    pub alpha_mode: AlphaMode,
    pub double_sided: bool,
    pub unlit: bool,
    pub ior: f32,
    pub specular: f32,
    pub specular_color: Vec3,
    pub transmission: f32,
    /// In the mesh's own units. Zero makes a thin wall, which lets light through without bending it.
    pub thickness: f32,
    /// The share of light absorbed in each world unit travelled inside (Beer and Lambert's σ).
    pub absorption: Vec3,
    /// How far the index of refraction differs between colours: 20 over the Abbe number.
    pub dispersion: f32,
    /// The share of the diffuse light that comes out on the other side, as in a leaf, and its colour.
    pub translucency: f32,
    pub translucent_color: Vec3,
    pub clearcoat: f32,
    pub clearcoat_roughness: f32,
    pub clearcoat_normal_scale: f32,
    pub sheen_color: Vec3,
    pub sheen_roughness: f32,
    pub iridescence: f32,
    pub iridescence_ior: f32,
    /// The film's least and greatest thickness, in nanometres.
    pub iridescence_thickness: [f32; 2],
    pub anisotropy: f32,
    /// Radians from the tangent.
    pub anisotropy_rotation: f32,
    #[serde(skip)]
    pub textures: BTreeMap<Slot, Texture>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub animated: Option<Animated>,
}

/// What a material keeps if its file's animations change it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Animated {
    /// By which channels name it.
    pub number: usize,
    /// These four are animated apart, and make `emissive` and `absorption`.
    pub emissive_factor: Vec3,
    pub emissive_strength: f32,
    pub attenuation_color: Vec3,
    pub attenuation_distance: Option<f32>,
    /// By slot. A matrix would not tell a mirrored texture from a turned one.
    pub placings: Vec<Placing>,
}

/// How a texture lies on its UVs, as KHR_texture_transform says it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Placing {
    pub scale: Vec2,
    /// Anticlockwise as the picture is seen, where V runs down.
    pub rotation: f32,
    pub offset: Vec2,
}

impl Placing {
    pub(crate) fn of(transform: Affine2) -> Self {
        let (across, down) = (transform.matrix2.x_axis, transform.matrix2.y_axis);
        let turn = across.normalize_or(Vec2::X);
        let scale = Vec2::new(across.length(), turn.perp_dot(down));
        Self { scale, rotation: -turn.to_angle(), offset: transform.translation }
    }

    pub(crate) fn transform(self) -> Affine2 {
        Affine2::from_scale_angle_translation(self.scale, -self.rotation, self.offset)
    }
}

impl Animated {
    pub(crate) fn emissive(&self) -> Vec3 {
        self.emissive_factor.max(Vec3::ZERO) * self.emissive_strength.max(0.0)
    }

    pub(crate) fn absorption(&self) -> Vec3 {
        let color = self.attenuation_color.clamp(Vec3::splat(1e-4), Vec3::ONE);
        self.attenuation_distance.filter(|far| *far > 0.0).map_or(Vec3::ZERO, |far| -color.map(f32::ln) / far)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum AlphaMode {
    Opaque,
    Mask { cutoff: f32 },
    Blend,
}

/// What a texture sets, in order of how much it matters to the picture. Channels are laid out as in glTF.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Slot {
    BaseColor,
    MetallicRoughness,
    Normal,
    Emissive,
    Occlusion,
    Transmission,
    Thickness,
    Specular,
    SpecularColor,
    Clearcoat,
    ClearcoatRoughness,
    ClearcoatNormal,
    SheenColor,
    SheenRoughness,
    Iridescence,
    IridescenceThickness,
    Anisotropy,
    Translucency,
    TranslucentColor,
}

#[derive(Clone, Debug)]
pub struct Texture {
    pub image: Arc<Image>,
    /// Which of a mesh's two sets of UVs is used.
    pub uv_set: usize,
    pub transform: Affine2,
    pub sampling: Sampling,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Sampling {
    pub wrap: [Wrap; 2],
    /// Magnified texels stay square.
    pub nearest: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

/// Light grey plastic, for whatever has no material of its own.
impl Default for Material {
    fn default() -> Self {
        Self {
            identity: Identity::default(),
            base_color: Vec4::new(0.7, 0.7, 0.7, 1.0),
            metallic: 0.0,
            roughness: 0.5,
            emissive: Vec3::ZERO,
            normal_scale: 1.0,
            occlusion_strength: 1.0,
            alpha_mode: AlphaMode::Opaque,
            double_sided: true,
            unlit: false,
            ior: 1.5,
            specular: 1.0,
            specular_color: Vec3::ONE,
            transmission: 0.0,
            thickness: 0.0,
            absorption: Vec3::ZERO,
            dispersion: 0.0,
            translucency: 0.0,
            translucent_color: Vec3::ONE,
            clearcoat: 0.0,
            clearcoat_roughness: 0.0,
            clearcoat_normal_scale: 1.0,
            sheen_color: Vec3::ZERO,
            sheen_roughness: 0.0,
            iridescence: 0.0,
            iridescence_ior: 1.3,
            iridescence_thickness: [100.0, 400.0],
            anisotropy: 0.0,
            anisotropy_rotation: 0.0,
            textures: BTreeMap::new(),
            animated: None,
        }
    }
}

impl Material {
    /// The `thickness` of glass that is as thick as its mesh.
    pub const SOLID: f32 = f32::MAX;

    /// The default for meshes that carry their colour in their vertices.
    pub(crate) fn white() -> Self {
        Self { base_color: Vec4::ONE, ..Self::default() }
    }

    /// The textures whose pictures could be decoded, in the order of their slots.
    pub fn usable_textures(&self) -> impl Iterator<Item = (Slot, &Texture, &Pixels)> {
        self.textures.iter().filter_map(|(slot, texture)| Some((*slot, texture, texture.image.pixels().ok()?)))
    }

    /// The UV set along which tangents are needed, if any are.
    pub(crate) fn tangent_uv_set(&self) -> Option<usize> {
        let directed = [Slot::Normal, Slot::ClearcoatNormal, Slot::Anisotropy];
        let texture = directed.iter().find_map(|slot| self.textures.get(slot));
        texture.map(|texture| texture.uv_set).or((self.anisotropy > 0.0).then_some(0))
    }

    pub(crate) fn overridden(&self, with: &MaterialOverride) -> Self {
        // Or an animation would undo the change.
        let mut material = Self { animated: None, ..self.clone() };
        if let Some(color) = with.base_color {
            material.base_color = Vec3::from(color.0).min(Vec3::ONE).extend(self.base_color.w);
        }
        if let Some(opacity) = with.opacity {
            material.base_color.w = opacity;
            material.alpha_mode = if opacity < 1.0 { AlphaMode::Blend } else { self.alpha_mode };
        }
        if let Some(transmission) = with.transmission {
            material.transmission = transmission;
            material.thickness = Self::SOLID;
        }
        material.metallic = with.metallic.unwrap_or(self.metallic);
        material.roughness = with.roughness.unwrap_or(self.roughness);
        material.emissive = with.emissive.map_or(self.emissive, |color| color.0.into());
        material.ior = with.ior.unwrap_or(self.ior);
        material.double_sided = with.double_sided.unwrap_or(self.double_sided);
        material
    }
}

impl Slot {
    pub const COUNT: usize = Self::TranslucentColor as usize + 1;

    /// Each with the JSON pointer to its texture within a glTF material.
    pub(crate) const IN_GLTF: [(Self, &str); Self::COUNT] = [
        (Self::BaseColor, "/pbrMetallicRoughness/baseColorTexture"),
        (Self::MetallicRoughness, "/pbrMetallicRoughness/metallicRoughnessTexture"),
        (Self::Normal, "/normalTexture"),
        (Self::Emissive, "/emissiveTexture"),
        (Self::Occlusion, "/occlusionTexture"),
        (Self::Transmission, "/extensions/KHR_materials_transmission/transmissionTexture"),
        (Self::Thickness, "/extensions/KHR_materials_volume/thicknessTexture"),
        (Self::Specular, "/extensions/KHR_materials_specular/specularTexture"),
        (Self::SpecularColor, "/extensions/KHR_materials_specular/specularColorTexture"),
        (Self::Clearcoat, "/extensions/KHR_materials_clearcoat/clearcoatTexture"),
        (Self::ClearcoatRoughness, "/extensions/KHR_materials_clearcoat/clearcoatRoughnessTexture"),
        (Self::ClearcoatNormal, "/extensions/KHR_materials_clearcoat/clearcoatNormalTexture"),
        (Self::SheenColor, "/extensions/KHR_materials_sheen/sheenColorTexture"),
        (Self::SheenRoughness, "/extensions/KHR_materials_sheen/sheenRoughnessTexture"),
        (Self::Iridescence, "/extensions/KHR_materials_iridescence/iridescenceTexture"),
        (Self::IridescenceThickness, "/extensions/KHR_materials_iridescence/iridescenceThicknessTexture"),
        (Self::Anisotropy, "/extensions/KHR_materials_anisotropy/anisotropyTexture"),
        (Self::Translucency, "/extensions/KHR_materials_diffuse_transmission/diffuseTransmissionTexture"),
        (Self::TranslucentColor, "/extensions/KHR_materials_diffuse_transmission/diffuseTransmissionColorTexture"),
    ];

    /// Colours are stored in sRGB; everything else is plain numbers.
    pub fn is_srgb(self) -> bool {
        matches!(
            self,
            Self::BaseColor | Self::Emissive | Self::SpecularColor | Self::SheenColor | Self::TranslucentColor
        )
    }
}

impl Texture {
    /// First moves its UVs, as a format says it in which V runs up the picture.
    pub(crate) fn after(self, moved: Affine2) -> Self {
        let flip = Affine2::from_cols(Vec2::X, Vec2::NEG_Y, Vec2::Y);
        Self { transform: self.transform * flip * moved * flip, ..self }
    }
}

impl From<Arc<Image>> for Texture {
    fn from(image: Arc<Image>) -> Self {
        Self { image, uv_set: 0, transform: Affine2::IDENTITY, sampling: Sampling::default() }
    }
}
