use farlight_protocol as protocol;
use glam::{Affine3A, BVec3, Vec3};

use super::LocalOrigin;

/// An axis-aligned box. The default is empty: it holds no point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Default for Bounds {
    fn default() -> Self {
        Self { min: Vec3::INFINITY, max: Vec3::NEG_INFINITY }
    }
}

impl FromIterator<Vec3> for Bounds {
    fn from_iter<Points: IntoIterator<Item = Vec3>>(points: Points) -> Self {
        points.into_iter().fold(Self::default(), |bounds, point| bounds.union(Self { min: point, max: point }))
    }
}

impl Bounds {
    pub fn is_empty(&self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub fn described(self) -> Option<protocol::Bounds> {
        self.described_about(LocalOrigin::default())
    }

    /// In the files' coordinates. None if it is empty.
    pub fn described_about(self, origin: LocalOrigin) -> Option<protocol::Bounds> {
        (!self.is_empty()).then(|| protocol::Bounds { min: origin.in_file(self.min), max: origin.in_file(self.max) })
    }

    pub fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub fn grown(self, margin: f32) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn center(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    /// Radius of the sphere around the box. It is never zero, so it can serve as the scene's unit of length.
    pub fn radius(&self) -> f32 {
        Some(self.size().length() / 2.0).filter(|radius| radius.is_normal()).unwrap_or(1.0)
    }

    pub fn corners(&self) -> [Vec3; 8] {
        std::array::from_fn(|bits| {
            Vec3::select(BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0), self.max, self.min)
        })
    }

    pub fn transformed(&self, transform: Affine3A) -> Self {
        self.corners().into_iter().map(|corner| transform.transform_point3(corner)).collect()
    }

    /// Zero for a point inside.
    pub fn distance_to(&self, point: Vec3) -> f32 {
        point.distance(point.max(self.min).min(self.max))
    }

    /// The stretch of a ray that lies inside, as multiples of `direction`.
    pub fn clip_ray(&self, origin: Vec3, direction: Vec3) -> Option<(f32, f32)> {
        let (low, high) = ((self.min - origin) / direction, (self.max - origin) / direction);
        let (enter, leave) = (low.min(high).max_element().max(0.0), low.max(high).min_element());
        (enter <= leave).then_some((enter, leave))
    }
}
