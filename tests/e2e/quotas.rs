use std::io::{Read, Write};
use std::net::TcpStream;

use crate::support::*;

fn endless() -> Value {
    json!({"width": 1000, "samples": 16000, "technique": "software"})
}

fn member(teacher: &Client, name: &str) -> Value {
    teacher.get("class").json()["members"]
        .as_array()
        .unwrap()
        .iter()
        .find(|member| member["name"] == name)
        .unwrap()
        .clone()
}

#[track_caller]
fn assert_told_to_wait(reply: Reply, status: u16, cause: &str) {
    assert!(!reply.header("retry-after").is_empty());
    reply.assert_problem(status, cause);
}

#[test]
fn each_quota_binds_one_student_and_nobody_else() {
    let flags = [
        "--auth",
        "required",
        "--user-storage",
        "100k",
        "--user-gpu-memory",
        "40M",
        "--user-streams",
        "2",
        "--user-jobs",
        "1",
    ];
    let server = Server::start(&flags);
    let (student, other, teacher) = (server.student("A"), server.student("B"), server.teacher());
    let padded = format!("{SQUARE_OBJ}\n#{}", " ".repeat(60_000));
    let id = student.upload(&padded);
    student.post("scenes", &padded).assert_problem(413, "quota");
    student.post(&format!("scenes/{id}/copy"), "").assert_problem(413, "quota");
    assert!((60_000..62_000).contains(&student.get("session").json()["storage_bytes"].as_u64().unwrap()));
    [&other, &teacher, &teacher].iter().for_each(|person| drop(person.upload(&padded)));
    student.delete(&format!("scenes/{id}")).expect(204);
    student.upload(&padded);

    student.post_json("scenes/ice/render", &json!({"width": 3000})).assert_problem(422, "your quota is 40 MiB");
    let large_maps = json!({"width": 16, "technique": {"shadows": {"type": "hard", "map_size": 4096}}});
    student.post_json("scenes/shadow-study/render", &large_maps).assert_problem(422, "smaller shadow maps");
    student.post_json("jobs", &json!({"scene": "ice", "frames": [{"width": 3000}]})).assert_problem(422, "your quota");

    let mut streams = vec![Viewer::open(&student, "ice"), Viewer::open(&student, "ice"), Viewer::open(&other, "ice")];
    assert_eq!(Viewer::connect(&student, "scenes/ice/stream", &[]).err(), Some(429));
    streams.clear();
    eventually(|| Viewer::connect(&student, "scenes/ice/stream", &[]).is_ok());

    let job = json!({"scene": "ice", "frames": [endless()]});
    let first = student.post_json("jobs", &job).id();
    assert_told_to_wait(student.post_json("jobs", &job), 429, "unfinished jobs");
    student.post(&format!("jobs/{first}/cancel"), "").expect(200);
    let large = json!({"width": 600, "format": "exr", "technique": "software"});
    let overfull = student.post_json("jobs", &json!({"scene": "shadow-study", "frames": [large]})).id();
    student.get(&format!("jobs/{overfull}/events"));
    assert!(student.get(&format!("jobs/{overfull}")).json()["error"].as_str().unwrap().contains("quota"));
}

#[test]
fn a_flood_is_refused_gets_no_more_time_than_one_request_and_can_be_cancelled() {
    let server = Server::start(&["--auth", "required", "--user-queue", "8", "--max-queue", "10"]);
    let (flooder, modest, teacher) = (server.student("Flooder"), server.student("Modest"), server.teacher());
    std::thread::scope(|scope| {
        // Equal requests would be rendered once.
        for (seed, person) in (1..).zip([&flooder; 8].into_iter().chain([&modest])) {
            scope.spawn(move || {
                let request = with(endless(), json!({"seed": seed}));
                person.post_json("scenes/shadow-study/render", &request).assert_problem(409, "teacher cancelled")
            });
        }
        eventually(|| teacher.metric("queued_frames") == 9);
        assert_told_to_wait(flooder.post_json("scenes/ice/render", &json!({})), 429, "8 requests under way");
        modest.render("ice", &json!({"width": 16, "technique": "software"}));

        // These are the server's own accounts of work done, so their ratio does not depend on the machine's speed.
        let used = || ["Flooder", "Modest"].map(|name| member(&teacher, name)["render_seconds"].as_f64().unwrap());
        eventually(|| used()[1] > 1.0);
        let before = used();
        eventually(|| used()[1] > before[1] + 2.0);
        let ratio = (used()[0] - before[0]) / (used()[1] - before[1]);
        let mut viewer = Viewer::open(&teacher, "shadow-study");
        viewer.view(1, &endless());
        viewer.frame();
        eventually(|| teacher.metric("queued_frames") == 10);
        let refusal = modest.post_json("scenes/ice/render", &json!({"technique": "software"}));
        for name in ["Flooder", "Modest"] {
            teacher.delete(&format!("users/{}/work", member(&teacher, name)["id"].as_str().unwrap())).expect(204);
        }
        assert!((0.5..2.0).contains(&ratio), "{ratio}");
        assert_told_to_wait(refusal, 503, "queued already");
    });
    flooder.render("ice", &json!({"width": 16, "technique": "software"}));
}

