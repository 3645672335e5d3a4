//! For formats that have no transforms: faces and points as they lie in the files' coordinates.

use std::fmt;

use glam::{DVec3, Vec3};

use crate::LocalOrigin;
use crate::workpiece::{Corner, Face, Object};

/// A point as text, with as many digits as it needs.
pub struct Spelt(pub Vec3, pub LocalOrigin);

impl fmt::Display for Spelt {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(Vec3 { x, y, z }, origin) = *self;
        if origin.is_zero() {
            return write!(formatter, "{x} {y} {z}");
        }
        let DVec3 { x, y, z } = origin.0 + self.0.as_dvec3();
        write!(formatter, "{x} {y} {z}")
    }
}

/// Its corners, anticlockwise from the front even if the object is mirrored.
pub fn winding(object: &Object, face: &Face) -> Vec<Corner> {
    let mut corners = face.corners.to_vec();
    if object.world_from_local.matrix3.determinant() < 0.0 {
        corners[1..].reverse();
    }
    corners
}
