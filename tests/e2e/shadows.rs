//! The shadow-map methods against geometry that can be worked out by hand.

use crate::support::*;

const METHODS: [&str; 5] = ["hard", "pcf", "noise", "pcss", "pcss_noise"];

/// A floor, and a roof at `height` that covers the side where X is negative.
fn half_roofed(height: f32) -> String {
    shared().scene(json!([floor(8.0), placed(json!({"type": "plane", "size": [3, 6]}), [-1.5, height, 0.0])]))
}

/// Each kind of map, for a light at `position` that shines towards the origin.
fn lights_at(position: [f32; 3], radius: f32) -> [Value; 3] {
    let towards = position.map(|coordinate| -coordinate);
    let angle = (radius / glam::Vec3::from(position).length()).atan().to_degrees();
    [
        json!({"type": "point", "position": position, "radius": radius}),
        json!({"type": "spot", "position": position, "direction": towards, "outer_angle": 50, "radius": radius}),
        json!({"type": "directional", "direction": towards, "radius": angle}),
    ]
}

fn shadow_factor(scene: &str, light: &Value, camera: Value, shadows: Value, changes: Value) -> Picture {
    let request = with(
        bare(camera, json!([light])),
        json!({"shading": "shadow", "technique": {"type": "raster", "shadows": shadows}}),
    );
    shared().render(scene, &with(request, changes))
}

/// The shadow factor along X through `center`, over 2 units in 400 steps.
fn profile(scene: &str, light: &Value, center: f32, shadows: Value) -> Vec<f32> {
    shadow_factor(
        scene,
        light,
        from_above([center, 0.1, 0.0], 0.08),
        shadows,
        json!({"width": 400, "height": 16, "samples": 4}),
    )
    .profile()
}

/// How far from the middle the factor first reaches `level`.
fn crossing(profile: &[f32], level: f32) -> f32 {
    (profile.iter().position(|factor| *factor >= level).unwrap() as f32 - 200.0) / 200.0
}

/// The full width of a round light's penumbra. The middle 80% of the light lies across 0.687 of its disc.
fn penumbra(profile: &[f32]) -> f32 {
    (crossing(profile, 0.9) - crossing(profile, 0.1)) / 0.687
}

#[test]
fn a_shadows_edge_falls_where_the_light_grazes_the_blocker() {
    let scene = half_roofed(1.0);
    for (light, edge) in lights_at([-1.0, 3.0, 0.0], 0.1).iter().zip([0.5, 0.5, 1.0 / 3.0]) {
        for method in METHODS {
            let profile = profile(&scene, light, edge, json!(method));
            assert_eq!((profile[0], profile[399]), (0.0, 1.0), "{method} {light}");
            assert_close(crossing(&profile, 0.5), 0.0, 0.011, format!("{method} {light}"));
        }
        assert!(profile(&scene, light, edge, json!("none")).iter().all(|factor| *factor == 1.0));
    }
}

#[test]
fn a_pcss_penumbra_follows_the_formula_while_pcf_stays_fixed() {
    let mut filtered = Vec::new();
    for (height, radius) in [(0.5, 0.4), (1.0, 0.2), (1.0, 0.4), (2.0, 0.4)] {
        let (scene, lights) = (half_roofed(height), lights_at([0.0, 4.0, 0.0], radius));
        let expected = [
            2.0 * radius * height / (4.0 - height),
            2.0 * radius * height / (4.0 - height),
            2.0 * radius * height / 4.0,
        ];
        for (light, expected) in lights.iter().zip(expected) {
            for method in ["pcss", "pcss_noise"] {
                assert_close(
                    penumbra(&profile(&scene, light, 0.0, json!(method))),
                    expected,
                    0.15 * expected + 0.01,
                    format!("{method} {height} {light}"),
                );
            }
        }
        filtered.push(penumbra(&profile(
            &scene,
            &lights[1],
            0.0,
            json!({"type": "pcf", "kernel_size": 7, "map_size": 256}),
        )));
    }
    assert!(filtered[0] > 0.2 && filtered.iter().all(|width| (width / filtered[0] - 1.0).abs() < 0.1), "{filtered:?}");
}

