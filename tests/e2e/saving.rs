//! Saved scenes load again as they were. The browser tests run the Khronos validator on them.

use crate::support::*;

fn saved(scene: &Editor<'_>, format: &str) -> Editor<'static> {
    Editor::upload(shared(), scene.get(&format!("export?format={format}")).expect(200).body)
}

#[test]
fn what_was_saved_gives_the_same_picture() {
    let texture = png([8, 8], |x, y| [x as u8 * 32, y as u8 * 32, 90, 255]);
    let material = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}});
    let scene = Editor::upload(shared(), gltf_square(material, &[texture], json!({})));
    scene.edit(json!({"op": "extrude", "selection": {"faces": [0]}, "distance": 0.3}));
    scene.edit(json!({"op": "add_object", "source": placed(json!({"type": "sphere"}), [-0.7, 0.5, 0.0])}));
    scene.edit(json!({"op": "scale", "object": 1, "by": [-1, 0.5, 1]}));
    scene.edit(json!({"op": "set_material", "object": 1, "material": {"base_color": [1, 0.5, 0], "metallic": 1}}));
    let request = json!({"width": 96, "height": 64, "samples": 1});
    let expected = shared().render(&scene.id, &request);
    assert!(expected.coverage() > 0.1);
    for format in ["glb", "obj", "document"] {
        let error = shared().render(&saved(&scene, format).id, &request).rmse(&expected);
        assert!(error < 0.5, "{format}: {error}");
    }
}

#[test]
fn quads_stay_quads_in_the_formats_that_know_them() {
    let cube = Editor::cube(shared());
    cube.edit(json!({"op": "subdivide", "selection": {"faces": [2]}}));
    for format in ["obj", "document"] {
        assert_eq!(saved(&cube, format).counts(), cube.counts(), "{format}");
    }
}

#[test]
fn an_obj_is_zipped_only_with_materials_and_its_name_stays_text() {
    let square = Editor::upload(shared(), SQUARE_OBJ);
    shared().patch(&square.id, &json!({"name": "куб\"; x=/"})).expect(200);
    let plain = square.get("export?format=obj").expect(200);
    let expected = "attachment; filename=\"_____ x__.obj\"; filename*=UTF-8''%D0%BA%D1%83%D0%B1%22%3B%20x%3D%5F.obj";
    assert_eq!((plain.header("content-type"), plain.header("content-disposition")), ("model/obj", expected));
    square.edit(json!({"op": "set_material", "material": {"base_color": [1, 0, 0]}}));
    assert_eq!(square.get("export?format=obj").header("content-type"), "application/zip");
    square.get("export?format=fbx").assert_problem(422, "glb");
}

#[test]
fn an_emptied_scene_is_saved_where_the_format_allows() {
    let scene = Editor::cube(shared());
    scene.edit(json!({"op": "remove_object"}));
    for format in ["glb", "document"] {
        assert_eq!(saved(&scene, format).get("objects").json()["total"], 0, "{format}");
    }
    scene.get("export?format=obj").assert_problem(422, "empty scene");
}
