//! Effects of the common profile, converted from Phong's model to glTF's.

use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::Reader;
use crate::import::Result;
use crate::import::maps::{self, Gauge, Maps};
use crate::import::mending::colors::as_linear_fractions;
use crate::import::pictures::Content;
use crate::import::xml::Element;
use crate::{LUMINANCE, Material, Sampling, Texture, Wrap};

#[derive(Clone)]
pub struct Appearance<'a> {
    material: Arc<Material>,
    /// What its main texture calls its UVs.
    uv_name: Option<&'a str>,
}

/// An effect, with its shading model's element.
#[derive(Clone, Copy)]
struct Effect<'a> {
    whole: &'a Element,
    model: &'a Element,
}

impl<'a> Effect<'a> {
    /// A colour or a number, spread to four channels.
    fn value(self, name: &str) -> Option<Vec4> {
        let holder = self.model.child(name)?;
        let holder = holder.child("param").and_then(|own| self.parameter(own.get("ref")?)).unwrap_or(holder);
        let numbers =
            holder.children.iter().find(|own| own.name == "color" || own.name.starts_with("float"))?.numbers().ok()?;
        let value = match *numbers {
            [all] => [all; 4],
            [red, green, blue] => [red, green, blue, 1.0],
            [red, green, blue, alpha, ..] => [red, green, blue, alpha],
            _ => return None,
        };
        Some(Vec4::from(value.map(|number| number as f32))).filter(|value| value.is_finite())
    }

    fn color(self, name: &str) -> Option<Vec4> {
        self.value(name).map(as_linear_fractions)
    }

    fn parameter(self, name: &str) -> Option<&'a Element> {
        self.whole.descendants().find(|own| own.name == "newparam" && own.get("sid") == Some(name))
    }

    /// Bump maps are in the exporters' extras, so the whole effect is searched.
    fn texture(self, name: &str) -> Option<&'a Element> {
        self.whole.descendants().filter(|own| own.name == name).find_map(|own| own.child("texture"))
    }

    /// Old exporters turned the numbers round, and none means a wholly invisible material.
    fn opacity(self) -> f32 {
        let (amount, color) = (self.value("transparency").map_or(1.0, |own| own.x), self.color("transparent"));
        let [alpha, brightness] = color.map_or([1.0; 2], |color| [color.w, color.truncate().dot(LUMINANCE)]);
        let opacity = match self.opaque() {
            "RGB_ZERO" => 1.0 - brightness * amount,
            "RGB_ONE" => brightness * amount,
            "A_ZERO" => 1.0 - alpha * amount,
            _ => alpha * amount,
        };
        if opacity > 1e-3 { opacity.min(1.0) } else { 1.0 }
    }

    /// Which value of `transparent` is opaque.
    fn opaque(self) -> &'a str {
        self.model.child("transparent").and_then(|own| own.get("opaque")).unwrap_or("A_ONE")
    }
}

