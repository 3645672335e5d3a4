//! Animated objects for glTF: the nodes that carry them, their skins and morph targets, and the animations.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Affine3A, Mat3A, Mat4, Vec3, Vec4};
use serde_json::{Value, json};

use super::glb::{VERTEX_DATA, Writer, node_at};
use super::glb_skeleton::{Morphing, Skeleton};
use crate::graph::{Channel, Interpolation, NodePose, Property, Setting, Skin, Subject};
use crate::workpiece::{Limb, Motion, Mount, Object};

/// An animation in the making.
#[derive(Default)]
struct Clip<'a> {
    name: &'a str,
    duration: f32,
    samplers: Vec<Value>,
    channels: Vec<Value>,
    targets: HashSet<String>,
}

impl Writer {
    pub(super) fn moving_object(&mut self, object: &Object, motion: &Motion) {
        let skin = motion.skin.as_ref().filter(|_| motion.limbs.iter().any(|limb| limb.deformation.is_skinned()));
        let joints = skin.map_or(0, |skin| skin.joints.len());
        let targets = motion.limbs.iter().map(|limb| limb.deformation.targets.len()).max().unwrap_or(0);
        let key = motion.limbs.iter().map(|limb| Arc::as_ptr(&limb.deformation).addr()).chain([joints]).collect();
        let mesh = self.mesh(object, Some(key), |writer| {
            Value::from_iter(motion.limbs.iter().zip(0..).map(|(limb, material)| {
                let mut primitive = writer.primitive(&limb.mesh, object, material);
                writer.add_targets(&mut primitive, limb, targets);
                writer.add_influences(&mut primitive, limb, joints);
                primitive
            }))
        });

        let (skeleton, rig_node) = (self.skeleton(&motion.mount), motion.mount.node);
        // Only its joints place a skinned mesh.
        let (mut node, parent) = match skin {
            Some(skin) => (json!({"skin": self.skin(skeleton, skin)}), None),
            None => (node_at(motion.node_from_object), Some(self.bone(skeleton, rig_node))),
        };
        (node["name"], node["mesh"]) = (json!(&*object.name), json!(mesh));
        if targets > 0 {
            let weights = motion.mount.rig.rest[rig_node].morph_weights.iter().copied().chain(std::iter::repeat(0.0));
            node["weights"] = Value::from_iter(weights.take(targets));
        }
        let mesh_node = self.node(node, parent);
        self.skeletons[skeleton].morphing.push(Morphing { rig_node, mesh_node, targets });
        for material in object.all_materials() {
            if let Some((parts, written)) = material.animated.as_ref().zip(self.written.get(&material.identity.key())) {
                self.skeletons[skeleton].subjects.push((Subject::Material, parts.number, *written));
            }
        }
    }

    /// Gives the node that moves as the mount does. It holds the light or camera that is `written` under this number.
    pub(super) fn carrier(&mut self, mount: &Mount, (subject, written): (Subject, usize)) -> usize {
        let skeleton = self.skeleton(mount);
        self.skeletons[skeleton].subjects.push((subject, mount.node, written));
        self.bone(skeleton, mount.node)
    }

    /// Those of one name become one, as they are to a request, unless they differ in length and so loop apart.
    pub(super) fn animations(&mut self, dimming: f32) {
        let (mut clips, mut samplers) = (Vec::<Clip>::new(), HashMap::new());
        let skeletons = std::mem::take(&mut self.skeletons);
        for (skeleton, animation) in
            skeletons.iter().flat_map(|own| own.rig.animations.iter().map(move |animation| (own, animation)))
        {
            let (name, duration) = (animation.name.as_str(), animation.duration());
            let index =
                clips.iter().position(|clip| (clip.name, clip.duration) == (name, duration)).unwrap_or_else(|| {
                    clips.push(Clip { name, duration, ..Clip::default() });
                    clips.len() - 1
                });
            let clip = &mut clips[index];
            for channel in &animation.channels {
                for target in skeleton.targets_of(channel) {
                    if channel.property.subject() != Subject::Node {
                        self.extensions.insert("KHR_animation_pointer");
                    }
                    // A material's setting can be reached through several skeletons.
                    if !clip.targets.insert(target.to_string()) {
                        continue;
                    }
                    clip.channels.push(json!({"sampler": clip.samplers.len(), "target": target}));
                    let known = samplers.entry(std::ptr::from_ref(channel));
                    clip.samplers.push(known.or_insert_with(|| self.sampler(channel, dimming)).clone());
                }
            }
        }
        for Clip { name, samplers, channels, .. } in clips.into_iter().filter(|clip| !clip.channels.is_empty()) {
            self.push("animations", json!({"name": name, "samplers": samplers, "channels": channels}));
        }
    }

