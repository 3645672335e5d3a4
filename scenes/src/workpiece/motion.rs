//! What keeps objects, lights and cameras moving with the animations of the files that they came from.

use std::sync::Arc;

use glam::Affine3A;

use crate::Mesh;
use crate::graph::{Deformation, Rig, Skin, Stance};

/// A node of a rig that is somewhere in the world.
#[derive(Clone, Debug)]
pub(crate) struct Mount {
    pub rig: Arc<Rig>,
    pub node: usize,
    pub world_from_rig: Affine3A,
}

#[derive(Clone, Debug)]
pub(crate) struct Motion {
    pub mount: Mount,
    pub node_from_object: Affine3A,
    pub skin: Option<Arc<Skin>>,
    /// Each has the object's material of its own number.
    pub limbs: Vec<Limb>,
}

/// A mesh as the file has it, before it is morphed and skinned.
#[derive(Clone, Debug)]
pub(crate) struct Limb {
    pub mesh: Arc<Mesh>,
    pub deformation: Arc<Deformation>,
}

impl Motion {
    /// Each limb with its transform into the world.
    pub(super) fn bend(&self, stance: &Stance) -> Vec<(Arc<Mesh>, Affine3A)> {
        let (Mount { node, world_from_rig, .. }, joints) =
            (&self.mount, self.skin.as_ref().map(|skin| stance.joints(skin)));
        let bent = |Limb { mesh, deformation }: &Limb| {
            let (mesh, place) = stance.bend(*node, (mesh, deformation), joints.as_deref(), *world_from_rig);
            (mesh, place * self.node_from_object)
        };
        self.limbs.iter().map(bent).collect()
    }
}
