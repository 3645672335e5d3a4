//! The `ice` technique: the tracer's tiles and trees, with a shader of its own.

use farlight_protocol::{self as protocol, Geometry};
use farlight_scenes::{Instance, Solids, View};
use glam::Vec3;

use crate::gpu::{Binding, Gpu, Layout};
use crate::technique::Band;
use crate::trace::{Extension, Options, Tracer};
use crate::uniforms::gpu_struct;
use crate::{Result, shaders};

static LAYOUT: Layout = Layout { label: "ice", bindings: &[Binding::Uniform] };

gpu_struct! {
    ICE, IceShape {
        local_from_world: [[f32; 4]; 3],
        half_size: Vec3,
        kind: u32,
    }
}

gpu_struct! {
    ICE, Ice {
        center: Vec3,
        scale: f32,
        ior: f32,
        roughness: f32,
        cloudiness: f32,
        vignette: f32,
        snow_height: f32,
        shape_count: u32,
        padding: [u32; 2],
    }
}

gpu_struct! {
    ICE, IceBlock {
        ice: Ice,
        shapes: [IceShape; Solids::MOST],
    }
}

pub fn begin(gpu: &Gpu, view: &View, band: Band, options: protocol::Ice) -> Result<Tracer> {
    let (Solids { shapes, rest }, bounds) = (view.model.solids(), view.model.bounds);
    let protocol::Ice { ior, roughness, cloudiness, vignette, snow, .. } = options;
    let scale = Some(0.4 * bounds.radius()).filter(|scale| *scale > 0.0).unwrap_or(1.0);
    // Things sink in a little, and a floor of the scene's own is covered.
    let snow_height = view.request.ground.and_then(|ground| ground.height).unwrap_or(bounds.min.y + 0.02 * scale);
    let shapes: Vec<IceShape> = shapes.iter().filter_map(IceShape::of).collect();
    let uniform = gpu.scratch_uniform::<IceBlock>()?;
    let ice = Ice {
        center: bounds.center(),
        scale,
        ior,
        roughness,
        cloudiness,
        vignette,
        snow_height,
        shape_count: shapes.len() as u32,
        padding: [0; 2],
    };
    let shape_at = |index: usize| shapes.get(index).copied().unwrap_or_else(bytemuck::Zeroable::zeroed);
    gpu.write(&uniform, &[IceBlock { ice, shapes: std::array::from_fn(shape_at) }]);
    let constants = vec![
        ("SHAPE_KINDS", shapes.iter().fold(0, |kinds, shape| kinds | 1 << shape.kind)),
        ("HAS_MESHES", (!rest.instances.is_empty()).into()),
        ("HAS_SNOW", snow.into()),
    ];
    let extension =
        Extension { shader: &shaders::ICE, entry: "ice_tile", layout: &LAYOUT, uniform, constants, model: rest };
    Tracer::new(gpu, view, band, Options::default(), Some(extension))
}

impl IceShape {
    /// Kinds are numbered as in `shapes.wgsl`.
    fn of(instance: &Instance) -> Option<Self> {
        let (kind, half_size) = match *instance.mesh.solid.as_ref()? {
            Geometry::Sphere { radius } => (0, Vec3::splat(radius)),
            Geometry::Box { .. } => (1, instance.mesh.bounds.max),
            Geometry::Cylinder { radius, height } => (2, Vec3::new(radius, height / 2.0, radius)),
            Geometry::Cone { radius, height } => (3, Vec3::new(radius, height / 2.0, radius)),
            Geometry::Torus { radius, tube_radius } => (4, Vec3::new(radius, 0.0, radius) + tube_radius),
            Geometry::Mesh { .. } | Geometry::Plane { .. } => return None,
        };
        let matrix = instance.local_from_world();
        Some(Self { local_from_world: [0, 1, 2].map(|row| matrix.row(row).into()), half_size, kind })
    }
}
