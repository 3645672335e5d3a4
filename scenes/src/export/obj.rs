//! OBJ with MTL. Polygons stay polygons; objects' transforms are applied to their vertices.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::sync::Arc;

use glam::{Vec2, Vec3};

use super::NamedFile;
use super::surfaces::{Spelt, winding};
use crate::model::png;
use crate::workpiece::{Object, Workpiece};
use crate::{AlphaMode, Material, Pixels, Slot, Texture, Wrap, srgb_from_linear};

#[derive(Default)]
struct Writer {
    obj: String,
    /// How many `v`, `vt` and `vn` lines there are so far.
    counts: [usize; 3],
    materials: Vec<Arc<Material>>,
    current: Option<usize>,
    names: HashSet<String>,
}

/// The model comes first.
pub fn write(workpiece: &Workpiece) -> Vec<NamedFile> {
    let mut writer = Writer::default();
    workpiece.objects().for_each(|(id, object)| writer.object(id, object).expect("writing to a string cannot fail"));
    if writer.materials.is_empty() {
        return vec![("model.obj".into(), writer.obj.into_bytes())];
    }
    let (mut library, mut pictures) = (String::new(), Vec::new());
    for (number, material) in writer.materials.iter().enumerate() {
        write_material(&mut library, &mut pictures, &format!("material{number}"), material)
            .expect("writing to a string cannot fail");
    }
    [
        vec![
            ("model.obj".into(), format!("mtllib model.mtl\n{}", writer.obj).into_bytes()),
            ("model.mtl".into(), library.into_bytes()),
        ],
        pictures,
    ]
    .concat()
}

/// Whether reading the material back from MTL gives the same one.
pub fn can_hold(material: &Material) -> bool {
    let has_layers = material.sheen_color != Vec3::ZERO || material.iridescence > 0.0 || material.anisotropy > 0.0;
    let is_tinted = material.specular_color != Vec3::ONE || material.absorption != Vec3::ZERO;
    material.textures.is_empty()
        && material.double_sided
        && !material.unlit
        && material.transmission == 0.0
        && !has_layers
        && !is_tinted
}

pub(super) fn is_default(material: &Material, has_colors: bool) -> bool {
    let default = if has_colors { Material::white() } else { Material::default() };
    let numbers = |material: &Material| {
        (
            material.base_color,
            material.emissive,
            [material.metallic, material.roughness, material.specular, material.ior, material.clearcoat],
        )
    };
    can_hold(material) && numbers(material) == numbers(&default)
}

impl Writer {
    fn object(&mut self, id: u32, object: &Object) -> std::fmt::Result {
        let mesh = object.mesh();
        let name: String = object
            .name
            .chars()
            .map(|letter| if letter.is_control() || letter == '\\' { ' ' } else { letter })
            .collect();
        // Readers join objects of the same name.
        let mut name = name.trim().to_owned();
        while name.is_empty() || !self.names.insert(name.clone()) {
            write!(name, "_{id}")?;
        }
        writeln!(self.obj, "o {name}")?;
        let mut vertex_numbers = HashMap::new();
        for vertex in mesh.vertices() {
            write!(self.obj, "v {}", Spelt(object.world_position(vertex), object.local_origin))?;
            if mesh.has_colors {
                let Vec3 { x, y, z } = mesh.look(mesh.own_look(vertex)).color.truncate().map(srgb_from_linear);
                write!(self.obj, " {x} {y} {z}")?;
            }
            self.obj.push('\n');
            self.counts[0] += 1;
            vertex_numbers.insert(vertex, self.counts[0]);
        }
        let world_from_normal = object.world_from_local.matrix3.inverse().transpose();
        let mut corner_texts: HashMap<(u32, u32), String> = HashMap::new();
        for (id, face) in mesh.faces() {
            let material = object.material(face.material);
            // MTL knows one set of UVs and no rotation, so the main texture's placement goes into them.
            let main = material.textures.values().next();
            let mut line = Vec::new();
            for corner in winding(object, face) {
                let look = mesh.look(corner.look);
                // A faceted corner's normal is its face's, and cannot be shared.
                let key = (corner.look, if look.normal == Vec3::ZERO { id } else { !face.material });
                if let Entry::Vacant(text) = corner_texts.entry(key) {
                    let uv = main
                        .map_or(look.uvs[0], |texture| texture.transform.transform_point2(look.uvs[texture.uv_set]));
                    let normal = if look.normal == Vec3::ZERO { mesh.area_vector(id) } else { look.normal };
                    let normal = world_from_normal.mul_vec3(normal).as_dvec3().normalize_or_zero().as_vec3();
                    text.insert(self.corner(vertex_numbers[&corner.vertex], mesh.has_uvs[0].then_some(uv), normal)?);
                }
                line.push(corner_texts[&key].clone());
            }
            self.use_material(material, mesh.has_colors)?;
            writeln!(self.obj, "f {}", line.join(" "))?;
        }
        if mesh.loose_edges().next().is_some() || mesh.loose_vertices().next().is_some() {
            self.use_material(object.loose_material(), mesh.has_colors)?;
        }
        mesh.loose_edges()
            .try_for_each(|[a, b]| writeln!(self.obj, "l {} {}", vertex_numbers[&a], vertex_numbers[&b]))?;
        mesh.loose_vertices().try_for_each(|vertex| writeln!(self.obj, "p {}", vertex_numbers[&vertex]))
    }

