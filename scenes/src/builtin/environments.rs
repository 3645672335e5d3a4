use std::sync::{Arc, LazyLock};

use farlight_protocol::{Color, Light, LightKind, Vector};
use glam::{Quat, Vec2, Vec3};

use crate::Panorama;

const WIDTH: u32 = 512;

/// Towards the studio's main light.
const KEY_DIRECTION: Vec3 = Vec3::new(-0.25, 0.72, 0.65);

/// A grey room with a large soft box in front, a cool fill at the side, a strip behind and a panel overhead.
pub fn studio() -> Arc<Panorama> {
    static STUDIO: LazyLock<Arc<Panorama>> = LazyLock::new(|| {
        Arc::new(Panorama::from_fn(WIDTH, |direction| {
            let floor_to_wall = smoothstep(-0.35, 0.25, direction.y);
            let room = Vec3::new(0.13, 0.125, 0.12).lerp(Vec3::new(0.27, 0.28, 0.30), floor_to_wall);
            room + soft_box(direction, KEY_DIRECTION, Vec2::new(0.42, 0.28)) * Vec3::new(3.0, 2.9, 2.75)
                + soft_box(direction, Vec3::new(0.95, 0.2, 0.25), Vec2::new(0.25, 0.42)) * Vec3::new(1.5, 1.62, 1.8)
                + soft_box(direction, Vec3::new(-0.75, 0.3, -0.6), Vec2::new(0.12, 0.55)) * 4.0
                + soft_box(direction, Vec3::new(0.3, 0.75, -0.6), Vec2::new(0.5, 0.14)) * 2.0
        }))
    });
    STUDIO.clone()
}

/// From above and to the left of the fitted camera, where the studio's largest soft box hangs.
pub fn key_light(front: f32) -> Light {
    Light {
        kind: LightKind::Directional,
        direction: Some(Vector((Quat::from_rotation_y(front.to_radians()) * -KEY_DIRECTION).into())),
        color: Color([1.0, 0.97, 0.93]),
        intensity: 1.7,
        radius: 3.0,
        ..Light::default()
    }
}

/// Blue overhead and pale at the horizon, with a haze where the sun would be. The sun itself is a light.
pub fn sky() -> Arc<Panorama> {
    static SKY: LazyLock<Arc<Panorama>> = LazyLock::new(|| {
        Arc::new(Panorama::from_fn(WIDTH, |direction| {
            let horizon = Vec3::new(0.82, 0.88, 0.95);
            let air = horizon.lerp(Vec3::new(0.16, 0.34, 0.78), 1.0 - (-3.5 * direction.y.max(0.0)).exp());
            let towards_sun = direction.dot(KEY_DIRECTION.normalize()).max(0.0);
            let haze = Vec3::new(1.0, 0.9, 0.72) * (0.5 * towards_sun.powi(8) + 4.0 * towards_sun.powi(128));
            let ground = Vec3::new(0.22, 0.20, 0.17).lerp(horizon, 0.6 * (14.0 * direction.y.min(0.0)).exp());
            ground.lerp(air + haze, smoothstep(-0.02, 0.02, direction.y))
        }))
    });
    SKY.clone()
}

/// 1 within a rounded rectangle around `center`, whose half-size is measured at a distance of 1.
fn soft_box(direction: Vec3, center: Vec3, half_size: Vec2) -> f32 {
    let center = center.normalize();
    let right = center.cross(Vec3::Y).normalize();
    let on_plane =
        Vec2::new(direction.dot(right), direction.dot(right.cross(center))) / direction.dot(center).max(1e-3);
    let outside = (on_plane.abs() - half_size + 0.06).max(Vec2::ZERO).length() - 0.06;
    if direction.dot(center) > 0.0 { 1.0 - smoothstep(-0.03, 0.03, outside) } else { 0.0 }
}

fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
