//! Edited geometry is stored as such: every step of it, at little cost, and apart from the importers.

use fastrand::Rng;

use crate::support::*;

fn bumpy(side: usize) -> String {
    terrain(side, |x, z| (7.0 * x).sin() * (5.0 * z).cos() / 9.0)
}

fn lift(face: u32) -> Value {
    json!({"op": "extrude", "object": 0, "selection": {"faces": [face]}, "by": [0, 0.1, 0]})
}

fn state(scene: &Editor<'_>) -> [Vec<Value>; 3] {
    ["vertices", "edges", "faces"].map(|kind| scene.list(kind))
}

#[test]
fn any_walk_through_edits_drags_undos_and_copies_finds_each_state_as_it_was_left() {
    // Two scenes do not fit, so a look at the other makes the next request read the store.
    let server = Server::start(&["--scene-memory", "1"]);
    let (other, mut random) = (Editor::cube(&server), Rng::with_seed(15));
    let mut scene = Editor::upload(&server, bumpy(14));
    let (mut states, mut at, mut dragged) = (vec![state(&scene)], 0, None);
    for round in 0..150 {
        match random.u8(..10) {
            0..=1 if at > 0 => (_, at) = (scene.step("undo"), at - 1),
            2 if at + 1 < states.len() => (_, at) = (scene.step("redo"), at + 1),
            3 if round % 3 == 0 => {
                let original = scene.id.clone();
                scene.id = scene.post("copy", json!({})).id();
                server.delete(&format!("scenes/{original}")).expect(204);
                states.truncate(at + 1);
            }
            choice => {
                let nudge =
                    json!({"op": "translate", "object": 0, "selection": {"faces": [3]}, "by": [0, random.f32(), 0]});
                let batch = if choice > 6 {
                    json!({"gesture": dragged.get_or_insert(format!("{round}")), "edits": [nudge]})
                } else {
                    json!({"edits": [lift(random.u32(..196))]})
                };
                dragged.take_if(|_| random.bool());
                at = scene.post("edits", batch).expect(200).json()["history"]["undo"].as_u64().unwrap() as usize;
                states.truncate(at);
                states.push(state(&scene));
            }
        }
        if random.bool() {
            other.get("objects").expect(200);
        }
        assert!(state(&scene) == states[at], "round {round}");
    }
    assert!(at > 32, "the walk should go beyond the states in memory, and got to {at}");
    let (id, server) = (scene.id, server.crash_and_restart());
    let scene = Editor::of(&server, &id);
    for expected in states[..at].iter().rev() {
        scene.step("undo");
        assert!(state(&scene) == *expected);
    }
    server.delete(&format!("scenes/{id}")).expect(204);
    assert_eq!(count_rows(server.data(), "pieces"), 0);
}

#[test]
fn saved_work_does_not_depend_on_how_its_upload_is_read() {
    let server = Server::start(&[]);
    let texture = png([8, 8], |x, y| [x as u8 * 32, y as u8 * 32, 90, 255]);
    let model = gltf_square(json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}), &[texture], json!({}));
    let (scene, request) = (Editor::upload(&server, model), json!({"width": 48, "technique": "software"}));
    let unedited = state(&scene);
    scene.edit(lift(0));
    let (id, expected) = (scene.id.clone(), (state(&scene), server.render(&scene.id, &request)));
    let job = server.post_json("jobs", &json!({"scene": id, "frames": [request]})).id();
    server.job_frames(&job);
    // The job has to start again, and no importer can make anything of the upload.
    change_database(
        server.data(),
        "UPDATE jobs SET state = 'queued', expires_at = NULL; UPDATE job_frames SET hash = NULL; DELETE FROM scene_files",
    );

    let server = server.crash_and_restart();
    let scene = Editor::of(&server, &id);
    assert_eq!(Picture::decode(&server.job_frames(&job).1[0]), expected.1);
    assert_eq!((state(&scene), server.render(&id, &request)), expected);
    scene.step("undo");
    assert_eq!(state(&scene), unedited);
}

#[test]
fn a_long_history_takes_little_of_the_disk_and_nothing_much_of_the_quota() {
    let server = Server::start(&["--auth", "required", "--user-storage", "1MiB"]);
    let (student, model) = (server.student("Ann"), bumpy(100));
    let scene = Editor::upload(&student, &model);
    let usage = || student.get("session").json()["storage_bytes"].as_u64().unwrap();
    let geometry = || select_number(server.data(), "SELECT sum(length(deflated)) FROM pieces");
    let uploaded = usage();
    scene.edit(lift(0));
    let first = geometry();
    (1..=40).for_each(|step| _ = scene.edit(lift(step * 200)));
    assert!(uploaded > model.len() as u64 && usage() < uploaded + 41 * 200, "{}", usage());
    assert!(geometry() - first < 40 * first / 20, "{first} bytes grew to {}", geometry());

    // Only far more than any quota's worth counts.
    change_database(server.data(), "UPDATE states SET geometry_bytes = 1 << 25");
    scene.post("edits", json!({"edits": [lift(1)]})).assert_problem(413, "quota");
    scene.step("undo");
}