#[test]
fn a_filters_width_follows_its_parameter_in_texels() {
    let (scene, spot) = (half_roofed(1.0), &lights_at([0.0, 4.0, 0.0], 0.0)[1]);
    let width = |shadows: Value| penumbra(&profile(&scene, spot, 0.0, with(json!({"map_size": 256}), shadows)));
    let grid = width(json!({"type": "pcf", "kernel_size": 4}));
    assert_close(width(json!({"type": "pcf", "kernel_size": 12})) / grid, 3.0, 0.3, "a larger kernel");
    assert_close(width(json!({"type": "pcf", "kernel_size": 12, "map_size": 768})) / grid, 1.0, 0.1, "a finer map");
    // The middle 80% lies across 0.8 of a box and 2.563 σ of a Gaussian.
    assert_close(width(json!({"type": "noise", "sigma": 3})) / grid, 2.563 * 3.0 / (0.8 * 4.0), 0.3, "a Gaussian");
}

#[test]
fn there_is_no_acne_at_grazing_angles_and_no_gap_at_contact_at_any_scale() {
    for scale in [0.001, 1.0, 1000.0] {
        let scaled = |values: [f32; 3]| values.map(|value| value * scale);
        let wall = placed(json!({"type": "box", "size": scaled([0.2, 1.0, 2.0])}), scaled([1.9, 0.5, 0.0]));
        let scene = shared().scene(json!([floor(8.0 * scale), wall]));
        for method in METHODS {
            // The light stands 4° above the floor.
            for light in lights_at(scaled([-3.0, 0.21, 0.3]), 0.02 * scale) {
                let open = shadow_factor(
                    &scene,
                    &light,
                    from_above(scaled([0.0, 2.0, 0.0]), 3.0 * scale),
                    json!(method),
                    json!({}),
                );
                assert_eq!(open.least(), 1.0, "acne with {method} at {scale} under {light}");
            }
            // From 1 to 5 hundredths behind the wall's foot.
            for light in lights_at(scaled([-1.0, 3.0, 0.0]), 0.1 * scale) {
                let foot = shadow_factor(
                    &scene,
                    &light,
                    from_above(scaled([2.03, 2.0, 0.0]), 0.04 * scale),
                    json!(method),
                    json!({}),
                );
                assert!(foot.mean().x < 0.01, "a gap with {method} at {scale} under {light}: {foot:?}");
            }
        }
    }
}

#[test]
fn without_biases_acne_shows() {
    let unbiased = json!({"type": "hard", "constant_bias": 0, "slope_bias": 0, "normal_bias": 0});
    let light = &lights_at([-3.0, 2.0, 0.3], 0.0)[1];
    let picture = shadow_factor(
        &shared().scene(json!([floor(8.0)])),
        light,
        from_above([0.0, 2.0, 0.0], 2.0),
        unbiased,
        json!({}),
    );
    assert_close(picture.mean().x, 0.5, 0.15, "the share that shades itself");
}

#[test]
fn a_point_lights_shadows_cross_the_cubes_faces_without_seams() {
    let light = json!({"type": "point", "position": [0, 1, 0], "radius": 0.05});
    // Seen from above, the seams run around the square of side 2 and out along its diagonals.
    let (open, boxed_in) = (
        json!([floor(8.0)]),
        json!([floor(8.0), placed(json!({"type": "box", "size": [0.5, 0.5, 0.5]}), [0.0, 1.0, 0.0])]),
    );
    for (objects, expected) in [(open, 1.0), (boxed_in, 0.0)] {
        let scene = shared().scene(objects);
        for method in METHODS {
            let picture = shadow_factor(
                &scene,
                &light,
                from_above([0.0, 0.5, 0.0], 6.0),
                json!({"type": method, "map_size": 128}),
                json!({"width": 256, "height": 256}),
            );
            assert_eq!((picture.least(), picture.most()), (expected, expected), "{method}");
        }
    }
    // This edge's shadow lies on a seam, and its penumbra on both faces.
    let scene = shared().scene(json!([floor(8.0), placed(json!({"type": "plane", "size": [1, 1]}), [0.0, 0.5, 0.0])]));
    let profile = profile(&scene, &light, 1.0, json!({"type": "pcf", "kernel_size": 9, "map_size": 64}));
    assert_close(crossing(&profile, 0.5), 0.0, 0.03, "the edge");
    assert!(profile.windows(2).all(|pair| (-0.01..0.1).contains(&(pair[1] - pair[0]))), "{profile:?}");
}

