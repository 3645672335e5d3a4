//! Binary glTF: a node for each object, with the lights and cameras beside them.

use std::collections::{BTreeSet, HashMap};

use farlight_protocol::{Environment, SceneDocument};
use glam::{Affine3A, Vec3, Vec4};
use serde_json::{Map, Value, json};

use super::glb_skeleton::Skeleton;
use crate::workpiece::Object;
use crate::{Bounds, Mesh, Scene, Topology};

pub(super) const VERTEX_DATA: u32 = 34962;
const INDEX_DATA: u32 = 34963;
const VARIANTS: &str = "KHR_materials_variants";

#[derive(Default)]
pub(super) struct Writer {
    lists: Map<String, Value>,
    binary: Vec<u8>,
    pub extensions: BTreeSet<&'static str>,
    /// What was written for a material or a picture, by its key.
    pub written: HashMap<usize, usize>,
    /// And for a set of meshes with their materials, by all their keys.
    meshes: HashMap<Vec<usize>, usize>,
    /// The nodes that have no parent.
    roots: Vec<usize>,
    variants: Vec<String>,
    pub skeletons: Vec<Skeleton>,
}

pub fn write(scene: &Scene) -> Vec<u8> {
    let mut writer = Writer { variants: scene.variants(), ..Writer::default() };
    for (_, object) in scene.workpiece().cast() {
        match &object.motion {
            Some(motion) => writer.moving_object(object, motion),
            None => writer.still_object(object),
        }
    }
    let mut staging =
        SceneDocument { name: None, objects: Vec::new(), ..scene.staging_for_glb("", scene.document.clone()) };
    staging.environment.take_if(|environment| matches!(environment, Environment::Hdr { .. }));
    let lights = writer.staging(scene, &staging);
    writer.animations(scene.workpiece().dimming.unwrap_or(1.0));
    let origin = scene.model().local_origin;
    if !origin.is_zero() && !writer.roots.is_empty() {
        // Vertices are 32-bit floats, but a node's numbers are text.
        let children = std::mem::take(&mut writer.roots);
        writer.node(json!({"name": "local origin", "translation": origin.0, "children": children}), None);
    }

    let mut root = Value::Object(std::mem::take(&mut writer.lists));
    root["asset"] = json!({"version": "2.0", "generator": "Farlight"});
    root["scene"] = json!(0);
    root["scenes"] = if writer.roots.is_empty() { json!([{}]) } else { json!([{"nodes": writer.roots}]) };
    // glTF cannot say a light's radius or falloff, nor the environment; Farlight finds them here again.
    root["extras"] = json!({"farlight": staging});
    if !lights.is_empty() {
        root["extensions"] = json!({"KHR_lights_punctual": {"lights": lights}});
    }
    if writer.extensions.contains(VARIANTS) {
        let variants = Value::from_iter(writer.variants.iter().map(|name| json!({"name": name})));
        root["extensions"][VARIANTS] = json!({"variants": variants});
    }
    if !writer.extensions.is_empty() {
        root["extensionsUsed"] = json!(writer.extensions);
    }
    if !writer.binary.is_empty() {
        root["buffers"] = json!([{"byteLength": writer.binary.len()}]);
    }
    let bin = (!writer.binary.is_empty()).then(|| writer.binary.into());
    let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
    gltf::Glb { header, json: root.to_string().into_bytes().into(), bin }
        .to_vec()
        .expect("writing to memory cannot fail")
}

/// The transform must have no shear.
pub(super) fn node_at(transform: Affine3A) -> Value {
    let (scale, rotation, translation) = transform.to_scale_rotation_translation();
    json!({"translation": translation, "rotation": rotation.normalize(), "scale": scale})
}

impl Writer {
    /// Gives the item's index.
    pub fn push(&mut self, list: &str, item: Value) -> usize {
        let items = self.lists.entry(list).or_insert(json!([])).as_array_mut().expect("lists are arrays");
        items.push(item);
        items.len() - 1
    }

    /// Gives the node's index.
    pub fn node(&mut self, node: Value, parent: Option<usize>) -> usize {
        let index = self.push("nodes", node);
        match parent.map(|parent| &mut self.lists["nodes"][parent]["children"]) {
            Some(Value::Array(children)) => children.push(json!(index)),
            Some(children) => *children = json!([index]),
            None => self.roots.push(index),
        }
        index
    }

