use crate::support::*;

fn stored_files(server: &Server) -> usize {
    std::fs::read_dir(server.data().join("files")).unwrap().count()
}

#[test]
fn what_was_acknowledged_survives_a_kill() {
    let server = Server::start(&[]);
    let panorama = server.post("environments?filename=red.hdr", hdr(|_, _| [1.0, 0.0, 0.0])).id();
    let id = server.upload(gltf_square(
        json!({"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 0}}),
        &[png([2, 2], |x, _| [0, 255 * x as u8, 0, 255])],
        json!({}),
    ));
    let changed = server
        .patch(&id, &json!({"name": "Kept", "environment": {"type": "hdr", "source": panorama}}))
        .expect(200)
        .json();
    let before = server.render(&id, &json!({"width": 48}));
    // What a kill in the middle of an upload leaves.
    let files = stored_files(&server);
    std::fs::write(server.data().join("files/partial-1"), "half").unwrap();
    std::fs::write(server.data().join("files").join("ab".repeat(32)), "named by no row").unwrap();

    let server = server.crash_and_restart();
    assert_eq!(server.get(&format!("scenes/{id}")).json(), changed);
    assert_eq!(server.render(&id, &json!({"width": 48})), before);
    assert_eq!(stored_files(&server), files);
    server.send("DELETE", &format!("environments/{panorama}"), &[], &[]).assert_problem(409, "Kept");
}

#[test]
fn equal_files_are_stored_once_and_go_with_their_last_scene() {
    let server = Server::start(&["--scene-memory", "1"]);
    let [first, second] = [(); 2].map(|()| server.upload(SQUARE_OBJ));
    assert_eq!(stored_files(&server), 1);
    server.send("DELETE", &format!("scenes/{second}"), &[], &[]).expect(204);
    assert!(server.render(&first, &json!({"width": 32, "shading": "flat"})).coverage() > 0.2);
    server.send("DELETE", &format!("scenes/{first}"), &[], &[]).expect(204);
    assert_eq!(stored_files(&server), 0);
}
