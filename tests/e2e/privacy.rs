//! Viewers get what a scene now shows, and no more.

use crate::support::*;

/// A number that is in no other model.
const SECRET: &str = "7.654321";

fn secret_model() -> String {
    format!("{SQUARE_OBJ}v {SECRET} 0 0\nv 0 0 1\nf 1 5 6\n#{}", "padding ".repeat(10_000))
}

fn has_secret(scene: &Editor<'_>) -> bool {
    let saved = scene.get("export?format=document").expect(200);
    let files = if saved.header("content-type") == "application/zip" {
        unzip(&saved.body).into_values().collect()
    } else {
        vec![saved.body]
    };
    files.iter().any(|file| String::from_utf8_lossy(file).contains(&SECRET[..6]))
}

fn usage(user: &Client) -> u64 {
    user.get("session").json()["storage_bytes"].as_u64().unwrap()
}

fn copy<'a>(user: &'a Client, id: &str) -> Editor<'a> {
    Editor::of(user, &Editor::of(user, id).post("copy", json!({})).id())
}

#[test]
fn a_private_scene_that_was_added_and_taken_out_again_is_gone() {
    let server = Server::start(&["--auth", "required"]);
    let (ann, bob) = (server.student("Ann"), server.student("Bob"));
    let (private, shown) =
        (json!({"type": "mesh", "scene": ann.upload(secret_model())}), Editor::upload(&ann, SQUARE_OBJ));
    let objects = ann.patch(&shown.id, &json!({"sharing": "link"})).expect(200).json()["document"]["objects"].take();
    let (guest, before) = (Editor::of(&server, &shown.id), usage(&ann));
    let assert_shown = |is_shown: bool| {
        assert_eq!([&guest, &shown, &copy(&bob, &shown.id)].map(has_secret), [is_shown; 3]);
        assert_eq!(usage(&ann) > before + 100, is_shown);
    };

    shown.edit(json!({"op": "add_object", "source": private}));
    assert_shown(true);
    shown.step("undo");
    assert_shown(false);
    copy(&bob, &shown.id).post("redo", json!({})).assert_problem(409, "nothing to redo");

    ann.patch(&shown.id, &json!({"objects": [objects[0], private]})).expect(200);
    assert_shown(true);
    ann.patch(&shown.id, &json!({"objects": objects})).expect(200);
    assert_shown(false);
}

#[test]
fn files_that_a_scene_does_not_show_are_only_its_owners() {
    let server = Server::start(&["--auth", "required"]);
    let (ann, bob) = (server.student("Ann"), server.student("Bob"));
    let upload = zip(&[
        ("task.obj", SQUARE_OBJ.into()),
        ("solution.obj", secret_model().into_bytes()),
        ("sky.hdr", hdr(|_, _| [1.0; 3])),
    ]);
    let scene = Editor::of(&ann, &ann.post("scenes?main=task.obj", upload).id());
    ann.patch(&scene.id, &json!({"sharing": "class"})).expect(200);
    let placer = Editor::of(&bob, &bob.scene(json!([{"type": "mesh", "scene": scene.id}])));
    let seen = [&scene, &copy(&ann, &scene.id), &Editor::of(&bob, &scene.id), &copy(&bob, &scene.id), &placer];
    assert_eq!(seen.map(has_secret), [true, true, false, false, false]);
    let request = json!({"width": 32, "technique": "software"});
    let saved = bob.upload(Editor::of(&bob, &scene.id).get("export?format=document").body);
    assert_eq!(bob.render(&saved, &request), ann.render(&scene.id, &request));

    // An emptied scene keeps its panorama, and nothing else.
    scene.edit(json!({"op": "remove_object"}));
    assert!(!has_secret(&Editor::of(&bob, &scene.id)));
}