    pub fn view(&mut self, bytes: &[u8], target: Option<u32>) -> usize {
        let mut view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        target.into_iter().for_each(|target| view["target"] = json!(target));
        self.binary.extend_from_slice(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub fn positions(&mut self, positions: &[Vec3]) -> usize {
        let bounds: Bounds = positions.iter().copied().collect();
        self.attribute(positions, json!({"min": bounds.min.to_array(), "max": bounds.max.to_array()}))
    }

    pub fn attribute<T: bytemuck::Pod>(&mut self, values: &[T], extra: Value) -> usize {
        let kind = format!("VEC{}", size_of::<T>() / 4);
        let mut accessor = json!({"bufferView": self.view(bytemuck::cast_slice(values), Some(VERTEX_DATA)), "componentType": 5126, "count": values.len(), "type": kind});
        extra.as_object().into_iter().flatten().for_each(|(key, value)| accessor[key] = value.clone());
        self.push("accessors", accessor)
    }

    fn still_object(&mut self, object: &Object) {
        if object.parts().is_empty() {
            return;
        }
        // A node's transform must be a scale, a turn and a move. One with a shear goes into the vertices instead.
        let (scale, rotation, translation) = object.world_from_local.to_scale_rotation_translation();
        let rebuilt = Affine3A::from_scale_rotation_translation(scale, rotation.normalize(), translation);
        let is_sheared =
            !rebuilt.matrix3.abs_diff_eq(object.world_from_local.matrix3, 1e-4 * scale.abs().max_element());
        let key = object.parts().iter().map(|part| part.mesh.identity.key()).collect();
        let mesh = self.mesh(object, Some(key).filter(|_| !is_sheared), |writer| {
            Value::from_iter(object.parts().iter().map(|part| {
                let baked = is_sheared.then(|| part.mesh.transformed(object.world_from_local));
                writer.primitive(baked.as_ref().unwrap_or(&part.mesh), object, part.material)
            }))
        });
        let mut node = if is_sheared { json!({}) } else { node_at(object.world_from_local) };
        (node["name"], node["mesh"]) = (json!(&*object.name), json!(mesh));
        self.node(node, None);
    }

    /// Objects with the same `key` and materials share one.
    pub fn mesh(
        &mut self,
        object: &Object,
        key: Option<Vec<usize>>,
        primitives: impl FnOnce(&mut Self) -> Value,
    ) -> usize {
        let materials = object.all_materials().map(|material| material.identity.key());
        let key = key.map(|key| Vec::from_iter(key.into_iter().chain(materials)));
        key.as_ref().and_then(|key| self.meshes.get(key).copied()).unwrap_or_else(|| {
            let primitives = primitives(self);
            let mesh = self.push("meshes", json!({"primitives": primitives}));
            self.meshes.extend(key.zip(Some(mesh)));
            mesh
        })
    }

    /// With the object's material of this number.
    pub fn primitive(&mut self, mesh: &Mesh, object: &Object, number: u32) -> Value {
        let (mesh, material) = (mesh.as_authored(), &object.material(number));
        let mut attributes = json!({"POSITION": self.positions(&mesh.positions)});
        if let Some(normals) = unit_normals(&mesh) {
            attributes["NORMAL"] = json!(self.attribute(&normals, Value::Null));
            if !mesh.tangents.is_empty() && material.tangent_uv_set().is_some() {
                let unit = |(tangent, normal): (&Vec4, &Vec3)| {
                    tangent
                        .truncate()
                        .try_normalize()
                        .unwrap_or_else(|| normal.any_orthonormal_vector())
                        .extend(1f32.copysign(tangent.w))
                };
                attributes["TANGENT"] =
                    json!(self.attribute(&Vec::from_iter(mesh.tangents.iter().zip(&normals).map(unit)), Value::Null));
            }
        }
        // Sets are numbered without gaps, and each that a texture names must exist.
        let named = material.usable_textures().map(|(_, texture, _)| texture.uv_set + 1).max().unwrap_or(0);
        for set in 0..named.max(mesh.uvs.iter().rposition(|uvs| !uvs.is_empty()).map_or(0, |last| last + 1)) {
            let uvs = (0..mesh.positions.len())
                .map(|vertex| mesh.uvs[set].get(vertex).copied().filter(|uv| uv.is_finite()).unwrap_or_default());
            attributes[format!("TEXCOORD_{set}")] = json!(self.attribute(&Vec::from_iter(uvs), Value::Null));
        }
        if !mesh.colors.is_empty() {
            attributes["COLOR_0"] = json!(self.attribute(
                &Vec::from_iter(mesh.colors.iter().map(|color| color.max(Vec4::ZERO).min(Vec4::ONE))),
                Value::Null
            ));
        }
        let view = self.view(bytemuck::cast_slice(&mesh.indices), Some(INDEX_DATA));
        let indices = self.push(
            "accessors",
            json!({"bufferView": view, "componentType": 5125, "count": mesh.indices.len(), "type": "SCALAR"}),
        );
        let mode = match mesh.topology {
            Topology::Points => 0,
            Topology::Lines => 1,
            Topology::Triangles => 4,
        };
        let mut primitive =
            json!({"attributes": attributes, "indices": indices, "mode": mode, "material": self.material(material)});
        if !object.variants.is_empty() {
            self.extensions.insert(VARIANTS);
            let mappings = Value::from_iter((0..self.variants.len()).map(|variant| {
                let material = object.material_in(number, Some(&self.variants[variant]));
                json!({"material": self.material(&material), "variants": [variant]})
            }));
            primitive["extensions"][VARIANTS] = json!({"mappings": mappings});
        }
        primitive
    }
}

/// None for a wholly faceted mesh. glTF allows no zero among normals, so a faceted corner takes its triangle's.
fn unit_normals(mesh: &Mesh) -> Option<Vec<Vec3>> {
    let mut normals =
        Some(mesh.normals.clone()).filter(|normals| normals.iter().any(|normal| *normal != Vec3::ZERO))?;
    for triangle in mesh.triangles().iter().filter(|_| mesh.topology == Topology::Triangles) {
        let own = crate::polygon::area_vector(&mesh.corners(*triangle)).normalize_or_zero();
        triangle
            .iter()
            .for_each(|vertex| normals[*vertex as usize] = normals[*vertex as usize].try_normalize().unwrap_or(own));
    }
    Some(normals.into_iter().map(|normal| normal.normalize_or(Vec3::Y)).collect())
}
