//! Materials. `ufbx` maps each program's own kinds to one physical model.

use std::sync::Arc;

use bytes::Bytes;
use glam::{Affine2, Vec2, Vec3};
use ufbx::{MaterialMap, ShaderType, WrapMode};

use super::{Reader, finite_or};
use crate::import::Result;
use crate::import::maps::{Gauge, Maps};
use crate::import::mending::colors::as_linear_fractions;
use crate::import::pictures::Content;
use crate::{Material, Sampling, Texture, Wrap};

/// The name of the set that its main texture wants.
pub(super) fn uv_set(material: &ufbx::Material) -> Option<&str> {
    let maps = [&material.pbr.base_color, &material.pbr.normal_map, &material.pbr.emission_color];
    maps.into_iter().find_map(file_texture).map(|texture| &*texture.uv_set)
}

/// Of a stack of layers or a graph of shaders, the first picture.
fn file_texture(map: &MaterialMap) -> Option<&ufbx::Texture> {
    map.texture.as_ref().filter(|_| map.texture_enabled)?.file_textures.first().map(|texture| &**texture)
}

fn number(map: &MaterialMap) -> Option<f32> {
    Some(map.value_vec4.x as f32).filter(|number| map.has_value && number.is_finite())
}

fn fraction(map: &MaterialMap) -> Option<f32> {
    number(map).map(|number| number.clamp(0.0, 1.0))
}

fn color(map: &MaterialMap) -> Option<Vec3> {
    let ufbx::Vec4 { x, y, z, .. } = map.value_vec4;
    let color = if map.value_components == 1 { [x; 3] } else { [x, y, z] };
    Some(Vec3::from(color.map(|channel| channel as f32)).max(Vec3::ZERO))
        .filter(|color| map.has_value && color.is_finite())
}

/// The older materials say it in up to three ways, and none means a wholly invisible one.
fn opacity(source: &ufbx::Material) -> f32 {
    let stated = source.element.props.find_prop("Opacity").map(|own| finite_or(own.value_vec4.x, 1.0));
    let clear =
        || Some(number(&source.fbx.transparency_factor)? * color(&source.fbx.transparency_color)?.element_sum() / 3.0);
    let older = stated.or_else(|| clear().map(|clear| 1.0 - clear)).filter(|_| !source.features.pbr.enabled);
    fraction(&source.pbr.opacity).or(older).filter(|opacity| *opacity > 0.0).map_or(1.0, |opacity| opacity.min(1.0))
}

impl Reader<'_, '_> {
    pub(super) fn material(&mut self, source: &ufbx::Material) -> Result<Arc<Material>> {
        if !self.materials.contains_key(&source.element.typed_id) {
            let material = Arc::new(self.convert(source)?);
            self.materials.insert(source.element.typed_id, material);
        }
        Ok(self.materials[&source.element.typed_id].clone())
    }

    fn convert(&mut self, source: &ufbx::Material) -> Result<Material> {
        let (pbr, default, maps) = (&source.pbr, Material::default(), self.maps(source)?);
        // A texture takes the place of its colour.
        let tint = |map: &Option<Texture>, own| map.as_ref().map(|_| Vec3::ONE).or(color(own));
        let base = tint(&maps.color, &pbr.base_color)
            .map_or(default.base_color.truncate(), |own| as_linear_fractions(own.extend(1.0)).truncate());
        // Maya's factor of 0.8 belongs to its own lighting, and is no part of a texture's colour.
        let base = base * if maps.color.is_some() { 1.0 } else { fraction(&pbr.base_factor).unwrap_or(1.0) };
        // Without the map that says where it glows, it would glow all over.
        let is_lost = maps.emissive.is_none() && file_texture(&pbr.emission_color).is_some();
        let glow = if is_lost { 0.0 } else { number(&pbr.emission_factor).unwrap_or(1.0).max(0.0) };
        let mut material = Material {
            base_color: base.min(Vec3::ONE).extend(opacity(source)),
            metallic: fraction(&pbr.metalness).unwrap_or(0.0),
            roughness: fraction(&pbr.roughness).unwrap_or(default.roughness),
            emissive: tint(&maps.emissive, &pbr.emission_color).unwrap_or_default() * glow,
            unlit: source.features.unlit.enabled,
            ..default
        };
        if source.features.pbr.enabled {
            material.ior = number(&pbr.specular_ior).filter(|ior| *ior > 1.0).map_or(material.ior, |ior| ior.min(5.0));
            material.clearcoat = fraction(&pbr.coat_factor).unwrap_or(0.0);
            material.clearcoat_roughness = fraction(&pbr.coat_roughness).unwrap_or(0.0);
            material.transmission =
                fraction(&pbr.transmission_factor).filter(|_| source.features.transmission.enabled).unwrap_or(0.0);
            if material.transmission > 0.0 && !source.features.thin_walled.enabled {
                material.thickness = Material::SOLID;
            }
        }
        maps.onto(material, self.import)
    }

