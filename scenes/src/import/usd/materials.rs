//! UsdPreviewSurface, and the textures and primvar readers that are wired to it.

use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};
use openusd::sdf::{Path, Value};
use openusd::tf::Token;
use openusd::usd::Prim;

use super::values::{numbers, text};
use super::{Reader, shared_path};
use crate::import::Result;
use crate::import::maps::{Gauge, Maps, Reading};
use crate::import::mending::colors::as_linear_fractions;
use crate::import::pictures::Content;
use crate::{AlphaMode, Material, Sampling, Texture, Wrap};

/// Connections may run in a circle.
const MOST_HOPS: usize = 16;
const DISPLAY_COLOR: &str = "primvars:displayColor";

#[derive(Clone)]
pub struct Appearance {
    pub material: Arc<Material>,
    /// The primvar that its main texture reads.
    pub uv_name: Option<String>,
    /// The primvar that colours it, if one does.
    pub color_name: Option<String>,
}

/// Where an input gets its value from.
enum Source {
    Value(Value),
    /// With the name of its output.
    Shader(Prim, String),
}

pub(super) fn binding(prim: &Prim) -> Option<Path> {
    let names = ["material:binding:preview", "material:binding", "material:binding:full"];
    names.into_iter().find_map(|name| prim.relationship(name).targets().ok()?.into_iter().next())
}

/// Blender names a mesh's colours as its user did.
fn first_color_name(mesh: &Prim) -> String {
    let is_color =
        |name: &Token| mesh.attribute(name).type_name().ok().flatten().is_some_and(|kind| kind.starts_with("color"));
    let names = mesh
        .property_names()
        .unwrap_or_default()
        .into_iter()
        .filter(|name| name.starts_with("primvars:") && is_color(name));
    names.min_by_key(|name| *name != DISPLAY_COLOR).map_or(DISPLAY_COLOR.into(), String::from)
}

impl Reader<'_, '_> {
    /// A `mesh` with no usable material shows its display colour.
    pub(super) fn appearance(&mut self, material: Option<&Path>, mesh: &Prim) -> Result<Appearance> {
        let mut bound = None;
        if let Some(prim) = material.map(|path| self.stage.prim(path.clone())) {
            let key = shared_path(&prim);
            if !self.appearances.contains_key(&key) {
                let appearance = self.surface(&prim).map(|shader| self.preview_surface(&shader)).transpose()?;
                self.appearances.insert(key.clone(), appearance);
            }
            bound = self.appearances[&key].clone();
        }
        let bare = || Appearance { material: Arc::default(), uv_name: None, color_name: Some(first_color_name(mesh)) };
        let mut appearance = bound.unwrap_or_else(bare);
        if let Some(name) = &appearance.color_name {
            let mut material = Material::clone(&appearance.material);
            // A primvar of one value also holds for all below its prim.
            let lineage = || mesh.path().ancestors_below_root().map(|path| self.stage.prim(path));
            let colors = lineage().map(|prim| self.values.colors(&prim, name)).find(|colors| !colors.is_empty());
            let color = match colors.as_deref() {
                None => material.base_color.truncate(),
                Some([[red, green, blue, _]]) => Vec3::new(*red, *green, *blue),
                Some(_) => Vec3::ONE,
            };
            material.base_color = color.extend(match *self.values.numbers(mesh, "primvars:displayOpacity") {
                [opacity] if (0.0..1.0).contains(&opacity) => opacity as f32,
                _ => material.base_color.w,
            });
            appearance.material = Arc::new(Maps::default().onto(material, self.import)?);
        }
        Ok(appearance)
    }

    fn surface(&mut self, material: &Prim) -> Option<Prim> {
        let wired = self.shader(material, "outputs:surface").map(|(shader, _)| shader);
        let children = material.children().unwrap_or_default();
        let found = wired.into_iter().chain(children).find(|shader| self.is(shader, "UsdPreviewSurface"));
        if found.is_none() {
            self.import.leave_out(self.path, "materials with no UsdPreviewSurface");
        }
        found
    }

    fn is(&self, shader: &Prim, kind: &str) -> bool {
        self.values.text(shader, "info:id").is_some_and(|id| id.trim_start_matches("ND_").starts_with(kind))
    }

    /// Follows connections through the inputs and outputs of materials and node graphs.
    fn source(&self, prim: &Prim, name: &str) -> Option<Source> {
        let (mut attribute, mut value) = (prim.attribute(name), None);
        for _ in 0..MOST_HOPS {
            value = self.values.of(&attribute).or(value);
            let Some(target) = attribute.connections().ok().and_then(|targets| targets.into_iter().next()) else {
                break;
            };
            let (holder, property) = target.split_property()?;
            let holder = self.stage.prim(holder);
            if let Some(output) = property.strip_prefix("outputs:").filter(|_| self.is(&holder, "")) {
                return Some(Source::Shader(holder, output.to_owned()));
            }
            attribute = holder.attribute(property);
        }
        value.map(Source::Value)
    }

    fn shader(&self, prim: &Prim, name: &str) -> Option<(Prim, String)> {
        if let Source::Shader(shader, output) = self.source(prim, name)? { Some((shader, output)) } else { None }
    }

    fn input(&self, shader: &Prim, name: &str) -> Option<Value> {
        if let Source::Value(value) = self.source(shader, &format!("inputs:{name}"))? { Some(value) } else { None }
    }

