//! USD as text, binary or a USDZ package. `openusd` composes the layers, and the stage is shown as it starts.

mod assets;
mod materials;
mod meshes;
mod values;

use std::collections::HashMap;

use farlight_protocol::text::excerpt;
use glam::{DAffine3, DMat3, DMat4, DQuat, DVec3};
use openusd::schemas::geom::Xformable;
use openusd::sdf::{Path, Specifier};
use openusd::usd::{Prim, Stage};

use self::assets::Assets;
pub use self::assets::usd_names;
use self::materials::Appearance;
use self::values::{Placeable, Values, fault};
use super::format::Format;
use super::mending::Mended;
use super::tree::{MAX_DEPTH, Tree, Y_FROM_Z_UP};
use super::trial::{self, Trial};
use super::{Import, ImportError, Result};
use crate::files::extension;
use crate::graph::Graph;

/// The standard's, for a stage that names no unit.
const CENTIMETRE: f64 = 0.01;

struct Reader<'a, 'files> {
    path: &'a str,
    stage: &'a Stage,
    values: Values,
    import: &'a mut Import<'files>,
    tree: Tree,
    /// By the path that all instances of a prim share, and by the material that it inherits.
    meshes: HashMap<(Path, Option<Path>), Mended>,
    appearances: HashMap<Path, Option<Appearance>>,
}

pub fn read(path: &str, bytes: &[u8], import: &mut Import<'_>) -> Result<Graph> {
    let files = assets::with_packages_opened(path, bytes, import)?;
    let is_layer = |other: &str| other == path || Format::of_ending(&extension(other)) == Some(Format::Usd);
    Trial::Usd.hold(path, &files.only(is_layer), import.limits)?;
    import.among(&files, |import| trial::on_large_stack(|| read_stage(path, import)))
}

/// Packages must have been opened.
pub fn read_stage(path: &str, import: &mut Import<'_>) -> Result<Graph> {
    let stage = &Stage::builder().resolver(Assets(import.files.clone())).open(path).map_err(fault)?;
    let metadata = |name| stage.stage_metadata(name).ok().flatten();
    let is_z_up = metadata("upAxis").and_then(values::text).is_some_and(|axis| axis == "Z");
    let unit = metadata("metersPerUnit").and_then(|unit| values::numbers(unit).first().copied()).unwrap_or(CENTIMETRE);
    let (tree, meshes, appearances) = Default::default();
    let mut reader =
        Reader { path, stage, values: Values::at(stage.start_time_code()), import, tree, meshes, appearances };
    let root = reader.tree.upright(if is_z_up { Y_FROM_Z_UP } else { DMat3::IDENTITY }, unit, reader.import)?;
    let mut counts = HashMap::new();
    for name in stage.root_prims().map_err(fault)? {
        let prim = stage.prim(Path::new(&format!("/{name}")).map_err(fault)?);
        reader.count(&prim, &mut counts)?;
        if is_defined(&prim) {
            reader.place(&prim, root, None)?;
        }
    }
    let problems = Vec::from_iter(stage.composition_errors().iter().map(|error| assets::plain(&error.to_string())));
    problems.iter().for_each(|problem| reader.import.warn(format!("{path}: {problem}")));
    reader.tree.finish().map_err(|error| {
        ImportError::broken(format!("{error}{}", problems.first().map_or(String::new(), |first| format!("; {first}"))))
    })
}

impl Reader<'_, '_> {
    fn is_drawn(&self, prim: &Prim) -> bool {
        let is = |name, values: &[&str]| self.values.text(prim, name).is_some_and(|own| values.contains(&own.as_str()));
        prim.is_active().unwrap_or(false) && !is("visibility", &["invisible"]) && !is("purpose", &["guide", "proxy"])
    }

    /// Refuses references that multiply past the limit, without following each. Prims that are composed of the same
    /// specs have the same count.
    fn count(&self, prim: &Prim, counts: &mut HashMap<Vec<(String, Path)>, u64>) -> Result<u64> {
        if !is_defined(prim) || !self.is_drawn(prim) || prim.path().element_count() > MAX_DEPTH {
            return Ok(0);
        }
        let specs = prim.prim_stack().map_err(fault)?;
        if let Some(count) = counts.get(&specs) {
            return Ok(*count);
        }
        let mut count = 1;
        for child in prim.children().map_err(fault)? {
            count += self.count(&child, counts)?;
            self.import.check_room(0, count)?;
        }
        counts.insert(specs, count);
        Ok(count)
    }