    fn skeleton(&mut self, Mount { rig, world_from_rig, .. }: &Mount) -> usize {
        let fits = |known: &Skeleton| Arc::ptr_eq(&known.rig, rig) && known.world_from_rig == *world_from_rig;
        self.skeletons.iter().rposition(fits).unwrap_or_else(|| {
            let (outer, inner) = without_shear(*world_from_rig);
            let outer = self.node(node_at(outer), None);
            let root = self.node(node_at(inner), Some(outer));
            let (rig, world_from_rig) = (rig.clone(), *world_from_rig);
            let (nodes, morphing, subjects) = Default::default();
            self.skeletons.push(Skeleton { rig, world_from_rig, root, nodes, morphing, subjects });
            self.skeletons.len() - 1
        })
    }

    /// Writes a node of the rig, and those above it, unless they are there.
    fn bone(&mut self, skeleton: usize, node: usize) -> usize {
        let Skeleton { rig, root, nodes, .. } = &self.skeletons[skeleton];
        let (rig, lineage) = (rig.clone(), || std::iter::successors(Some(node), |node| rig.parents[*node]));
        let missing = Vec::from_iter(lineage().take_while(|node| !nodes.contains_key(node)));
        let mut parent = lineage().find_map(|node| nodes.get(&node).copied()).unwrap_or(*root);
        for node in missing.into_iter().rev() {
            let written = match rig.rest[node] {
                NodePose { matrix: Some(matrix), .. } => json!({"matrix": Mat4::from(matrix)}),
                NodePose { translation, rotation, scale, .. } => {
                    json!({"translation": translation, "rotation": rotation, "scale": scale})
                }
            };
            parent = self.node(written, Some(parent));
            self.skeletons[skeleton].nodes.insert(node, parent);
        }
        parent
    }

    fn skin(&mut self, skeleton: usize, skin: &Skin) -> usize {
        let joints = Vec::from_iter(skin.joints.iter().map(|(node, _)| self.bone(skeleton, *node)));
        let matrices = Vec::from_iter(skin.joints.iter().flat_map(|(_, matrix)| matrix.to_cols_array()));
        let matrices = self.floats(&matrices, ("MAT4", 16));
        let matrices = self.push("accessors", matrices);
        self.push("skins", json!({"joints": joints, "inverseBindMatrices": matrices}))
    }

    /// All of a mesh's primitives must have the same number.
    fn add_targets(&mut self, primitive: &mut Value, limb: &Limb, count: usize) {
        let still = vec![Vec3::ZERO; limb.mesh.positions.len()];
        let targets = Vec::from_iter((0..count).map(|index| {
            let target = limb.deformation.targets.get(index);
            let positions = target.map(|target| &target.positions).filter(|list| !list.is_empty()).unwrap_or(&still);
            let mut written = json!({"POSITION": self.positions(&as_authored(positions, limb))});
            let has_normals =
                |normals: &&Vec<Vec3>| !normals.is_empty() && !primitive["attributes"]["NORMAL"].is_null();
            if let Some(normals) = target.map(|target| &target.normals).filter(has_normals) {
                written["NORMAL"] = json!(self.attribute(&as_authored(normals, limb), Value::Null));
            }
            written
        }));
        if count > 0 {
            primitive["targets"] = json!(targets);
        }
    }