    /// Those that are not given stay as in `defaults`.
    fn floats<const N: usize>(&self, shader: &Prim, name: &str, defaults: [f32; N]) -> [f32; N] {
        let given = self.input(shader, name).map(numbers).unwrap_or_default();
        std::array::from_fn(|at| {
            given.get(at).map(|own| *own as f32).filter(|own| own.is_finite()).unwrap_or(defaults[at])
        })
    }

    fn preview_surface(&mut self, shader: &Prim) -> Result<Appearance> {
        let wired = |name: &str| self.shader(shader, &format!("inputs:{name}")).map(|(own, _)| own);
        let [color, emissive, normal] = ["diffuseColor", "emissiveColor", "normal"].map(wired);
        let maps = Maps {
            color: self.texture(color.as_ref(), Content::Colors)?,
            color_has_opacity: false,
            emissive: self.texture(emissive.as_ref(), Content::Colors)?,
            bump: self.texture(normal.as_ref(), Content::Numbers)?,
            opacity: self.gauge(shader, "opacity")?,
            roughness: self.gauge(shader, "roughness")?,
            metallic: self.gauge(shader, "metallic")?,
            occlusion: self.gauge(shader, "occlusion")?,
        };
        let fraction = |name, default| self.floats(shader, name, [default])[0].clamp(0.0, 1.0);
        let tint = |name, wired: &Option<Prim>, map: &Option<Texture>, default: f32| match wired {
            Some(texture) if map.is_some() => Vec3::from(self.floats(texture, "scale", [1.0; 3])).max(Vec3::ZERO),
            Some(_) if default > 0.0 => Material::default().base_color.truncate(),
            _ => Vec3::from(self.floats(shader, name, [default; 3])).max(Vec3::ZERO),
        };
        let cutoff = fraction("opacityThreshold", 0.0);
        let material = Material {
            base_color: as_linear_fractions(
                tint("diffuseColor", &color, &maps.color, 0.18).extend(fraction("opacity", 1.0)),
            ),
            emissive: tint("emissiveColor", &emissive, &maps.emissive, 0.0),
            metallic: fraction("metallic", 0.0),
            roughness: fraction("roughness", 0.5),
            clearcoat: fraction("clearcoat", 0.0),
            clearcoat_roughness: fraction("clearcoatRoughness", 0.01),
            ior: self.floats(shader, "ior", [1.5])[0].clamp(1.0, 5.0),
            alpha_mode: if cutoff > 0.0 { AlphaMode::Mask { cutoff } } else { AlphaMode::Opaque },
            ..Material::default()
        };
        let uv_name =
            [&color, &normal, &emissive].into_iter().flatten().find_map(|texture| self.coordinates(texture).0);
        let reader = color.filter(|reader| self.is(reader, "UsdPrimvarReader"));
        let color_name =
            reader.and_then(|reader| text(self.input(&reader, "varname")?)).map(|name| format!("primvars:{name}"));
        Ok(Appearance { material: Arc::new(maps.onto(material, self.import)?), uv_name, color_name })
    }

    /// The primvar that a texture reads, and how that is moved first.
    fn coordinates(&self, texture: &Prim) -> (Option<String>, Affine2) {
        let (mut wired, mut moved) = (self.shader(texture, "inputs:st").map(|(own, _)| own), Affine2::IDENTITY);
        if let Some(transform) = wired.take_if(|own| self.is(own, "UsdTransform2d")) {
            let [scale, offset] =
                [("scale", 1.0), ("translation", 0.0)].map(|(name, all)| self.floats(&transform, name, [all; 2]));
            let [degrees] = self.floats(&transform, "rotation", [0.0]);
            moved = Affine2::from_scale_angle_translation(Vec2::from(scale), degrees.to_radians(), offset.into());
            wired = self.shader(&transform, "inputs:in").map(|(own, _)| own);
        }
        (wired.and_then(|reader| self.input(&reader, "varname")).and_then(text), moved)
    }

    fn texture(&mut self, shader: Option<&Prim>, content: Content) -> Result<Option<Texture>> {
        let Some((shader, file)) = shader.and_then(|own| Some((own, text(self.input(own, "file")?)?))) else {
            return Ok(None);
        };
        let wrap = ["wrapS", "wrapT"].map(|axis| match self.input(shader, axis).and_then(text).as_deref() {
            Some("mirror") => Wrap::Mirror,
            Some("clamp" | "black") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        // The library has found all but tiles, by their paths in the upload.
        let from = if self.import.files.contains(&file) { String::new() } else { format!("{}/", self.path) };
        let (texture, (_, moved)) = (self.import.texture_file(&file, &from, content)?, self.coordinates(shader));
        Ok(texture.map(|texture| Texture { sampling: Sampling { wrap, nearest: false }, ..texture.after(moved) }))
    }

    fn gauge(&mut self, surface: &Prim, name: &str) -> Result<Option<Gauge>> {
        let Some((shader, output)) = self.shader(surface, &format!("inputs:{name}")) else { return Ok(None) };
        let channel = ["r", "g", "b", "a"].iter().position(|own| *own == output).unwrap_or(0);
        let [scale, bias] =
            [("scale", 1.0), ("bias", 0.0)].map(|(name, all)| self.floats(&shader, name, [all; 4])[channel]);
        let reading = Reading { channel: Some(channel), scale, bias };
        Ok(self.texture(Some(&shader), Content::Numbers)?.map(|texture| Gauge { texture, reading }))
    }
}
