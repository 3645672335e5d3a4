//! A scene at one moment, flattened for drawing: meshes and materials, placed by instances.

mod bounds;
mod detail;
mod identity;
mod image;
mod material;
mod mesh;
mod stand_ins;
mod tangents;

use std::sync::Arc;

use farlight_protocol::{Camera, Light};
use glam::Affine3A;

pub use self::image::{Image, Pixels, linear_from_srgb};
pub use bounds::Bounds;
pub use detail::Level;
pub use identity::{Identity, Watch};
pub use material::{AlphaMode, Material, Sampling, Slot, Texture, Wrap};
pub use mesh::{Mesh, Topology};
pub(crate) use mesh::{Vertices, gather};

#[derive(Debug, Default)]
pub struct Model {
    pub identity: Identity,
    pub instances: Vec<Instance>,
    /// The lights and cameras that came with the files.
    pub lights: Vec<Light>,
    pub cameras: Vec<Camera>,
    pub bounds: Bounds,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub mesh: Arc<Mesh>,
    pub material: Arc<Material>,
    pub world_from_local: Affine3A,
    /// Numbers the scene's objects from 0. An object with several materials has an instance for each.
    pub object: u32,
}

impl Instance {
    pub fn bounds(&self) -> Bounds {
        self.mesh.bounds.transformed(self.world_from_local)
    }

    /// With room for the solids that stand in for points and lines.
    pub fn drawn_bounds(&self) -> Bounds {
        let margin = if self.mesh.topology == Topology::Triangles { 0.0 } else { self.mesh.bounds.radius() * 0.05 };
        self.mesh.bounds.grown(margin).transformed(self.world_from_local)
    }

    /// A mirrored instance shows its triangles wound the other way round.
    pub fn is_mirrored(&self) -> bool {
        let axes = self.world_from_local.matrix3;
        axes.x_axis.as_dvec3().cross(axes.y_axis.as_dvec3()).dot(axes.z_axis.as_dvec3()) < 0.0
    }

    /// The most that the transform stretches any of the mesh's axes.
    pub fn scale(&self) -> f32 {
        let axes = self.world_from_local.matrix3;
        axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length())
    }
}

impl Model {
    /// Triangles drawn, counting each instance, and leaving out those that stand in for points and lines.
    pub fn triangles(&self) -> u64 {
        let surfaces = self.instances.iter().filter(|instance| instance.mesh.topology == Topology::Triangles);
        surfaces.map(|instance| instance.mesh.triangle_count() as u64).sum()
    }
}
