//! The card's ray queries and texture arrays, beside the ways that do without them.

use std::sync::LazyLock;

use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::{Card, CardSettings, DriverProfile, Frame, Renderer};
use farlight_scenes::{Files, Limits, Scene, View};

use crate::support::*;

fn settings(ray_queries: bool) -> CardSettings {
    CardSettings {
        adapter: std::env::var("FARLIGHT_ADAPTER").ok(),
        ray_queries: Some(ray_queries),
        ..CardSettings::default()
    }
}

fn has_ray_queries() -> bool {
    static OFFERED: LazyLock<bool> = LazyLock::new(|| Card::open(&settings(true)).map(std::mem::forget).is_ok());
    *OFFERED
}

/// With ray queries, and without.
fn both() -> Option<[Server; 2]> {
    if !has_ray_queries() {
        assert!(std::env::var("FARLIGHT_RAY_QUERIES").as_deref() != Ok("on"));
        skipped("the adapter has no ray queries");
    }
    has_ray_queries().then(|| ["on", "off"].map(|way| Server::start(&["--ray-queries", way])))
}

#[track_caller]
fn assert_alike(servers: &[Server; 2], scenes: &[String; 2], request: &Value) {
    let request = with(json!({"width": 96, "height": 72, "samples": 4, "seed": 5}), request.clone());
    let [with_queries, without] = [0, 1].map(|way| servers[way].render(&scenes[way], &request));
    assert!(
        without.coverage() > 0.1 && with_queries.rmse(&without) < 1.0,
        "{request}: {}",
        with_queries.rmse(&without)
    );
}

#[test]
fn the_flag_is_obeyed_and_shown() {
    let shown = |flags: &[&str]| {
        let info = Server::start(flags).get("info").json();
        assert_eq!(info["ray_queries"], info["adapters"][0]["ray_queries"]);
        info["ray_queries"].as_bool().unwrap()
    };
    assert!(!shown(&["--ray-queries", "off", "--driver-profile", "hardware"]));
    assert!(!shown(&["--ray-queries", "auto", "--driver-profile", "software"]));
    assert_eq!(shown(&["--ray-queries", "auto", "--driver-profile", "hardware"]), has_ray_queries());
    if has_ray_queries() {
        return assert!(shown(&["--ray-queries", "on", "--driver-profile", "software"]));
    }
    let folder = tempfile::tempdir().unwrap();
    let flags = ["serve", "--bind", "127.0.0.1:0", "--ray-queries", "on", "--data"];
    let output = program().args(flags).arg(folder.path()).output().unwrap();
    assert!(!output.status.success() && printed(&output).contains("has no ray queries"), "{}", printed(&output));
}

