//! Edits and their history.

use glam::Vec3;

use crate::support::*;

fn lift(vertex: u32, by: f32) -> Value {
    json!({"op": "translate", "object": 0, "selection": {"vertices": [vertex]}, "by": [0, by, 0]})
}

#[test]
fn a_batch_is_all_or_nothing_and_a_stale_one_is_refused() {
    let square = Editor::upload(shared(), SQUARE_OBJ);
    let before = square.positions();
    square.post("edits", json!({"edits": [lift(2, 1.0), lift(9, 1.0)]})).assert_problem(422, "edits[1].selection");
    assert_eq!(square.positions(), before);

    let edited = square.post("edits", json!({"revision": 1, "edits": [lift(2, 1.0)]})).expect(200).json();
    assert_eq!((&edited["revision"], &edited["bounds"]["max"]), (&json!(2), &json!([1.0, 2.0, 0.0])));
    square.post("edits", json!({"revision": 1, "edits": [lift(2, 1.0)]})).assert_problem(409, "revision");
    assert_eq!(square.positions()[2], [1.0, 2.0, 0.0]);
}

#[test]
fn an_objs_vertex_ids_follow_the_file_and_its_polygons_stay_whole() {
    let obj = "v 0 0 0\nv 2 0 0\nv 2 1 0\nv 1 2 0\nv 0 1 0\nv 3 0 0\nv 3 1 0\nf 7 3 2 6\nf 5 1 2 3 4\n";
    let house = Editor::upload(shared(), obj);
    house.edit(json!({"op": "set_vertex", "vertex": 3, "position": [1, 3, 0]}));
    let flat = Vec::from_iter(house.positions().iter().map(|[x, y, _]| [*x as u8, *y as u8]));
    assert_eq!(flat, [[0, 0], [2, 0], [2, 1], [1, 3], [0, 1], [3, 0], [3, 1]]);
    let faces = Vec::from_iter(house.list("faces").iter().map(|face| face["vertices"].clone()));
    assert_eq!(faces, [json!([6, 2, 1, 5]), json!([4, 0, 1, 2, 3])]);
    assert_eq!(house.counts(), [7, 8, 2]);

    let page = house.get("objects/0/vertices?offset=1&limit=2&search=0,3-6").json();
    assert_eq!((&page["total"], &page["items"][0]["id"], &page["items"][1]["id"]), (&json!(5), &json!(3), &json!(4)));
}

#[test]
fn each_operation_leaves_the_elements_that_it_should() {
    let top = json!({"faces": [2]});
    let cases = [
        (json!({"op": "extrude", "selection": top, "distance": 1}), [12, 20, 10]),
        (json!({"op": "extrude", "selection": {"edges": [0]}, "by": [1, 0, 1]}), [10, 15, 7]),
        (json!({"op": "extrude", "selection": {"vertices": [0]}, "by": [1, 0, 1]}), [9, 13, 6]),
        (json!({"op": "subdivide"}), [26, 48, 24]),
        (json!({"op": "subdivide", "selection": {"edges": [0]}}), [9, 13, 6]),
        (json!({"op": "merge", "selection": top}), [5, 8, 5]),
        (json!({"op": "delete", "selection": top}), [8, 12, 5]),
        (json!({"op": "delete", "selection": {"edges": [0]}}), [8, 11, 4]),
        (json!({"op": "delete", "selection": {"vertices": [0]}}), [7, 9, 3]),
        (json!({"op": "delete", "selection": {"faces": [0, 1, 2, 3, 4]}}), [4, 4, 1]),
        (json!({"op": "add_vertex", "position": [0, 2, 0]}), [9, 12, 6]),
        (json!({"op": "add_edge", "vertices": [0, 6]}), [8, 13, 6]),
        (json!({"op": "add_face", "vertices": [0, 2, 6]}), [8, 14, 7]),
    ];
    let cube = Editor::cube(shared());
    for (edit, counts) in cases {
        cube.edit(edit.clone());
        assert_eq!(cube.counts(), counts, "{edit}");
        cube.post("undo", json!({})).expect(200);
    }
    let twin = json!({"op": "add_face", "object": 0, "vertices": [1, 3, 2, 0]});
    cube.post("edits", json!({"edits": [twin]})).assert_problem(422, "already");
}

