//! Far from the origin, 32-bit floats are too coarse to draw with. So a far scene is drawn about a point amid it.

use farlight_protocol::Vector;
use glam::{DVec3, Vec3};
use serde::{Deserialize, Serialize};

/// Nearer than this many of its radii, a scene would gain little by being moved.
const RADII_AWAY: f64 = 8.0;

/// The point of the files' coordinates at which a model has its zero. Meshes, bounds and the eye are local; requests,
/// answers, lights and cameras speak the files' coordinates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LocalOrigin(pub DVec3);

impl LocalOrigin {
    /// For what lies among these points. It is zero along each axis on which they are not far.
    pub(crate) fn amid(points: impl Iterator<Item = DVec3>) -> Self {
        let (center, reach) = Self::center_and_reach(points);
        Self(DVec3::select(center.abs().cmpgt(DVec3::splat(reach)), center.round(), DVec3::ZERO))
    }

    /// Their middle, and from what distance a place counts as far from them.
    pub(crate) fn center_and_reach(points: impl Iterator<Item = DVec3>) -> (DVec3, f64) {
        let widen = |(low, high): (DVec3, DVec3), point| (low.min(point), high.max(point));
        let (low, high) = points.filter(|point| point.is_finite()).fold((DVec3::MAX, DVec3::MIN), widen);
        (low.midpoint(high), (RADII_AWAY * low.distance(high) / 2.0).max(Vector::FAR))
    }

    pub fn is_zero(&self) -> bool {
        self.0 == DVec3::ZERO
    }

    pub fn local(self, in_file: Vector) -> Vec3 {
        (DVec3::from(in_file.doubles()) - self.0).as_vec3()
    }

    pub fn in_file(self, local: Vec3) -> Vector {
        match self.is_zero() {
            true => Vector(local.into()),
            false => Vector::from_doubles((self.0 + local.as_dvec3()).into()),
        }
    }
}