impl<'a> Reader<'a, '_> {
    /// With the set of UVs that it wants. Without a binding, the `symbol` may be a material's own id.
    pub(super) fn bound_material(
        &mut self,
        binding: Option<&'a Element>,
        symbol: Option<&'a str>,
    ) -> Result<Option<(Arc<Material>, Option<usize>)>> {
        let found = match binding {
            Some(binding) => self.follow(binding, "target", "material"),
            None => symbol.and_then(|id| self.find("material", id)),
        };
        let Some(material) = found else { return Ok(None) };
        let effect = material.child("instance_effect").and_then(|instance| self.follow(instance, "url", "effect"));
        let id = effect.and_then(|effect| effect.get("id")).unwrap_or_default();
        if !self.appearances.contains_key(id) {
            let appearance = self.appearance(effect)?;
            self.appearances.insert(id, appearance);
        }
        let Appearance { material, uv_name } = self.appearances[id].clone();
        let mut inputs = binding.into_iter().flat_map(|binding| binding.all("bind_vertex_input"));
        let uv_set =
            inputs.find(|input| input.get("semantic") == uv_name).and_then(|own| own.get("input_set")?.parse().ok());
        Ok(Some((material, uv_set)))
    }

    fn appearance(&mut self, whole: Option<&'a Element>) -> Result<Appearance<'a>> {
        let is_model = |own: &&Element| matches!(own.name.as_str(), "phong" | "blinn" | "lambert" | "constant");
        let model = whole.and_then(|whole| whole.child("profile_COMMON/technique")?.children.iter().find(is_model));
        let Some(effect) = whole.zip(model).map(|(whole, model)| Effect { whole, model }) else {
            self.import.leave_out(self.path, "effects with no common profile");
            return Ok(Appearance { material: Arc::default(), uv_name: None });
        };
        // A constant material shows its emission whatever the light.
        let unlit = effect.model.name == "constant";
        let main = if unlit { "emission" } else { "diffuse" };
        let opacity = |texture: Texture| match effect.opaque() {
            "RGB_ZERO" => Gauge::inverted(texture),
            _ => texture.into(),
        };
        let maps = Maps {
            color: self.texture(effect, main, Content::Colors)?,
            color_has_opacity: true,
            opacity: self.texture(effect, "transparent", Content::Numbers)?.map(opacity),
            emissive: if unlit { None } else { self.texture(effect, "emission", Content::Colors)? },
            bump: self.texture(effect, "bump", Content::Numbers)?,
            ..Maps::default()
        };
        let default = Material::default();
        let color =
            |name, map: &Option<Texture>| map.as_ref().map(|_| Vec3::ONE).or(effect.color(name).map(Vec4::truncate));
        // An opacity map that is the colour's picture with no alpha would turn its dark parts to holes.
        let is_shared = maps
            .color
            .as_ref()
            .zip(maps.opacity.as_ref())
            .is_some_and(|(color, own)| Arc::ptr_eq(&color.image, &own.texture.image));
        let material = Material {
            base_color: color(main, &maps.color).unwrap_or(default.base_color.truncate()).extend(effect.opacity()),
            emissive: color("emission", &maps.emissive).filter(|_| !unlit).unwrap_or_default(),
            specular: effect.color("specular").map_or(1.0, |own| (2.0 * own.truncate().max_element()).min(1.0)),
            roughness: match effect.value("shininess") {
                Some(exponent) => maps::roughness_of_phong(exponent.x),
                None if effect.model.name == "lambert" => 0.8,
                None => default.roughness,
            },
            unlit,
            ..default
        };
        let maps = Maps { opacity: maps.opacity.filter(|_| !is_shared), ..maps };
        let uv_name = effect.texture(main).and_then(|texture| texture.get("texcoord"));
        Ok(Appearance { material: Arc::new(maps.onto(material, self.import)?), uv_name })
    }

    /// A texture names a sampler, which names a surface, which names an image. Exporters skip any of the steps.
    fn texture(&mut self, effect: Effect<'a>, name: &str, content: Content) -> Result<Option<Texture>> {
        let Some(named) = effect.texture(name).and_then(|texture| texture.get("texture")) else { return Ok(None) };
        let sampler = effect.parameter(named).and_then(|own| own.child("sampler2D"));
        let surface = sampler.and_then(|sampler| sampler.child("source")).map_or(named, Element::text);
        let instance = sampler.and_then(|sampler| sampler.child("instance_image")?.get("url"));
        let id =
            instance.or(effect.parameter(surface).and_then(|own| own.child("surface/init_from")).map(Element::text));
        let origin = self.find("image", id.unwrap_or(surface)).and_then(|image| image.child("init_from"));
        let file = origin.map_or(surface, |origin| origin.child("ref").unwrap_or(origin).text());
        let wrap = ["wrap_s", "wrap_t"].map(|axis| match sampler.and_then(|own| own.child(axis)).map(Element::text) {
            Some("MIRROR") => Wrap::Mirror,
            Some("CLAMP" | "BORDER") => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let texture = self.import.texture_file(file.trim_start_matches("file://"), self.path, content)?;
        Ok(texture.map(|texture| Texture { sampling: Sampling { wrap, nearest: false }, ..texture }))
    }
}
