//! Editing: a scene as objects made of vertices, edges and polygons.
//!
//! A [`Workpiece`] is a value. An edit changes a copy, which shares with the original all that it leaves alone, so
//! that a failed batch is simply dropped and earlier states are cheap to keep.

mod building;
mod convert;
mod extrude;
mod inspect;
mod merge;
mod mesh;
mod moves;
mod object;
mod operations;
mod subdivide;
mod tessellate;

use std::sync::Arc;

use farlight_protocol::{Camera, Invalid, Light};

pub use self::mesh::{Corner, Face, Look, PolyMesh};
pub use self::object::Object;
use crate::{Bounds, Instance, Model};

#[derive(Clone, Debug)]
pub struct Workpiece {
    /// By id. A removed object leaves a gap.
    objects: Vec<Option<Arc<Object>>>,
    lights: Vec<Light>,
    cameras: Vec<Camera>,
}

impl Workpiece {
    /// The objects keep the numbers that the model gave them.
    pub(crate) fn new(model: &Model) -> Self {
        let mut members: Vec<Vec<&Instance>> = vec![Vec::new(); model.origins.len()];
        model.instances.iter().for_each(|instance| members[instance.object as usize].push(instance));
        let mut converted = Default::default();
        let objects = members
            .iter()
            .zip(&model.origins)
            .map(|(instances, origin)| Object::imported(origin, instances, &mut converted).map(Arc::new));
        Self { objects: objects.collect(), lights: model.lights.clone(), cameras: model.cameras.clone() }
    }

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

    pub(crate) fn model(&self) -> Model {
        let mut model = Model::default();
        for (id, object) in self.objects() {
            model.instances.extend(object.parts().iter().map(|part| Instance {
                mesh: part.mesh.clone(),
                material: object.material(part.material),
                world_from_local: object.world_from_local,
                object: id,
            }));
        }
        (model.lights, model.cameras) = (self.lights.clone(), self.cameras.clone());
        model.bounds = Bounds::of_instances(&model.instances);
        model
    }
}