    fn maps(&mut self, source: &ufbx::Material) -> Result<Maps> {
        let (pbr, older) = (&source.pbr, &source.fbx);
        let mut load = |maps: &[&MaterialMap], content| match maps.iter().copied().find_map(file_texture) {
            Some(texture) => self.texture(texture, content),
            None => Ok(None),
        };
        let glossiness = load(&[&pbr.glossiness], Content::Numbers)?.map(Gauge::inverted);
        // Phong's exponent grows as a surface gets smoother, but Blender puts its roughness there.
        let is_glossiness = matches!(source.shader_type, ShaderType::FbxPhong | ShaderType::Unknown);
        let roughness =
            load(&[&pbr.roughness], Content::Numbers)?.map(if is_glossiness { Gauge::inverted } else { Gauge::from });
        let color = load(&[&pbr.base_color], Content::Colors)?;
        let opacity = load(&[&pbr.opacity, &older.transparency_color, &older.transparency_factor], Content::Numbers)?;
        // The colour's own picture stands for its alpha, never for its red.
        let is_own =
            color.as_ref().zip(opacity.as_ref()).is_some_and(|(color, own)| Arc::ptr_eq(&color.image, &own.image));
        Ok(Maps {
            color,
            color_has_opacity: is_own || source.shader_type != ShaderType::BlenderPhong,
            opacity: opacity.filter(|_| !is_own).map(Gauge::from),
            emissive: load(&[&pbr.emission_color], Content::Colors)?,
            bump: load(&[&pbr.normal_map, &older.normal_map, &older.bump], Content::Numbers)?,
            roughness: glossiness.or(roughness),
            metallic: load(&[&pbr.metalness], Content::Numbers)?.map(Gauge::from),
            occlusion: load(&[&pbr.ambient_occlusion], Content::Numbers)?.map(Gauge::from),
        })
    }

    fn texture(&mut self, source: &ufbx::Texture, content: Content) -> Result<Option<Texture>> {
        let names = [&source.relative_filename, &source.absolute_filename, &source.filename];
        let name = names.into_iter().find(|name| !name.is_empty()).unwrap_or(&source.element.name);
        // Textures that share a picture embed it once.
        let shared = self.scene.texture_files.get(source.file_index as usize).filter(|_| source.has_file);
        let file = shared.map_or(&source.content, |shared| &shared.content);
        let texture = if file.size == 0 {
            self.import.texture_file(name, self.path, content)?
        } else {
            let key = shared.map_or(!source.element.typed_id, |shared| shared.index);
            if !self.embedded.contains_key(&key) {
                let name = format!("{}: {}", self.path, crate::files::file_name(name));
                self.embedded.insert(key, self.import.picture(&name, Bytes::copy_from_slice(file), content)?);
            }
            self.embedded[&key].clone().map(Texture::from)
        };
        let wrap =
            [source.wrap_u, source.wrap_v].map(|own| if own == WrapMode::Clamp { Wrap::Clamp } else { Wrap::Repeat });
        let ufbx::Matrix { m00, m10, m01, m11, m03, m13, .. } = source.texture_to_uv;
        let [across, up, offset] =
            [[m00, m10], [m01, m11], [m03, m13]].map(|column| Vec2::from(column.map(|own| own as f32)));
        // Blender writes the size of a tile, and others how often it repeats.
        let is_inverse = self.scene.metadata.exporter == ufbx::Exporter::BlenderBinary;
        let [across, up] = [across, up].map(|axis| if is_inverse { axis / axis.length_squared() } else { axis });
        let moved =
            Some(Affine2::from_cols(across, up, offset)).filter(|own| source.has_uv_transform && own.is_finite());
        Ok(texture
            .map(|own| Texture { sampling: Sampling { wrap, nearest: false }, ..own.after(moved.unwrap_or_default()) }))
    }
}
