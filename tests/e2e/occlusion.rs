//! The environment's shadows in `raster` and `raytrace`: ambient occlusion, a panorama's sun, and the ground.

use std::f32::consts::PI;

use crate::support::*;

const OCCLUDING: [&str; 2] = ["raster", "raytrace"];

fn under(environment: Value, camera: Value, technique: &str) -> Value {
    with(bare(camera, json!([])), json!({"environment": environment, "technique": technique, "samples": 16}))
}

/// A white floor that meets a wall at z = 0, and a camera that looks at the middle of the crease.
fn corner(scale: f32, wall_color: [f32; 3]) -> (String, Value) {
    let wall = json!({"type": "plane", "size": [8.0 * scale, 8.0 * scale], "transform": {"rotation": [90, 0, 0]}, "material": {"base_color": wall_color}});
    let camera = json!({"position": [0.0, 3.0 * scale, 3.0 * scale], "target": [0, 0, 0]});
    (shared().scene(json!([floor(8.0 * scale), wall])), camera)
}

fn row_mean(picture: &Picture, y: usize) -> glam::Vec4 {
    (24..40).map(|x| picture.at(x, y)).sum::<glam::Vec4>() / 16.0
}

#[test]
fn a_wall_hides_half_the_sky_from_its_foot_at_any_scale() {
    for (technique, scale) in OCCLUDING.into_iter().flat_map(|name| [1e-4, 1.0, 1e4].map(|scale| (name, scale))) {
        let (scene, camera) = corner(scale, [1.0; 3]);
        let request = with(under(json!("uniform"), camera, technique), json!({"shading": "occlusion"}));
        let open = |occlusion: Value| {
            let picture = shared().render(&scene, &with(request.clone(), json!({"occlusion": occlusion})));
            [34, 62].map(|y| row_mean(&picture, y).x)
        };
        let what = format!("{technique} at {scale}");
        assert!((0.45..0.7).contains(&open(json!({}))[0]), "{what}");
        assert_close(
            open(json!({"distance": 9.0 * scale}))[0],
            0.5,
            if technique == "raster" { 0.12 } else { 0.05 },
            &what,
        );
        assert_close(open(json!({"distance": 9.0 * scale, "strength": 0.5}))[0], 0.75, 0.06, &what);
        assert_close(open(json!({"distance": 0.5 * scale}))[1], 1.0, 0.005, &what);
        assert_eq!(open(json!({"strength": 0})), [1.0; 2], "{what}");
    }
}

#[test]
fn a_red_wall_bounces_red_and_a_white_one_leaves_the_furnace_white() {
    for technique in OCCLUDING {
        let foot = |wall_color| {
            let (scene, camera) = corner(1.0, wall_color);
            row_mean(&shared().render(&scene, &under(json!("uniform"), camera, technique)), 35)
        };
        let (beside_red, beside_white) = (foot([1.0, 0.0, 0.0]), foot([1.0; 3]));
        assert!(beside_red.x > 0.97 && beside_red.y < 0.7, "{technique}: {beside_red}");
        assert_close(beside_white.y, 1.0, 0.02, technique);
    }
}

#[test]
fn a_crease_dims_rough_reflections_too() {
    let metal = json!({"base_color": [1, 1, 1], "metallic": 1, "roughness": 0.7});
    let wall = json!({"type": "plane", "size": [8, 8], "transform": {"rotation": [90, 0, 0]}, "material": {"base_color": [0, 0, 0]}});
    let scene = shared().scene(json!([with(floor(8.0), json!({"material": metal})), wall]));
    for technique in OCCLUDING {
        let request = under(json!("uniform"), json!({"position": [0, 3, 3], "target": [0, 0, 0]}), technique);
        let foot = row_mean(&shared().render(&scene, &with(request, json!({"shading": "pbr"}))), 35).x;
        assert!((0.2..0.7).contains(&foot), "{technique}: {foot}");
    }
}

