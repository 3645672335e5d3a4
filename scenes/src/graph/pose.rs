//! What a request chooses of a graph, and what that comes to for one node.

use glam::{Affine3A, Quat, Vec3};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NodePose {
    /// Takes the place of the three parts below; a node that has it is not animated.
    pub matrix: Option<Affine3A>,
    pub translation: Vec3,
    pub rotation: Quat,
    pub scale: Vec3,
    pub morph_weights: Vec<f32>,
}

/// The choices that change what is drawn, as opposed to how.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pose {
    pub time: f32,
    pub animation: Option<String>,
    /// No animation is applied, not even at time 0.
    pub is_rest: bool,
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
