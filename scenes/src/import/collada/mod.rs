//! COLLADA, and its zipped form ZAE. The `dae-parser` crate reads 32-bit floats, which would ruin a city model.

mod materials;
mod meshes;

use std::collections::HashMap;

use farlight_protocol::text::{self, excerpt};
use glam::{DAffine3, DMat3, DMat4, DVec3};
use percent_encoding::percent_decode_str;

use self::materials::Appearance;
use super::mending::Mended;
use super::tree::{Tree, Y_FROM_Z_UP};
use super::xml::Element;
use super::{Import, ImportError, Result, zip_index};
use crate::files::extension;
use crate::graph::Graph;

/// Each with the library that holds such.
const UNREAD: [(&str, &str); 3] =
    [("library_animations", "animations"), ("library_cameras", "cameras"), ("library_lights", "lights")];

/// Each symbol with the material that stands for it.
type Bindings<'a> = Vec<[Option<&'a str>; 2]>;

struct Reader<'a, 'files> {
    path: &'a str,
    import: &'a mut Import<'files>,
    /// Some exporters give one id to elements of different kinds, so these are by kind first.
    by_id: HashMap<&'a str, HashMap<&'a str, &'a Element>>,
    tree: Tree,
    /// By the geometry's id and the materials that are bound to it.
    meshes: HashMap<(&'a str, Bindings<'a>), Mended>,
    /// By their effects' ids.
    appearances: HashMap<&'a str, Appearance<'a>>,
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    if !zip_index::is_zip(bytes) {
        return read_document(path, bytes, import);
    }
    let contents = import.open_package(path, bytes, &mut Default::default())?;
    let manifest = contents.find("manifest.xml", &format!("{path}/"));
    let named = manifest.and_then(|(from, bytes)| {
        let manifest = Element::read(&text::decode(bytes)).ok()?;
        contents.find(manifest.descendants().find(|own| own.name == "dae_root")?.text().split('#').next()?, from)
    });
    let any = || contents.iter().filter(|(name, _)| extension(name) == "dae").min_by_key(|(name, _)| name.len());
    let (main, bytes) = named.or_else(any).ok_or_else(|| ImportError::broken("the package holds no `.dae` file"))?;
    import.among(&contents, |import| read_document(main, bytes, import))
}

fn read_document(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let root = Element::read(&text::decode(bytes))?;
    if root.name != "COLLADA" {
        return Err(ImportError::broken(format!(
            "the root is <{}>, so this is not a COLLADA file",
            excerpt(&root.name)
        )));
    }
    for (library, what) in UNREAD {
        root.all(library).filter(|own| !own.children.is_empty()).for_each(|_| import.leave_out(path, what));
    }
    let mut by_id: HashMap<_, HashMap<_, _>> = HashMap::new();
    for (id, element) in root.descendants().filter_map(|element| Some((element.get("id")?, element))) {
        by_id.entry(element.name.as_str()).or_default().entry(id).or_insert(element);
    }
    let (tree, meshes, appearances) = Default::default();
    let mut reader = Reader { path, import, by_id, tree, meshes, appearances };

    let upright = match root.child("asset/up_axis").map_or("", Element::text).to_uppercase().as_str() {
        "Z_UP" => Y_FROM_Z_UP,
        "X_UP" => DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z),
        _ => DMat3::IDENTITY,
    };
    let unit = root.child("asset/unit").and_then(|unit| super::numbers::double(unit.get("meter")?.trim()).ok());
    let top = reader.tree.upright(upright, unit.unwrap_or(1.0), reader.import)?;
    let named = root.child("scene/instance_visual_scene").and_then(|own| reader.find("visual_scene", own.get("url")?));
    match named.or(root.child("library_visual_scenes/visual_scene")) {
        Some(scene) => scene.all("node").try_for_each(|node| reader.node(node, top))?,
        // A library of meshes is best shown whole.
        None => {
            let mut geometries = root.all("library_geometries").flat_map(|library| library.all("geometry"));
            geometries.try_for_each(|geometry| reader.show(geometry, geometry, top))?
        }
    }
    reader.tree.finish()
}

