//! `flat`, `lambert` and the debug views, by the same formulas as the WGSL in `shaders/common`. There are no shadows,
//! and `pbr` is shaded as `lambert`.

use std::f32::consts::PI;
use std::ops::{Add, Mul};

use farlight_protocol::{Backdrop, Background, Cone, Environment, Falloff, Format, Light, LightKind, Shading};
use farlight_scenes::{AlphaMode, Instance, Model, RayHit, Slot, View};
use glam::{DVec3, Mat3, Vec2, Vec3, Vec4};

use crate::uniforms::{depth_range, texture_bias};

pub struct Shader {
    pub view: View,
    exposure: f32,
    environment_tint: Vec3,
    environment_from_world: Mat3,
    depth_range: Vec2,
}

/// A point of a triangle.
struct Point<'a> {
    instance: &'a Instance,
    vertices: [u32; 3],
    weights: Vec3,
    /// How the weights change to the next sample across and down, by which textures are filtered.
    steps: [Vec3; 2],
}

impl<'a> Point<'a> {
    fn new(model: &'a Model, hit: &RayHit) -> Self {
        let instance = &model.instances[hit.instance];
        Self {
            instance,
            vertices: instance.mesh.triangles()[hit.triangle],
            weights: Vec3::new(1.0 - hit.weights.element_sum(), hit.weights.x, hit.weights.y),
            steps: [Vec3::ZERO; 2],
        }
    }

    /// Finds where the rays of neighbouring samples meet the triangle's plane.
    fn seen_at(mut self, view: &View, pixel: Vec2) -> Self {
        if !self.instance.material.textures.is_empty() {
            let corners = self.instance.mesh.corners(self.vertices);
            let corners = corners.map(|corner| self.instance.world_from_local.transform_point3(corner));
            let spacing = texture_bias(view.request.sample_count()).exp2();
            self.steps = [Vec2::X, Vec2::Y].map(|step| {
                let ray = view.ray(pixel + step * spacing);
                let ([a, b, c], direction) =
                    (corners.map(|corner| (corner - ray.origin).as_dvec3()), ray.direction.as_dvec3());
                let volumes =
                    DVec3::new(b.cross(c).dot(direction), c.cross(a).dot(direction), a.cross(b).dot(direction));
                (volumes / volumes.element_sum()).as_vec3() - self.weights
            });
        }
        self
    }

    /// None if the mesh lacks the attribute.
    fn blend<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(&self, values: &[T]) -> Option<T> {
        self.weigh(values, self.weights)
    }

    fn weigh<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(&self, values: &[T], weights: Vec3) -> Option<T> {
        let term = |corner: usize| values[self.vertices[corner] as usize] * weights[corner];
        (!values.is_empty()).then(|| term(0) + term(1) + term(2))
    }

    fn texel(&self, slot: Slot) -> Vec4 {
        let texture = self.instance.material.textures.get(&slot);
        texture
            .and_then(|texture| {
                let uv = |weights| self.weigh(&self.instance.mesh.uvs[texture.uv_set], weights).unwrap_or_default();
                texture.sample(uv(self.weights), self.steps.map(uv), slot.is_srgb())
            })
            .unwrap_or(Vec4::ONE)
    }

    fn base_color(&self) -> Vec4 {
        self.instance.material.base_color
            * self.blend(&self.instance.mesh.colors).unwrap_or(Vec4::ONE)
            * self.texel(Slot::BaseColor)
    }
}

/// Nothing is blended here: a surface is there if it is at least half opaque.
pub fn is_solid(model: &Model, hit: &RayHit) -> bool {
    match model.instances[hit.instance].material.alpha_mode {
        AlphaMode::Opaque => true,
        AlphaMode::Mask { cutoff } => Point::new(model, hit).base_color().w >= cutoff,
        AlphaMode::Blend => Point::new(model, hit).base_color().w >= 0.5,
    }
}

impl Shader {
    pub fn new(view: &View) -> Self {
        let placement = view.environment().placement();
        let color =
            if let Environment::Uniform { color, .. } = view.environment() { color.0.into() } else { Vec3::ONE };
        Self {
            view: view.clone(),
            exposure: view.request.exposure.exp2(),
            environment_tint: color * placement.intensity,
            environment_from_world: Mat3::from_rotation_y(-placement.rotation.to_radians()),
            depth_range: depth_range(view),
        }
    }

    /// What the sample at `pixel` shows, multiplied by its alpha.
    pub fn sample(&self, pixel: Vec2, hit: Option<RayHit>) -> Vec4 {
        match hit {
            Some(hit) => self.surface(pixel, &hit).extend(1.0),
            None if self.view.background() == Background::Named(Backdrop::Environment)
                && self.view.request.shading.is_lit() =>
            {
                let direction = self.environment_from_world * self.view.ray(pixel).direction;
                (self.view.panorama.as_ref().map_or(Vec3::ONE, |panorama| panorama.radiance(direction))
                    * self.environment_tint
                    * self.exposure)
                    .extend(1.0)
            }
            None => Vec4::ZERO,
        }
    }

