//! What earlier releases stored opens whole.

use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::support::*;

const SERVING: [&str; 2] = ["--job-lifetime", "10000d"];
/// The square of version 1's sample: extruded, subdivided, a cone added, and a move that was undone.
const SQUARE: &str = "3bac8087a42135a9fe4d9319";

fn unpacked(archive: &[u8]) -> Arc<TempDir> {
    let data = TempDir::new().unwrap();
    std::fs::create_dir(data.path().join("files")).unwrap();
    unzip(archive).into_iter().for_each(|(path, contents)| std::fs::write(data.path().join(path), contents).unwrap());
    Arc::new(data)
}

fn version_1() -> Option<(Arc<TempDir>, Value)> {
    let read = |name| Some(std::fs::read(test_data("released/b7d0c1c")?.join(name)).unwrap());
    Some((unpacked(&read("data.zip")?), serde_json::from_slice(&read("expected.json")?).unwrap()))
}

#[track_caller]
fn assert_objects(scene: &Editor<'_>, expected: &Value) {
    let expected = expected.as_object().unwrap();
    let objects = scene.get("objects").json()["items"].take();
    let ids = Vec::from_iter(objects.as_array().unwrap().iter().map(|object| object["id"].to_string()));
    assert_eq!(ids, Vec::from_iter(expected.keys().cloned()));
    for (object, kind) in ids.iter().flat_map(|object| [(object, "vertices"), (object, "faces")]) {
        let page =
            |offset: u64| scene.get(&format!("objects/{object}/{kind}?limit=40&offset={offset}")).expect(200).json();
        let first = page(0);
        let ends = [page(first["total"].as_u64().unwrap().saturating_sub(40)), first];
        let (mut wanted, listed) = (
            expected[object][kind].as_object().unwrap().clone(),
            ends.iter().flat_map(|page| page["items"].as_array().unwrap()),
        );
        for element in listed {
            let (id, what) =
                (element["id"].to_string(), format!("{kind} {} of object {object} in {}", element["id"], scene.id));
            let [found, stored] = [&element["position"], &expected[object][kind][&id]]
                .map(|position| serde_json::from_value::<glam::Vec3>(position.clone()).expect(&what));
            assert!(found.abs_diff_eq(stored, 1e-4), "{what}: {found} is not {stored}");
            wanted.remove(&id);
        }
        assert!(wanted.is_empty(), "{wanted:?} are gone");
    }
}

#[test]
fn the_folder_of_version_1_comes_through_with_its_ids_history_users_and_jobs() {
    let Some((data, expected)) = version_1() else { return };
    let mut server = Server::launch(program(), data.clone(), &[SERVING[0], SERVING[1], "--auth", "required"]);
    let token = server.command(&["user", "token", "Студент 1"]);
    // The second round has only what the upgrade stored.
    for round in 0..2 {
        let student = server.with_token(token.trim());
        for (id, states) in expected["scenes"].as_object().unwrap() {
            let (scene, stored) = (Editor::of(&student, id), &states["stored"]);
            let summary = scene.summary();
            ["name", "sharing", "history"].iter().for_each(|field| assert_eq!(summary[field], stored[field]));
            assert_eq!(
                (&summary["warnings"], summary["revision"].as_u64()),
                (&json!([]), stored["revision"].as_u64().map(|first| first + 8 * round))
            );
            assert_objects(&scene, &stored["objects"]);
            scene.step("redo");
            assert_objects(&scene, &states["objects_after_redo"]);
            (0..3).for_each(|_| _ = scene.step("undo"));
            assert_objects(&scene, &states["objects_after_two_undos"]);
            ["undo", "redo", "redo", "redo"].iter().for_each(|verb| _ = scene.step(verb));
            assert!(student.render(id, &json!({"width": 32, "technique": "software"})).width == 32);
        }
        assert_eq!(student.get("environments").json()[0]["id"], expected["panorama"]);
        for (job, frames) in [("finished_job", 3), ("unfinished_job", 12)] {
            assert_eq!(student.job_frames(expected[job].as_str().unwrap()).0.len(), frames);
        }
        assert_eq!(count_rows(data.path(), "edit_batches"), 0);
        server = server.crash_and_restart();
    }
    assert!(server.command(&["check"]).contains("whole"));
    let copy = rusqlite::Connection::open(data.path().join("farlight.v1.db")).unwrap();
    let kept = copy.query_row(
        "SELECT user_version, (SELECT count(*) FROM edit_batches) FROM pragma_user_version",
        [],
        |row| row.try_into(),
    );
    assert_eq!(kept, Ok((1, 24)));
}