impl<'a> Reader<'a, '_> {
    fn find(&self, kind: &str, url: &str) -> Option<&'a Element> {
        let (of_kind, id) = (self.by_id.get(kind)?, url.trim().trim_start_matches('#'));
        of_kind.get(id).or_else(|| of_kind.get(&*percent_decode_str(id).decode_utf8_lossy())).copied()
    }

    /// What an attribute of `holder` names. If that is missing, or in another file, there is a warning.
    fn follow(&mut self, holder: &'a Element, attribute: &str, kind: &str) -> Option<&'a Element> {
        let url = holder.get(attribute).unwrap_or_default();
        let found = self.find(kind, url);
        if found.is_none() {
            self.import.warn(format!(
                "{}: the {kind} `{}` is not in the file and is left out",
                self.path,
                excerpt(url)
            ));
        }
        found
    }

    fn node(&mut self, element: &'a Element, parent: usize) -> Result<()> {
        // An instanced node is read again each time.
        self.import.reserve_geometry((element.children.len() * size_of::<DAffine3>()) as u64)?;
        let mut place = DAffine3::IDENTITY;
        for step in &element.children {
            place *= transform(step).map_err(|error| error.at(element))?;
        }
        let name = element.get("name").or(element.get("id")).unwrap_or_default();
        let node = self.tree.add(Some(parent), name, place, self.import)?;
        for child in &element.children {
            match child.name.as_str() {
                "node" => self.node(child, node)?,
                "instance_node" => self.follow(child, "url", "node").map_or(Ok(()), |other| self.node(other, node))?,
                "instance_geometry" => {
                    self.follow(child, "url", "geometry").map_or(Ok(()), |own| self.show(own, child, node))?
                }
                "instance_controller" => self.show_controlled(child, node)?,
                "skew" => self.import.leave_out(self.path, "skews"),
                _ => {}
            }
        }
        Ok(())
    }

    /// Shows the mesh beneath a skin or a morph as it was bound.
    fn show_controlled(&mut self, instance: &'a Element, mut node: usize) -> Result<()> {
        self.import.leave_out(self.path, "skins and morph targets");
        let mut controller = self.follow(instance, "url", "controller");
        while let Some(bender) = controller.and_then(|own| own.child("skin").or(own.child("morph"))) {
            let place = bender.child("bind_shape_matrix").map_or(Ok(DAffine3::IDENTITY), transform)?;
            node = self.tree.add(Some(node), "", place, self.import)?;
            let source = bender.get("source").unwrap_or_default();
            if let Some(geometry) = self.find("geometry", source) {
                return self.show(geometry, instance, node);
            }
            controller = self.follow(bender, "source", "controller");
        }
        Ok(())
    }

    fn show(&mut self, geometry: &'a Element, instance: &'a Element, node: usize) -> Result<()> {
        let bound = instance.child("bind_material/technique_common");
        let bindings = Vec::from_iter(bound.into_iter().flat_map(|bound| bound.all("instance_material")));
        let targets = bindings.iter().map(|binding| [binding.get("symbol"), binding.get("target")]);
        let key = (geometry.get("id").unwrap_or_default(), targets.collect());
        if !self.meshes.contains_key(&key) {
            let mesh = self.mesh(geometry, &bindings).map_err(|error| error.at(geometry))?;
            self.meshes.insert(key.clone(), mesh);
        }
        self.tree.show(node, &self.meshes[&key], self.import).map(drop)
    }
}

/// An element that is no transform changes nothing.
fn transform(element: &Element) -> Result<DAffine3> {
    let needed = match element.name.as_str() {
        "matrix" | "bind_shape_matrix" => 16,
        "lookat" => 9,
        "rotate" => 4,
        "translate" | "scale" => 3,
        _ => return Ok(DAffine3::IDENTITY),
    };
    let numbers = element.numbers()?;
    if numbers.len() < needed {
        return Err(ImportError::broken(format!("{element} needs {needed} numbers, not {}", numbers.len())));
    }
    let vector = |at: usize| DVec3::from_slice(&numbers[3 * at..]);
    Ok(match element.name.as_str() {
        "translate" => DAffine3::from_translation(vector(0)),
        "scale" => DAffine3::from_scale(vector(0)),
        "rotate" => (vector(0).try_normalize())
            .map_or(DAffine3::IDENTITY, |axis| DAffine3::from_axis_angle(axis, numbers[3].to_radians())),
        "lookat" => {
            let back = (vector(0) - vector(1)).normalize_or(DVec3::Z);
            let right = vector(2).cross(back).normalize_or(DVec3::X);
            DAffine3::from_cols(right, back.cross(right), back, vector(0))
        }
        _ => DAffine3::from_mat4(DMat4::from_cols_slice(numbers).transpose()),
    })
}
