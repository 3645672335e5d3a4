//! Rigs, skins and morph targets, and what is mounted on them.

use glam::{Affine3A, Mat4};
use serde::{Deserialize, Serialize};

use super::PieceId;
use super::pieces::{List, Reader, Result, Shared, Writer};
use crate::graph::{Animation, Channel, Deformation, Interpolation, MorphTarget, NodePose, Property, Rig, Skin};
use crate::workpiece::{Limb, Motion, Mount};

#[derive(Serialize, Deserialize)]
pub(super) struct MotionRecord {
    mount: MountRecord,
    node_from_object: Affine3A,
    skin: Option<PieceId>,
    /// Meshes with their deformations.
    limbs: Vec<[PieceId; 2]>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct MountRecord {
    rig: PieceId,
    node: usize,
    world_from_rig: Affine3A,
}

#[derive(Serialize, Deserialize)]
pub(super) struct RigRecord {
    parents: Vec<Option<usize>>,
    rest: Vec<NodePose>,
    order: Vec<usize>,
    /// With their names.
    animations: Vec<(String, Vec<ChannelRecord>)>,
}

#[derive(Serialize, Deserialize)]
struct ChannelRecord {
    node: usize,
    property: Property,
    interpolation: Interpolation,
    times: List,
    values: List,
}

#[derive(Serialize, Deserialize)]
pub(super) struct DeformationRecord {
    /// Positions and normals.
    targets: Vec<[List; 2]>,
    /// Joints and weights.
    influences: Vec<[List; 2]>,
}

impl MotionRecord {
    pub fn of(motion: &Motion, writer: &mut Writer<'_>) -> Self {
        Self {
            mount: MountRecord::of(&motion.mount, writer),
            node_from_object: motion.node_from_object,
            skin: motion.skin.as_ref().map(|skin| writer.shared(skin)),
            limbs: motion
                .limbs
                .iter()
                .map(|limb| [writer.shared(&limb.mesh), writer.shared(&limb.deformation)])
                .collect(),
        }
    }

    pub fn read(self, reader: &mut Reader<'_>) -> Result<Motion> {
        let limb = |[mesh, deformation]: [PieceId; 2]| {
            Ok(Limb { mesh: reader.shared(mesh)?, deformation: reader.shared(deformation)? })
        };
        Ok(Motion {
            limbs: self.limbs.into_iter().map(limb).collect::<Result<_>>()?,
            mount: self.mount.read(reader)?,
            node_from_object: self.node_from_object,
            skin: self.skin.map(|skin| reader.shared(skin)).transpose()?,
        })
    }
}

impl MountRecord {
    pub fn of(mount: &Mount, writer: &mut Writer<'_>) -> Self {
        Self { rig: writer.shared(&mount.rig), node: mount.node, world_from_rig: mount.world_from_rig }
    }

    pub fn read(self, reader: &mut Reader<'_>) -> Result<Mount> {
        Ok(Mount { rig: reader.shared(self.rig)?, node: self.node, world_from_rig: self.world_from_rig })
    }
}

impl Shared for Rig {
    type Record = RigRecord;

    fn write(&self, writer: &mut Writer<'_>) -> RigRecord {
        let mut channel = |&Channel { node, property, interpolation, ref times, ref values }: &Channel| ChannelRecord {
            node,
            property,
            interpolation,
            times: writer.values(times),
            values: writer.values(values),
        };
        let animation =
            |Animation { name, channels }: &Animation| (name.clone(), channels.iter().map(&mut channel).collect());
        let animations = self.animations.iter().map(animation).collect();
        RigRecord { parents: self.parents.clone(), rest: self.rest.clone(), order: self.order.clone(), animations }
    }

    fn read(RigRecord { parents, rest, order, animations }: RigRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let mut channel = |ChannelRecord { node, property, interpolation, times, values }| {
            let (times, values) = (reader.values(&times)?.into(), reader.values(&values)?.into());
            Ok(Channel { node, property, interpolation, times, values })
        };
        let animation = |(name, channels): (String, Vec<ChannelRecord>)| {
            Ok(Animation { name, channels: channels.into_iter().map(&mut channel).collect::<Result<_>>()? })
        };
        Ok(Self { parents, rest, order, animations: animations.into_iter().map(animation).collect::<Result<_>>()? })
    }
}

impl Shared for Skin {
    type Record = Vec<(usize, Mat4)>;

    fn write(&self, _: &mut Writer<'_>) -> Self::Record {
        self.joints.clone()
    }

    fn read(joints: Self::Record, _: &mut Reader<'_>) -> Result<Self> {
        Ok(Self { joints })
    }
}

impl Shared for Deformation {
    type Record = DeformationRecord;

    fn write(&self, writer: &mut Writer<'_>) -> DeformationRecord {
        let targets = self.targets.iter().map(|target| [&target.positions, &target.normals]);
        let influences = self.influences.iter().map(|(joints, weights)| [joints, weights]);
        DeformationRecord {
            targets: targets.map(|lists| lists.map(|list| writer.values(list))).collect(),
            influences: influences.map(|lists| lists.map(|list| writer.values(list))).collect(),
        }
    }

    fn read(record: DeformationRecord, reader: &mut Reader<'_>) -> Result<Self> {
        let mut deformation = Self::default();
        for [positions, normals] in &record.targets {
            deformation
                .targets
                .push(MorphTarget { positions: reader.values(positions)?, normals: reader.values(normals)? });
        }
        for [joints, weights] in &record.influences {
            deformation.influences.push((reader.values(joints)?, reader.values(weights)?));
        }
        Ok(deformation)
    }
}
