//! `raytrace` and `pathtrace`.

use std::f32::consts::PI;

use crate::support::*;

fn paths(bounces: u32) -> Value {
    json!({"type": "pathtrace", "bounces": bounces, "denoise": false})
}

#[test]
fn a_glowing_room_sums_the_geometric_series() {
    let scene =
        shared().scene(json!([{"type": "box", "material": {"base_color": [0.5, 0.5, 0.5], "emissive": [1, 1, 1]}}]));
    for bounces in [0, 1, 3, 20] {
        let request = with(
            bare(json!({"position": [0.1, 0, 0], "target": [1, 1, 1], "fov_y": 90}), json!([])),
            json!({"technique": paths(bounces), "samples": 8}),
        );
        // Emission, its direct light, and one more term for each bounce.
        let expected = 2.0 - 0.5f32.powi(bounces as i32 + 1);
        assert_close(shared().render(&scene, &request).mean().x, expected, 0.006, format!("{bounces} bounces"));
    }
}

#[test]
fn a_glowing_ball_lights_the_floor_as_a_lamp_of_its_power_does() {
    let lamp = placed(
        json!({"type": "sphere", "radius": 0.3, "material": {"base_color": [0, 0, 0], "emissive": [10, 10, 10]}}),
        [0.0, 2.0, 0.0],
    );
    let request =
        with(bare(from_above([0.0, 1.0, 0.0], 0.05), json!([])), json!({"technique": paths(0), "samples": 16}));
    let expected = 10.0 * 0.3 * 0.3 / 4.0;
    assert_close(
        shared().render(&shared().scene(json!([floor(4.0), lamp])), &request).mean().x,
        expected,
        expected * 0.015,
        "the floor",
    );
}

#[test]
fn white_things_vanish_in_a_furnace() {
    let white = json!({"base_color": [1, 1, 1]});
    let cluster = json!([{"type": "torus", "material": white}, {"type": "sphere", "radius": 0.3, "material": white}, placed(floor(1.5), [0.0, -0.2, 0.0])]);
    let glass = json!([{"type": "sphere", "material": {"base_color": [1, 1, 1], "transmission": 1, "roughness": 0}}, placed(json!({"type": "box", "material": {"base_color": [1, 1, 1], "transmission": 1, "roughness": 0}}), [0.0, 0.0, -1.1])]);
    for (objects, shading) in [(cluster, "lambert"), (glass, "pbr")] {
        let changes = json!({"technique": paths(48), "samples": 8, "shading": shading, "environment": "uniform", "background": "environment"});
        assert_close(
            shared().render(&shared().scene(objects), &with(bare(json!({}), json!([])), changes)).mean().x,
            1.0,
            0.005,
            shading,
        );
    }
}

#[test]
fn a_slab_of_glass_shifts_what_is_behind_it_as_snell_says() {
    let strip = placed(
        json!({"type": "plane", "size": [9, 9], "material": {"base_color": [0, 0, 0], "ior": 1, "emissive": [1, 1, 1]}}),
        [4.5, 0.0, 0.0],
    );
    for technique in ["raytrace", "pathtrace"] {
        for ior in [1.0, 1.5, 2.4] {
            let glass = json!({"base_color": [1, 1, 1], "transmission": 1, "roughness": 0, "ior": ior});
            let scene = shared().scene(json!([
                strip,
                placed(json!({"type": "box", "size": [20, 1, 20], "material": glass}), [0.0, 1.0, 0.0])
            ]));
            let camera = json!({"position": [-3, 3, 0], "target": [0, 0, 0], "up": [0, 0, -1], "projection": "orthographic", "view_height": 0.05});
            let changes = json!({"width": 200, "height": 10, "shading": "pbr", "samples": 16, "technique": {"type": technique, "denoise": false}});
            let profile = shared().render(&scene, &with(bare(camera, json!([])), changes)).profile();
            let edge = profile.iter().position(|value| *value > 0.35).unwrap() as f32 / 200.0 - 0.5;
            let inside = ((PI / 4.0).sin() / ior).asin();
            assert_close(edge, (PI / 4.0 - inside).sin() / inside.cos(), 0.006, format!("{technique} at {ior}"));
        }
    }
}

