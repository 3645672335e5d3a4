//! A scene at one moment, flattened for drawing: meshes and materials, placed by instances.

mod bounds;
mod bvh;
mod detail;
mod filtering;
mod identity;
mod image;
mod local_origin;
mod material;
mod mesh;
mod packing;
pub(crate) mod polygons;
mod rays;
mod stand_ins;
mod tangents;
mod vertices;

use std::sync::{Arc, OnceLock};

use farlight_protocol::{Camera, Light};
use glam::{Affine3A, DMat4, Mat4};

pub(crate) use self::image::png;
pub use self::image::{Image, LUMINANCE, Pixels, linear_from_srgb, srgb_from_linear};
pub use bounds::Bounds;
pub use bvh::Bvh;
pub use detail::Level;
pub use identity::{Identity, Watch};
pub use local_origin::LocalOrigin;
pub use material::{AlphaMode, Animated, Material, Placing, Sampling, Slot, Texture, Wrap};
pub use mesh::Mesh;
pub(crate) use mesh::gather;
pub use rays::{Ray, RayHit};
pub use vertices::Topology;
pub(crate) use vertices::Vertices;

use self::polygons::PolygonSource;

#[derive(Debug, Default)]
pub struct Model {
    pub identity: Identity,
    pub instances: Vec<Instance>,
    /// The lights and cameras that came with the files.
    pub lights: Vec<Light>,
    pub cameras: Vec<Camera>,
    pub bounds: Bounds,
    pub local_origin: LocalOrigin,
    /// For each object of a model that was imported.
    pub(crate) origins: Vec<Origin>,
    /// Or is being simplified.
    pub(crate) is_simplified: std::sync::atomic::AtomicBool,
    bvh: OnceLock<Bvh>,
    inverses: OnceLock<Vec<Affine3A>>,
    solids: OnceLock<Box<Solids>>,
}

/// A model parted into the closed shapes that have a formula, and all the rest.
#[derive(Debug)]
pub struct Solids {
    pub shapes: Vec<Instance>,
    pub rest: Model,
}

impl Solids {
    /// A ray tests every one of them, so further shapes count as meshes.
    pub const MOST: usize = 32;
}

#[derive(Clone, Debug)]
pub(crate) struct Origin {
    pub name: Arc<str>,
    pub polygons: Option<Arc<PolygonSource>>,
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
    pub fn drawn_bounds(&self) -> Bounds {
        self.mesh.drawn_bounds().transformed(self.world_from_local)
    }

    /// Animations hide things by scaling them to nothing, and such a transform has no inverse for rays to use.
    pub(crate) fn is_shown(&self) -> bool {
        self.scale() > 0.0 && self.world_from_local.is_finite()
    }

    /// A mirrored instance shows its triangles wound the other way round.
    pub fn is_mirrored(&self) -> bool {
        let axes = self.world_from_local.matrix3;
        axes.x_axis.as_dvec3().cross(axes.y_axis.as_dvec3()).dot(axes.z_axis.as_dvec3()) < 0.0
    }

    /// Zero if there is no such transform.
    pub fn local_from_world(&self) -> Mat4 {
        Some(self.thickened_transform().inverse()).filter(DMat4::is_finite).unwrap_or(DMat4::ZERO).as_mat4()
    }

    /// `world_from_local`, with a hair's thickness if it is scaled flat, which has no inverse.
    pub fn thickened_transform(&self) -> DMat4 {
        let mut matrix = Mat4::from(self.world_from_local).as_dmat4();
        for axis in 0..3 {
            if matrix.col(axis).length_squared() == 0.0 {
                let [first, second] = [1, 2].map(|step| matrix.col((axis + step) % 3).truncate());
                *matrix.col_mut(axis) = (first.cross(second).normalize_or_zero() * first.length() * 1e-6).extend(0.0);
            }
        }
        matrix
    }

    /// The most that the transform stretches any of the mesh's axes.
    pub fn scale(&self) -> f32 {
        let axes = self.world_from_local.matrix3;
        axes.x_axis.length().max(axes.y_axis.length()).max(axes.z_axis.length())
    }
}

impl Bounds {
    /// Tight around the vertices. Without any, a point at the origin.
    pub(crate) fn of_instances(instances: &[Instance]) -> Self {
        let all = instances
            .iter()
            .map(|instance| instance.mesh.exact_bounds(instance.world_from_local))
            .fold(Self::default(), Self::union);
        if all.is_empty() { Self { min: glam::Vec3::ZERO, max: glam::Vec3::ZERO } } else { all }
    }
}

impl Model {
    pub fn empty() -> Self {
        Self { bounds: Bounds::of_instances(&[]), ..Self::default() }
    }

    pub(crate) fn about(local_origin: LocalOrigin) -> Self {
        Self { local_origin, ..Self::default() }
    }

    pub fn solids(&self) -> &Solids {
        self.solids.get_or_init(|| {
            let mut instances = self.instances.clone();
            let shapes =
                instances.extract_if(.., |instance| instance.mesh.solid.is_some()).take(Solids::MOST).collect();
            let Self { bounds, local_origin, .. } = *self;
            Box::new(Solids { shapes, rest: Self { instances, bounds, local_origin, ..Self::default() } })
        })
    }

    pub fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| Bvh::over((0..).zip(self.instances.iter().map(Instance::drawn_bounds)), 1))
    }

    /// `local_from_world` for each instance.
    pub fn inverses(&self) -> &[Affine3A] {
        self.inverses.get_or_init(|| {
            self.instances.iter().map(|instance| Affine3A::from_mat4(instance.local_from_world())).collect()
        })
    }

    /// Triangles drawn, counting each instance, and leaving out those that stand in for points and lines.
    pub fn triangles(&self) -> u64 {
        let surfaces = self.instances.iter().filter(|instance| instance.mesh.topology == Topology::Triangles);
        surfaces.map(|instance| instance.mesh.triangle_count() as u64).sum()
    }
}