#[test]
fn convex_things_are_open_and_a_post_in_front_of_a_wall_has_no_halo() {
    let wall = json!({"type": "plane", "size": [8, 8], "transform": {"rotation": [90, 0, 0]}});
    let post = placed(json!({"type": "cylinder", "radius": 0.05, "height": 8}), [0.0, 0.0, 1.5]);
    let camera = json!({"position": [0, 0, 5], "target": [0, 0, 0]});
    for (objects, least) in [(json!([{"type": "sphere", "radius": 2}]), 0.99), (json!([wall, post]), 0.93)] {
        let changes = json!({"shading": "occlusion", "background": [1, 1, 1], "width": 128, "samples": 1});
        let request = with(under(json!("uniform"), camera.clone(), "raster"), changes);
        let columns = shared().render(&shared().scene(objects), &request).profile();
        let beside_post = columns[..62].iter().chain(&columns[66..]);
        assert!(beside_post.clone().all(|open| *open > least), "{:?}", Vec::from_iter(beside_post));
    }
}

#[test]
fn bands_meet_without_a_seam() {
    let scene =
        shared().scene(json!([floor(4.0), placed(json!({"type": "box", "size": [0.2, 0.05, 4]}), [0.0, 0.025, 0.0])]));
    let camera = with(from_above([0.3, 3.0, 0.0], 1.0), json!({"view_height": 0.2}));
    let changes = json!({"width": 8192, "height": 1100, "samples": 1, "format": "png", "shading": "occlusion"});
    let picture = shared().render(&scene, &with(under(json!("uniform"), camera, "raster"), changes));
    // The first band ends at row 884. Every row shows the same.
    let row = |y: usize| (3010..3210).map(|x| picture.at(x, y).x).sum::<f32>() / 200.0;
    assert!(row(884) < 240.0 && (860..910).all(|y| (row(y) - row(y + 1)).abs() < 0.5), "{}", row(884));
}

/// A sky of radiance 0.1, with a sun of this irradiance in one texel. Gives the direction towards that too.
fn sunny_sky(irradiance: f32) -> (Value, glam::Vec3) {
    let (from_zenith, longitude) = (16.5 * PI / 64.0, (96.5 / 128.0 - 0.5) * 2.0 * PI);
    let radiance = irradiance / (from_zenith.sin() * (PI / 64.0).powi(2));
    let file = hdr(|x, y| [if (x, y) == (96, 16) { radiance } else { 0.1 }; 3]);
    let towards =
        glam::vec3(longitude.sin() * from_zenith.sin(), from_zenith.cos(), -longitude.cos() * from_zenith.sin());
    (json!({"type": "hdr", "source": shared().post("environments?filename=sun.hdr", file).id()}), towards)
}

#[test]
fn a_panoramas_sun_casts_a_shadow_and_counts_once_however_bright() {
    let black = json!({"type": "sphere", "radius": 0.3, "material": {"base_color": [0, 0, 0]}});
    let scene = shared().scene(json!([floor(12.0), placed(black, [0.0, 2.0, 0.0])]));
    for (irradiance, rotation) in [(5.0, 0f32), (5000.0, 90.0)] {
        let (sky, towards) = sunny_sky(irradiance);
        let towards = glam::Quat::from_rotation_y(rotation.to_radians()) * towards;
        let shadow = -towards * (2.0 / towards.y);
        for technique in TECHNIQUES {
            let camera = from_above([shadow.x, 1.0, shadow.z], 2.0);
            let picture =
                shared().render(&scene, &under(with(sky.clone(), json!({"rotation": rotation})), camera, technique));
            let (lit, what) = (0.1 + irradiance * towards.y / PI, format!("{technique} under {irradiance}"));
            assert_close(picture.at(2, 2).x / lit, 1.0, 0.03, &what);
            assert_close(picture.middle().x, 0.1, 0.02 + 0.002 * lit, &what);
        }
    }
}