#[test]
fn every_kind_of_surface_looks_the_same_either_way() {
    let Some(servers) = both() else { return };
    let picture = [png([4, 4], |x, y| [60 * x as u8, 60 * y as u8, 90, 255 * u8::from((x + y) % 3 != 0)])];
    let square = |mode: &str| {
        let material =
            json!({"alphaMode": mode, "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}});
        gltf_square(material, &picture, json!({}))
    };
    let scenes = servers.each_ref().map(|server| {
        let [cut_out, one_sided] = ["MASK", "OPAQUE"].map(|mode| server.upload(square(mode)));
        let put = |scene: &str, translation: [f32; 3], scale: [f32; 3]| {
            json!({"type": "mesh", "scene": scene, "transform": {"translation": translation, "scale": scale}})
        };
        let veil = |color: [f32; 3], height: f32| {
            placed(json!({"type": "plane", "size": [1, 1], "material": {"base_color": color, "opacity": 0.5}}), [1.0, height, 1.0])
        };
        server.scene(json!([
            floor(5.0),
            put(&cut_out, [-1.0, 0.0, 1.0], [1.0; 3]),
            put(&cut_out, [0.2, 0.0, 0.5], [-1.0, 1.0, 1.0]),
            put(&one_sided, [-0.5, 0.0, -1.0], [1.0, 1.5, 0.001]),
            put(&one_sided, [0.5, 0.0, -0.5], [1.0, 1.0, -1.0]),
            // Two in one plane, and one above them.
            veil([1.0, 0.0, 0.0], 0.25),
            veil([0.0, 1.0, 0.0], 0.25),
            veil([0.0, 0.0, 1.0], 0.5),
            placed(json!({"type": "sphere", "radius": 0.3, "material": {"transmission": 1, "roughness": 0}}), [-1.4, 0.4, 0.0]),
            placed(json!({"type": "torus", "material": {"emissive": [2, 1, 0]}}), [0.0, 1.6, 0.0]),
        ]))
    });
    for technique in ["raytrace", "pathtrace", "ice"] {
        for azimuth in [20, 200] {
            assert_alike(
                &servers,
                &scenes,
                &json!({"technique": technique, "camera": {"azimuth": azimuth, "elevation": 35, "distance": 5}}),
            );
        }
    }
    assert_alike(
        &servers,
        &scenes,
        &json!({"technique": "raytrace", "shading": "object_id", "camera": {"near": 6, "distance": 6}}),
    );
}

#[test]
fn edits_and_animation_look_the_same_either_way() {
    let Some(servers) = both() else { return };
    let request = json!({"technique": "pathtrace", "shading": "lambert", "camera": {"azimuth": 20}});
    let cubes = servers.each_ref().map(|server| Editor::cube(server));
    for edit in [
        json!({"op": "extrude", "selection": {"faces": [2]}, "distance": 0.5}),
        json!({"op": "delete", "selection": {"faces": [4]}}),
    ] {
        cubes.iter().for_each(|cube| drop(cube.edit(edit.clone())));
        assert_alike(&servers, &cubes.each_ref().map(|cube| cube.id.clone()), &request);
    }
    for channel in ["translation", "scale"] {
        let scenes = servers.each_ref().map(|server| server.upload(lively_square(channel)));
        let camera = json!({"position": [1, 0.5, 3], "target": [1, 0.5, 0]});
        for (time, shutter) in [(0.4, 0.0), (0.7, 0.0), (0.0, 0.9)] {
            let changes = json!({"time": time, "camera": with(camera.clone(), json!({"shutter": shutter}))});
            assert_alike(&servers, &scenes, &with(request.clone(), changes));
        }
    }
}

#[test]
fn structures_are_counted_and_built_in_steps_and_no_tree_beside_them() {
    if !has_ray_queries() {
        return skipped("the adapter has no ray queries");
    }
    let mut files = Files::default();
    files.insert("hills.obj", terrain(250, |x, z| 0.1 * (7.0 * x).sin() * z).into_bytes().into());
    let document = SceneDocument::from_value(json!({"objects": [{"type": "mesh", "file": "hills.obj"}]})).unwrap();
    let scene = Scene::load(document, &files, &Limits::default()).unwrap();
    let request = json!({"width": 64, "samples": 1, "shading": "normals", "technique": "raytrace"});
    let view = View::new(&scene, &RenderRequest::from_value(request).unwrap(), &mut ()).unwrap();
    let render = |ray_queries: bool| {
        let mut renderer =
            Renderer::open(&CardSettings { profile: Some(DriverProfile::HARDWARE), ..settings(ray_queries) });
        renderer.card().unwrap().prepare(&view);
        let pixels = renderer.render(Frame::new(view.clone())).unwrap().pixels;
        assert_eq!(format!("{:?}", view.model).contains("Bvh("), !ray_queries);
        (pixels, renderer.statistics().memory.bytes, renderer.card().unwrap().steps())
    };
    let ((found, with_structures, steps), (expected, with_trees, _)) = (render(true), render(false));
    assert!(found.iter().zip(expected).filter(|(a, b)| a.abs_diff(*b) > 1).count() < 8);
    assert!(with_structures > with_trees + 64 * 125_000, "{with_structures} and {with_trees}");
    // A driver on the CPU is taken to build 20,000 triangles in a step.
    assert!(steps.count > 6 || !farlight_render::adapters()[0].is_software, "{steps:?}");
}

#[test]
fn raster_takes_all_textures_where_there_are_arrays() {
    let texture = |index: usize| json!({"index": index});
    let extensions = json!({
        "KHR_materials_specular": {"specularTexture": texture(0), "specularColorTexture": texture(0)},
        "KHR_materials_clearcoat": {"clearcoatFactor": 0.1, "clearcoatTexture": texture(0), "clearcoatRoughnessTexture": texture(0), "clearcoatRoughnessFactor": 0.5},
        "KHR_materials_sheen": {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 1, "sheenColorTexture": texture(1)},
    });
    // The sheen's colour is the ninth.
    let material = json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "baseColorTexture": texture(0), "metallicRoughnessTexture": texture(0)},
        "emissiveTexture": texture(0), "emissiveFactor": [0.01, 0.01, 0.01], "occlusionTexture": texture(0), "extensions": extensions,
    });
    let pictures = [png([2, 2], |_, _| [255; 4]), png([2, 2], |_, _| [0, 255, 0, 255])];
    let poster = shared().upload(gltf_square(material, &pictures, json!({})));
    let scene =
        shared().scene(json!([{"type": "mesh", "scene": poster}, placed(json!({"type": "box"}), [0.0, 0.0, -2.0])]));
    let color = |technique: &str| {
        let changes =
            json!({"shading": "pbr", "technique": technique, "environment": "uniform", "background": "environment"});
        shared().render(&scene, &with(bare(at_square(), json!([])), changes)).mean()
    };
    let (drawn, traced) = (color("raster"), color("raytrace"));
    assert!(traced.y > 2.0 * traced.x, "{traced}");
    match shared().get("info").json()["adapter"]["texture_arrays"] == true {
        true => assert!(drawn.abs_diff_eq(traced, 0.005), "{drawn} and {traced}"),
        false => assert_close(drawn.x, drawn.y, 0.001, "untextured sheen"),
    }
}