#[test]
fn a_copy_of_a_scene_that_is_shared_without_its_history_cannot_get_behind_it() {
    let server = Server::start(&["--auth", "required"]);
    let (teacher, bob) = (server.teacher(), server.student("Bob"));
    let task = Editor::upload(
        &teacher,
        zip(&[("solution.obj", secret_model().into_bytes()), ("sky.hdr", hdr(|_, _| [1.0, 0.0, 0.0]))]),
    );
    task.edit(json!({"op": "delete", "selection": {"faces": [1]}}));
    teacher.patch(&task.id, &json!({"sharing": "class"})).expect(200);
    // As released, a script that says nothing shares the history.
    let curious = copy(&bob, &task.id);
    curious.step("undo");
    assert!(has_secret(&curious));

    assert_eq!(teacher.patch(&task.id, &json!({"share_history": false})).json()["share_history"], false);
    let request = json!({"width": 32, "background": "environment"});
    let (id, expected) = (task.id.clone(), (task.list("vertices"), teacher.render(&task.id, &request)));
    assert_eq!(copy(&teacher, &id).summary()["history"]["undo"], 1);
    let (own, seen) = (copy(&bob, &id).id, Editor::of(&bob, &id));
    assert!(!has_secret(&seen) && seen.summary()["document"]["objects"] == json!([]));
    teacher.delete(&format!("scenes/{id}")).expect(204);

    let server = server.crash_and_restart();
    let bob = server.with_token(bob.token.as_ref().unwrap());
    for scene in [Editor::of(&bob, &own), copy(&bob, &own)] {
        assert_eq!((scene.list("vertices"), bob.render(&scene.id, &request)), expected);
        scene.post("undo", json!({})).assert_problem(409, "nothing to undo");
        let original = json!({"type": "mesh", "file": "solution.obj"});
        scene
            .post("edits", json!({"edits": [{"op": "add_object", "source": original}]}))
            .assert_problem(422, "not in the upload");
        bob.patch(&scene.id, &json!({"objects": [original]})).assert_problem(409, "has edits");
        scene.edit(json!({"op": "subdivide"}));
        scene.step("undo");
        assert!(!has_secret(&scene) && scene.list("vertices") == expected.0);
    }
}

#[test]
fn the_metrics_token_reads_metrics_and_nothing_else() {
    let server = Server::start(&["--auth", "required"]);
    let [old, token] = [(); 2].map(|()| server.command(&["user", "metrics-token"]).trim().to_owned());
    let mut server = server.crash_and_restart();
    server.printed_after("sign in as the teacher");
    let monitor = server.with_token(&token);
    assert_eq!(monitor.metric("open_streams"), 0);
    for route in ["scenes", "users", "class", "session", "scenes/shadow-study/render"] {
        monitor.get(route).assert_problem(403, "only read /metrics");
    }
    server.post_json("session", &json!({"token": token})).expect(401);
    server.with_token(&old).get("/metrics").expect(401);
    server.command(&["user", "metrics-token", "--revoke"]);
    monitor.get("/metrics").expect(401);
}

#[test]
fn damage_does_not_uncover_a_hidden_solution_nor_empty_a_copy() {
    let server = Server::start(&["--auth", "required"]);
    let (ann, bob) = (server.student("Ann"), server.student("Bob"));
    let task = Editor::upload(&ann, secret_model());
    task.edit(json!({"op": "delete", "selection": {"faces": [1]}}));
    ann.patch(&task.id, &json!({"sharing": "link", "share_history": false})).expect(200);
    let own = copy(&bob, &task.id).id;
    change_database(
        server.data(),
        "UPDATE pieces SET deflated = x'00' WHERE hash = (SELECT root FROM states WHERE position = 1)",
    );

    let server = server.crash_and_restart();
    let [ann, bob] = [&ann, &bob].map(|user| server.with_token(user.token.as_ref().unwrap()));
    Editor::of(&server, &task.id).get("export?format=obj").expect(401);
    assert!(
        Editor::of(&ann, &task.id).summary()["warnings"][0]
            .as_str()
            .unwrap()
            .contains("private until you share it again")
    );
    Editor::of(&bob, &own)
        .post("edits", json!({"edits": [{"op": "add_object", "source": {"type": "box"}}]}))
        .assert_problem(500, "damaged");
}

#[test]
fn a_copy_has_no_panorama_that_it_was_not_given() {
    let server = Server::start(&["--auth", "required"]);
    let (ann, bob) = (server.student("Ann"), server.student("Bob"));
    let id = ann.upload(zip(&[
        ("a.obj", SQUARE_OBJ.into()),
        ("day.hdr", hdr(|_, _| [1.0; 3])),
        ("night.hdr", hdr(|_, _| [0.1; 3])),
    ]));
    ann.patch(&id, &json!({"sharing": "class"})).expect(200);
    let night = json!({"environment": {"type": "hdr", "source": "night.hdr"}});
    bob.patch(&copy(&bob, &id).id, &night).assert_problem(422, "no panorama");
    ann.patch(&copy(&ann, &id).id, &night).expect(200);
}