#[test]
fn transforms_work_in_world_coordinates_about_their_pivot() {
    let square = Editor::upload(shared(), SQUARE_OBJ);
    let steps = [
        (json!({"op": "rotate", "axis": [0, 0, 1], "angle": 90, "pivot": [0, 0, 0]}), [-1.0, 1.0, 0.0]),
        (json!({"op": "scale", "by": [3, 1, 1]}), [-2.0, 1.0, 0.0]),
        (json!({"op": "translate", "selection": {"vertices": [2]}, "by": [1, 0, 0]}), [-1.0, 1.0, 0.0]),
        (json!({"op": "scale", "selection": {"faces": [0]}, "by": [2, 2, 2], "pivot": [0, 0, 1]}), [-2.0, 2.0, -1.0]),
    ];
    for (edit, expected) in steps {
        square.edit(edit.clone());
        assert!(Vec3::from(square.positions()[2]).abs_diff_eq(expected.into(), 1e-5), "{edit}");
    }
}

#[test]
fn seams_move_as_one_and_uvs_and_materials_survive() {
    let obj = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 1\nf 1/1 2/1 3/1\nf 4/2 5/2 6/2\n";
    let halves = Editor::upload(shared(), obj);
    assert_eq!(halves.counts(), [4, 5, 2]);
    halves.edit(json!({"op": "set_vertex", "vertex": 4, "position": [0.6, 0.6, 0]}));
    let uvs = shared().render(&halves.id, &with(bare(at_square(), json!([])), json!({"shading": "uv"})));
    assert_eq!([uvs.at(58, 12), uvs.at(50, 6)], [uvs.at(63, 0); 2], "both halves left the corner");
    assert_eq!([uvs.at(40, 56).x, uvs.at(8, 24).x].map(f32::round), [0.0, 1.0]);

    let texture = png([8, 8], |x, y| [x as u8 * 32, y as u8 * 32, 0, 255]);
    let material = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
    let square = Editor::upload(shared(), gltf_square(material, &[texture], json!({})));
    let albedo = with(bare(at_square(), json!([])), json!({"shading": "albedo"}));
    let before = shared().render(&square.id, &albedo);
    square.edit(json!({"op": "subdivide"}));
    square.edit(json!({"op": "extrude", "selection": {"faces": [square.list("faces")[0]["id"]]}, "distance": 0.2}));
    assert!(before.coverage() > 0.9 && shared().render(&square.id, &albedo).rmse(&before) < 2e-3);
}

#[test]
fn objects_are_added_painted_and_removed() {
    let scene = Editor::cube(shared());
    let added = scene.edit(json!({"op": "add_object", "source": placed(json!({"type": "box"}), [0.0, 2.0, 0.0])}));
    assert_eq!(added["object"], 1);
    scene.edit(json!({"op": "set_material", "object": 1, "material": {"base_color": [0, 1, 0]}}));
    scene.edit(json!({"op": "set_material", "selection": {"faces": [2]}, "material": {"base_color": [1, 0, 0]}}));
    let albedo = with(bare(from_above([0.0, 5.0, 0.0], 1.0), json!([])), json!({"shading": "albedo"}));
    assert_eq!(shared().render(&scene.id, &albedo).middle().truncate(), Vec3::Y);
    scene.edit(json!({"op": "remove_object", "object": 1}));
    assert_eq!(shared().render(&scene.id, &albedo).middle().truncate(), Vec3::X);
    scene.get("objects/1/faces").assert_problem(404, "no object 1");
}

#[test]
fn a_drag_is_one_step_and_the_history_survives_a_crash() {
    let server = Server::start(&[]);
    let square = Editor::upload(&server, SQUARE_OBJ);
    for height in [0.25, 0.5, 1.0] {
        square.post("edits", json!({"gesture": "drag", "edits": [lift(2, height)]})).expect(200);
    }
    square.edit(lift(2, 2.0));
    assert_eq!(square.post("undo", json!({})).json()["history"], json!({"undo": 1, "redo": 1}));

    let id = square.id;
    let server = server.crash_and_restart();
    let square = Editor { server: &server, id };
    assert_eq!(square.positions()[2][1], 2.0);
    for (step, height) in [("redo", 4.0), ("undo", 2.0), ("undo", 1.0)] {
        square.post(step, json!({})).expect(200);
        assert_eq!(square.positions()[2][1], height);
    }
    square.post("undo", json!({})).assert_problem(409, "nothing to undo");
    square.edit(lift(0, 1.0));
    square.post("redo", json!({})).assert_problem(409, "nothing to redo");
}

#[test]
fn editing_a_built_in_scene_makes_a_copy() {
    let server = Server::start(&[]);
    let original = server.get("scenes").json()[0].take();
    let built_in = Editor { server: &server, id: original["id"].as_str().unwrap().to_owned() };
    let before = built_in.positions();
    let copy = Editor { server: &server, id: built_in.post("edits", json!({"edits": [lift(0, 1.0)]})).id() };
    assert_eq!(built_in.positions(), before);
    assert_close(copy.positions()[0][1], before[0][1] + 1.0, 1e-5, "the copy's vertex");
}

