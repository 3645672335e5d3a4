//! KHR_animation_pointer, and the rest pose.

use crate::support::*;

/// The square of [`lively_square`], with other channels. Each goes in a second from the first half of its values to
/// the second.
fn animated(channels: &[(&str, &[f32])]) -> Vec<u8> {
    let mut files = unzip(&lively_square("translation"));
    let mut model: Value = serde_json::from_slice(&files["square.gltf"]).unwrap();
    let (mut keys, mut samplers, mut targets) = (files["keys.bin"].clone(), Vec::new(), Vec::new());
    for (pointer, values) in channels {
        let kind = ["SCALAR", "VEC2", "VEC3", "VEC4"][values.len() / 2 - 1];
        let accessors = model["accessors"].as_array_mut().unwrap();
        let target = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": pointer}}});
        targets.push(json!({"sampler": samplers.len(), "target": target}));
        samplers.push(json!({"input": 4, "output": accessors.len()}));
        accessors
            .push(json!({"bufferView": 1, "byteOffset": keys.len(), "componentType": 5126, "count": 2, "type": kind}));
        keys.extend(values.iter().flat_map(|value| value.to_le_bytes()));
    }
    (model["buffers"][1]["byteLength"], model["bufferViews"][1]["byteLength"]) = (json!(keys.len()), json!(keys.len()));
    model["animations"] = json!([{"name": "Change", "samplers": samplers, "channels": targets}]);
    (model["extensionsUsed"], model["extensionsRequired"]) =
        (json!(["KHR_animation_pointer"]), json!(["KHR_animation_pointer"]));
    let red_and_blue = png([64, 1], |x, _| if x < 32 { [255, 0, 0, 255] } else { [0, 0, 255, 255] });
    files.extend([
        ("square.gltf".into(), model.to_string().into_bytes()),
        ("keys.bin".into(), keys),
        ("0.png".into(), red_and_blue),
    ]);
    zip(&Vec::from_iter(files))
}

/// The scene as it was uploaded; edited and read from the disk; and saved as GLB.
fn in_every_form(file: Vec<u8>, check: impl Fn(&Editor<'_>)) {
    let server = Server::start(&[]);
    let scene = Editor::upload(&server, file);
    check(&scene);
    scene.edit(json!({"op": "rename_object", "name": "Edited"}));
    let id = scene.id;
    let server = server.crash_and_restart();
    let scene = Editor::of(&server, &id);
    check(&scene);
    check(&Editor::upload(&server, scene.get("export?format=glb").expect(200).body));
}

fn left_color(scene: &Editor<'_>, changes: Value) -> [f32; 3] {
    let request = with(with(bare(at_square(), json!([])), json!({"shading": "albedo"})), changes);
    scene
        .server
        .render(&scene.id, &request)
        .at(16, 32)
        .truncate()
        .to_array()
        .map(|channel| (channel * 100.0).round() / 100.0)
}

#[test]
fn a_materials_numbers_and_textures_move_in_every_technique() {
    let file = animated(&[
        ("/materials/0/pbrMetallicRoughness/baseColorFactor", &[0.5, 1.0, 1.0, 1.0, 0.5, 1.0, 0.2, 1.0]),
        (
            "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset",
            &[0.0, 0.0, 1.0, 0.0],
        ),
        ("/materials/0/emissiveFactor", &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0]),
        ("/materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength", &[2.0, 6.0]),
    ]);
    in_every_form(file, |scene| {
        assert_eq!(scene.summary()["warnings"], json!([]));
        for technique in ["raster", "raytrace", "software"] {
            let color = |changes| left_color(scene, with(json!({"technique": technique}), changes));
            assert_eq!(color(json!({})), [0.5, 0.0, 0.0], "{technique}");
            assert_eq!(color(json!({"time": 0.5})), [0.0, 0.0, 0.6], "{technique}");
            assert_eq!(color(json!({"time": 0.5, "shading": "lambert"})), [0.0, 2.0, 0.0], "{technique}");
            assert_eq!(color(json!({"time": 0.5, "pose": "rest"})), [1.0, 0.0, 0.0], "{technique}");
        }
    });
}

#[test]
fn nodes_lamps_and_cameras_move_and_the_rest_pose_applies_nothing() {
    let file = animated(&[
        ("/nodes/0/translation", &[1.0, 0.0, 0.0, 3.0, 0.0, 0.0]),
        ("/extensions/KHR_lights_punctual/lights/0/intensity", &[2.0, 6.0]),
        ("/cameras/0/perspective/yfov", &[0.5, 1.5]),
    ]);
    in_every_form(file, |scene| {
        for (request, expected) in
            [(json!({"time": 0.5}), [2.5, 4.0, 1.0]), (json!({"time": 0.5, "pose": "rest"}), [0.5, 9.0, 0.8])]
        {
            let view = scene.post("resolve", request.clone()).expect(200).json();
            let number = |value: &Value| value.as_f64().unwrap() as f32;
            let (light, fov) = (&view["lights"][0], number(&view["camera"]["fov_y"]).to_radians());
            let found = glam::vec3(number(&light["position"][0]), number(&light["intensity"]), fov);
            assert!(found.abs_diff_eq(expected.into(), 1e-3), "{request}: {found}");
        }
    });
}

#[test]
fn a_pointer_that_cannot_be_followed_is_named_and_the_model_still_opens() {
    let faults = [
        ("/cameras/0/perspective/znear", "not supported"),
        ("/nodes/0/extensions/KHR_unknown/size", "not supported"),
        ("/materials/7/alphaCutoff", "materials[7] does not exist"),
        ("/materials/0/emissiveFactor", "3 are needed"),
    ];
    for (pointer, cause) in faults {
        let warning =
            Editor::upload(shared(), animated(&[(pointer, &[0.1, 0.2])])).summary()["warnings"][0].to_string();
        assert!(warning.contains(&format!("`{pointer}` cannot be animated")) && warning.contains(cause), "{warning}");
    }
}