#[test]
fn the_sun_is_sharp_on_a_large_scene() {
    let scene =
        shared().scene(json!([floor(2000.0), placed(json!({"type": "plane", "size": [3, 6]}), [-1.5, 1.0, 0.0])]));
    let sun = json!({"type": "directional", "direction": [1, -1, 0]});
    for camera in [
        json!({"position": [2, 1.7, 5], "target": [1, 0, 0]}),
        json!({"position": [200, 300, 0], "target": [1, 0, 0], "fov_y": 1}),
    ] {
        let traced = shadow_factor(
            &scene,
            &sun,
            camera.clone(),
            json!(null),
            json!({"technique": "raytrace", "width": 200, "height": 200}),
        );
        let mapped = shadow_factor(&scene, &sun, camera, json!("hard"), json!({"width": 200, "height": 200}));
        assert!(traced.coverage() > 0.1 && mapped.rmse(&traced).powi(2) < 0.003, "{}", mapped.rmse(&traced));
    }
}

#[test]
fn a_masked_material_casts_a_cut_out_shadow() {
    let material = json!({"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
    let nodes = json!([{"mesh": 0, "translation": [0, 0, 1]}, {"mesh": 1}]);
    let meshes = json!([{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 2}, "material": 0}]}, {"primitives": [{"attributes": {"POSITION": 0}}]}]);
    let texture = png([16, 1], |x, _| [255, 255, 255, 255 * u8::from(x < 8)]);
    let scene = shared().upload(gltf_square(material, &[texture], json!({"nodes": nodes, "meshes": meshes})));
    for technique in TECHNIQUES {
        let between = with(at_square(), json!({"position": [0.5, 0.5, 0.5]}));
        let picture = shadow_factor(
            &scene,
            &json!({"type": "directional", "direction": [0, 0, -1]}),
            between,
            json!(null),
            json!({"technique": technique}),
        );
        assert_eq!([picture.at(16, 32).x, picture.at(48, 32).x], [0.0, 1.0], "{technique}");
    }
}

#[test]
fn a_lights_own_depth_map_can_be_seen() {
    let (scene, spot) = (half_roofed(1.0), &lights_at([0.0, 4.0, 0.0], 0.0)[1]);
    let request =
        with(bare(json!({}), json!([{"type": "ambient"}, spot])), json!({"shading": "light_depth", "debug_light": 1}));
    let picture = shared().render(&scene, &request);
    assert_close(picture.at(24, 32).x, 3.0, 1e-3, "the roof");
    assert_close(picture.at(40, 32).x, 4.0, 1e-3, "the floor");
    shared()
        .post_json(&format!("scenes/{scene}/render"), &with(request, json!({"debug_light": 0})))
        .assert_problem(422, "no shadow map");
}

#[test]
fn the_ground_catches_shadows_over_any_background() {
    let scene = shared().scene(json!([placed(floor(1.0), [-0.5, 1.0, 0.0])]));
    for technique in TECHNIQUES {
        let request = bare(from_above([0.0, 0.5, 0.0], 0.8), json!([{"type": "directional"}]));
        let request = with(request, json!({"technique": technique, "ground": {"height": 0, "opacity": 0.75}}));
        let sides = |background: Value| {
            let picture = shared().render(&scene, &with(request.clone(), json!({"background": background})));
            [picture.at(16, 32), picture.at(48, 32)].map(|pixel| pixel.to_array())
        };
        assert_eq!(sides(json!("transparent")), [[0.0, 0.0, 0.0, 0.75], [0.0; 4]], "{technique}");
        assert_eq!(sides(json!([1, 0.5, 0])), [[0.25, 0.125, 0.0, 1.0], [1.0, 0.5, 0.0, 1.0]], "{technique}");
    }
}
