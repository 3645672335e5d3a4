//! Uploading, describing, changing and deleting scenes.

use crate::support::*;

const RED_OBJ: &str = "mtllib square.mtl\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nusemtl red\nf 1 2 3 4\n";
const RED_MTL: &str = "newmtl red\nKd 1 0 0\n";

fn color_of(scene: &str) -> [f32; 4] {
    shared()
        .render(scene, &json!({"width": 8, "height": 8, "camera": at_square(), "shading": "albedo"}))
        .middle()
        .into()
}

#[test]
fn multipart_and_zip_give_the_same_scene() {
    let part = |name: &str, text: &str| {
        format!("--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n{text}\r\n")
    };
    let multipart = part("folder/square.obj", RED_OBJ) + &part("folder/square.mtl", RED_MTL) + "--b--\r\n";
    let replies = [
        shared().send("POST", "scenes", &[("content-type", "multipart/form-data; boundary=b")], multipart.as_bytes()),
        shared().post("scenes?filename=any.zip", zip(&[("square.obj", RED_OBJ), ("square.mtl", RED_MTL)])),
    ];
    for reply in replies {
        let summary = reply.json();
        assert_eq!(shared().get(reply.header("location")).json(), summary);
        let expected = json!({"name": "square", "revision": 1, "triangles": 2, "warnings": [], "bounds": {"min": [0., 0., 0.], "max": [1., 1., 0.]}});
        assert_eq!(with(summary.clone(), expected), summary);
        assert_eq!(color_of(&reply.id()), [255., 0., 0., 255.]);
    }
}

#[test]
fn a_model_is_rendered_without_being_kept_and_its_warnings_come_in_a_header() {
    let server = Server::start(&[]);
    let reply = server.post("render?filename=%D0%BA%D1%83%D0%B1.obj&width=64", RED_OBJ);
    let warnings: Vec<String> = serde_json::from_str(reply.header("farlight-warnings")).unwrap();
    assert!(warnings[0].starts_with("куб.obj: material library `square.mtl`"), "{warnings:?}");
    assert!(reply.header("server-timing").contains("render;dur="));
    let picture = reply.picture();
    assert_eq!((picture.width, picture.height), (64, 36));
    assert!(picture.coverage() > 0.2);
    assert!(server.get("scenes").json().as_array().unwrap().iter().all(|scene| scene["builtin"] == true));
}

#[test]
fn a_document_places_files_shapes_and_stored_scenes() {
    let stored = shared().upload(zip(&[("square.obj", RED_OBJ), ("square.mtl", RED_MTL)]));
    let document = json!({"objects": [
        {"type": "mesh", "scene": stored},
        {"type": "mesh", "file": "square.obj", "transform": {"translation": [5, 0, 0], "rotation": [0, 0, 90], "scale": [2, 1, 1]}},
        {"type": "box", "size": [1, 1, 4], "transform": {"translation": [-3, 0.5, 0]}},
    ]});
    let reply =
        shared().post("scenes", zip(&[("scene.json", document.to_string().as_str()), ("square.obj", SQUARE_OBJ)]));
    let summary = reply.json();
    assert_eq!(
        (&summary["triangles"], &summary["bounds"]["min"]),
        (&json!(16), &json!([-3.5, -0.0, -2.0])),
        "{summary}"
    );
    assert_close(summary["bounds"]["max"][1].as_f64().unwrap() as f32, 2.0, 1e-6, "the turned square's top");
    shared().send("DELETE", &format!("scenes/{stored}"), &[], &[]).expect(204);
    let id = reply.id();
    shared().patch(&id, &json!({"objects": [document["objects"][0]]})).expect(200);
    assert_eq!(color_of(&id), [255., 0., 0., 255.]);
}

#[test]
fn a_change_makes_a_revision_and_a_new_etag() {
    let (server, name) = (shared(), "<b>\"Robert'); DROP TABLE scenes;--");
    let id = server.upload(SQUARE_OBJ);
    let path = format!("scenes/{id}/render?width=32&shading=flat");
    let before = server.get(&path).expect(200);
    let revalidate = || server.send("GET", &path, &[("if-none-match", before.header("etag"))], &[]);
    revalidate().expect(304);

    let changed = server.patch(&id, &json!({"name": name, "background": [0, 1, 0], "revision": 1})).expect(200).json();
    assert_eq!((&changed["name"], &changed["revision"]), (&json!(name), &json!(2)));
    assert_eq!(revalidate().picture().at(0, 0).to_array(), [0., 255., 0., 255.]);
    server.patch(&id, &json!({"name": "late", "revision": 1})).assert_problem(409, "revision 2");
    server.patch(&id, &json!({"lights": [{"type": "spot"}]})).assert_problem(422, "lights[0].position");
    server.patch(&id, &json!({"camera": {"index": 0}})).assert_problem(422, "camera.index");
    assert_eq!(server.get(&format!("scenes/{id}")).json(), changed);

    server.send("DELETE", &format!("scenes/{id}"), &[], &[]).expect(204);
    revalidate().expect(404);
}

#[test]
fn built_in_scenes_show_something_and_stay_as_they_are() {
    for id in ["shadow-study", "pbr-spheres", "cornell-box"] {
        assert!(shared().render(id, &json!({"width": 96})).coverage() > 0.2, "{id}");
        shared().patch(id, &json!({"name": "mine"})).assert_problem(403, "built in");
        shared().send("DELETE", &format!("scenes/{id}"), &[], &[]).assert_problem(403, "built in");
    }
}

#[test]
fn a_resolved_request_gives_the_same_picture() {
    let request = json!({"width": 80, "camera": {"azimuth": 100}});
    let resolved = shared().post_json("scenes/shadow-study/resolve", &request).expect(200).json();
    assert!(resolved["camera"]["position"][0].as_f64().unwrap() > 3.0 && resolved["lights"][0]["type"] == "spot");
    assert_eq!(shared().render("shadow-study", &resolved), shared().render("shadow-study", &request));
}
