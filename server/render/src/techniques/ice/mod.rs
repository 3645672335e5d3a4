//! The `ice` technique: the tracer's tiles and trees, with a shader of its own.

use farlight_protocol::{self as protocol, Geometry};
use farlight_scenes::{Instance, Solids, View};
use glam::Vec3;

use super::trace::{Extension, Options, TRACE, Tracer};
use crate::Result;
use crate::band::Band;
use crate::gpu::structs::{AffineRows, Padding, gpu_struct};
use crate::gpu::{Gpu, Shader, shader};
use crate::technique::{Begun, Technique, build_trees};

pub static ICE: Shader = shader!("ice" after TRACE, with IceBlock: "ice/noise", "ice/shapes", "ice/boundaries", "ice/snow", "ice/light_paths");

gpu_struct! {
    IceShape {
        /// To be multiplied from the left.
        local_from_world: AffineRows,
        /// Of the box around it.
        half_size: Vec3,
        kind: u32,
    }
}

gpu_struct! {
    Ice {
        center: Vec3,
        /// The length by which bumps, drifts and depths are measured, so that a scene looks the same at any scale.
        scale: f32,
        ior: f32,
        roughness: f32,
        cloudiness: f32,
        vignette: f32,
        snow_height: f32,
        shape_count: u32,
        padding: Padding<2>,
    }
}

gpu_struct! {
    IceBlock {
        ice: Ice,
        shapes: [IceShape; Solids::MOST],
    }
}

/// The debug views show geometry, which is the same whatever it is made of, so they are traced as usual.
impl Technique for protocol::Ice {
    fn prepare(&self, view: &View, has_ray_queries: bool) {
        if !has_ray_queries {
            build_trees(if view.request.shading.is_lit() { &view.model.solids().rest } else { &view.model });
        }
    }

    fn carries_light(&self) -> bool {
        true
    }

    fn bytes(&self, view: &View, pixels: u64) -> u64 {
        Tracer::bytes(view, Options::default(), pixels)
    }

    fn begin(&self, gpu: Result<&Gpu>, view: &View, band: Band) -> Result<Begun> {
        let options = Options { extension: view.request.shading.is_lit().then_some(extension), ..Options::default() };
        Ok(Begun::Gpu(Box::new(Tracer::new(gpu?, view, band, options)?)))
    }
}

fn extension<'a>(gpu: &Gpu, view: &'a View) -> Result<Extension<'a>> {
    let options = if let protocol::Technique::Ice(options) = view.technique() { *options } else { Default::default() };
    let (Solids { shapes, rest }, bounds) = (view.model.solids(), view.model.bounds);
    let protocol::Ice { ior, roughness, cloudiness, vignette, snow, .. } = options;
    let scale = Some(0.4 * bounds.radius()).filter(|scale| *scale > 0.0).unwrap_or(1.0);
    // Things sink in a little, and a floor of the scene's own is covered.
    let snow_height = view.ground_height().unwrap_or(bounds.min.y + 0.02 * scale);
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
        padding: Padding::default(),
    };
    let shape_at = |index: usize| shapes.get(index).copied().unwrap_or_else(bytemuck::Zeroable::zeroed);
    gpu.write(&uniform, &[IceBlock { ice, shapes: std::array::from_fn(shape_at) }]);
    let constants = vec![
        ("SHAPE_KINDS", shapes.iter().fold(0, |kinds, shape| kinds | 1 << shape.kind)),
        ("HAS_MESHES", (!rest.instances.is_empty()).into()),
        ("HAS_SNOW", snow.into()),
    ];
    Ok(Extension { shader: &ICE, entry: "ice_tile", uniform, constants, rays: 24, model: rest })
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
        Some(Self { local_from_world: instance.local_from_world().into(), half_size, kind })
    }
}
