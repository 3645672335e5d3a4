//! Samples of FBX, USD, 3MF, COLLADA and OFF, with what other programs find in them.

use crate::support::*;

/// Each mesh's path within the test data, with what is known of it.
fn samples() -> Vec<(String, Value)> {
    let Some(list) = test_data("formats/expected.json") else { return Vec::new() };
    let known: serde_json::Map<String, Value> = serde_json::from_slice(&std::fs::read(list).unwrap()).unwrap();
    known
        .into_iter()
        .filter(|(_, known)| known["points"].is_null())
        .map(|(path, known)| (format!("formats/{path}"), known))
        .collect()
}

fn upload(path: &str) -> Editor<'static> {
    Editor::upload(shared(), std::fs::read(test_data(path).unwrap()).unwrap())
}

#[test]
fn each_sample_has_its_triangles_and_looks_like_its_gltf() {
    for (path, known) in samples() {
        let scene = upload(&path);
        let triangles = &scene.summary()["triangles"];
        assert!(*triangles == known["triangles"] || known["triangles"].is_null(), "{path}: {triangles}");
        let Some(twin) = known["same_as"].as_str().map(|twin| upload(&format!("formats/{twin}"))) else { continue };
        // The camera that is fitted to the glTF, since a file's own may differ.
        let fitted =
            json!({"width": 96, "height": 96, "shading": "albedo", "camera": {"azimuth": 30, "elevation": 20}});
        let request = twin.post("resolve", fitted).expect(200).json();
        let error = shared().render(&scene.id, &request).rmse(&shared().render(&twin.id, &request));
        assert!(error <= 1.0, "{path}: {error}");
    }
}

#[test]
fn each_sample_can_be_edited_and_exported() {
    for (path, _) in samples() {
        let scene = upload(&path);
        let first = scene.get("objects").json()["items"][0]["id"].take();
        scene.edit(json!({"op": "subdivide", "object": first, "selection": {"faces": [0]}}));
        let bounds = |scene: &Editor<'_>| {
            serde_json::from_value::<[glam::Vec3; 2]>(json!([
                scene.summary()["bounds"]["min"],
                scene.summary()["bounds"]["max"]
            ]))
            .unwrap()
        };
        for format in ["glb", "obj", "stl", "ply", "document"] {
            let copy = Editor::upload(shared(), scene.get(&format!("export?format={format}")).expect(200).body);
            let ([min, max], [copied_min, copied_max]) = (bounds(&scene), bounds(&copy));
            assert!(
                min.distance(copied_min).max(max.distance(copied_max)) < 1e-4 * min.distance(max),
                "{path} as {format}"
            );
        }
    }
}

#[test]
fn a_zip_a_document_and_the_command_line_show_the_same() {
    for path in ["blender/Duck.fbx", "blender/Duck.usdz", "assimp/duck.zae", "assimp/box.3mf", "assimp/Wuson.off"] {
        let Some(file) = test_data(&format!("formats/{path}")) else { return };
        let (contents, document) =
            (std::fs::read(&file).unwrap(), json!({"objects": [{"type": "mesh", "file": path}]}).to_string());
        let request = json!({"width": 32, "height": 32, "technique": "software"});
        let alone = shared().render(&shared().upload(&contents), &request);
        for files in [vec![(path, contents.as_slice())], vec![(path, &contents), ("scene.json", document.as_bytes())]] {
            assert!(shared().render(&shared().upload(zip(&files)), &request) == alone, "{path}");
        }
        let flags = "--technique software --width 32 --height 32 -o -";
        assert!(
            Picture::decode(&program().arg("render").arg(file).args(flags.split(' ')).output().unwrap().stdout)
                == alone,
            "{path}"
        );
    }
}

#[test]
fn a_file_that_would_end_its_readers_process_is_only_refused() {
    let server = Server::start(&[]);
    let deep = format!("#usda 1.0\n{}", "def \"A\" {\n".repeat(200_000));
    server.post("scenes", deep).assert_problem(422, "damaged");
    // Its one section of names claims a petabyte.
    let words = |words: &[u64]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let head = [b"PXR-USDC".as_slice(), &words(&[8 << 8, 88]), &[0; 64]].concat();
    let vast =
        [head, words(&[1]), b"TOKENS\0\0\0\0\0\0\0\0\0\0".into(), words(&[128, 32, 1, 1 << 50, 1 << 50, 0])].concat();
    server.post("scenes", vast).assert_problem(422, "damaged");
    server.upload(SQUARE_OBJ);
}
