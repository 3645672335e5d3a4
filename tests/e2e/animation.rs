//! Edits and saving keep animations and variants, unless an object's own elements change.

use crate::support::*;

fn request(changes: Value) -> Value {
    let plain = json!({"width": 64, "height": 64, "technique": "software", "shading": "albedo", "samples": 1, "background": [0, 0, 0]});
    with(plain, changes)
}

/// The colour seen from the front at a point.
fn color_at(scene: &Editor<'_>, [x, y]: [f32; 2], changes: Value) -> [f32; 3] {
    let camera = json!({"position": [x, y, 5], "target": [x, y, 0], "projection": "orthographic", "view_height": 0.01});
    scene.server.render(&scene.id, &request(with(json!({"camera": camera}), changes))).middle().truncate().to_array()
}

fn saved<'a>(scene: &Editor<'a>, format: &str) -> Editor<'a> {
    Editor::upload(scene.server, scene.get(&format!("export?format={format}")).expect(200).body)
}

const RED: [f32; 3] = [255.0, 0.0, 0.0];
const NOTHING: [f32; 3] = [0.0; 3];

#[test]
fn a_moved_object_takes_its_animation_along_and_its_file_keeps_lamp_and_camera_moving() {
    let server = Server::start(&[]);
    let scene = Editor::upload(&server, lively_square("translation"));
    let resolved = |scene: &Editor<'_>| scene.post("resolve", json!({"time": 1})).expect(200).json();
    let before = resolved(&scene);
    scene.edit(json!({"op": "set_material", "material": {"roughness": 0.1}}));
    scene.edit(json!({"op": "rename_object", "name": "Slider"}));
    assert_eq!(resolved(&scene), before);
    // A quarter turn makes it slide up, and the stretch makes that 4.
    scene.edit(json!({"op": "rotate", "axis": [0, 0, 1], "angle": 90, "pivot": [0, 0, 0]}));
    scene.edit(json!({"op": "scale", "by": [1, 2, 1], "pivot": [0, 0, 0]}));
    scene.edit(json!({"op": "add_object", "source": placed(json!({"type": "box"}), [9.0, 0.0, 0.0])}));
    let id = scene.id;

    let server = server.crash_and_restart();
    let scene = Editor::of(&server, &id);
    for view in [&scene, &saved(&scene, "glb"), &saved(&scene, "document")].map(resolved) {
        assert_eq!([&view["lights"][0]["position"], &view["camera"]["position"]], [&json!([2.5, 0.5, 3.0]); 2]);
    }
    let placer = Editor::of(&server, &server.scene(json!([{"type": "mesh", "scene": id}])));
    for scene in [&scene, &saved(&scene, "glb"), &saved(&scene, "document"), &placer] {
        let summary = scene.summary();
        assert_eq!(
            (&summary["animations"], &summary["variants"]),
            (&json!([{"name": "Slide", "duration": 1.0}]), &json!(["Green"]))
        );
        assert_eq!([1.0, 5.0].map(|y| color_at(scene, [-0.5, y], json!({}))), [RED, NOTHING]);
        assert_eq!([1.0, 5.0].map(|y| color_at(scene, [-0.5, y], json!({"time": 1}))), [NOTHING, RED]);
        assert_eq!(color_at(scene, [-0.5, 3.0], json!({"time": 0.5, "variant": "Green"})), [0.0, 255.0, 0.0]);
    }
}

