//! Lights against their formulas, on a white Lambertian floor.

use std::f32::consts::PI;

use glam::Vec3;

use crate::support::*;

/// Compares every pixel of an 8 by 8 floor with `irradiance` at its centre.
fn check(lights: Value, irradiance: impl Fn(Vec3) -> f32) {
    let scene = shared().scene(json!([floor(10.0)]));
    for technique in TECHNIQUES {
        let picture = shared().render(
            &scene,
            &with(bare(from_above([0.0, 3.0, 0.0], 8.0), lights.clone()), json!({"technique": technique})),
        );
        assert!(picture.most() > 0.01);
        for (index, actual) in picture.reds().enumerate() {
            let point = (Vec3::new((index % 64) as f32, 31.5, (index / 64) as f32) - 31.5) / 8.0;
            let expected = irradiance(point) / PI;
            assert_close(actual, expected, 3e-3 * expected + 3e-4, format!("{technique} at {point} under {lights}"));
        }
    }
}

const LAMP: Vec3 = Vec3::new(0.5, 2.0, -0.25);

fn lamp(settings: Value) -> Value {
    json!([with(json!({"position": LAMP.to_array(), "intensity": 6}), settings)])
}

/// Intensity × cos θ × `factor(d)`.
fn lit(point: Vec3, factor: impl Fn(f32) -> f32) -> f32 {
    6.0 * (LAMP - point).normalize().y * factor(LAMP.distance(point))
}

#[test]
fn falloffs_follow_their_formulas() {
    check(lamp(json!({})), |point| lit(point, |d| 1.0 / (d * d)));
    check(lamp(json!({"range": 4})), |point| lit(point, |d| (1.0 - (d / 4.0).powi(4)).max(0.0) / (d * d)));
    check(lamp(json!({"falloff": "linear", "range": 4})), |point| lit(point, |d| (1.0 - d / 4.0).max(0.0)));
    let polynomial = json!({"falloff": "polynomial", "constant": 0.5, "linear": 0.7, "quadratic": 0.2});
    check(lamp(polynomial), |point| lit(point, |d| 1.0 / (0.5 + 0.7 * d + 0.2 * d * d)));
}

#[test]
fn cones_follow_their_formulas() {
    let (axis, inner, outer) = (Vec3::new(0.2, -1.0, 0.1), 15f32.to_radians(), 50f32.to_radians());
    let by_cosine = |off: f32| ((off.cos() - outer.cos()) / (inner.cos() - outer.cos())).clamp(0.0, 1.0);
    let cones: [(&str, &dyn Fn(f32) -> f32); 3] = [
        ("cosine", &by_cosine),
        ("cosine_squared", &|off| by_cosine(off).powi(2)),
        ("angle", &|off| ((outer - off) / (outer - inner)).clamp(0.0, 1.0)),
    ];
    for (cone, factor) in cones {
        let spot =
            json!({"type": "spot", "direction": axis.to_array(), "inner_angle": 15, "outer_angle": 50, "cone": cone});
        check(lamp(spot), |point| lit(point, |d| factor(axis.angle_between(point - LAMP)) / (d * d)));
    }
}

#[test]
fn sun_headlight_and_ambient_light_add_up() {
    let lights = json!([
        {"type": "directional", "direction": [3, -4, 0], "intensity": 2},
        {"type": "ambient", "intensity": 0.4, "color": [0.5, 1, 1]},
        {"type": "headlight", "intensity": 9},
    ]);
    check(lights, |point| 2.0 * 0.8 + 0.2 * PI + 9.0 * 3.0 / point.distance(Vec3::Y * 3.0).powi(3));
}

#[test]
fn a_light_with_a_radius_has_the_same_power() {
    let scene = shared().scene(json!([floor(10.0)]));
    for technique in TECHNIQUES {
        let mean = |radius: f32| {
            let request = bare(from_above([0.0, 3.0, 0.0], 4.0), lamp(json!({"radius": radius})));
            shared().render(&scene, &with(request, json!({"technique": technique, "samples": 8}))).mean().x
        };
        assert_close(mean(0.8) / mean(0.0), 1.0, 0.005, technique);
    }
}

#[test]
fn of_32_lights_8_cast_shadows_and_all_shine() {
    // A small roof shades the middle of the floor from one light after another.
    let places = Vec::from_iter(
        (0..32).map(|step| Vec3::new((step as f32).cos() * 2.0, 2.0 + step as f32 * 0.05, (step as f32).sin() * 2.0)),
    );
    let lights = Vec::from_iter(
        places.iter().enumerate().map(|(step, place)| json!({"position": place.to_array(), "cast_shadows": step < 8})),
    );
    let scene = shared().scene(json!([floor(10.0), placed(floor(3.0), [0.0, 1.0, 0.0])]));
    let expected: f32 = places[8..].iter().map(|place| place.y / place.length().powi(3) / PI).sum();
    for technique in ["raster", "raytrace"] {
        let picture = shared().render(
            &scene,
            &with(bare(from_above([0.0, 0.5, 0.0], 0.01), json!(lights)), json!({"technique": technique})),
        );
        assert_close(picture.mean().x, expected, expected * 0.003, technique);
    }
}

#[test]
fn flat_shading_needs_no_light() {
    let scene = shared().scene(json!([{"type": "plane", "size": [9, 9], "material": {"base_color": [0.5, 0.5, 0.5]}}]));
    for technique in TECHNIQUES {
        let request = bare(json!({"position": [0, 3, 4], "target": [0, 0, 0], "fov_y": 20}), json!([]));
        let picture = shared().render(&scene, &with(request, json!({"shading": "flat", "technique": technique})));
        assert!(picture.reds().all(|red| (red - 0.5 * 0.6).abs() < 1e-3), "{picture:?}");
    }
}
