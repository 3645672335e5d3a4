//! What one file holds: a tree of nodes that may move, bend and change material.

mod animation;
mod deformation;
mod placed;
mod pose;
mod rig;
mod settings;

use std::sync::{Arc, OnceLock};

use farlight_protocol::{Camera, Light, SceneDocument, Vector};
use glam::{Affine3A, DVec3, Vec3};

pub use animation::{Animation, Channel, Interpolation, Property, unit_quaternion};
pub use deformation::{Deformation, MorphTarget, Skin};
pub use placed::Placed;
pub use pose::{NodePose, Pose};
pub use rig::{Liveliness, Rig, Stance};
pub use settings::{Setting, Subject};

use crate::model::Origin;
use crate::model::polygons::PolygonSource;
use crate::{Bounds, Instance, LocalOrigin, Material, Mesh, Model};

#[derive(Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// Every node once, parents before their children.
    pub order: Vec<usize>,
    pub animations: Vec<Animation>,
    pub variants: Vec<String>,
    /// The lights, camera and surroundings that Farlight saved with the file.
    pub staging: Option<SceneDocument>,
    /// Where in its file the graph has its zero. Only far content has been moved so.
    pub offset: DVec3,
    /// Made from the fields above once they are complete.
    pub rig: OnceLock<Arc<Rig>>,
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
    /// Its objects keep their numbers, and are not drawn.
    pub is_hidden: bool,
    pub skin: Option<Arc<Skin>>,
    /// Both stand at the node's origin and point along its −Z. A camera comes with its number in the file.
    pub light: Option<Light>,
    pub camera: Option<(usize, Camera)>,
}

#[derive(Clone, Debug)]
pub struct Primitive {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    /// Other materials, by the number of their variant.
    pub variants: Vec<(usize, Arc<Material>)>,
    pub deformation: Arc<Deformation>,
}

impl Primitive {
    pub fn rigid(mesh: Mesh, material: Arc<Material>) -> Self {
        Self { mesh: Arc::new(mesh), material, variants: Vec::new(), deformation: Arc::default() }
    }

    /// In all variants.
    pub fn materials(&self) -> impl Iterator<Item = &Arc<Material>> {
        self.variants.iter().map(|(_, material)| material).chain([&self.material])
    }

    pub fn material_in(&self, variant: Option<usize>) -> &Arc<Material> {
        let chosen = self.variants.iter().find(|(number, _)| Some(*number) == variant);
        chosen.map_or(&self.material, |(_, material)| material)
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

    pub fn rig(&self) -> &Arc<Rig> {
        self.rig.get_or_init(|| {
            let (parents, rest) = self.nodes.iter().map(|node| (node.parent, node.rest.clone())).unzip();
            Arc::new(Rig { parents, rest, order: self.order.clone(), animations: self.animations.clone() })
        })
    }

    /// The nodes that hold cameras, with those, in the file's order of cameras.
    pub fn cameras(&self) -> impl Iterator<Item = (usize, &Camera)> {
        let nodes = self.nodes.iter().enumerate();
        let mut held = Vec::from_iter(nodes.filter_map(|(index, node)| Some((index, node.camera.as_ref()?))));
        held.sort_by_key(|(_, (number, _))| *number);
        held.into_iter().map(|(node, (_, camera))| (node, camera))
    }

    /// Adds the graph's instances, lights and cameras to `model`, as they are in `pose`.
    pub fn flatten(
        &self,
        world_from_graph: Affine3A,
        material_for: impl Fn(&Arc<Material>) -> Arc<Material>,
        pose: &Pose,
        model: &mut Model,
    ) {
        let stance = self.rig().stance(pose);
        let world_from_node = |node: usize| world_from_graph * stance.graph_from_node[node];
        let variant = self.variants.iter().position(|name| Some(name) == pose.variant.as_ref());
        let origin = model.local_origin;
        let camera = |(node, own)| place_camera(&stance.camera(node, own), world_from_node(node), origin);
        model.cameras.extend(self.cameras().map(camera));
        for (index, node) in self.nodes.iter().enumerate() {
            let light = |own| place_light(&stance.light(index, own, 1.0), world_from_node(index), origin);
            model.lights.extend(node.light.iter().map(light));
            let joints = node.skin.as_ref().map(|skin| stance.joints(skin));
            let first_object = model.origins.len() as u32;
            if !node.primitives.is_empty() {
                let origin = Origin { name: node.name.clone().unwrap_or_default(), polygons: node.polygons.clone() };
                model.origins.extend(std::iter::repeat_n(origin, node.copies.len().max(1)));
            }
            for primitive in node.primitives.iter().filter(|_| !node.is_hidden) {
                let (mesh, base) =
                    stance.bend(index, (&primitive.mesh, &primitive.deformation), joints.as_deref(), world_from_graph);
                let copies = if node.copies.is_empty() { &[Affine3A::IDENTITY] } else { node.copies.as_slice() };
                model.instances.extend(copies.iter().zip(first_object..).map(|(copy, object)| Instance {
                    mesh: mesh.clone(),
                    material: stance.material(material_for(primitive.material_in(variant))),
                    world_from_local: base * *copy,
                    object,
                }));
            }
        }
    }
}

fn axis(world_from_node: Affine3A, local: Vec3) -> Vec3 {
    world_from_node.transform_vector3(local).normalize_or(local)
}

pub fn place_light(light: &Light, world_from_node: Affine3A, origin: LocalOrigin) -> Light {
    let position = Some(origin.in_file(world_from_node.translation.into()));
    Light { position, direction: Some(Vector(axis(world_from_node, Vec3::NEG_Z).into())), ..light.clone() }
}

/// The target is left as a direction until the scene's size is known.
pub fn place_camera(camera: &Camera, world_from_node: Affine3A, origin: LocalOrigin) -> Camera {
    let [target, up] = [Vec3::NEG_Z, Vec3::Y].map(|local| Some(Vector(axis(world_from_node, local).into())));
    Camera { position: Some(origin.in_file(world_from_node.translation.into())), target, up, ..camera.clone() }
}

/// Turns a placed camera's direction into a target amid the scene.
pub fn aim_camera(camera: &mut Camera, scene: Bounds, origin: LocalOrigin) {
    let position = origin.local(camera.position.unwrap_or_default());
    let forward = Vec3::from(camera.target.unwrap_or_default().0);
    let distance = (scene.center() - position).dot(forward).max(scene.radius() * 0.25);
    camera.target = Some(origin.in_file(position + forward * distance));
}