#[test]
fn a_frame_that_another_users_leaves_no_memory_for_is_told_to_come_back() {
    let server = Server::start(&["--auth", "required", "--gpu-memory", "100MiB"]);
    let (hog, other, teacher) = (server.student("Hog"), server.student("Other"), server.teacher());
    let sun = json!([{"type": "directional", "direction": [1, -2, 0]}]);
    let technique = json!({"shadows": {"type": "hard", "map_size": 4096}});
    let request = json!({"width": 1000, "samples": 1, "lights": sun, "environment": "none", "technique": technique});
    let (hogs, others) = (hog.scene(json!([{"type": "box"}])), other.scene(json!([{"type": "cone"}])));
    let job = json!({"scene": hogs, "frames": [with(request.clone(), json!({"width": 400, "samples": 16000}))]});
    let job = hog.post_json("jobs", &job).id();
    eventually(|| member(&teacher, "Hog")["render_seconds"].as_f64() > Some(0.0));
    assert_told_to_wait(other.post_json(&format!("scenes/{others}/render"), &request), 503, "GPU's memory");
    hog.post(&format!("jobs/{job}/cancel"), "").expect(200);
    other.render(&others, &request);
}

#[test]
fn silent_and_stalled_connections_are_dropped() {
    let server = Server::start(&["--idle-timeout", "500ms"]);
    let stalled_upload = "POST /api/v1/scenes HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\nv 0";
    let silent_stream = "GET /api/v1/scenes/ice/stream HTTP/1.1\r\nHost: localhost\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\
        Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n";
    for (sent, answer) in
        [("", ""), ("GET / HTTP/1.1\r\nHo", ""), (stalled_upload, "HTTP/1.1 408"), (silent_stream, "HTTP/1.1 101")]
    {
        let (mut socket, mut received) = (TcpStream::connect(&server.address).unwrap(), Vec::new());
        socket.set_read_timeout(Some(std::time::Duration::from_secs(120))).unwrap();
        socket.write_all(sent.as_bytes()).unwrap();
        socket.read_to_end(&mut received).unwrap();
        assert!(received.starts_with(answer.as_bytes()), "{}", String::from_utf8_lossy(&received));
    }
}

#[test]
fn a_shared_panorama_is_handed_only_to_somebody_with_room_for_it() {
    let noise = std::cell::RefCell::new(fastrand::Rng::with_seed(1));
    let panorama = hdr(|_, _| [(); 3].map(|()| noise.borrow_mut().f32()));
    let quota = (panorama.len() + 10_000).to_string();
    let server = Server::start(&["--auth", "required", "--user-storage", &quota]);
    let (giver, full, teacher) = (server.student("Giver"), server.student("Full"), server.teacher());
    let (asset, scene) = (giver.post("environments", &panorama).id(), giver.scene(json!([{"type": "box"}])));
    giver.patch(&scene, &json!({"environment": {"type": "hdr", "source": asset}, "sharing": "class"})).expect(200);
    full.upload(format!("{SQUARE_OBJ}\n#{}", " ".repeat(20_000)));
    let copy = full.post(&format!("scenes/{scene}/copy"), "").id();
    let stored = |name| member(&teacher, name)["storage_bytes"].as_u64().unwrap();
    let before = stored("Full");
    assert_eq!(full.get("session").json()["storage_bytes"], before);

    giver.delete(&format!("scenes/{scene}")).expect(204);
    giver.delete(&format!("environments/{asset}")).expect(204);
    assert_eq!(["Giver", "Full", "Teacher"].map(stored), [0, before, panorama.len() as u64]);
    full.render(&copy, &json!({"width": 16, "technique": "software"}));
}