#[test]
fn a_volume_absorbs_by_the_length_of_the_path() {
    let extensions = json!({
        "KHR_materials_transmission": {"transmissionFactor": 1}, "KHR_materials_ior": {"ior": 1},
        "KHR_materials_volume": {"thicknessFactor": 0.5, "attenuationDistance": 0.25, "attenuationColor": [0.5, 0.8, 1]},
    });
    let material =
        json!({"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0}, "extensions": extensions});
    let nodes = json!([{"mesh": 0}, {"mesh": 0, "rotation": [0, 1, 0, 0], "translation": [1, 0, -0.5]}]);
    let scene = shared().upload(gltf_square(material, &[], json!({"nodes": nodes})));
    for technique in TECHNIQUES {
        let color = shared()
            .render(
                &scene,
                &with(
                    bare(at_square(), json!([])),
                    json!({"shading": "pbr", "background": [1, 1, 1], "technique": technique}),
                ),
            )
            .mean();
        assert!(color.abs_diff_eq([0.25, 0.64, 1.0].into(), 0.005), "{technique}: {color}");
    }
}

#[test]
fn an_objs_mirror_shows_its_glowing_neighbour() {
    let obj = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv -9 -9 3\nv 9 -9 3\nv 0 9 3\nusemtl mirror\nf 1 2 3 4\nusemtl lamp\nf 7 6 5\n";
    let scene = shared().upload(zip(&[
        ("a.obj", obj),
        ("a.mtl", "newmtl mirror\nKd 0 0 0\nKs 0.9 0.5 0.1\nillum 5\nnewmtl lamp\nKd 0 0 0\nKs 0 0 0\nKe 2 2 2\n"),
    ]));
    for technique in ["raytrace", "pathtrace"] {
        let color = shared()
            .render(&scene, &with(bare(at_square(), json!([])), json!({"shading": "pbr", "technique": technique})))
            .mean();
        assert!(color.abs_diff_eq([1.8, 1.0, 0.2].into(), 0.02), "{technique}: {color}");
    }
}

#[test]
fn rays_neither_leak_through_edges_nor_hit_their_own_surface_at_any_scale() {
    let grid = shared().upload(terrain(16, |_, _| 0.0));
    for scale in [1e-4, 1.0, 1e4] {
        let place = |object: Value, rotation: [f32; 3]| {
            shared().scene(json!([with(object, json!({"transform": {"scale": [scale, scale, scale], "rotation": rotation, "translation": [0, 7.0 * scale, 0]}}))]))
        };
        let center = [0.0, 7.0 * scale, 0.0];
        let render = |scene: &str, camera: Value, lights: Value, changes: Value| {
            shared().render(
                scene,
                &with(with(bare(camera, lights), json!({"technique": "raytrace", "background": [1, 0, 0]})), changes),
            )
        };
        // Every pixel's centre lies exactly on a vertex or an edge of the grid.
        let aligned = render(
            &place(json!({"type": "mesh", "scene": grid}), [0.0; 3]),
            from_above([0.0, 9.0 * scale, 0.0], 31.0 / 16.0 * scale),
            json!([]),
            json!({"width": 31, "height": 31}),
        );
        assert_eq!(aligned.most(), 0.0, "a leak through the grid at {scale}");
        let changes = json!({"technique": paths(4), "samples": 8, "environment": "uniform"});
        let inside = render(
            &place(json!({"type": "sphere"}), [10.0, 20.0, 30.0]),
            json!({"position": center, "target": [scale, 0, 0], "fov_y": 150}),
            json!([]),
            changes,
        );
        assert_eq!(inside.most(), 0.0, "light got into the ball at {scale}");
        let grazing = json!([{"type": "directional", "direction": [1, 0.3, 0.2]}]);
        let tilted = render(
            &place(json!({"type": "mesh", "scene": grid}), [0.0, 0.0, 18.0]),
            from_above([0.0, 9.0 * scale, 0.0], scale),
            grazing,
            json!({"shading": "shadow"}),
        );
        assert_eq!(tilted.least(), 1.0, "the grid shades itself at {scale}");
    }
}

#[test]
fn instances_share_their_mesh() {
    let server = Server::start(&[]);
    let memory_with = |count: usize| {
        let scene = server.scene(Value::from_iter(
            (0..count).map(|step| placed(json!({"type": "torus"}), [step as f32 * 2.0, 0.0, 0.0])),
        ));
        let before = server.metric("gpu_memory_bytes");
        let camera = from_above([(count - 1) as f32 * 2.0 + 0.5, 1.0, 0.0], 0.1);
        assert_eq!(
            server
                .render(
                    &scene,
                    &with(bare(camera, json!([])), json!({"technique": "raytrace", "shading": "object_id"}))
                )
                .middle()
                .x,
            count as f32
        );
        server.metric("gpu_memory_bytes") - before
    };
    memory_with(1);
    let (one, many) = (memory_with(1), memory_with(500));
    assert!(many < one * 3 / 2, "{one} bytes for one, {many} for 500");
}

#[test]
fn raster_and_raytrace_agree_on_direct_light() {
    let lights = json!([{"position": [3, 4, 2], "intensity": 30}, {"type": "directional", "direction": [1, -2, -1], "color": [0.3, 0.5, 1]}]);
    for shading in ["lambert", "pbr"] {
        let request = json!({"width": 240, "samples": 8, "shading": shading, "environment": "none", "lights": lights});
        let rastered =
            shared().render("shadow-study", &with(request.clone(), json!({"technique": {"shadows": "hard"}})));
        let error = rastered.rmse(
            &shared().render("shadow-study", &with(request, json!({"technique": {"type": "raytrace", "bounces": 0}}))),
        );
        assert!(error < 1.5, "{shading}: {error}");
    }
}

#[test]
fn a_million_triangles_are_traced_as_they_are_drawn() {
    let scene = shared().upload(terrain(708, |x, z| 0.05 * (23.0 * x).sin() * (19.0 * z).cos()));
    let request = bare(
        json!({"position": [1.4, 0.25, 1.3], "target": [0, 0, 0]}),
        json!([{"type": "directional", "direction": [1, -0.3, 0]}]),
    );
    let depth = |technique| {
        shared().render(&scene, &with(request.clone(), json!({"shading": "depth", "technique": technique})))
    };
    let (drawn, traced) = (depth("raster"), depth("raytrace"));
    assert!(
        drawn.coverage() > 0.3 && drawn.reds().zip(traced.reds()).filter(|(a, b)| (a - b).abs() > 0.002).count() < 5
    );
    let furnace = json!({"technique": paths(32), "samples": 8, "lights": [], "environment": "uniform", "background": "environment"});
    shared()
        .patch(
            &scene,
            &json!({"objects": [{"type": "mesh", "file": "Untitled", "material": {"base_color": [1, 1, 1]}}]}),
        )
        .expect(200);
    assert_close(shared().render(&scene, &with(request, furnace)).mean().x, 1.0, 0.002, "a furnace");
}

#[test]
fn a_pile_of_equal_triangles_gives_a_picture_or_a_clear_refusal() {
    let pile = |count: usize| shared().upload(format!("v 0 0 0\nv 2 0 0\nv 0 2 0\n{}", "f 1 2 3\n".repeat(count)));
    let request = with(
        bare(at_square(), json!([])),
        json!({"width": 4, "height": 2, "samples": 8, "shading": "normals", "technique": "raytrace"}),
    );
    // Eight samples of this one at a time would pass the software driver's cap on loops; one at a time does not.
    assert_eq!(shared().render(&pile(12_000), &request).middle().z, 1.0);
    let reply = shared().post_json(&format!("scenes/{}/render", pile(90_000)), &request);
    if reply.status == 200 {
        assert_eq!(reply.picture().middle().z, 1.0)
    } else {
        reply.assert_problem(422, "overlapping triangles")
    }
}

#[test]
fn a_second_driver_gives_the_same_pictures() {
    let Ok(driver) = std::env::var("FARLIGHT_SWIFTSHADER") else { return skipped("FARLIGHT_SWIFTSHADER is not set") };
    let second = Server::start_with(
        &["--adapter", "swiftshader", "--ray-queries", "off"],
        &[("VK_ICD_FILENAMES", &driver), ("VK_DRIVER_FILES", &driver)],
    );
    let material = json!({"alphaMode": "MASK", "emissiveFactor": [0.2, 0, 0], "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}});
    let poster = gltf_square(
        material,
        &[png([4, 4], |x, y| [60 * x as u8, 60 * y as u8, 90, 255 * u8::from(x != y)])],
        json!({}),
    );
    let scenes = [shared(), &second].map(|server| {
        let glass = json!({"type": "sphere", "radius": 0.3, "material": {"transmission": 1, "roughness": 0}});
        (
            server,
            server.scene(
                json!([floor(3.0), {"type": "mesh", "scene": server.upload(&poster)}, placed(glass, [-0.4, 0.3, 0.4])]),
            ),
        )
    });
    for technique in [json!({"shadows": "pcss"}), json!("raytrace"), json!("pathtrace")] {
        let [first, second] = scenes
            .each_ref()
            .map(|(server, scene)| server.render(scene, &json!({"width": 96, "samples": 4, "technique": technique})));
        assert!(first.coverage() > 0.2 && first.rmse(&second) < 2.0, "{technique}: {}", first.rmse(&second));
    }
}