#[test]
fn only_a_command_that_writes_upgrades_and_never_under_a_server() {
    let Some((data, _)) = version_1() else { return };
    let run = |arguments: &[&str]| program().args(arguments).arg("--data").arg(data.path()).output().unwrap();
    let is_upgraded = || count_rows(data.path(), "pragma_user_version WHERE user_version > 1") == 1;
    let (backup, roster) = (data.path().join("backup.zip"), data.path().join("roster.csv"));
    std::fs::write(&roster, "Name\nNew").unwrap();
    let preview = ["user", "import", "--preview", roster.to_str().unwrap()];
    for arguments in [&["check"][..], &["user", "list"], &preview, &["backup", backup.to_str().unwrap()]] {
        assert!(run(arguments).status.success() && !is_upgraded(), "{arguments:?}");
    }
    let older_server = std::fs::File::create(data.path().join("lock")).unwrap();
    older_server.lock().unwrap();
    assert!(printed(&run(&["user", "add", "New"])).contains("an older Farlight is serving") && !is_upgraded());
    older_server.unlock().unwrap();
    assert!(run(&["user", "add", "New"]).status.success() && is_upgraded());
}

#[test]
fn a_history_that_cannot_be_replayed_opens_at_its_last_good_state() {
    for (batch, cause) in
        [(r#"{"edits": [{"op": "delete", "object": 0, "selection": {"faces": [99]}}]}"#, "no face 99"), ("{", "EOF")]
    {
        let Some((data, expected)) = version_1() else { return };
        change_database(
            data.path(),
            &format!("UPDATE edit_batches SET batch = '{batch}' WHERE scene_id = '{SQUARE}' AND position = 1"),
        );
        let server = Server::launch(program(), data, &SERVING).crash_and_restart();
        let scene = Editor::of(&server, SQUARE);
        let summary = scene.summary();
        let warning = summary["warnings"][0].as_str().unwrap();
        assert!(warning.contains("after 1 of its 4 steps") && warning.contains(cause), "{warning}");
        assert_eq!((&summary["history"], &summary["triangles"]), (&json!({"undo": 1, "redo": 3}), &json!(13)));
        assert_objects(&scene, &expected["scenes"][SQUARE]["objects_after_two_undos"]);
        for format in ["glb", "obj", "document"] {
            let saved = Editor::upload(&server, scene.get(&format!("export?format={format}")).expect(200).body);
            assert_eq!(saved.summary()["triangles"], 13);
        }
        scene.post("redo", json!({})).assert_problem(409, cause);
        scene.edit(json!({"op": "flip"}));
        assert_eq!(
            (&scene.summary()["history"], &scene.summary()["warnings"]),
            (&json!({"undo": 2, "redo": 0}), &json!([]))
        );
    }
}

#[test]
fn a_damaged_file_that_a_scene_does_not_use_does_not_stop_its_upgrade() {
    let Some((data, expected)) = version_1() else { return };
    let lost = "ab".repeat(32);
    change_database(
        data.path(),
        &format!("INSERT INTO scene_files VALUES ('{SQUARE}', 'scenes/gone-1/m.obj', '{lost}', 9)"),
    );
    let server = Server::launch(program(), data, &SERVING);
    assert_objects(&Editor::of(&server, SQUARE), &expected["scenes"][SQUARE]["stored"]["objects"]);
    Editor::of(&server, SQUARE).get("export?format=document").expect(200);
}

/// Stores the model and the files beside it as version 1 did, with one edit that changes nothing.
fn add_as_version_1(data: &Path, id: usize, model: &Path) {
    let database = rusqlite::Connection::open(data.join("farlight.db")).unwrap();
    let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    let (id, document) = (id.to_string(), json!({"objects": [{"type": "mesh", "file": name(model)}]}).to_string());
    let scene =
        "INSERT INTO scenes SELECT ?1, owner, sharing, 2, ?2, facts, 1, 0, created_at FROM scenes WHERE id = ?3";
    database.execute(scene, [&id, &document, SQUARE]).unwrap();
    let batch = r#"{"edits": [{"op": "add_object", "source": {"type": "plane"}}]}"#;
    database.execute("INSERT INTO edit_batches VALUES (?1, 0, ?2)", [&id, batch]).unwrap();
    for path in
        model.parent().unwrap().read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file())
    {
        let contents = std::fs::read(&path).unwrap();
        let hash = hex::encode(Sha256::digest(&contents));
        std::fs::write(data.join("files").join(&hash), contents).unwrap();
        database.execute("INSERT INTO scene_files VALUES (?1, ?2, ?3, 1)", [&id, &name(&path), &hash]).unwrap();
    }
}

/// Of the first 8 objects' first 300 vertices, edges and faces: ids, and positions or the ids of their vertices.
fn fingerprint(scene: &Editor<'_>) -> String {
    let items = |route: String| scene.get(&route).expect(200).json()["items"].as_array().unwrap().clone();
    let mut words = Vec::new();
    for object in items("objects?limit=8".into()) {
        words.extend(["id", "vertices", "edges", "faces"].map(|field| object[field].as_u64().unwrap() as u32));
        for kind in ["vertices", "edges", "faces"] {
            for element in items(format!("objects/{}/{kind}?limit=300", object["id"])) {
                let numbers = if kind == "vertices" { &element["position"] } else { &element["vertices"] };
                words.push(element["id"].as_u64().unwrap() as u32);
                words.extend(
                    numbers.as_array().unwrap().iter().map(|number| (number.as_f64().unwrap_or(0.0) as f32).to_bits()),
                );
            }
        }
    }
    hex::encode(&Sha256::digest(Vec::from_iter(words.into_iter().flat_map(u32::to_le_bytes)))[..8])
}

/// `readings.txt` has the fingerprints that release b7d0c1c gives. An importer may be corrected, but not for these scenes.
#[test]
fn edited_scenes_of_version_1_keep_the_ids_and_positions_that_its_importers_gave() {
    let Some((data, _)) = version_1() else { return };
    let readings =
        Vec::from_iter(include_str!("released/readings.txt").lines().map(|line| line.split_once(' ').unwrap()));
    for (id, (_, model)) in readings.iter().enumerate() {
        add_as_version_1(data.path(), id, &test_data(model).unwrap());
    }
    let server = Server::launch(program(), data, &[]);
    assert!(readings.len() > 100);
    for (id, (released, model)) in readings.into_iter().enumerate() {
        assert_eq!(fingerprint(&Editor::of(&server, &id.to_string())), released, "{model}");
    }
}

/// The sample's one scene is [`lively_square`], moved up by 1, beside a cube whose top was extruded by 1. A deletion of
/// that top was undone.
#[test]
fn the_folder_of_version_2_opens() {
    let server = Server::launch(program(), unpacked(include_bytes!("released/version-2.zip")), &[]);
    let scene = Editor::of(&server, server.get("scenes").json()[0]["id"].as_str().unwrap());
    let color_at = |[x, y]: [f32; 2], changes: Value| {
        let camera =
            json!({"position": [x, y, 5], "target": [x, y, 0], "projection": "orthographic", "view_height": 0.1});
        let request = json!({"width": 4, "height": 4, "shading": "albedo", "technique": "software", "background": [0, 0, 0], "camera": camera});
        server.render(&scene.id, &with(request, changes)).middle().truncate().to_array()
    };
    assert_eq!(color_at([0.5, 1.5], json!({})), [255.0, 0.0, 0.0]);
    assert_eq!(color_at([0.5, 1.5], json!({"variant": "Green"})), [0.0, 255.0, 0.0]);
    assert_eq!([0.5, 2.5].map(|x| color_at([x, 1.5], json!({"time": 1}))[0]), [0.0, 255.0]);
    let cube = || ["faces", "bounds"].map(|field| scene.get("objects").json()["items"][1][field].take());
    assert_eq!(cube(), [json!(10), json!({"min": [-3.5, -0.5, -0.5], "max": [-2.5, 1.5, 0.5]})]);
    let summary = scene.summary();
    assert_eq!(
        (&summary["warnings"], &summary["cameras"], &summary["history"]),
        (&json!([]), &json!(1), &json!({"undo": 3, "redo": 1}))
    );
    scene.step("redo");
    assert_eq!(cube()[0], 9);
    (0..4).for_each(|_| _ = scene.step("undo"));
    assert_eq!(scene.positions(), [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]]);
}
