//! The HTTP surface: errors, limits, guards and the description.

use crate::support::*;

#[test]
fn bad_requests_get_problem_documents_that_name_the_cause() {
    let server = shared();
    let render = |body: &str| server.post("scenes/cornell-box/render", body);
    render("{\"width\": ").assert_problem(400, "line 1");
    render(r#"{"sampels": 4}"#).assert_problem(422, "nearest valid name is `samples`");
    render(r#"{"width": 8193}"#).assert_problem(422, "`width`: must be at most 8192");
    render(r#"{"height": 8000}"#).assert_problem(422, "`width`: must be at most 8192");
    render(r#"{"camera": {"index": 2}}"#).assert_problem(422, "`camera.index`");
    render(r#"{"animation": "Run"}"#).assert_problem(422, "no animation `Run`");
    render(r#"{"environment": {"type": "hdr", "source": "x"}}"#).assert_problem(422, "`environment.source`");
    render(&"[".repeat(100_000)).assert_problem(400, "recursion limit");
    server.get("scenes/cornell-box/render?widht=3").assert_problem(422, "`width`");
    server.post("scenes/nothing/render", "{}").assert_problem(404, "no scene `nothing`");
    server.get("nothing").assert_problem(404, "no route");
    server.send("PUT", "scenes", &[], b"{}").assert_problem(405, "PUT");
    server.get("scenes/cornell-box/stream").assert_problem(400, "upgrade");
    server.get("scenes/%ff").assert_problem(400, "UTF-8");
}

#[test]
fn bad_uploads_are_refused_by_name_and_leave_nothing_behind() {
    let server = Server::start(&[]);
    server.post("scenes?filename=a.obj", "").assert_problem(422, "empty");
    server
        .post("scenes?filename=a.obj", "v 0 0 0\nv 1 x 0\n")
        .assert_problem(422, "a.obj: line 2: `x` is not a number");
    server.post("scenes?filename=a.glb", b"glTF\x02\0\0\0\xff\0\0\0").assert_problem(422, "cut short");
    server.post("scenes?filename=a.blend", "BLENDER-v402").assert_problem(415, "Blender");
    server.post("scenes?filename=a.fbx", "Kaydara FBX Binary").assert_problem(422, "cut short");
    server.post("scenes?filename=a.txt", "hello").assert_problem(415, "a.txt");
    server
        .post_json("scenes", &json!({"objects": [{"type": "mesh", "file": "b.obj"}]}))
        .assert_problem(422, "objects[0].file");
    server.post_json("scenes", &json!({"objcts": []})).assert_problem(422, "`objects`");
    server
        .send("POST", "scenes", &[("content-type", "multipart/form-data; boundary=b")], b"--b\r\nbroken")
        .assert_problem(400, "multipart");
    assert_eq!(server.get("scenes").json().as_array().unwrap().len(), farlight_scenes::builtin::scenes().len());
    assert_eq!(std::fs::read_dir(server.data().join("files")).unwrap().count(), 0);
}

#[test]
fn limits_are_stated_and_configurable() {
    let server = Server::start_with(&["--max-upload", "1KiB", "--max-triangles", "3"], &[("FARLIGHT_MAX_SIDE", "100")]);
    let limits = &server.get("info").json()["limits"];
    assert_eq!([&limits["max_upload_bytes"], &limits["max_triangles"], &limits["max_side"]], [1024, 3, 100]);
    server.post("scenes", vec![b' '; 3_000_000]).assert_problem(413, "1024 bytes");
    server.post("scenes", format!("{SQUARE_OBJ}f 1 2 3 4\n")).assert_problem(413, "the limit is 3");
    server.post("render?width=101&height=10", SQUARE_OBJ).assert_problem(422, "at most 100");
    server.post("render?width=100&height=10&shading=flat", SQUARE_OBJ).expect(200);
    let defaults = &shared().get("info").json()["limits"];
    assert_eq!(
        [&defaults["max_upload_bytes"], &defaults["max_triangles"], &defaults["max_side"]],
        [256 << 20, 10_000_000, 8192]
    );
}

#[test]
fn a_full_queue_answers_503_and_empties_when_its_client_leaves() {
    let server = Server::start(&["--max-queue", "1"]);
    let mut viewer = Viewer::open(&server, "cornell-box");
    viewer.view(1, &json!({"width": 1000, "samples": 16000, "shading": "flat"}));
    let first = viewer.frame().0;
    viewer.acknowledge(first.frame);
    assert!(viewer.frame().0.samples > 1);
    let refused = server.get("scenes/cornell-box/render?width=8");
    assert_eq!(refused.header("retry-after"), "1");
    refused.assert_problem(503, "queued");
    drop(viewer);
    eventually(|| server.metric("queued_frames") == 0);
}

#[test]
fn other_sites_are_kept_out() {
    let server = shared();
    let own = format!("http://{}", server.address);
    server.send("GET", "scenes", &[("host", "localhost:1234")], &[]).expect(200);
    server.send("GET", "scenes", &[("origin", &own)], &[]).expect(200);
    for host in ["rebound.example", "127.0.0.1.example", "localhost.example:80"] {
        server.send("GET", "scenes", &[("host", host)], &[]).assert_problem(403, "Host");
    }
    for origin in ["http://other.example", "null", "http://127.0.0.1:1"] {
        server.send("POST", "scenes", &[("origin", origin)], SQUARE_OBJ.as_bytes()).assert_problem(403, "Origin");
        server.send("GET", "scenes/cornell-box/stream", &[("origin", origin)], &[]).assert_problem(403, "Origin");
    }
}

#[test]
fn the_page_and_the_reference_are_served_and_nothing_beside_them() {
    for path in ["/", "/api"] {
        let page = shared().get(path).expect(200);
        assert_eq!(page.header("content-type"), "text/html; charset=utf-8");
        assert!(page.header("content-security-policy").contains("default-src 'self'"));
        shared().send("GET", path, &[("if-none-match", page.header("etag"))], &[]).expect(304);
    }
    shared().get("/../Cargo.toml").expect(404);
    assert_eq!(shared().get("/healthz").expect(200).body, b"ok\n");
}

#[test]
fn requests_and_documents_may_be_in_utf16_or_have_a_byte_order_mark() {
    let forms = |text: &str| {
        [
            format!("\u{feff}{text}").into_bytes(),
            format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ]
    };
    for document in forms(r#"{"name": "Куб", "objects": [{"type": "box"}]}"#) {
        let summary = shared().post("scenes", document).expect(201).json();
        assert_eq!((&summary["name"], &summary["triangles"]), (&json!("Куб"), &json!(12)));
    }
    for request in forms(r#"{"width": 12, "height": 7, "shading": "flat"}"#) {
        assert_eq!(shared().post("scenes/cornell-box/render", request).picture().height, 7);
    }
}

#[test]
fn the_api_description_matches_its_snapshot() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/openapi.json");
    let served = serde_json::to_string_pretty(&shared().get("openapi.json").json()).unwrap() + "\n";
    if std::env::var_os("FARLIGHT_UPDATE_SNAPSHOTS").is_some() {
        std::fs::write(path, &served).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == served,
        "docs/openapi.json is stale: run this test with FARLIGHT_UPDATE_SNAPSHOTS=1"
    );
    for reference in served.split("#/components/schemas/").skip(1) {
        let name = reference.split('"').next().unwrap();
        assert!(served.contains(&format!("      \"{name}\": {{")), "{name} is not defined");
    }
}
