//! What one file holds: a tree of nodes that may move, bend and change material.

mod animation;
mod deformation;
mod placed;

use std::sync::Arc;

use farlight_protocol::{Camera, Light, SceneDocument, Vector};
use glam::{Affine3A, Quat, Vec3};

pub use animation::{Animation, Channel, Interpolation, Property, unit_quaternion};
pub use deformation::{Deformation, MorphTarget, Skin};
pub use placed::Placed;

use crate::model::Origin;
use crate::model::polygons::PolygonSource;
use crate::{Instance, Material, Mesh, Model};

#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Every node once, parents before their children.
    pub order: Vec<usize>,
    pub animations: Vec<Animation>,
    pub variants: Vec<String>,
    /// The lights, camera and surroundings that Farlight saved with the file.
    pub staging: Option<SceneDocument>,
}

#[derive(Debug, Default)]
pub struct Node {
    pub name: Option<Arc<str>>,
    pub parent: Option<usize>,
    pub rest: NodePose,
    pub primitives: Arc<[Primitive]>,
    /// What the primitives were cut from, if the file had polygons.
    pub polygons: Option<Arc<PolygonSource>>,
    /// Further placements of the primitives, relative to the node. Without any they are drawn once.
    pub copies: Vec<Affine3A>,
    pub skin: Option<Arc<Skin>>,
    /// Both stand at the node's origin and point along its −Z. A camera comes with its number in the file.
    pub light: Option<Light>,
    pub camera: Option<(usize, Camera)>,
}

#[derive(Clone, Debug)]
pub struct NodePose {
    /// Takes the place of the three parts below; a node that has it is not animated.
    pub matrix: Option<Affine3A>,
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    pub morph_weights: Vec<f32>,
}

#[derive(Debug)]
pub struct Primitive {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    /// Other materials, by the number of their variant.
    pub variants: Vec<(usize, Arc<Material>)>,
    pub deformation: Deformation,
}

/// The choices that change what is drawn, as opposed to how.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pose {
    pub time: f32,
    pub animation: Option<String>,
    pub variant: Option<String>,
}

impl Default for NodePose {
    fn default() -> Self {
        Self {
            matrix: None,
            translation: Vec3::ZERO,
            rotation: Quat::IDENTITY,
            scale: Vec3::ONE,
            morph_weights: Vec::new(),
        }
    }
}

impl Primitive {
    pub fn rigid(mesh: Mesh, material: Arc<Material>) -> Self {
        Self { mesh: Arc::new(mesh), material, variants: Vec::new(), deformation: Deformation::default() }
    }
}

impl Graph {
    /// Objects that stand still at the origin.
    pub fn of_objects(nodes: Vec<Node>) -> Self {
        Self { order: (0..nodes.len()).collect(), nodes, ..Self::default() }
    }

    pub fn primitives(&self) -> impl Iterator<Item = &Primitive> {
        self.nodes.iter().flat_map(|node| node.primitives.iter())
    }

    /// Adds the graph's instances, lights and cameras to `model`, as they are in `pose`.
    pub fn flatten(&self, world_from_graph: Affine3A, pose: &Pose, model: &mut Model) {
        let mut poses: Vec<NodePose> = self.nodes.iter().map(|node| node.rest.clone()).collect();
        animation::play(&self.animations, pose, &mut poses);
        let mut graph_from_node = vec![Affine3A::IDENTITY; self.nodes.len()];
        for &index in &self.order {
            let NodePose { matrix, translation, rotation, scale, .. } = poses[index];
            let local =
                matrix.unwrap_or_else(|| Affine3A::from_scale_rotation_translation(scale, rotation, translation));
            graph_from_node[index] = self.nodes[index].parent.map_or(local, |parent| graph_from_node[parent] * local);
        }
        let variant = self.variants.iter().position(|name| Some(name) == pose.variant.as_ref());
        let mut cameras = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            let world_from_node = world_from_graph * graph_from_node[index];
            model.lights.extend(node.light.iter().map(|light| place_light(light, world_from_node)));
            cameras.extend(node.camera.iter().map(|(number, camera)| (*number, place_camera(camera, world_from_node))));
            // A skin's joints say where its vertices go; the node that holds it does not.
            let joints = node.skin.as_ref().map(|skin| skin.matrices(&graph_from_node));
            let first_object = model.origins.len() as u32;
            if !node.primitives.is_empty() {
                let origin = Origin { name: node.name.clone().unwrap_or_default(), polygons: node.polygons.clone() };
                model.origins.extend(std::iter::repeat_n(origin, node.copies.len().max(1)));
            }
            for primitive in node.primitives.iter() {
                let joints = joints.as_deref().filter(|_| primitive.deformation.is_skinned());
                let mesh = primitive.deformation.apply(&primitive.mesh, &poses[index].morph_weights, joints);
                let chosen = primitive.variants.iter().find(|(number, _)| Some(*number) == variant);
                let material = chosen.map_or(&primitive.material, |(_, material)| material);
                let base = if joints.is_some() { world_from_graph } else { world_from_node };
                let copies = if node.copies.is_empty() { &[Affine3A::IDENTITY] } else { node.copies.as_slice() };
                model.instances.extend(copies.iter().zip(first_object..).map(|(copy, object)| Instance {
                    mesh: mesh.clone(),
                    material: material.clone(),
                    world_from_local: base * *copy,
                    object,
                }));
            }
        }
        cameras.sort_by_key(|(number, _)| *number);
        model.cameras.extend(cameras.into_iter().map(|(_, camera)| camera));
    }
}

fn axis(world_from_node: Affine3A, local: Vec3) -> Vec3 {
    world_from_node.transform_vector3(local).normalize_or(local)
}

fn place_light(light: &Light, world_from_node: Affine3A) -> Light {
    let position = Some(Vector(world_from_node.translation.into()));
    Light { position, direction: Some(Vector(axis(world_from_node, Vec3::NEG_Z).into())), ..light.clone() }
}

/// The target is left as a direction until the scene's size is known.
fn place_camera(camera: &Camera, world_from_node: Affine3A) -> Camera {
    let [target, up] = [Vec3::NEG_Z, Vec3::Y].map(|local| Some(Vector(axis(world_from_node, local).into())));
    Camera { position: Some(Vector(world_from_node.translation.into())), target, up, ..camera.clone() }
}
