use farlight_protocol::{Camera, Projection};
use glam::{Quat, Vec2, Vec3};

use crate::LocalOrigin;

/// A camera reduced to what rays and matrices are made from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Eye {
    pub position: Vec3,
    pub right: Vec3,
    pub up: Vec3,
    pub forward: Vec3,
    pub is_orthographic: bool,
    /// Half the picture's height: in scene units if orthographic, else at a distance of 1.
    pub half_height: f32,
    pub target_distance: f32,
    pub near: Option<f32>,
    pub aperture: f32,
    pub focus_distance: f32,
}

impl Eye {
    /// `camera` must be complete.
    pub fn new(camera: &Camera) -> Self {
        Self::about(camera, LocalOrigin::default())
    }

    /// For a model that is drawn about `origin`.
    pub fn about(camera: &Camera, origin: LocalOrigin) -> Self {
        let [position, target] = [camera.position, camera.target].map(|point| origin.local(point.unwrap_or_default()));
        let [right, up, forward] = axes(target - position, camera.up.unwrap_or_default().0.into());
        let is_orthographic = camera.projection == Some(Projection::Orthographic);
        let half_height = match camera.view_height.filter(|_| is_orthographic) {
            Some(height) => height / 2.0,
            None => (camera.fov_y.unwrap_or_default() / 2.0).to_radians().tan(),
        };
        let target_distance = position.distance(target);
        Self {
            position,
            right,
            up,
            forward,
            is_orthographic,
            half_height,
            target_distance,
            near: camera.near,
            aperture: camera.aperture.filter(|_| !is_orthographic).unwrap_or(0.0),
            focus_distance: camera.focus_distance.unwrap_or(target_distance),
        }
    }

    /// The origin and direction of the ray through a point of the picture, which runs from −1 to 1 with Y up.
    /// The direction advances one unit along `forward`.
    pub fn ray(&self, point: Vec2, aspect: f32) -> (Vec3, Vec3) {
        let aside = (self.right * point.x * aspect + self.up * point.y) * self.half_height;
        if self.is_orthographic { (self.position + aside, self.forward) } else { (self.position, self.forward + aside) }
    }

    /// The same camera, carried round its target about Y.
    pub(super) fn orbited(self, degrees: f32) -> Self {
        let turn = Quat::from_rotation_y((degrees % 360.0).to_radians());
        let [right, up, forward] = [self.right, self.up, self.forward].map(|axis| turn * axis);
        Self { position: self.position + (self.forward - forward) * self.target_distance, right, up, forward, ..self }
    }

    pub fn depth_of(&self, point: Vec3) -> f32 {
        (point - self.position).dot(self.forward)
    }

    /// The height that the picture covers at `depth`.
    pub fn height_at(&self, depth: f32) -> f32 {
        2.0 * self.half_height * if self.is_orthographic { 1.0 } else { depth }
    }
}

/// Right, up and forward. Looking straight along `up`, the top of the picture is taken to be −Z (or +Z from below).
pub(super) fn axes(forward: Vec3, up: Vec3) -> [Vec3; 3] {
    let forward = unit(forward).unwrap_or(Vec3::NEG_Z);
    let candidates = [unit(up).unwrap_or(Vec3::Y), Vec3::Z * forward.y.signum(), Vec3::Y];
    let right = candidates
        .iter()
        .map(|up| forward.cross(*up))
        .find(|right| right.length() > 1e-5)
        .unwrap_or(Vec3::X)
        .normalize();
    [right, right.cross(forward), forward]
}

/// Normalises without overflow or underflow, whatever the vector's length.
pub(super) fn unit(vector: Vec3) -> Option<Vec3> {
    vector.as_dvec3().try_normalize().map(|unit| unit.as_vec3())
}