    /// Writes the corner's UV and normal, and gives its text for an `f` line.
    fn corner(&mut self, vertex: usize, uv: Option<Vec2>, Vec3 { x, y, z }: Vec3) -> Result<String, std::fmt::Error> {
        writeln!(self.obj, "vn {x} {y} {z}")?;
        self.counts[2] += 1;
        let Some(uv) = uv else { return Ok(format!("{vertex}//{}", self.counts[2])) };
        writeln!(self.obj, "vt {} {}", uv.x, 1.0 - uv.y)?;
        self.counts[1] += 1;
        Ok(format!("{vertex}/{}/{}", self.counts[1], self.counts[2]))
    }

    /// The default material needs no library, for as long as no other has been used.
    fn use_material(&mut self, material: Arc<Material>, has_colors: bool) -> std::fmt::Result {
        let is_it = |known: &Arc<Material>| Arc::ptr_eq(known, &material);
        if self.current.map_or_else(|| is_default(&material, has_colors), |current| is_it(&self.materials[current])) {
            return Ok(());
        }
        let number = self.materials.iter().position(is_it).unwrap_or_else(|| {
            self.materials.push(material.clone());
            self.materials.len() - 1
        });
        self.current = Some(number);
        writeln!(self.obj, "usemtl material{number}")
    }
}

fn write_material(
    library: &mut String,
    pictures: &mut Vec<NamedFile>,
    name: &str,
    material: &Material,
) -> std::fmt::Result {
    let triple = |Vec3 { x, y, z }| format!("{x} {y} {z}");
    let (color, is_glass) = (triple(material.base_color.truncate()), material.transmission > 0.5);
    let opacity = if material.alpha_mode == AlphaMode::Blend { material.base_color.w } else { 1.0 };
    writeln!(
        library,
        "newmtl {name}\nKd {color}\nKs {}\nKe {}",
        triple(Vec3::splat(material.specular / 2.0)),
        triple(material.emissive)
    )?;
    writeln!(library, "Ns {}\nNi {}\nd {opacity}", (2.0 / material.roughness.powi(4) - 2.0).min(1000.0), material.ior)?;
    writeln!(
        library,
        "Pr {}\nPm {}\nPc {}\nPcr {}",
        material.roughness, material.metallic, material.clearcoat, material.clearcoat_roughness
    )?;
    if is_glass { writeln!(library, "illum 7\nTf {color}") } else { writeln!(library, "illum 2") }?;

    let mut map = |keyword: &str, texture: &Texture, pixels: &Pixels| {
        let file = format!("{name}-{}.png", keyword.split(' ').next().unwrap_or(keyword).trim_start_matches("map_"));
        let clamp = if texture.sampling.wrap == [Wrap::Clamp; 2] { " -clamp on" } else { "" };
        pictures.push((file.clone(), png(pixels)));
        writeln!(library, "{keyword}{clamp} {file}")
    };
    // A map of one number replaces its factor, so the factor goes into it.
    let channel = |pixels: &Pixels, channel: usize, factor: f32| {
        Pixels::from_fn(pixels.width(), pixels.height(), |x, y| {
            let value = (f32::from(pixels[(x, y)][channel]) * factor).round() as u8;
            [value, value, value, 255].into()
        })
    };
    for (slot, texture, pixels) in material.usable_textures() {
        match slot {
            Slot::BaseColor if material.alpha_mode != AlphaMode::Opaque => {
                map("map_Kd", texture, pixels).and_then(|()| map("map_d", texture, &channel(pixels, 3, 1.0)))?
            }
            Slot::BaseColor => {
                // Readers would take its alpha for opacity.
                let mut opaque = pixels.clone();
                opaque.pixels_mut().for_each(|pixel| pixel[3] = 255);
                map("map_Kd", texture, &opaque)?
            }
            Slot::MetallicRoughness => {
                map("map_Pr", texture, &channel(pixels, 1, material.roughness))?;
                map("map_Pm", texture, &channel(pixels, 2, material.metallic))?;
            }
            Slot::Normal => map(&format!("norm -bm {}", material.normal_scale), texture, pixels)?,
            Slot::Emissive if material.emissive != Vec3::ZERO => map("map_Ke", texture, pixels)?,
            _ => {}
        }
    }
    writeln!(library)
}
