//! The request's lights as shaders read them.

use farlight_protocol::{self as protocol, Color, LightKind, MAX_LIGHTS, Technique, Vector};
use farlight_scenes::{MOST_SUNS, Sun, View};
use glam::{Quat, Vec3};

use crate::gpu::structs::{Padding, gpu_struct};
use crate::resident::first_level_without;

gpu_struct! {
    Light {
        position: Vec3,
        kind: u32,
        /// The way the light travels.
        direction: Vec3,
        /// Of the sphere; for the sun, the sine of the disc's angular radius.
        radius: f32,
        intensity: Vec3,
        /// Zero for a light without a range.
        inverse_range: f32,
        /// Constant, linear and quadratic terms.
        polynomial: Vec3,
        falloff: u32,
        /// A spot's outer angle and the angle from there to the inner one, in radians; then the same in cosines.
        outer_angle: f32,
        angle_span: f32,
        outer_cosine: f32,
        cosine_span: f32,
        cone: u32,
        casts_shadows: u32,
        /// Of a panorama's sun: the first level of the blurred environment that lacks it. Else 0.
        first_level: f32,
        padding: Padding<1>,
    }
}

/// The lights that have a direction, with their numbers in the request. Shaders number them in this order.
pub fn direct_lights(view: &View) -> impl Iterator<Item = (usize, &protocol::Light)> {
    view.lights().iter().enumerate().filter(|(_, light)| light.kind != LightKind::Ambient)
}

pub(super) fn ambient(view: &View) -> Vec3 {
    view.lights().iter().filter(|light| light.kind == LightKind::Ambient).map(intensity).sum()
}

/// The panorama's, if the technique lights the scene with them apart from the rest of the sky.
pub fn suns(view: &View) -> &[Sun] {
    let casts_shadows =
        matches!(view.technique(), Technique::Raster(_) | Technique::Raytrace(_) | Technique::Pathtrace(_));
    let shines = view.request.shading.is_lit() && view.environment().placement().intensity > 0.0;
    view.panorama.as_ref().filter(|_| casts_shadows && shines).map_or(&[], |panorama| panorama.suns())
}

pub fn sun_as_lamp(view: &View, sun: &Sun) -> protocol::Light {
    let placement = view.environment().placement();
    protocol::Light {
        kind: LightKind::Directional,
        direction: Some(Vector((Quat::from_rotation_y(placement.rotation.to_radians()) * -sun.direction).into())),
        color: Color(sun.irradiance.into()),
        intensity: placement.intensity,
        radius: sun.radius.to_degrees(),
        ..protocol::Light::default()
    }
}

pub fn pack_lights(view: &View) -> [Light; MAX_LIGHTS] {
    padded(direct_lights(view).map(|(_, light)| pack(view, light)))
}

pub(super) fn pack_suns(view: &View) -> [Light; MOST_SUNS] {
    let pack_sun = |sun| Light { first_level: first_level_without(sun) as f32, ..pack(view, &sun_as_lamp(view, sun)) };
    padded(suns(view).iter().map(pack_sun))
}

fn padded<const COUNT: usize>(mut lights: impl Iterator<Item = Light>) -> [Light; COUNT] {
    std::array::from_fn(|_| lights.next().unwrap_or_else(bytemuck::Zeroable::zeroed))
}

fn pack(view: &View, light: &protocol::Light) -> Light {
    let (inner, outer) = (light.inner_angle.to_radians(), light.outer_angle.to_radians());
    Light {
        position: view.position_of(light),
        kind: match light.kind {
            LightKind::Spot => 1,
            LightKind::Directional => 2,
            _ => 0,
        },
        direction: View::direction_of(light),
        radius: if light.kind == LightKind::Directional { light.radius.to_radians().sin() } else { light.radius },
        intensity: intensity(light),
        inverse_range: light.range.map_or(0.0, f32::recip),
        polynomial: Vec3::new(light.constant, light.linear, light.quadratic),
        falloff: light.falloff as u32,
        outer_angle: outer,
        // Equal angles make a hard edge, not a division by zero.
        angle_span: (outer - inner).max(1e-7),
        outer_cosine: outer.cos(),
        cosine_span: (inner.cos() - outer.cos()).max(1e-7),
        cone: light.cone as u32,
        casts_shadows: light.cast_shadows.into(),
        first_level: 0.0,
        padding: Padding::default(),
    }
}

fn intensity(light: &protocol::Light) -> Vec3 {
    Vec3::from(light.color.0) * light.intensity
}