#[test]
fn an_edit_to_its_elements_stops_only_that_object_and_says_so() {
    let scene = Editor::upload(shared(), lively_square("translation"));
    scene.edit(
        json!({"op": "add_object", "source": placed(json!({"type": "mesh", "file": "square.gltf"}), [0.0, 2.0, 0.0])}),
    );
    let nudge = || {
        scene.post(
            "edits",
            json!({"edits": [{"op": "translate", "object": 0, "selection": {"vertices": [0]}, "by": [0, -0.1, 0]}]}),
        )
    };
    let warnings = nudge().expect(200).json()["warnings"].to_string();
    assert!(warnings.contains("object 0 (`square`) now stands still"), "{warnings}");
    assert_eq!((&nudge().json()["warnings"], &scene.summary()["warnings"]), (&json!([]), &json!([])));
    let later = |at| color_at(&scene, at, json!({"time": 1}));
    assert_eq!([[0.5, 0.5], [2.5, 0.5], [0.5, 2.5], [2.5, 2.5]].map(later), [RED, NOTHING, NOTHING, RED]);
    assert_eq!(color_at(&scene, [0.5, 0.5], json!({"variant": "Green"})), [0.0, 255.0, 0.0]);
    ["undo", "undo"].iter().for_each(|verb| _ = scene.step(verb));
    assert_eq!([[0.5, 0.5], [2.5, 0.5]].map(later), [NOTHING, RED]);
}

#[test]
fn an_object_that_grows_from_nothing_still_does_after_an_edit() {
    let scene = Editor::upload(shared(), lively_square("scale"));
    scene.edit(json!({"op": "add_object", "source": placed(json!({"type": "box"}), [9.0, 0.0, 0.0])}));
    for scene in [&scene, &saved(&scene, "glb")] {
        assert_eq!(
            [0.0, 0.5, 1.0].map(|time| color_at(scene, [1.5, 1.5], json!({"time": time}))),
            [NOTHING, NOTHING, RED]
        );
    }
}

#[test]
fn skins_morphs_and_every_interpolation_survive_a_shearing_edit_and_a_glb() {
    for model in ["Fox", "CesiumMan", "AnimatedMorphCube", "SimpleMorph", "BoxAnimated", "InterpolationTest"] {
        let Some(folder) = test_data(&format!("models/gltf/{model}")) else { return };
        let scene = Editor::of(shared(), &shared().upload_folder(&models_in(&folder)[0]).id());
        let animation = scene.summary()["animations"].as_array().unwrap().last().unwrap().clone();
        let pose = json!({"animation": animation["name"], "time": animation["duration"].as_f64().unwrap() * 0.3, "shading": "depth"});
        let picture = |scene: &Editor<'_>, pose: &Value| shared().render(&scene.id, &request(pose.clone()));
        let before = picture(&scene, &pose);
        scene.edit(json!({"op": "set_material", "material": {"roughness": 0.2}}));
        assert_eq!(picture(&scene, &pose), before, "{model}");

        scene.edit(json!({"op": "rotate", "axis": [1, 2, 3], "angle": 25}));
        scene.edit(json!({"op": "scale", "by": [1.5, 1, 0.8]}));
        let pose = with(pose, json!({"camera": scene.post("resolve", request(json!({}))).json()["camera"]}));
        let (expected, at_rest) = (picture(&scene, &pose), picture(&scene, &with(pose.clone(), json!({"time": 0}))));
        let differing = |other: &Picture| {
            expected.pixels.iter().zip(&other.pixels).filter(|(a, b)| !a.abs_diff_eq(**b, 2.0)).count()
        };
        // Rounding may move a pixel on an edge to another face.
        let counts = [differing(&picture(&saved(&scene, "glb"), &pose)), differing(&at_rest)];
        assert!(counts[0] <= 2 && counts[1] > 20, "{model}: {counts:?}");
    }
}

#[test]
fn animations_of_one_name_and_different_lengths_loop_apart_in_a_glb_too() {
    let upload = |model| Some(shared().upload_folder(&models_in(&test_data(&format!("models/gltf/{model}"))?)[0]).id());
    let (Some(short), Some(long)) = (upload("RiggedSimple"), upload("BoxAnimated")) else { return };
    let scene = Editor::of(shared(), &short);
    scene.edit(json!({"op": "add_object", "source": placed(json!({"type": "mesh", "scene": long}), [3.0, 0.0, 0.0])}));
    assert_eq!(scene.summary()["animations"], Editor::of(shared(), &long).summary()["animations"]);
    let later = request(
        json!({"time": 3, "shading": "depth", "camera": scene.post("resolve", request(json!({}))).json()["camera"]}),
    );
    assert!(shared().render(&saved(&scene, "glb").id, &later).rmse(&shared().render(&short, &later)) < 0.5);
}