    fn surface(&self, pixel: Vec2, hit: &RayHit) -> Vec3 {
        let (view, point) = (&self.view, Point::new(&self.view.model, hit).seen_at(&self.view, pixel));
        let (instance, mesh) = (point.instance, &point.instance.mesh);
        let position = instance.world_from_local.transform_point3(point.blend(&mesh.positions).unwrap_or_default());
        let world_from_normal =
            view.model.inverses()[hit.instance].matrix3.transpose() * if hit.is_front { 1.0 } else { -1.0 };
        let turned = |normal: Vec3| world_from_normal.mul_vec3(normal).try_normalize();
        let [a, b, c] = mesh.corners(point.vertices);
        let face_normal =
            || turned((b - a).normalize_or_zero().cross((c - a).normalize_or_zero())).unwrap_or(-view.eye.forward);
        let normal = || point.blend(&mesh.normals).and_then(turned).unwrap_or_else(face_normal);

        let is_raw = view.request.format == Format::Exr;
        let direction = |direction: Vec3| if is_raw { direction } else { direction * 0.5 + 0.5 };
        let (depth, uv) = (view.eye.depth_of(position), || point.blend(&mesh.uvs[0]).unwrap_or_default());
        match view.request.shading {
            Shading::Flat => point.base_color().truncate() * face_normal().dot(view.eye.forward).abs() * self.exposure,
            Shading::FaceNormals => direction(face_normal()),
            Shading::Normals => direction(normal()),
            Shading::Depth if is_raw => Vec3::splat(depth),
            Shading::Depth => Vec3::splat(
                1.0 - 0.9 * ((depth - self.depth_range.x) / (self.depth_range.y - self.depth_range.x)).clamp(0.0, 1.0),
            ),
            Shading::Uv => if is_raw { uv() } else { uv().fract_gl() }.extend(0.0),
            Shading::ObjectId if is_raw => Vec3::splat((instance.object + 1) as f32),
            Shading::ObjectId => Vec3::from(
                [16, 8, 0]
                    .map(|shift| f32::from(((instance.object + 1).wrapping_mul(0x9e_3779) >> shift) as u8) / 255.0),
            ),
            Shading::Occlusion => Vec3::ONE,
            Shading::Albedo => point.base_color().truncate(),
            _ if instance.material.unlit => point.base_color().truncate() * self.exposure,
            _ => self.lambert(&point, position, normal()) * self.exposure,
        }
    }

    fn lambert(&self, point: &Point<'_>, position: Vec3, normal: Vec3) -> Vec3 {
        let material = &point.instance.material;
        let panorama = self
            .view
            .panorama
            .as_ref()
            .map_or(Vec3::ONE, |panorama| panorama.diffuse_radiance(self.environment_from_world * normal));
        let (mut around, mut irradiance) = (panorama * self.environment_tint, Vec3::ZERO);
        for light in self.view.lights() {
            let intensity = Vec3::from(light.color.0) * light.intensity;
            match light.kind {
                LightKind::Ambient => around += intensity,
                LightKind::Directional => irradiance += intensity * normal.dot(-View::direction_of(light)).max(0.0),
                _ => {
                    let (direction, distance) = (self.view.position_of(light) - position).normalize_and_length();
                    irradiance += intensity
                        * (normal.dot(direction).max(0.0)
                            * falloff(light, distance.max(light.radius))
                            * cone(light, -direction));
                }
            }
        }
        let occlusion = 1.0 + material.occlusion_strength * (point.texel(Slot::Occlusion).x - 1.0);
        point.base_color().truncate() * (irradiance / PI + around * occlusion)
            + material.emissive * point.texel(Slot::Emissive).truncate()
    }
}

fn falloff(light: &Light, distance: f32) -> f32 {
    let reach = light.range.map_or(0.0, |range| distance / range);
    match light.falloff {
        Falloff::InverseSquare => (1.0 - reach.powi(4)).max(0.0) / (distance * distance).max(f32::MIN_POSITIVE),
        Falloff::Linear => (1.0 - reach).max(0.0),
        Falloff::Polynomial => {
            (light.constant + light.linear * distance + light.quadratic * distance * distance).recip()
        }
    }
}

fn cone(light: &Light, travel: Vec3) -> f32 {
    if light.kind != LightKind::Spot {
        return 1.0;
    }
    let (cosine, inner, outer) = (
        travel.dot(View::direction_of(light)).clamp(-1.0, 1.0),
        light.inner_angle.to_radians(),
        light.outer_angle.to_radians(),
    );
    let by_cosine = || ((cosine - outer.cos()) / (inner.cos() - outer.cos()).max(1e-7)).clamp(0.0, 1.0);
    match light.cone {
        Cone::Cosine => by_cosine(),
        Cone::CosineSquared => by_cosine().powi(2),
        Cone::Angle => ((outer - cosine.acos()) / (outer - inner).max(1e-7)).clamp(0.0, 1.0),
    }
}
