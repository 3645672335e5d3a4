//! The part of a graph that moves: its tree of transforms, and the animations of that.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::Arc;

use farlight_protocol::{Camera, Light};
use glam::{Affine3A, Mat4};

use super::animation::{self, Animation, Property, Settings};
use super::{Deformation, NodePose, Pose, Skin, Subject};
use crate::{Material, Mesh};

/// Its lists are by node.
#[derive(Debug)]
pub struct Rig {
    pub parents: Vec<Option<usize>>,
    pub rest: Vec<NodePose>,
    /// Every node once, parents before their children.
    pub order: Vec<usize>,
    pub animations: Vec<Animation>,
}

/// A rig at one moment.
pub struct Stance {
    pub graph_from_node: Vec<Affine3A>,
    poses: Vec<NodePose>,
    settings: Settings,
    /// Those that it has changed, by the keys of their originals.
    materials: RefCell<HashMap<usize, Arc<Material>>>,
}

/// What animations do to a node.
#[derive(Clone, Copy, Default)]
pub struct Liveliness {
    pub moves: bool,
    pub morphs: bool,
}

impl Rig {
    pub fn stance(&self, pose: &Pose) -> Stance {
        let mut poses = self.rest.clone();
        let settings = animation::play(&self.animations, pose, &mut poses);
        let mut graph_from_node = vec![Affine3A::IDENTITY; poses.len()];
        for &node in &self.order {
            let NodePose { matrix, translation, rotation, scale, .. } = poses[node];
            let local =
                matrix.unwrap_or_else(|| Affine3A::from_scale_rotation_translation(scale, rotation, translation));
            graph_from_node[node] = self.parents[node].map_or(local, |parent| graph_from_node[parent] * local);
        }
        Stance { graph_from_node, poses, settings, materials: RefCell::default() }
    }

    /// Whether an animation changes the numbers of the light or camera on `node`.
    pub fn changes_settings_of(&self, node: usize) -> bool {
        let mut channels = self.animations.iter().flat_map(|animation| &animation.channels);
        channels.any(|channel| {
            channel.node == node && matches!(channel.property.subject(), Subject::Light | Subject::Camera)
        })
    }

    pub fn liveliness(&self) -> Vec<Liveliness> {
        let mut nodes = vec![Liveliness::default(); self.rest.len()];
        for channel in self.animations.iter().flat_map(|animation| &animation.channels) {
            match channel.property {
                Property::MorphWeights => nodes[channel.node].morphs = true,
                property if property.subject() == Subject::Material => {}
                _ => nodes[channel.node].moves = true,
            }
        }
        for &node in &self.order {
            nodes[node].moves |= self.parents[node].is_some_and(|parent| nodes[parent].moves);
        }
        nodes
    }
}

impl Stance {
    pub fn material(&self, own: Arc<Material>) -> Arc<Material> {
        let Some(mut parts) = own.animated.clone().filter(|parts| self.settings.contains_key(&parts.number)) else {
            return own;
        };
        let change = || {
            let mut material = Material::clone(&own);
            for (setting, value) in &self.settings[&parts.number] {
                setting.change_material(&mut material, &mut parts, value);
            }
            for (slot, texture) in &mut material.textures {
                texture.transform = parts.placings[*slot as usize].transform();
            }
            Arc::new(Material { emissive: parts.emissive(), absorption: parts.absorption(), ..material })
        };
        self.materials.borrow_mut().entry(own.identity.key()).or_insert_with(change).clone()
    }

    /// That of `node`, whose file's intensities are multiplied by `dimming`.
    pub fn light(&self, node: usize, own: &Light, dimming: f32) -> Light {
        let (mut light, settings) = (own.clone(), self.settings.get(&node).into_iter().flatten());
        settings.for_each(|(setting, value)| setting.change_light(&mut light, value, dimming));
        Light { inner_angle: light.inner_angle.min(light.outer_angle), ..light }
    }

    pub fn camera(&self, node: usize, own: &Camera) -> Camera {
        let (mut camera, settings) = (own.clone(), self.settings.get(&node).into_iter().flatten());
        settings.for_each(|(setting, value)| setting.change_camera(&mut camera, value));
        camera
    }

    pub fn joints(&self, skin: &Skin) -> Vec<Mat4> {
        skin.matrices(&self.graph_from_node)
    }

    /// A mesh of `node` as it is morphed and skinned now, and its transform into the world.
    pub fn bend(
        &self,
        node: usize,
        (mesh, deformation): (&Arc<Mesh>, &Deformation),
        joints: Option<&[Mat4]>,
        world_from_graph: Affine3A,
    ) -> (Arc<Mesh>, Affine3A) {
        let joints = joints.filter(|_| deformation.is_skinned());
        // A skin's joints say where its vertices go; the node that holds it does not.
        let place = if joints.is_some() { world_from_graph } else { world_from_graph * self.graph_from_node[node] };
        (deformation.apply(mesh, &self.poses[node].morph_weights, joints), place)
    }
}