#[test]
fn other_viewers_see_an_edit_at_once_in_every_technique() {
    for technique in TECHNIQUES.into_iter().chain(["software", "raycast"]) {
        let square = Editor::upload(shared(), SQUARE_OBJ);
        let changes = json!({"format": "png", "shading": "albedo", "technique": {"type": technique}});
        let mut viewer = Viewer::open(shared(), &square.id);
        viewer.view(1, &with(bare(at_square(), json!([])), changes));
        assert!(Picture::decode(&viewer.settle(1).1).at(60, 20).x > 100.0, "{technique}");
        square.edit(lift(2, -0.9));
        let (headers, image) = viewer.settle(1);
        let picture = Picture::decode(&image);
        assert!(picture.at(60, 20).x == 0.0 && picture.at(4, 40).x > 100.0, "{technique}");
        assert_eq!(headers[0].revision, 2);
    }
}

#[test]
fn a_concave_face_keeps_its_shape_when_subdivided() {
    let obj = "v 0 0 0\nv 3 0 0\nv 3 3 0\nv 2 3 0\nv 2 1 0\nv 1 1 0\nv 1 3 0\nv 0 3 0\nf 1 2 3 4 5 6 7 8\n";
    let (horseshoe, request) = (Editor::upload(shared(), obj), json!({"width": 96, "height": 96, "shading": "albedo"}));
    let before = shared().render(&horseshoe.id, &request);
    horseshoe.edit(json!({"op": "subdivide"}));
    assert_eq!(horseshoe.counts(), [16, 21, 6]);
    assert!(shared().render(&horseshoe.id, &request).rmse(&before) < 1.0);
}

#[test]
fn a_stored_scene_is_added_as_it_is_now() {
    let (source, scene) = (Editor::cube(shared()), Editor::cube(shared()));
    let add = json!({"op": "add_object", "source": {"type": "mesh", "scene": source.id}});
    scene.edit(add.clone());
    source.edit(json!({"op": "translate", "by": [10, 0, 0]}));
    scene.edit(add);
    let objects = scene.get("objects").json();
    assert_eq!([1, 2].map(|object| objects["items"][object]["bounds"]["max"][0].clone()), [0.5, 10.5]);
}

#[test]
fn a_batch_that_would_grow_without_end_is_refused() {
    let server = Server::start(&["--max-triangles", "50000"]);
    let extrude = json!({"op": "extrude", "object": 0, "selection": {"faces": [0]}, "distance": 1});
    let subdivide = json!({"op": "subdivide", "object": 0});
    let cases = [("v 0 0 0\nv 1 0 0\nl 1 2\n", &subdivide), (SQUARE_OBJ, &subdivide), (SQUARE_OBJ, &extrude)];
    for (obj, edit) in cases {
        let batch = json!({"edits": vec![edit; 7000]});
        Editor::upload(&server, obj).post("edits", batch).assert_problem(422, "the limit is 50000");
    }
}

#[test]
fn shadow_maps_that_follow_edits_equal_those_drawn_afresh() {
    let obj = terrain(60, |x, z| 0.3 * (3.0 * x).sin() * (2.0 * z).cos());
    let nudge = |vertex: u32, by: f32| json!({"edits": [{"op": "translate", "object": 0, "selection": {"vertices": [vertex]}, "by": [0.02, by, 0]}]});
    let edits = [nudge(1860, 0.1), nudge(1860, -0.15), nudge(1000, 0.05), nudge(2500, -0.1)];
    let sun = json!({"type": "directional", "direction": [2, -1, 1]});
    for light in [sun, json!({"type": "point", "position": [-0.3, 0.25, 0.1]})] {
        let technique = json!({"shadows": {"type": "hard", "map_size": 256}});
        let request = json!({"width": 512, "height": 384, "samples": 1, "shading": "light_depth", "lights": [light], "technique": technique});
        let pictures = |renders_each: bool| {
            let (scene, mut pictures) = (shared().upload(&obj), Vec::new());
            for (number, edit) in edits.iter().enumerate() {
                shared().post_json(&format!("scenes/{scene}/edits"), edit).expect(200);
                pictures.extend((renders_each || number + 1 == edits.len()).then(|| shared().render(&scene, &request)));
            }
            pictures
        };
        let (followed, fresh) = (pictures(true), pictures(false));
        assert!(followed.last() == fresh.last() && followed[0] != followed[3], "{light}");
    }
}
