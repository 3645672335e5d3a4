//! A workpiece and its objects.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use farlight_protocol::{Camera, Light};
use glam::Affine3A;
use serde::{Deserialize, Serialize};

use super::PieceId;
use super::pieces::{List, Reader, Result, Writer};
use super::rigs::{MotionRecord, MountRecord};
use crate::workpiece::object::{Latecomer, Variant};
use crate::workpiece::{Mount, Object, Workpiece};
use crate::{LocalOrigin, Material};

const OBJECTS_IN_PAGE: usize = 32;

#[derive(Serialize, Deserialize)]
pub(crate) struct WorkpieceRecord {
    /// The ids of pages of objects, gaps included.
    objects: List,
    surroundings: PieceId,
    is_edited: bool,
    #[serde(default, skip_serializing_if = "LocalOrigin::is_zero")]
    local_origin: LocalOrigin,
}

/// What edits seldom change.
#[derive(Serialize, Deserialize)]
struct SurroundingsRecord {
    /// With their families.
    latecomers: Vec<(ObjectRecord, Range<u32>)>,
    lights: Vec<Light>,
    cameras: Vec<Camera>,
    light_mounts: Vec<(usize, MountRecord)>,
    camera_mounts: Vec<(usize, MountRecord)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    dimming: Option<f32>,
}

#[derive(Serialize, Deserialize)]
struct ObjectRecord {
    name: String,
    world_from_local: Affine3A,
    materials: Vec<PieceId>,
    /// With their names.
    variants: Vec<(String, Vec<PieceId>)>,
    loose_material: Option<u32>,
    shape: PieceId,
    motion: Option<MotionRecord>,
}

impl WorkpieceRecord {
    pub fn of(workpiece: &Workpiece, writer: &mut Writer<'_>) -> Self {
        let pages = Vec::from_iter(workpiece.objects.chunks(OBJECTS_IN_PAGE).map(|objects| {
            let page = Vec::from_iter(objects.iter().map(|object| Some(ObjectRecord::of(object.as_ref()?, writer))));
            writer.record(&page)
        }));
        let [light_mounts, camera_mounts] = [&workpiece.light_mounts, &workpiece.camera_mounts]
            .map(|mounts| mounts.iter().map(|(number, mount)| (*number, MountRecord::of(mount, writer))).collect());
        let latecomer = |late: &Latecomer| (ObjectRecord::of(&late.object, writer), late.family.clone());
        let surroundings = SurroundingsRecord {
            latecomers: workpiece.latecomers.iter().map(latecomer).collect(),
            lights: workpiece.lights.clone(),
            cameras: workpiece.cameras.clone(),
            light_mounts,
            camera_mounts,
            dimming: workpiece.dimming,
        };
        Self {
            objects: writer.values(&pages),
            surroundings: writer.record(&surroundings),
            is_edited: workpiece.is_edited,
            local_origin: workpiece.local_origin,
        }
    }

    pub fn read(self, reader: &mut Reader<'_>) -> Result<Workpiece> {
        let (mut objects, local_origin) = (Vec::new(), self.local_origin);
        for page in reader.values(&self.objects)? {
            for object in reader.record::<Vec<Option<ObjectRecord>>>(page)? {
                objects.push(object.map(|object| object.read(local_origin, reader)).transpose()?);
            }
        }
        let SurroundingsRecord { latecomers, lights, cameras, light_mounts, camera_mounts, dimming } =
            reader.record(self.surroundings)?;
        let latecomer =
            |(object, family): (ObjectRecord, _)| Ok(Latecomer { object: object.read(local_origin, reader)?, family });
        Ok(Workpiece {
            objects,
            local_origin,
            latecomers: latecomers.into_iter().map(latecomer).collect::<Result<_>>()?,
            lights,
            cameras,
            light_mounts: read_mounts(light_mounts, reader)?,
            camera_mounts: read_mounts(camera_mounts, reader)?,
            dimming,
            is_edited: self.is_edited,
        })
    }
}

fn read_mounts(mounts: Vec<(usize, MountRecord)>, reader: &mut Reader<'_>) -> Result<BTreeMap<usize, Mount>> {
    mounts.into_iter().map(|(number, mount)| Ok((number, mount.read(reader)?))).collect()
}

impl Workpiece {
    /// The editable form of each imported mesh that is edited in `later`.
    pub(crate) fn write_groundwork(&self, later: &Self, writer: &mut Writer<'_>) {
        for (id, object) in self.objects().filter(|(_, object)| !object.shape.is_edited) {
            if later.object(id).is_ok_and(|later| later.shape.is_edited) {
                object.mesh().write(writer);
            }
        }
    }
}

impl ObjectRecord {
    fn of(object: &Object, writer: &mut Writer<'_>) -> Self {
        let mut ids = |materials: &[Arc<Material>]| materials.iter().map(|material| writer.shared(material)).collect();
        Self {
            name: object.name.to_string(),
            world_from_local: object.world_from_local,
            materials: ids(&object.materials),
            variants: object.variants.iter().map(|variant| (variant.name.clone(), ids(&variant.materials))).collect(),
            loose_material: object.loose_material,
            shape: writer.shared(&object.shape),
            motion: object.motion.as_ref().map(|motion| MotionRecord::of(motion, writer)),
        }
    }

    fn read(self, local_origin: LocalOrigin, reader: &mut Reader<'_>) -> Result<Arc<Object>> {
        let variant =
            |(name, materials): (String, Vec<PieceId>)| Ok(Variant { name, materials: reader.all_shared(&materials)? });
        Ok(Arc::new(Object {
            variants: self.variants.into_iter().map(variant).collect::<Result<_>>()?,
            name: self.name.into(),
            world_from_local: self.world_from_local,
            local_origin,
            materials: reader.all_shared(&self.materials)?,
            loose_material: self.loose_material,
            shape: reader.shared(self.shape)?,
            motion: self.motion.map(|motion| motion.read(reader)).transpose()?,
            was_stopped: false,
        }))
    }
}
