use std::io::{Read, Write};
use std::process::Command;
use std::sync::Arc;

use crate::support::*;

const EDIT: &str = r#"{"edits": [{"op": "translate", "object": 0, "by": [1, 0, 0]}]}"#;

#[test]
fn flags_win_over_variables_and_variables_over_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("farlight.toml");
    let config = path.to_str().unwrap();
    let text = "\u{feff}# Настройки\r\nmax_side = 100\r\nmax-samples = 10\r\nmax-queue = 7\r\nmax-upload = '1 MiB'\r\ndata = 'kept'\r\n";
    std::fs::write(&path, Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes))).unwrap();
    let server = Server::start_with(
        &["--config", config, "--max-side", "300"],
        &[("FARLIGHT_MAX_SIDE", "200"), ("FARLIGHT_MAX_SAMPLES", "20")],
    );
    let limits = server.get("info").json()["limits"].clone();
    assert_eq!(
        ["max_side", "max_samples", "max_queue", "max_upload_bytes"].map(|name| limits[name].as_u64().unwrap()),
        [300, 20, 7, 1 << 20]
    );
    assert!(program().args(["user", "add", "A", "--config", config]).output().unwrap().status.success());
    assert!(folder.path().join("kept/farlight.db").exists());

    for (text, cause) in [
        ("max-sied = 1", "the nearest is `max-side`"),
        ("gpu-memory = 'lots'", "`gpu-memory`"),
        ("\nbind = ", "line 2"),
    ] {
        std::fs::write(&path, text).unwrap();
        let output = program().args(["serve", "--config", config]).output().unwrap();
        assert!(!output.status.success() && printed(&output).contains(cause), "{}", printed(&output));
    }
}

#[test]
fn readiness_needs_a_gpu_that_answers() {
    shared().get("/readyz").expect(200);
    let server = Server::start_with(&[], &[("WGPU_BACKEND", "noop")]);
    server.get("/healthz").expect(200);
    server.get("/readyz").assert_problem(503, "no graphics adapter");
}

