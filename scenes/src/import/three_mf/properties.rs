//! Makes an object's mesh, with the materials, colours and textures that its triangles name.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::Vec4;

use super::part::{Group, Object, Part, Triangle};
use crate::import::maps::Maps;
use crate::import::mending::{Draft, Mended};
use crate::import::pictures::Content;
use crate::import::{Import, ImportError, Result};
use crate::model::polygons::{Corner, Style};
use crate::{Material, Pixels, Sampling, Slot, Texture, Topology, Wrap, linear_from_srgb};

/// What needs a material of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Finish {
    Bare,
    /// The bits of a colour.
    Plain([u32; 4]),
    Painted,
    /// With the bits of the colour beneath, if it is a layer.
    Textured(u32, Option<[u32; 4]>),
}

impl Part {
    /// `path` is the package's.
    pub fn mesh(&self, object: &Object, path: &str, import: &mut Import<'_>) -> Result<Mended> {
        let mut draft = Draft { points: object.points.clone(), ..Draft::default() };
        let (mut materials, mut numbers) = (Vec::new(), HashMap::new());
        // A part of one colour keeps it as its material, where an editor can change it.
        let first_paint = object.triangles.first().and_then(|first| self.paint(first)).map(|[color, ..]| [color; 3]);
        let is_one_color = object.triangles.iter().all(|triangle| self.paint(triangle) == first_paint);
        for triangle in &object.triangles {
            if let Some(vertex) = triangle.vertices.iter().find(|vertex| **vertex as usize >= object.points.len()) {
                let reason = format!("a triangle names vertex {vertex}, but there are {}", object.points.len());
                return Err(ImportError::broken(reason));
            }
            let (mut corners, paint) = (triangle.vertices.map(Corner::at), self.paint(triangle));
            let plain = |color: &[f32; 4]| Finish::Plain(color.map(f32::to_bits));
            let finish = match (self.top_layer(triangle), paint) {
                (_, Some([color, ..])) if is_one_color => plain(&color),
                (_, Some(_)) => Finish::Painted,
                (Some((Group::Materials(colors), [place, ..])), _) => colors.get(place).map_or(Finish::Bare, plain),
                (Some((Group::Uvs { texture, uvs }, places)), _) => {
                    for (corner, place) in corners.iter_mut().zip(places) {
                        corner.uv = draft.polygons.uvs.len() as u32;
                        draft.polygons.uvs.push(uvs.get(place).copied().unwrap_or_default());
                    }
                    Finish::Textured(*texture, self.lowest_layer(triangle).map(|color| color.map(f32::to_bits)))
                }
                _ => Finish::Bare,
            };
            if let Entry::Vacant(unknown) = numbers.entry(finish) {
                unknown.insert(materials.len() as u32);
                materials.push(self.material(finish, path, import)?);
            }
            if !is_one_color {
                draft.corner_colors.extend(paint.unwrap_or([[1.0; 4]; 3]));
            }
            draft.polygons.corners.extend(corners);
            let style = Style { material: Some(numbers[&finish]), ..Style::default() };
            draft.polygons.close(Topology::Triangles, style, import)?;
        }
        draft.mend(path, &materials, None, import)
    }

    /// The triangle's group and its corners' places in it. Of several layers, it is the one on top.
    fn top_layer(&self, Triangle { group, places, .. }: &Triangle) -> Option<(&Group, [usize; 3])> {
        let (group, places) = (self.groups.get(group)?, places.map(|place| place as usize));
        let Group::Layers { groups, entries } = group else { return Some((group, places)) };
        let on_top =
            |place: usize| entries.get(place).and_then(|own| own.get(groups.len() - 1)).map_or(0, |own| *own as usize);
        Some((self.groups.get(groups.last()?)?, places.map(on_top)))
    }

    /// Its colour, if the triangle has several layers and that one is plain.
    fn lowest_layer(&self, triangle: &Triangle) -> Option<[f32; 4]> {
        let Group::Layers { groups, entries } = self.groups.get(&triangle.group)? else { return None };
        let (Group::Materials(colors) | Group::Colors(colors)) = self.groups.get(groups.first()?)? else { return None };
        colors.get(*entries.get(triangle.places[0] as usize)?.first()? as usize).copied()
    }

    fn paint(&self, triangle: &Triangle) -> Option<[[f32; 4]; 3]> {
        let (Group::Colors(colors), [a, b, c]) = self.top_layer(triangle)? else { return None };
        Some([*colors.get(a)?, *colors.get(b)?, *colors.get(c)?])
    }

    fn material(&self, finish: Finish, path: &str, import: &mut Import<'_>) -> Result<Arc<Material>> {
        let material = match finish {
            Finish::Bare => Material::default(),
            Finish::Painted => Material::white(),
            Finish::Plain(bits) => {
                let color = Vec4::from(bits.map(f32::from_bits));
                Material { base_color: color.truncate().map(linear_from_srgb).extend(color.w), ..Material::default() }
            }
            Finish::Textured(id, beneath) => match self.texture(id, path, import)? {
                Some(mut texture) => {
                    if let Some(beneath) = beneath.map(|bits| bits.map(f32::from_bits)) {
                        texture.image = import
                            .combine_pictures([Some(texture.image)], move |[top], into| lay(top, beneath, into))?;
                    }
                    // A texture's alpha never makes a print see-through.
                    Material { textures: [(Slot::BaseColor, texture)].into(), ..Material::white() }
                }
                None => Material::default(),
            },
        };
        Maps::default().onto(material, import).map(Arc::new)
    }

    fn texture(&self, id: u32, path: &str, import: &mut Import<'_>) -> Result<Option<Texture>> {
        let Some((name, styles)) = self.textures.get(&id) else { return Ok(None) };
        let wrap = styles.each_ref().map(|style| match style.as_str() {
            "mirror" => Wrap::Mirror,
            "clamp" | "none" => Wrap::Clamp,
            _ => Wrap::Repeat,
        });
        let texture = import.texture_file(name, &format!("{path}/"), Content::Colors)?;
        Ok(texture.map(|texture| Texture { sampling: Sampling { wrap, nearest: false }, ..texture }))
    }
}

/// Lays a picture over a colour.
fn lay(top: Option<&Pixels>, beneath: [f32; 4], into: &mut Pixels) {
    for (pixel, top) in into.pixels_mut().zip(top.into_iter().flat_map(Pixels::pixels)) {
        let top = Vec4::from(top.0.map(f32::from));
        let mixed = (Vec4::from(beneath) * 255.0).lerp(top, top.w / 255.0).with_w(255.0);
        pixel.0 = mixed.round().to_array().map(|channel| channel as u8);
    }
}
