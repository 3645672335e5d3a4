//! Finds the materials that an OBJ file names, and converts them from Phong's model to glTF's.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use farlight_protocol::text::{self, excerpt};
use glam::{Vec3, Vec4};
use unicode_normalization::UnicodeNormalization;

use super::mtl::{self, Definition, Map};
use crate::files::extension;
use crate::import::format::Format;
use crate::import::{Import, Result};
use crate::model::polygons::Polygons;
use crate::{AlphaMode, Material, Pixels, Sampling, Slot, Texture, Wrap};

/// One material for each of `names`.
pub fn resolve(
    path: &str,
    libraries: &[String],
    names: &[String],
    polygons: &mut Polygons,
    import: &mut Import<'_>,
) -> Result<Vec<Arc<Material>>> {
    let (definitions, is_complete) = read_libraries(path, libraries, import)?;
    let fallback = Arc::new(if polygons.colors.is_empty() { Material::default() } else { Material::white() });
    if definitions.is_empty()
        && !polygons.uvs.is_empty()
        && let Some(material) = loose_texture(path, import)?
    {
        polygons.elements.iter_mut().for_each(|element| element.style.material = Some(0));
        return Ok(vec![Arc::new(material)]);
    }
    let loosely = |name: &str| name.trim_matches('"').nfc().collect::<String>().to_lowercase();
    let exact: HashMap<&str, &Definition> =
        definitions.iter().map(|definition| (definition.name.as_str(), definition)).collect();
    let loose: HashMap<String, &Definition> =
        definitions.iter().map(|definition| (loosely(&definition.name), definition)).collect();
    let mut materials = Vec::new();
    for name in names {
        let mut spellings = std::iter::once(name.clone()).chain(text::misreadings(name));
        let definition =
            exact.get(name.as_str()).or_else(|| spellings.find_map(|spelling| loose.get(&loosely(&spelling))));
        if definition.is_none() && is_complete {
            import.warn(format!("{path}: material `{}` is in no library, so the default is used", excerpt(name)));
        }
        materials.push(match definition {
            Some(definition) => Arc::new(convert(definition, import)?),
            None => fallback.clone(),
        });
    }
    Ok(materials)
}

/// The definitions, and whether every library was found.
fn read_libraries(path: &str, libraries: &[String], import: &mut Import<'_>) -> Result<(Vec<Definition>, bool)> {
    let files = import.files;
    let (mut found, mut is_complete) = (Vec::new(), true);
    for statement in libraries {
        // One name with spaces in it, or several names.
        let before = found.len();
        match files.find(statement, path) {
            Some(file) => found.push(file),
            None => found.extend(
                statement
                    .split_whitespace()
                    .filter_map(|name| files.find(name, path))
                    .filter(|(name, _)| *name != path),
            ),
        }
        if found.len() == before {
            is_complete = false;
            import.warn(format!(
                "{path}: material library `{}` is not in the upload; send it with the model",
                excerpt(statement)
            ));
        }
    }
    // A renamed model still has its library beside it.
    let all_libraries: Vec<_> = files.iter().filter(|(name, _)| extension(name) == "mtl").collect();
    if let ([], [only]) = (found.as_slice(), all_libraries.as_slice()) {
        found.extend(files.find(only.0, ""));
    }
    let (mut definitions, mut seen) = (Vec::new(), HashSet::new());
    for (library, bytes) in found.into_iter().filter(|(library, _)| seen.insert(*library)) {
        definitions.append(&mut mtl::read(library, bytes, import)?);
    }
    Ok((definitions, is_complete))
}

/// A model with UVs and no materials, sent with one picture, is meant to wear it.
fn loose_texture(path: &str, import: &mut Import<'_>) -> Result<Option<Material>> {
    let pictures: Vec<&str> = import
        .files
        .iter()
        .filter(|(name, bytes)| Format::of(name, bytes) == Format::Picture)
        .map(|(name, _)| name)
        .collect();
    let [picture] = pictures.as_slice() else { return Ok(None) };
    import.warn(format!("{path}: no material names a texture, so `{picture}` is used as one"));
    let image = import.picture_file(picture, "")?;
    Ok(image.map(|image| Material { textures: [(Slot::BaseColor, image.into())].into(), ..Material::white() }))
}