#[test]
fn damaged_geometry_is_found_and_opens_at_the_last_good_state_until_it_is_mended() {
    let server = Server::start(&[]);
    let scene = Editor::upload(&server, bumpy(10));
    let states = [0, 1, 2].map(|face| (scene.edit(lift(face)), state(&scene)).1);
    let of_second_step = "id = (SELECT min(piece) FROM state_pieces WHERE position = 2)";
    change_database(
        server.data(),
        &format!(
            "CREATE TABLE whole AS SELECT * FROM pieces; UPDATE pieces SET deflated = x'00' WHERE id IN (SELECT piece FROM state_pieces WHERE position >= 2) AND NOT {of_second_step}"
        ),
    );
    let report = printed(&program().args(["check", "--data"]).arg(server.data()).output().unwrap());
    assert!(
        report.contains(&format!("scene {} ", scene.id)) && report.contains("its edits from step 2 on"),
        "{report}"
    );

    let (id, server) = (scene.id, server.crash_and_restart());
    let scene = Editor::of(&server, &id);
    assert_eq!(state(&scene), states[0]);
    let summary = scene.summary();
    assert!(summary["warnings"][0].as_str().unwrap().contains("after 1 of its 3 steps"), "{summary}");
    scene.get("export").expect(200);
    scene.post("redo", json!({})).assert_problem(409, "missing or damaged");

    change_database(
        server.data(),
        "UPDATE pieces SET deflated = (SELECT deflated FROM whole WHERE whole.id = pieces.id)",
    );
    scene.step("redo");
    assert_eq!((scene.step("redo")["warnings"].take(), state(&scene)), (json!([]), states[2].clone()));
}

#[test]
fn a_lost_texture_costs_no_geometry_and_a_backup_has_everything() {
    let server = Server::start(&[]);
    let noise = png([256, 256], |x, y| Rng::with_seed((x * 256 + y).into()).u32(..).to_le_bytes());
    let model = gltf_square(
        json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}),
        std::slice::from_ref(&noise),
        json!({}),
    );
    let (scene, request) = (Editor::upload(&server, &model), json!({"width": 48, "technique": "software"}));
    scene.edit(lift(0));
    let (id, expected) = (scene.id.clone(), (state(&scene), server.render(&scene.id, &request)));

    let (folder, restored) = (tempfile::tempdir().unwrap(), std::sync::Arc::new(tempfile::tempdir().unwrap()));
    let backup = folder.path().join("backup.zip");
    server.command(&["backup", backup.to_str().unwrap()]);
    assert!(
        program().arg("restore").arg(&backup).arg("--data").arg(restored.path()).output().unwrap().status.success()
    );
    let twin = Server::launch(program(), restored, &[]);
    assert_eq!((state(&Editor::of(&twin, &id)), twin.render(&id, &request)), expected);

    let files = server.data().join("files").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let copies = Vec::from_iter(files.filter(|path| std::fs::read(path).unwrap() == noise));
    assert_eq!(copies.len(), 1, "the upload and the edited scene share it");
    std::fs::write(&copies[0], "damaged").unwrap();
    let server = server.crash_and_restart();
    let scene = Editor::of(&server, &id);
    assert_eq!(state(&scene), expected.0);
    assert!(scene.summary()["warnings"][0].as_str().unwrap().contains("texture `0.png` is left out"));
    server.post_json("jobs", &json!({"scene": id, "frames": [request]})).expect(201);
    scene.edit(json!({"op": "rename_object", "name": "Edited meanwhile"}));

    server.upload(model);
    let server = server.crash_and_restart();
    assert_eq!(
        (server.render(&id, &request), Editor::of(&server, &id).summary()["warnings"].take()),
        (expected.1, json!([]))
    );
}

#[test]
fn a_state_that_shares_a_damaged_piece_with_an_early_one_costs_only_itself() {
    let server = Server::start(&[]);
    let scene = Editor::cube(&server);
    ["a", "b", "a"].iter().for_each(|name| _ = scene.edit(json!({"op": "rename_object", "name": name})));
    change_database(
        server.data(),
        "UPDATE pieces SET deflated = x'00' WHERE hash = (SELECT root FROM states WHERE position = 1)",
    );
    let (id, server) = (scene.id, server.crash_and_restart());
    assert_eq!(Editor::of(&server, &id).get("objects").json()["items"][0]["name"], "b");
}