    /// glTF wants weights that add up to 1, and none on a joint that the skin lacks.
    fn add_influences(&mut self, primitive: &mut Value, limb: &Limb, joints: usize) {
        let sets = Vec::from_iter(limb.deformation.influences.iter().filter(|_| joints > 0).map(|(ids, weights)| {
            let (ids, mut weights) = (as_authored(ids, limb), as_authored(weights, limb));
            for (ids, weights) in ids.iter().zip(&mut weights) {
                *weights = Vec4::select(ids.cmplt(Vec4::splat(joints as f32)), *weights, Vec4::ZERO);
            }
            (ids, weights)
        }));
        let total = |vertex: usize| sets.iter().map(|(_, weights)| weights[vertex].element_sum()).sum::<f32>();
        for (set, (ids, weights)) in sets.iter().enumerate() {
            let used = |(ids, weights): (&Vec4, &Vec4)| Vec4::select(weights.cmpgt(Vec4::ZERO), *ids, Vec4::ZERO);
            let ids = Vec::from_iter(ids.iter().zip(weights).map(used).map(|ids| ids.to_array().map(|id| id as u16)));
            let view = self.view(bytemuck::cast_slice(&ids), Some(VERTEX_DATA));
            let accessor = json!({"bufferView": view, "componentType": 5123, "count": ids.len(), "type": "VEC4"});
            primitive["attributes"][format!("JOINTS_{set}")] = json!(self.push("accessors", accessor));
            let shares =
                weights.iter().enumerate().map(|(vertex, weights)| weights / total(vertex).max(f32::MIN_POSITIVE));
            primitive["attributes"][format!("WEIGHTS_{set}")] =
                json!(self.attribute(&Vec::from_iter(shares), Value::Null));
        }
    }

    fn sampler(&mut self, channel: &Channel, dimming: f32) -> Value {
        let mut times = self.floats(&channel.times, ("SCALAR", 1));
        (times["min"], times["max"]) = (json!([channel.times.first()]), json!([channel.times.last()]));
        let (width, is_dimmed) =
            (channel.property.width(), channel.property == Property::Setting(Setting::LightIntensity));
        let values = Vec::from_iter(channel.values.iter().map(|value| value * if is_dimmed { dimming } else { 1.0 }));
        let values = self.floats(&values, (["SCALAR", "VEC2", "VEC3", "VEC4"][width - 1], width));
        let interpolation = match channel.interpolation {
            Interpolation::Step => "STEP",
            Interpolation::Linear => "LINEAR",
            Interpolation::CubicSpline => "CUBICSPLINE",
        };
        json!({"input": self.push("accessors", times), "output": self.push("accessors", values), "interpolation": interpolation})
    }

    /// An accessor that is not listed yet, of items of this type and width.
    fn floats(&mut self, values: &[f32], (kind, width): (&str, usize)) -> Value {
        let view = self.view(bytemuck::cast_slice(values), None);
        json!({"bufferView": view, "componentType": 5126, "count": values.len() / width, "type": kind})
    }
}

/// One value for each point or end of a line, where the mesh has a solid of several vertices.
fn as_authored<T: Copy>(values: &[T], limb: &Limb) -> Vec<T> {
    values.iter().copied().step_by(limb.mesh.topology.vertices_around()).collect()
}

/// Two transforms without shear whose product this is. Jacobi's rotations turn the axes until they are square to each
/// other, and the inner transform turns them back.
fn without_shear(transform: Affine3A) -> (Affine3A, Affine3A) {
    const SWEEPS: usize = 8;
    let (mut axes, mut turn) = (transform.matrix3, Mat3A::IDENTITY);
    for (first, second) in [(0, 1), (0, 2), (1, 2)].repeat(SWEEPS) {
        let (a, b) = (axes.col(first), axes.col(second));
        let (sin, cos) = (0.5 * (2.0 * a.dot(b)).atan2(a.length_squared() - b.length_squared())).sin_cos();
        for matrix in [&mut axes, &mut turn] {
            let (a, b) = (matrix.col(first), matrix.col(second));
            (*matrix.col_mut(first), *matrix.col_mut(second)) = (cos * a + sin * b, cos * b - sin * a);
        }
    }
    (Affine3A { matrix3: axes, ..transform }, Affine3A { matrix3: turn.transpose(), ..Affine3A::IDENTITY })
}
