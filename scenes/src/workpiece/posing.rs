//! A workpiece at some moment of its animations, in one of its variants.

use std::collections::HashMap;
use std::sync::Arc;

use glam::Affine3A;

use super::{Mount, Object, Workpiece};
use crate::graph::{Pose, Rig, Stance, aim_camera, place_camera, place_light};
use crate::{Bounds, Instance, Model};

/// Poses each rig once.
struct Stances<'a> {
    pose: &'a Pose,
    known: HashMap<*const Rig, Stance>,
}

impl Stances<'_> {
    fn of(&mut self, rig: &Arc<Rig>) -> &Stance {
        self.known.entry(Arc::as_ptr(rig)).or_insert_with(|| rig.stance(self.pose))
    }

    fn world_from_node(&mut self, mount: &Mount) -> Affine3A {
        mount.world_from_rig * self.of(&mount.rig).graph_from_node[mount.node]
    }
}

impl Workpiece {
    /// With the latecomers, each under the first id of its family.
    pub(crate) fn cast(&self) -> impl Iterator<Item = (u32, &Object)> {
        self.objects().chain(self.latecomers.iter().map(|late| (late.family.start, &*late.object)))
    }

    /// A rig comes once for each thing that it moves.
    pub(crate) fn rigs(&self) -> impl Iterator<Item = &Rig> {
        let of_objects = self.cast().filter_map(|(_, object)| Some(&object.motion.as_ref()?.mount));
        of_objects.chain(self.light_mounts.values()).chain(self.camera_mounts.values()).map(|mount| &*mount.rig)
    }

    pub(crate) fn model(&self, pose: &Pose) -> Model {
        let is_at_rest = pose.time == 0.0 && pose.animation.is_none() && !pose.is_rest;
        let (mut model, mut stances) = (Model::about(self.local_origin), Stances { pose, known: HashMap::new() });
        for (id, object) in self.cast() {
            let first = model.instances.len();
            let instance = |(mesh, world_from_local), material| Instance {
                mesh,
                material: object.material_in(material, pose.variant.as_deref()),
                world_from_local,
                object: id,
            };
            match object.motion.as_ref().filter(|_| !is_at_rest) {
                Some(motion) => {
                    let limbs = motion.bend(stances.of(&motion.mount.rig)).into_iter().zip(0..);
                    let instances = limbs.map(|(limb, material)| instance(limb, material));
                    model.instances.extend(instances.filter(Instance::is_shown));
                }
                None => model.instances.extend(
                    (object.parts().iter())
                        .map(|part| instance((part.mesh.clone(), object.world_from_local), part.material)),
                ),
            }
            for instance in model.instances[first..].iter_mut().filter(|own| own.material.animated.is_some()) {
                if let Some(motion) = &object.motion {
                    instance.material = stances.of(&motion.mount.rig).material(instance.material.clone());
                }
            }
        }
        (model.lights, model.cameras) = (self.lights.clone(), self.cameras.clone());
        model.bounds = Bounds::of_instances(&model.instances);
        let has_changed = |(_, mount): &(&usize, &Mount)| !is_at_rest || mount.rig.changes_settings_of(mount.node);
        for (light, mount) in self.light_mounts.iter().filter(has_changed) {
            let own = stances.of(&mount.rig).light(mount.node, &self.lights[*light], self.dimming.unwrap_or(1.0));
            model.lights[*light] = place_light(&own, stances.world_from_node(mount), self.local_origin);
        }
        for (camera, mount) in self.camera_mounts.iter().filter(has_changed) {
            let own = stances.of(&mount.rig).camera(mount.node, &self.cameras[*camera]);
            model.cameras[*camera] = place_camera(&own, stances.world_from_node(mount), self.local_origin);
            aim_camera(&mut model.cameras[*camera], model.bounds, self.local_origin);
        }
        model
    }

    /// The objects that moved until their elements were edited, on the way here from `earlier`.
    pub fn stopped_since<'a>(&'a self, earlier: &'a Self) -> impl Iterator<Item = (u32, &'a Object)> {
        self.objects()
            .filter(|(id, object)| object.was_stopped && !earlier.object(*id).is_ok_and(|old| old.was_stopped))
    }
}
