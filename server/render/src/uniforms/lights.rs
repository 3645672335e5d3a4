//! The request's lights as shaders read them.

use farlight_protocol::{self as protocol, LightKind, MAX_LIGHTS};
use farlight_scenes::View;
use glam::Vec3;

use crate::gpu::structs::{Padding, gpu_struct};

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
        padding: Padding<2>,
    }
}

/// The lights that have a direction, with their numbers in the request. Shaders number them in this order.
pub fn direct_lights(view: &View) -> impl Iterator<Item = (usize, &protocol::Light)> {
    view.lights().iter().enumerate().filter(|(_, light)| light.kind != LightKind::Ambient)
}

pub(super) fn ambient(view: &View) -> Vec3 {
    view.lights().iter().filter(|light| light.kind == LightKind::Ambient).map(intensity).sum()
}

pub fn pack_lights(view: &View) -> [Light; MAX_LIGHTS] {
    let pack_one = |(_, light): (usize, &protocol::Light)| {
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
            padding: Padding::default(),
        }
    };
    let mut packed = direct_lights(view).map(pack_one);
    std::array::from_fn(|_| packed.next().unwrap_or_else(bytemuck::Zeroable::zeroed))
}

fn intensity(light: &protocol::Light) -> Vec3 {
    Vec3::from(light.color.0) * light.intensity
}
