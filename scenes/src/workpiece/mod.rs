//! Editing: a scene as objects made of vertices, edges and polygons.
//!
//! A [`Workpiece`] is a value. An edit changes a copy, which shares with the original all that it leaves alone, so
//! that a failed batch is simply dropped and earlier states are cheap to keep.

mod building;
mod convert;
mod extrude;
mod imported;
mod inspect;
mod merge;
mod mesh;
mod motion;
mod moves;
mod object;
mod operations;
mod origin;
mod posing;
pub(crate) mod stored;
mod subdivide;
mod tessellate;

use std::collections::BTreeMap;
use std::sync::Arc;

use farlight_protocol::{Camera, Invalid, Light};

pub use self::mesh::{Corner, Face, Look, PolyMesh};
pub(crate) use self::motion::{Limb, Motion, Mount};
use self::object::Latecomer;
pub use self::object::Object;
use crate::LocalOrigin;

#[derive(Clone, Debug, Default)]
pub struct Workpiece {
    /// By id. A removed object leaves a gap.
    objects: Vec<Option<Arc<Object>>>,
    latecomers: Vec<Latecomer>,
    /// Between batches of edits, all its objects have the same.
    pub(crate) local_origin: LocalOrigin,
    lights: Vec<Light>,
    cameras: Vec<Camera>,
    /// What the files' lights were multiplied by, unless that is 1.
    pub(crate) dimming: Option<f32>,
    /// For those that move, by their numbers.
    pub(crate) light_mounts: BTreeMap<usize, Mount>,
    pub(crate) camera_mounts: BTreeMap<usize, Mount>,
    /// Otherwise it is still what its document and files describe.
    pub(crate) is_edited: bool,
}

impl Workpiece {
    pub fn objects(&self) -> impl Iterator<Item = (u32, &Object)> {
        (0..).zip(&self.objects).filter_map(|(id, object)| Some((id, object.as_deref()?)))
    }

    pub fn object(&self, id: u32) -> Result<&Object, Invalid> {
        let found = self.objects.get(id as usize).and_then(Option::as_deref);
        found.ok_or_else(|| {
            Invalid::new("object", format!("there is no object {id}; GET /scenes/{{id}}/objects lists them"))
        })
    }

    fn object_mut(&mut self, id: u32) -> Result<&mut Object, Invalid> {
        self.object(id)?;
        Ok(Arc::make_mut(self.objects[id as usize].as_mut().expect("it was just found")))
    }

    /// Gives the id of the first.
    fn add_objects(&mut self, added: Self) -> u32 {
        let first = self.objects.len() as u32;
        self.objects.extend(added.objects.into_iter().filter(Option::is_some));
        let family = first..self.objects.len() as u32;
        // Without a family nothing could remove them again.
        let latecomers = added.latecomers.into_iter().filter(|_| !family.is_empty());
        self.latecomers.extend(latecomers.map(|late| Latecomer { family: family.clone(), ..late }));
        first
    }

    fn remove_object(&mut self, id: u32) -> Result<(), Invalid> {
        self.object(id)?;
        self.objects[id as usize] = None;
        let is_there = |member: u32| self.objects[member as usize].is_some();
        self.latecomers.retain(|late| !late.family.contains(&id) || late.family.clone().any(is_there));
        Ok(())
    }
}