    /// `inherited` is the material that is bound above it.
    fn place(&mut self, prim: &Prim, parent: usize, inherited: Option<&Path>) -> Result<()> {
        let kind = prim.type_name().map_err(fault)?.unwrap_or_default();
        if matches!(&*kind, "Material" | "Shader" | "NodeGraph" | "GeomSubset") || !self.is_drawn(prim) {
            return Ok(());
        }
        let located = |error: ImportError| error.at(excerpt(prim.path().as_str()));
        let node = self.add(prim, parent).map_err(located)?;
        let bound = materials::binding(prim);
        let material = bound.as_ref().or(inherited);
        match &*kind {
            "" | "Xform" | "Scope" | "SkelRoot" => {}
            "PointInstancer" => return self.place_instances(prim, node, material),
            "Mesh" | "Points" | "Cube" | "Sphere" | "Cylinder" | "Cone" | "Plane" => {
                let key = (shared_path(prim), material.map(|own| shared_path(&self.stage.prim(own.clone()))));
                if !self.meshes.contains_key(&key) {
                    let mesh = self.mesh(prim, &kind, material).map_err(located)?;
                    self.meshes.insert(key.clone(), mesh);
                }
                self.tree.show(node, &self.meshes[&key], self.import)?;
            }
            other => self.import.leave_out(self.path, &format!("prims of the type {}", excerpt(other))),
        }
        prim.children()
            .map_err(fault)?
            .iter()
            .filter(|child| is_defined(child))
            .try_for_each(|child| self.place(child, node, material))
    }

    fn add(&mut self, prim: &Prim, parent: usize) -> Result<usize> {
        let placeable = Placeable(prim);
        let steps = placeable.xform_op_order().map_err(fault)?.unwrap_or_default();
        if steps.iter().map(String::as_str).chain(["points"]).any(|name| self.values.varies(prim, name)) {
            self.import.leave_out(self.path, "animations");
        }
        // USD's rows are glam's columns.
        let place = DMat4::from_cols_array(&placeable.local_to_parent_transform(self.values.time).map_err(fault)?.0);
        let parent = if placeable.resets_xform_stack().map_err(fault)? { 0 } else { parent };
        self.tree.add(Some(parent), prim.path().name().unwrap_or_default(), DAffine3::from_mat4(place), self.import)
    }

    /// Its prototypes are drawn only where it puts them.
    fn place_instances(&mut self, prim: &Prim, parent: usize, material: Option<&Path>) -> Result<()> {
        let prototypes = prim.relationship("prototypes").targets().map_err(fault)?;
        let [choices, positions, orientations, scales, ids, hidden] =
            ["protoIndices", "positions", "orientations", "scales", "ids", "invisibleIds"]
                .map(|name| self.values.numbers(prim, name));
        self.import.check_room(0, choices.len() as u64)?;
        let hidden: std::collections::HashSet<u64> = hidden.into_iter().map(|id| id as u64).collect();
        for (number, choice) in choices.into_iter().enumerate() {
            let is_hidden = hidden.contains(&ids.get(number).map_or(number as u64, |id| *id as u64));
            let Some(prototype) = prototypes.get(choice as usize).filter(|_| !is_hidden) else { continue };
            let vector = |list: &[f64]| list.as_chunks().0.get(number).copied().map(DVec3::from_array);
            let rotation =
                orientations.as_chunks().0.get(number).map(|[w, x, y, z]| DQuat::from_xyzw(*x, *y, *z, *w).normalize());
            let place = DAffine3::from_scale_rotation_translation(
                vector(&scales).unwrap_or(DVec3::ONE),
                rotation.filter(|rotation| rotation.is_finite()).unwrap_or_default(),
                vector(&positions).unwrap_or_default(),
            );
            let node = self.tree.add(Some(parent), "", place, self.import)?;
            self.place(&self.stage.prim(prototype.clone()), node, material)?;
        }
        Ok(())
    }
}

/// Classes and mere overrides are there only to be used by other prims.
fn is_defined(prim: &Prim) -> bool {
    matches!(prim.specifier(), Ok(Some(Specifier::Def)))
}

/// The same for all instances of a prim.
fn shared_path(prim: &Prim) -> Path {
    prim.prim_in_prototype().ok().flatten().as_ref().unwrap_or(prim).path().clone()
}