fn convert(definition: &Definition, import: &mut Import<'_>) -> Result<Material> {
    let fraction = |keyword| definition.number(keyword).map(|number| number.clamp(0.0, 1.0));
    let color = |keyword| definition.color(keyword).map(|color| color.clamp(Vec3::ZERO, Vec3::ONE));
    let mut material = Material::default();
    let (diffuse, specular) = (color("kd").unwrap_or(material.base_color.truncate()), color("ks"));
    // Exporters disagree on which way `Tr` runs, but none means a wholly invisible material.
    let opacity =
        fraction("d").or(fraction("tr").map(|clear| 1.0 - clear)).filter(|opacity| *opacity > 0.0).unwrap_or(1.0);
    material.base_color = diffuse.extend(opacity);
    material.emissive = definition.color("ke").unwrap_or_default().max(Vec3::ZERO);
    material.ior = definition.number("ni").filter(|ior| *ior > 1.0).map_or(material.ior, |ior| ior.min(5.0));
    material.specular = specular.map_or(1.0, |specular| (specular.max_element() * 2.0).min(1.0));
    material.metallic = fraction("pm").unwrap_or(0.0);
    material.clearcoat = fraction("pc").unwrap_or(0.0);
    material.clearcoat_roughness = fraction("pcr").unwrap_or(0.0);
    let phong_roughness = definition.number("ns").map(|exponent| match definition.is_from_blender {
        true => 1.0 - (exponent / 1000.0).clamp(0.0, 1.0).sqrt(),
        // The GGX lobe as wide as Phong's has α² = 2 / (exponent + 2).
        false => (2.0 / (exponent.max(0.0) + 2.0)).powf(0.25),
    });
    material.roughness = fraction("pr").or(phong_roughness).unwrap_or(material.roughness);

    match (definition.number("illum").unwrap_or(2.0) as u32, specular) {
        (3 | 5 | 8, Some(mirror)) if mirror.max_element() > diffuse.max_element() && !definition.is_from_blender => {
            material.base_color = mirror.extend(opacity);
            (material.metallic, material.specular, material.roughness) = (1.0, 1.0, fraction("pr").unwrap_or(0.0));
        }
        (6 | 7, _) if !definition.is_from_blender => {
            // Some write what glass lets through as `Tf` and some what it stops, so only the hue is trusted.
            let tint =
                color("tf").filter(|tint| tint.max_element() > 0.0).map_or(Vec3::ONE, |tint| tint / tint.max_element());
            material.base_color = tint.extend(1.0);
            (material.transmission, material.specular, material.roughness) = (1.0, 1.0, fraction("pr").unwrap_or(0.0));
            material.thickness = Material::SOLID;
        }
        _ => {}
    }
    if material.base_color.w < 1.0 {
        material.alpha_mode = AlphaMode::Blend;
    }
    add_textures(definition, &mut material, import)?;
    Ok(material)
}

fn add_textures(definition: &Definition, material: &mut Material, import: &mut Import<'_>) -> Result<()> {
    let mut load = |keywords: &[&str]| -> Result<Option<Texture>> {
        let Some(Map { file, transform, is_clamped, .. }) = definition.map(keywords) else { return Ok(None) };
        let sampling = Sampling { wrap: [if *is_clamped { Wrap::Clamp } else { Wrap::Repeat }; 2], nearest: false };
        Ok(import.picture_file(file, &definition.library)?.map(|image| Texture {
            image,
            uv_set: 0,
            transform: *transform,
            sampling,
        }))
    };
    const BUMP: [&str; 4] = ["norm", "map_kn", "map_bump", "bump"];
    let (mut color, opacity, emissive, bump) =
        (load(&["map_kd"])?, load(&["map_d"])?, load(&["map_ke"])?, load(&BUMP)?);
    let (roughness, metallic) = (load(&["map_pr"])?, load(&["map_pm"])?);
    let image = |texture: &Option<Texture>| texture.as_ref().map(|texture| texture.image.clone());

    // A colour that is absent or black stands for "see the texture".
    let is_unset = |keyword| definition.color(keyword).is_none_or(|color| color == Vec3::ZERO);
    if color.is_some() && is_unset("kd") {
        material.base_color = Vec4::new(1.0, 1.0, 1.0, material.base_color.w);
    }
    if emissive.is_some() && is_unset("ke") {
        material.emissive = Vec3::ONE;
    }
    if let Some(placed) = &opacity {
        let image = import.combine_pictures([image(&color), image(&opacity)], color_with_opacity)?;
        color = Some(Texture { image, ..color.unwrap_or_else(|| placed.clone()) });
        material.alpha_mode =
            if material.alpha_mode == AlphaMode::Blend { AlphaMode::Blend } else { AlphaMode::Mask { cutoff: 0.5 } };
    }
    if let Some(placed) = roughness.as_ref().or(metallic.as_ref()) {
        material.roughness = if roughness.is_some() { 1.0 } else { material.roughness };
        material.metallic = if metallic.is_some() { 1.0 } else { material.metallic };
        let image = import.combine_pictures([image(&roughness), image(&metallic)], roughness_and_metallic)?;
        material.textures.insert(Slot::MetallicRoughness, Texture { image, ..placed.clone() });
    }
    if let Some(placed) = &bump {
        material.normal_scale = definition.map(&BUMP).map_or(1.0, |map| map.bump_scale);
        material.textures.insert(
            Slot::Normal,
            Texture { image: import.combine_pictures([image(&bump)], normals_from_bump)?, ..placed.clone() },
        );
    }
    material.textures.extend(
        [(Slot::BaseColor, color), (Slot::Emissive, emissive)]
            .into_iter()
            .filter_map(|(slot, texture)| Some((slot, texture?))),
    );
    Ok(())
}

fn color_with_opacity([color, opacity]: [Option<&Pixels>; 2], into: &mut Pixels) {
    let has_alpha = opacity.is_some_and(|opacity| opacity.pixels().any(|pixel| pixel[3] < 255));
    for (x, y, pixel) in into.enumerate_pixels_mut() {
        pixel.0 = color.map_or([255; 4], |color| color[(x, y)].0);
        pixel[3] = opacity.map_or(255, |opacity| opacity[(x, y)][if has_alpha { 3 } else { 0 }]);
    }
}

fn roughness_and_metallic(sources: [Option<&Pixels>; 2], into: &mut Pixels) {
    for (x, y, pixel) in into.enumerate_pixels_mut() {
        let [roughness, metallic] = sources.map(|source| source.map_or(255, |source| source[(x, y)][0]));
        pixel.0 = [255, roughness, metallic, 255];
    }
}

/// The same statement names both normal maps, which are bluish, and height maps, which are not.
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
