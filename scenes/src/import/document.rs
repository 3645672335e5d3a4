//! Turns a scene document's objects into placed graphs.

use std::collections::HashMap;
use std::sync::Arc;

use farlight_protocol::text::excerpt;
use farlight_protocol::{Geometry, SceneDocument, SceneObject, UpAxis};
use glam::{Affine3A, DQuat, DVec3, EulerRot, Quat, Vec3A};

use super::format::Format;
use super::{Import, ImportError, Result, collada, fbx, gltf, obj, off, ply, stl, three_mf, upload, usd};
use crate::files::file_stem;
use crate::graph::{Graph, Placed};
use crate::{Files, shapes};

/// Documents that place documents.
const MAX_NESTING: usize = 8;

struct Placer<'a, 'files> {
    import: &'a mut Import<'files>,
    /// Each file or shape is built once, however often it is placed.
    graphs: HashMap<String, Arc<Graph>>,
    documents: HashMap<String, Arc<SceneDocument>>,
}

pub fn place_objects(document: &SceneDocument, import: &mut Import<'_>) -> Result<Vec<Placed>> {
    Placer { import, graphs: HashMap::new(), documents: HashMap::new() }.place_all(document, "", 0)
}

impl Placer<'_, '_> {
    fn place_all(&mut self, document: &SceneDocument, path: &str, depth: usize) -> Result<Vec<Placed>> {
        let mut all = Vec::new();
        for (index, object) in document.objects.iter().enumerate() {
            // Every object counts, so that documents of empty documents cannot multiply without end.
            self.count(0, 1)?;
            let mut placed = self.load(object, index, path, depth)?;
            let transform = transform_of(object);
            for part in &mut placed {
                part.name = object.name.as_deref().map(Into::into).or(part.name.take());
                part.world_from_graph = transform * part.world_from_graph;
                part.position = moved_precisely(part.position, object);
                if self.import.mends() {
                    part.world_from_graph.translation = part.position.as_vec3a();
                }
                object.material.iter().for_each(|material| part.override_materials(material));
            }
            all.append(&mut placed);
        }
        Ok(all)
    }

    fn load(&mut self, object: &SceneObject, index: usize, from: &str, depth: usize) -> Result<Vec<Placed>> {
        let graph = if let Geometry::Mesh { file, scene, scene_index, .. } = &object.geometry {
            let copy = scene.as_ref().map(|id| format!("{}/{}", Files::folder_of_scene(id), Files::DOCUMENT));
            let reference = file.clone().or(copy).unwrap_or_default();
            let Some((path, bytes)) = self.import.files.find(&reference, from) else {
                let reason = format!(
                    "`{}` is not in the upload; send it with the document, as multipart or in a zip",
                    excerpt(&reference)
                );
                return Err(ImportError::broken(reason).at(format!("objects[{index}].file")));
            };
            let key = format!("{path}#{scene_index:?}");
            if !self.graphs.contains_key(&key) {
                if self.documents.contains_key(path) || Format::of(path, bytes) == Format::Document {
                    return self.load_document(path, depth);
                }
                let mut graph = read_model(path, bytes, *scene_index, self.import).map_err(|error| error.at(path))?;
                let stem: Arc<str> = file_stem(path).into();
                graph.nodes.iter_mut().for_each(|node| _ = node.name.get_or_insert_with(|| stem.clone()));
                self.graphs.insert(key.clone(), Arc::new(graph));
            }
            self.graphs[&key].clone()
        } else {
            let key = format!("{:?}", object.geometry);
            if !self.graphs.contains_key(&key) {
                let mut graph = shapes::polygons(&object.geometry)
                    .into_graph(self.import)
                    .map_err(|error| error.at(format!("objects[{index}]")))?;
                shapes::mark_solid(&mut graph, &object.geometry);
                self.graphs.insert(key.clone(), Arc::new(graph));
            }
            self.graphs[&key].clone()
        };
        for node in &graph.nodes {
            let copies = node.copies.len().max(1) as u64;
            let triangles: usize = node.primitives.iter().map(|primitive| primitive.mesh.triangle_count()).sum();
            self.count(copies * triangles as u64, (copies * node.primitives.len() as u64).max(1))?;
        }
        let (position, world_from_graph) = (graph.offset, Affine3A::IDENTITY);
        Ok(vec![Placed { graph, name: None, world_from_graph, position, materials: HashMap::new() }])
    }

    fn load_document(&mut self, path: &str, depth: usize) -> Result<Vec<Placed>> {
        if depth == MAX_NESTING {
            return Err(ImportError::broken(format!(
                "documents are nested more than {MAX_NESTING} deep, or one places itself"
            ))
            .at(path));
        }
        if !self.documents.contains_key(path) {
            self.documents.insert(path.to_owned(), Arc::new(upload::read_document(self.import.files, path)?));
        }
        self.place_all(&self.documents[path].clone(), path, depth + 1)
    }

    fn count(&mut self, triangles: u64, instances: u64) -> Result<()> {
        self.import.check_room(triangles, instances)?;
        self.import.triangles += triangles;
        self.import.instances += instances;
        Ok(())
    }
}

fn read_model(path: &str, bytes: &bytes::Bytes, scene_index: Option<u32>, import: &mut Import<'_>) -> Result<Graph> {
    match Format::of(path, bytes) {
        Format::Gltf => gltf::read(path, bytes, scene_index, import),
        Format::Obj => obj::read(path, bytes, import),
        Format::Ply => ply::read(path, bytes, import),
        Format::Stl => stl::read(path, bytes, import),
        Format::Fbx => fbx::read(path, bytes, import),
        Format::Usd => usd::read(path, bytes, import),
        Format::Collada => collada::read(path, bytes, import),
        Format::ThreeMf => three_mf::read(path, bytes, import),
        Format::Off => off::read(path, bytes, import),
        _ => Err(ImportError::unsupported(format!("not a model in a known format; send {}", upload::READABLE))),
    }
}

fn transform_of(object: &SceneObject) -> Affine3A {
    let transform = object.transform.unwrap_or_default();
    let [x, y, z] = transform.rotation.0.map(f32::to_radians);
    let rotation = Quat::from_euler(EulerRot::ZYX, z, y, x);
    let placed =
        Affine3A::from_scale_rotation_translation(transform.scale.0.into(), rotation, transform.translation.0.into());
    match object.geometry {
        Geometry::Mesh { up: Some(UpAxis::Z), .. } => {
            placed * Affine3A::from_cols(Vec3A::X, Vec3A::NEG_Z, Vec3A::Y, Vec3A::ZERO)
        }
        _ => placed,
    }
}

/// As [`transform_of`] would move the point, but in doubles.
fn moved_precisely(point: DVec3, object: &SceneObject) -> DVec3 {
    let transform = object.transform.unwrap_or_default();
    let [x, y, z] = transform.rotation.doubles().map(f64::to_radians);
    let upright = match object.geometry {
        Geometry::Mesh { up: Some(UpAxis::Z), .. } => DVec3::new(point.x, point.z, -point.y),
        _ => point,
    };
    DQuat::from_euler(EulerRot::ZYX, z, y, x) * (upright * DVec3::from(transform.scale.doubles()))
        + DVec3::from(transform.translation.doubles())
}
