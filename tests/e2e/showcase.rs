//! The first look at a model: gradients, tone mapping, and what `"look": "showcase"` chooses.

use crate::support::*;

fn resolved(scene: &str, request: Value) -> Value {
    Editor::of(shared(), scene).post("resolve", request).expect(200).json()
}

#[test]
fn a_gradient_runs_down_the_picture_in_every_technique_and_shows_through_glass() {
    let pane = json!({"type": "box", "size": [0.5, 4, 0.01], "material": {"base_color": [1, 1, 1], "transmission": 1, "ior": 1, "roughness": 0}});
    let (scene, background) = (shared().scene(json!([pane])), json!({"top": [1, 0, 0], "bottom": [0, 0, 1]}));
    for technique in ["raster", "raytrace", "pathtrace", "software", "raycast"] {
        let plain =
            if technique.ends_with("trace") { json!({"type": technique, "denoise": false}) } else { json!(technique) };
        let changes = json!({"technique": plain, "background": background, "shading": "pbr"});
        let picture = shared().render(&scene, &with(bare(json!({"position": [0, 0, 3]}), json!([])), changes));
        let columns: &[usize] = if TECHNIQUES.contains(&technique) { &[1, 32] } else { &[1] };
        for (x, y) in columns.iter().flat_map(|x| [0, 20, 63].map(|y| (*x, y))) {
            assert_close(picture.at(x, y).z, (y as f32 + 0.5) / 64.0, 0.01, format!("{technique} at {x}, {y}"));
        }
    }
    let by_query =
        shared().get(&format!("scenes/{scene}/render?width=16&background.top=1,0,0&background.bottom=0,0,1"));
    let picture = by_query.picture();
    assert!(picture.at(0, 0).x > 240.0 && picture.at(0, 8).z > 240.0, "{}", picture.at(0, 0));
}

#[test]
fn agx_keeps_mid_grey_and_takes_bright_colours_to_white() {
    for technique in ["raster", "pathtrace", "software"] {
        let shown = |emissive: [f32; 3]| {
            let scene =
                shared().scene(json!([{"type": "box", "material": {"base_color": [0, 0, 0], "emissive": emissive}}]));
            let changes = json!({"technique": technique, "format": "png", "tone_mapping": "agx"});
            shared().render(&scene, &with(bare(json!({}), json!([])), changes)).middle()
        };
        assert_close(shown([0.18; 3]).y, 127.0, 2.0, technique);
        assert!(shown([0.0; 3]).y == 0.0 && shown([16.0; 3]).y > 250.0, "{technique}");
        let [dim, bright] = [0.2, 200.0].map(|red| shown([red, 0.0, 0.0]));
        assert!(dim.x > 3.0 * dim.y && bright.y > 220.0, "{technique}: {dim} {bright}");
    }
}

#[test]
fn the_showcase_fills_in_only_what_is_left_open_and_the_plain_look_is_unchanged() {
    let scene = shared().scene(json!([{"type": "sphere"}]));
    let (plain, shown) = (resolved(&scene, json!({})), resolved(&scene, json!({"look": "showcase"})));
    assert!(plain["background"].is_array() && plain["ground"].is_null());
    assert_eq!(
        [&shown["background"], &shown["ground"]["soft"], &shown["look"]],
        [&json!("gradient"), &json!(true), &json!("plain")]
    );
    let small = json!({"width": 96, "height": 54});
    let picture = shared().render(&scene, &with(small.clone(), json!({"look": "showcase"})));
    assert_eq!(picture, shared().render(&scene, &with(shown, small)));
    assert!(picture.at(36, 50).y < picture.at(1, 50).y - 10.0, "no shadow");

    let chosen = resolved(&scene, json!({"look": "showcase", "background": "transparent", "lights": []}));
    assert_eq!([&chosen["background"], &chosen["lights"]], [&json!("transparent"), &json!([])]);
    assert_eq!(resolved("cornell-box", json!({"look": "showcase"})), resolved("cornell-box", json!({})));
    assert_eq!(resolved("cornell-box", json!({}))["technique"]["type"], "pathtrace");
}

#[test]
fn the_showcase_passes_over_a_camera_that_shows_the_model_tiny_or_not_at_all() {
    for (position, is_kept) in
        [([0.5, 0.5, 2.0], true), ([0.5, 0.5, 20.0], false), ([0.5, 0.5, -2.0], false), ([9.0, 0.5, 2.0], false)]
    {
        let nodes = json!([{"mesh": 0}, {"camera": 0, "translation": position}]);
        let cameras = json!([{"type": "perspective", "perspective": {"yfov": 0.8, "znear": 0.1}}]);
        let scene = shared().upload(gltf_square(json!({}), &[], json!({"nodes": nodes, "cameras": cameras})));
        let stands_there = |request| resolved(&scene, request)["camera"]["position"] == json!(position);
        assert_eq!(stands_there(json!({"look": "showcase"})), is_kept, "{position:?}");
        assert!(stands_there(json!({})) && stands_there(json!({"look": "showcase", "camera": {"index": 0}})));
    }
}

#[test]
fn the_rim_of_a_scans_ear_has_no_steps() {
    let Some(bunny) = test_data("models/obj/stanford-bunny/stanford-bunny.obj") else { return };
    let scene = shared().upload(std::fs::read(bunny).unwrap());
    let camera =
        with(resolved(&scene, json!({}))["camera"].clone(), json!({"target": [-0.022, 0.172, -0.02], "fov_y": 5}));
    let render = |shading| {
        shared().render(
            &scene,
            &json!({"width": 512, "height": 512, "camera": camera, "samples": 1, "format": "exr", "shading": shading}),
        )
    };
    let (depth, normals) = (render("depth"), render("normals"));
    let is_step = |at: &usize| {
        let is_one_surface = depth.pixels[*at].x > 0.0 && (depth.pixels[*at].x - depth.pixels[at + 512].x).abs() < 1e-4;
        is_one_surface && normals.pixels[*at].distance(normals.pixels[at + 512]) > 0.3
    };
    let steps = (0..511 * 512).filter(is_step).count();
    assert!(depth.coverage() > 0.1 && steps < 20, "{steps}");
}
