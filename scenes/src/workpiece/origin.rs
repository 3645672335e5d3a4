//! Keeps a scene precise when an edit adds a far object, or carries one far.

use std::sync::Arc;

use farlight_protocol::Vector;
use glam::{Affine3A, DAffine3, DVec3};

use super::{Object, Workpiece};
use crate::LocalOrigin;

impl Object {
    /// Moves it by a transform of the files' coordinates, if that carries it far, and says whether it did. It is then
    /// drawn about an origin of its own until the batch ends.
    pub(super) fn carry_far(&mut self, by: DAffine3) -> bool {
        let origin = LocalOrigin(by.transform_point3(self.local_origin.0));
        let is_far = origin.0.is_finite() && origin.0.distance(self.local_origin.0) >= Vector::FAR;
        if is_far {
            self.move_whole(Affine3A::from_mat3(by.matrix3.as_mat3()));
            self.local_origin = origin;
        }
        is_far
    }

    fn corners_in_file(&self) -> impl Iterator<Item = DVec3> {
        let bounds = self.bounds();
        [bounds.min, bounds.max].into_iter().map(|corner| self.local_origin.0 + corner.as_dvec3())
    }
}

impl Workpiece {
    /// Ends a batch of edits, by giving all objects one origin again.
    pub(crate) fn settle_origin(&mut self) {
        let earlier = self.local_origin;
        if self.cast().all(|(_, object)| object.local_origin == earlier) {
            return;
        }
        let corners = Vec::from_iter(self.objects().flat_map(|(_, object)| object.corners_in_file()));
        let (center, reach) = LocalOrigin::center_and_reach(corners.iter().copied());
        if center.distance(earlier.0) > reach {
            self.local_origin = LocalOrigin::amid(corners.into_iter());
        }
        let origin = self.local_origin;
        let shift = |from: LocalOrigin| Affine3A::from_translation((from.0 - origin.0).as_vec3());
        let late = self.latecomers.iter_mut().map(|late| &mut late.object);
        for object in self.objects.iter_mut().flatten().chain(late).filter(|object| object.local_origin != origin) {
            let object = Arc::make_mut(object);
            object.move_whole(shift(object.local_origin));
            object.local_origin = origin;
        }
        for mount in self.light_mounts.values_mut().chain(self.camera_mounts.values_mut()) {
            mount.world_from_rig = shift(earlier) * mount.world_from_rig;
        }
    }
}
