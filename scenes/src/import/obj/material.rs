//! Finds the materials that an OBJ file names, and converts them from Phong's model to glTF's.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use farlight_protocol::text::{self, excerpt};
use glam::Vec3;
use unicode_normalization::UnicodeNormalization;

use super::mtl::{self, Definition, Map};
use crate::files::extension;
use crate::import::format::Format;
use crate::import::maps::{self, Gauge, Maps};
use crate::import::mending::colors::as_linear_fractions;
use crate::import::pictures::Content;
use crate::import::{Import, Result};
use crate::model::polygons::Polygons;
use crate::{Material, Sampling, Texture, Wrap};

const BUMP: [&str; 4] = ["norm", "map_kn", "map_bump", "bump"];

/// One material for each of `names`.
pub fn resolve(
    path: &str,
    libraries: &[String],
    names: &[String],
    polygons: &mut Polygons,
    import: &mut Import<'_>,
) -> Result<Vec<Arc<Material>>> {
    let (definitions, is_complete) = read_libraries(path, libraries, import)?;
    let fallback = polygons.default_material();
    if definitions.is_empty()
        && !polygons.uvs.is_empty()
        && let Some(material) = loose_texture(path, import)?
    {
        polygons.elements.iter_mut().for_each(|element| element.style.material = Some(0));
        return Ok(vec![material]);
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
fn loose_texture(path: &str, import: &mut Import<'_>) -> Result<Option<Arc<Material>>> {
    let pictures: Vec<&str> = import
        .files
        .iter()
        .filter(|(name, bytes)| Format::of(name, bytes) == Format::Picture)
        .map(|(name, _)| name)
        .collect();
    let [picture] = pictures.as_slice() else { return Ok(None) };
    import.warn(format!("{path}: no material names a texture, so `{picture}` is used as one"));
    let texture = import.texture_file(picture, "", Content::Colors)?;
    texture.map(|texture| maps::wearing(texture, import)).transpose()
}

fn convert(definition: &Definition, import: &mut Import<'_>) -> Result<Material> {
    let fraction = |keyword| definition.number(keyword).map(|number| number.clamp(0.0, 1.0));
    let color = |keyword| Some(as_linear_fractions(definition.color(keyword)?.extend(1.0)).truncate());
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
        false => maps::roughness_of_phong(exponent),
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
    let maps = maps(definition, import)?;
    // A colour that is absent or black stands for "see the texture".
    let is_unset = |keyword| definition.color(keyword).is_none_or(|color| color == Vec3::ZERO);
    if maps.color.is_some() && is_unset("kd") {
        material.base_color = Vec3::ONE.extend(material.base_color.w);
    }
    if maps.emissive.is_some() && is_unset("ke") {
        material.emissive = Vec3::ONE;
    }
    material.normal_scale = definition.map(&BUMP).map_or(1.0, |map| map.bump_scale);
    maps.onto(material, import)
}

fn maps(definition: &Definition, import: &mut Import<'_>) -> Result<Maps> {
    let mut load = |keywords: &[&str], content| -> Result<Option<Texture>> {
        let Some(Map { file, transform, is_clamped, .. }) = definition.map(keywords) else { return Ok(None) };
        let sampling = Sampling { wrap: [if *is_clamped { Wrap::Clamp } else { Wrap::Repeat }; 2], nearest: false };
        let texture = import.texture_file(file, &definition.library, content)?;
        Ok(texture.map(|texture| Texture { sampling, ..texture.after(*transform) }))
    };
    // Without its PBR option, Blender writes these two maps under the names of others.
    let (roughness, metallic): (&[&str], &[&str]) = match definition.is_from_blender {
        true => (&["map_pr", "map_ns"], &["map_pm", "map_refl", "refl"]),
        false => (&["map_pr"], &["map_pm"]),
    };
    Ok(Maps {
        color: load(&["map_kd"], Content::Colors)?,
        // Blender names the picture again if it means its alpha.
        color_has_opacity: !definition.is_from_blender,
        opacity: load(&["map_d"], Content::Numbers)?.map(Gauge::from),
        emissive: load(&["map_ke"], Content::Colors)?,
        bump: load(&BUMP, Content::Numbers)?,
        roughness: load(roughness, Content::Numbers)?.map(Gauge::from),
        metallic: load(metallic, Content::Numbers)?.map(Gauge::from),
        occlusion: None,
    })
}