#[test]
fn stopping_finishes_requests_and_closes_streams() {
    let mut server = Server::start(&[]);
    let (mut viewer, mut upload) =
        (Viewer::open(&server, "ice"), std::net::TcpStream::connect(&server.address).unwrap());
    write!(
        upload,
        "POST /api/v1/scenes HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n",
        SQUARE_OBJ.len()
    )
    .unwrap();
    upload.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
    signal(server.process.id(), "TERM");
    assert!(viewer.is_closed());
    upload.write_all(SQUARE_OBJ.as_bytes()).unwrap();
    assert!(std::io::read_to_string(upload).unwrap().starts_with("HTTP/1.1 201"));
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn a_backup_of_a_running_server_restores_whole() {
    let server = Server::start(&["--auth", "required"]);
    let (student, request) = (server.student("A"), json!({"width": 32, "technique": "software"}));
    let id = student.upload(SQUARE_OBJ);
    let run_job = || {
        let job = student.post_json("jobs", &json!({"scene": id, "frames": [request]})).id();
        student.get(&format!("jobs/{job}/events"));
        job
    };
    let unedited_job = run_job();
    student.post(&format!("scenes/{id}/edits"), EDIT).expect(200);
    let job = run_job();
    let (folder, restored) = (tempfile::tempdir().unwrap(), Arc::new(tempfile::tempdir().unwrap()));
    let file = folder.path().join("backup.zip");
    server.command(&["backup", file.to_str().unwrap()]);
    let restore_into = |file: &std::path::Path, data: &std::path::Path| {
        program().arg("restore").arg(file).arg("--data").arg(data).output().unwrap()
    };
    let restore = |file: &std::path::Path| restore_into(file, restored.path());

    let mut bytes = std::fs::read(&file).unwrap();
    let within_model = bytes.windows(SQUARE_OBJ.len()).position(|part| part == SQUARE_OBJ.as_bytes()).unwrap();
    bytes[within_model] ^= 1;
    std::fs::write(folder.path().join("damaged.zip"), bytes).unwrap();
    let partly = printed(&restore_into(&folder.path().join("damaged.zip"), &folder.path().join("partly")));
    assert!(
        partly.contains("missing or damaged") && partly.contains(&id) && partly.contains(&unedited_job),
        "{partly}"
    );
    assert!(!partly.contains(&job), "an edited scene's job needs no upload: {partly}");
    assert!(restore(&file).status.success());
    assert!(printed(&restore(&file)).contains("holds data already"));

    let second = Server::launch(program(), restored.clone(), &["--auth", "required"]);
    let again = second.with_token(student.token.as_ref().unwrap());
    for route in ["scenes".to_owned(), format!("scenes/{id}/export?format=obj"), format!("jobs/{job}/frames/0")] {
        assert!(again.get(&route).expect(200).body == student.get(&route).body, "{route}");
    }
}

#[test]
fn a_full_disk_gives_a_clear_error_and_loses_nothing() {
    let data = Arc::new(tempfile::tempdir().unwrap());
    let on_small_disk = |program: &str| {
        let mut command = Command::new("unshare");
        command
            .args(["-rm", "sh", "-c", r#"mount -t tmpfs -o size=12m tmpfs "$0" && exec "$@""#])
            .arg(data.path())
            .arg(program);
        command.env("FARLIGHT_LOG", "error");
        command
    };
    if !on_small_disk("true").output().is_ok_and(|output| output.status.success()) {
        return skipped("this user may not mount a small disk");
    }
    let server = Server::launch(on_small_disk(env!("CARGO_BIN_EXE_farlight")), data.clone(), &["--scene-memory", "1"]);
    let upload = |number: u32| server.post("scenes", format!("{SQUARE_OBJ}\n#{number}{}", " ".repeat(1 << 20)));
    let kept = Vec::from_iter((0..20).map(upload).take_while(|reply| reply.status == 201).map(Reply::id));
    assert!((2..12).contains(&kept.len()));
    upload(99).assert_problem(507, "disk is full");
    // Something else takes the rest of the disk.
    let filler = format!("/proc/{}/root{}/filler", server.process.id(), data.path().display());
    assert!(std::fs::write(&filler, vec![1; 12 << 20]).is_err());
    server.post(&format!("scenes/{}/edits", kept[0]), EDIT).assert_problem(507, "nothing was changed");
    for id in &kept {
        assert_eq!(server.get(&format!("scenes/{id}")).json()["revision"], 1);
        assert!(server.render(id, &json!({"width": 16, "technique": "software"})).coverage() > 0.1);
    }
    std::fs::remove_file(filler).unwrap();
    server.delete(&format!("scenes/{}", kept[1])).expect(204);
    upload(99).expect(201);
}

#[test]
fn fifty_kills_during_uploads_and_edits_lose_nothing_acknowledged() {
    let (mut random, data) = (fastrand::Rng::with_seed(8), Arc::new(tempfile::tempdir().unwrap()));
    let start = || {
        let mut command = program();
        command.env("WGPU_BACKEND", "noop");
        Server::launch(command, data.clone(), &[])
    };
    let (edited, mut uploads, mut revision) = (start().upload(SQUARE_OBJ), Vec::new(), 1);
    for round in 0..50 {
        let server = start();
        let stored = server.get(&format!("scenes/{edited}")).json()["revision"].as_u64().unwrap();
        // An edit may have been stored just before its answer was lost.
        assert!(stored == revision || stored == revision + 1, "{stored} after {revision}");
        revision = stored;
        let (acknowledged, delay) =
            (std::sync::Barrier::new(3), std::time::Duration::from_micros(random.u64(..40_000)));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                acknowledged.wait();
                while let Ok(reply) = server.try_send("POST", &format!("scenes/{edited}/edits"), &[], EDIT.as_bytes()) {
                    revision = reply.expect(200).json()["revision"].as_u64().unwrap();
                }
            });
            scope.spawn(|| {
                let send = |x: usize| {
                    server.try_send(
                        "POST",
                        "scenes",
                        &[],
                        format!("v {x} 0 0\nv 0 1 0\nv 0 0 {round}.5\nf 1 2 3\n#{}", " ".repeat(50_000)).as_bytes(),
                    )
                };
                uploads.push((send(uploads.len() + 1).unwrap().id(), uploads.len() + 1));
                acknowledged.wait();
                while let Ok(reply) = send(uploads.len() + 1) {
                    uploads.push((reply.id(), uploads.len() + 1));
                }
            });
            acknowledged.wait();
            std::thread::sleep(delay);
            signal(server.process.id(), "KILL");
        });
    }
    let server = start();
    let first_x = |id: &str| {
        server.get(&format!("scenes/{id}/objects/0/vertices")).expect(200).json()["items"][0]["position"][0]
            .as_f64()
            .unwrap()
    };
    uploads.iter().for_each(|(id, x)| assert_eq!(first_x(id), *x as f64));
    let stored = server.get(&format!("scenes/{edited}")).json();
    assert!(revision > 1 && stored["revision"].as_u64().unwrap() >= revision);
    assert_eq!(first_x(&edited), stored["history"]["undo"].as_f64().unwrap());
    assert_eq!(
        std::fs::read_dir(data.path().join("files"))
            .unwrap()
            .flatten()
            .filter(|file| file.file_name().len() != 64)
            .count(),
        0
    );
}