#[test]
fn metal_reflects_a_suns_energy_once_at_any_roughness() {
    let (sky, _) = sunny_sky(500.0);
    for roughness in [0.35, 0.6] {
        let metal = json!({"base_color": [1, 1, 1], "metallic": 1, "roughness": roughness});
        let scene = shared().scene(json!([{"type": "sphere", "radius": 1, "material": metal}]));
        let [raster, raytrace, pathtrace] = TECHNIQUES.map(|technique| {
            let request = under(sky.clone(), from_above([0.0, 3.0, 0.0], 2.0), technique);
            shared().render(&scene, &with(request, json!({"shading": "pbr"}))).mean().x
        });
        assert_close(raster / pathtrace, 1.0, 0.05, format!("raster at {roughness}"));
        assert_close(raytrace / pathtrace, 1.0, 0.05, format!("raytrace at {roughness}"));
    }
}

#[test]
fn a_studio_lamp_is_mirrored_as_sharply_and_brightly_as_by_path_tracing() {
    let file = hdr(|x, y| [if (60..66).contains(&x) && (14..18).contains(&y) { 40.0 } else { 0.02 }; 3]);
    let sky = json!({"type": "hdr", "source": shared().post("environments?filename=lamp.hdr", file).id()});
    for roughness in [0.08, 0.3, 0.5] {
        let metal = json!({"base_color": [1, 1, 1], "metallic": 1, "roughness": roughness});
        let scene = shared().scene(json!([{"type": "sphere", "radius": 1, "material": metal}]));
        let [raster, raytrace, pathtrace] = TECHNIQUES.map(|technique| {
            let request = under(sky.clone(), from_above([0.0, 3.0, -0.35], 1.0), technique);
            shared().render(&scene, &with(request, json!({"shading": "pbr", "samples": 32})))
        });
        let glowing = |picture: &Picture| picture.reds().filter(|red| *red > 0.5).count() as f32;
        for (name, picture) in [("raster", raster), ("raytrace", raytrace)] {
            assert_close(picture.mean().x / pathtrace.mean().x, 1.0, 0.15, format!("{name}'s light at {roughness}"));
            assert_close(glowing(&picture) / glowing(&pathtrace), 1.0, 0.3, format!("{name}'s width at {roughness}"));
        }
    }
}

/// A ball of radius r whose middle is h above the ground hides r² h / d³ of the sky from a point d away from that.
#[test]
fn the_ground_shows_a_balls_share_of_the_sky() {
    let scene = shared().scene(json!([placed(json!({"type": "sphere", "radius": 1}), [0.0, 1.0, 0.0])]));
    let sun = json!([{"type": "directional", "direction": [1, -1, 0]}]);
    for technique in TECHNIQUES {
        let changes =
            json!({"background": "transparent", "ground": {"opacity": 1}, "samples": 64, "width": 8, "height": 8});
        // It looks in under the ball.
        let camera = json!({"position": [3.5, 0.5, 0], "target": [0.75, 0, 0], "fov_y": 0.3});
        let plain = with(under(json!("uniform"), camera, technique), changes);
        let soft = json!({"environment": "none", "lights": sun, "ground": {"opacity": 1, "soft": true}});
        for request in [plain.clone(), with(plain, soft)] {
            let shade = shared().render(&scene, &request).pixels.iter().map(|pixel| pixel.w).sum::<f32>() / 64.0;
            assert_close(shade, 1.25f32.powi(-3), 0.05, request);
        }
    }
}

#[test]
fn the_ground_shows_the_shadow_of_a_panoramas_sun() {
    let (sky, towards) = sunny_sky(5.0);
    let scene = shared().scene(json!([placed(json!({"type": "sphere", "radius": 0.3}), [0.0, 2.0, 0.0])]));
    let (shadow, sunlight) = (-towards * (2.0 / towards.y), 5.0 * towards.y);
    for technique in TECHNIQUES {
        let changes = json!({"background": "transparent", "ground": {"opacity": 1, "height": 0}});
        let picture = shared()
            .render(&scene, &with(under(sky.clone(), from_above([shadow.x, 1.0, shadow.z], 2.0), technique), changes));
        assert_close(picture.middle().w, sunlight / (sunlight + 0.1 * PI), 0.03, technique);
        assert_close(picture.at(2, 2).w, 0.0, 0.02, technique);
    }
}
