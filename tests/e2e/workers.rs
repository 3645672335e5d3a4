//! Jobs on other processes, through a real nats-server.

use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::support::*;

/// A process with a folder of its own, which also holds its log.
struct Helper {
    process: Child,
    folder: TempDir,
}

struct Nats {
    helper: Helper,
    command: Command,
    port: u16,
}

impl Helper {
    fn worker(flags: &[&str], variables: &[(&str, &str)]) -> Self {
        let (folder, mut command) = (TempDir::new().unwrap(), program());
        command
            .arg("worker")
            .args(flags)
            .arg("--data")
            .arg(folder.path())
            .env("FARLIGHT_LOG", "farlight=info")
            .envs(variables.iter().copied());
        let log = std::fs::File::create(folder.path().join("log")).unwrap();
        let worker = Self { process: command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap(), folder };
        eventually(|| worker.logged("Waiting for frames") == 1);
        worker
    }

    fn logged(&self, words: &str) -> usize {
        std::fs::read_to_string(self.folder.path().join("log")).unwrap().matches(words).count()
    }

    fn kill(&mut self) {
        self.process.kill().ok();
        self.process.wait().ok();
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.kill();
    }
}

impl Nats {
    fn start(flags: &[&str]) -> Self {
        let (folder, port) =
            (TempDir::new().unwrap(), TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port());
        let mut command = Command::new("nats-server");
        command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap())).stderr(Stdio::null());
        command.args(["-js", "-a", "127.0.0.1", "-p", &port.to_string(), "-sd"]).arg(folder.path()).args(flags);
        let process = command.spawn().expect("nats-server is installed; scripts/test does that");
        eventually(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
        Self { helper: Helper { process, folder }, command, port }
    }

    fn url(&self) -> String {
        format!("nats://127.0.0.1:{}", self.port)
    }

    fn restart(&mut self, loses_data: bool) {
        self.helper.kill();
        if loses_data {
            std::fs::remove_dir_all(self.helper.folder.path().join("jetstream")).unwrap();
        }
        self.helper.process = self.command.spawn().unwrap();
    }
}

#[test]
fn no_frame_is_lost_or_doubled_when_a_worker_nats_or_the_server_dies() {
    let mut nats = Nats::start(&[]);
    let (url, panorama) = (nats.url(), hdr(|x, _| [x as f32 / 8.0, 0.5, 0.2]));
    let (mut server, flags) = (Server::start(&["--nats", &url, "--job-window", "4"]), ["--nats", url.as_str()]);
    let (id, panorama) = (server.upload(SQUARE_OBJ), server.post("environments", panorama).id());
    server
        .post_json(
            &format!("scenes/{id}/edits"),
            &json!({"edits": [{"op": "translate", "object": 0, "selection": {"vertices": [2]}, "by": [1, 1, 0]}]}),
        )
        .expect(200);
    let frame = |step: u32| json!({"width": 96, "samples": 32, "technique": "software", "camera": {"azimuth": step}, "environment": {"type": "hdr", "source": panorama}});
    let frames = Vec::from_iter((0..40).map(frame));
    let job = server.post_json("jobs", &json!({"scene": id, "frames": frames})).id();
    let reaches = |server: &Server, count: u64| eventually(|| server.job(&job)["done"].as_u64() >= Some(count));

    // Workers are held still around each fault, so that it falls in the middle of the job however fast they are.
    let mut doomed = Helper::worker(&flags, &[]);
    reaches(&server, 2);
    doomed.kill();
    let survivor = Helper::worker(&flags, &[]);
    for (count, loses_data) in [(6, false), (12, true)] {
        reaches(&server, count);
        signal(survivor.process.id(), "STOP");
        assert_eq!(server.job(&job)["state"], "running");
        nats.restart(loses_data);
        signal(survivor.process.id(), "CONT");
    }
    reaches(&server, 24);
    server = server.crash_and_restart();
    let (names, files) = server.job_frames(&job);
    assert_eq!((names.len(), server.metric("frames_total")), (40, 0));
    assert!(files == Vec::from_iter(frames.iter().map(|request| server.file_of(&id, request))));
    assert_eq!(survivor.logged("fetching"), 3, "the bundle, the model and the panorama, once each");
}

#[test]
fn one_large_path_traced_frame_is_split_and_equals_a_local_render() {
    let nats = Nats::start(&[]);
    let (url, request) = (
        nats.url(),
        json!({"width": 256, "height": 256, "samples": 192, "shading": "lambert", "environment": "none", "technique": {"type": "pathtrace", "bounces": 1}}),
    );
    let (server, workers) =
        (Server::start(&["--nats", &url]), [(); 2].map(|()| Helper::worker(&["--nats", &url], &[])));
    let document =
        json!([{"type": "plane", "size": [3, 3]}, {"type": "box", "transform": {"translation": [0, 0.5, 0]}}]);
    let id = server.scene(document);
    let files = server.job_frames(&server.post_json("jobs", &json!({"scene": id, "frames": [request]})).id()).1;
    assert!(files[0] == server.file_of(&id, &request));
    let strips = workers.each_ref().map(|worker| worker.logged("delivery="));
    assert!(strips[0] + strips[1] == 3 && !strips.contains(&0), "{strips:?}");
}

#[test]
fn a_long_frame_keeps_its_lease_until_it_is_cancelled_and_a_failing_one_ends_its_job() {
    let nats = Nats::start(&[]);
    let url = nats.url();
    let (server, workers) = (
        Server::start(&["--nats", &url]),
        [(); 2].map(|()| Helper::worker(&["--nats", &url, "--without-adapter"], &[("WGPU_BACKEND", "noop")])),
    );
    let (folder, mut unfit) = (TempDir::new().unwrap(), program());
    let unfit = unfit.args(["worker", "--nats", &url, "--data"]).arg(folder.path()).env("WGPU_BACKEND", "noop");
    assert!(printed(&unfit.output().unwrap()).contains("--without-adapter"));
    let submit = |frame: Value| server.post_json("jobs", &json!({"scene": "ice", "frames": [frame]})).id();
    let started = || workers.iter().map(|worker| worker.logged("delivery=")).sum::<usize>();
    let endless = submit(json!({"samples": 16000, "technique": {"type": "raycast", "threads": 1}}));
    eventually(|| started() == 1);
    std::thread::sleep(std::time::Duration::from_secs(13));
    assert_eq!(started(), 1, "its lease of 10 s ran out");
    server.post(&format!("jobs/{endless}/cancel"), "").expect(200);

    let failed = server.job_events(&submit(json!({"technique": "raster"}))).pop().unwrap();
    assert!(
        failed["state"] == "failed" && failed["error"].as_str().unwrap().contains("no graphics adapter"),
        "{failed}"
    );
    assert_eq!(started(), 6);
    // Only if the cancelled frame was dropped can both be at work again.
    (0..2).for_each(|_| drop(submit(json!({"samples": 16000, "technique": {"type": "raycast", "threads": 1}}))));
    eventually(|| started() == 8);
}

#[test]
fn nats_can_demand_a_password_and_tls() {
    let folder = TempDir::new().unwrap();
    let [key, certificate] =
        ["key.pem", "certificate.pem"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let mut openssl = Command::new("openssl");
    openssl.args("req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -subj /CN=nats".split(' '));
    openssl.args([
        "-addext",
        "subjectAltName=IP:127.0.0.1",
        "-addext",
        "basicConstraints=critical,CA:FALSE",
        "-keyout",
        &key,
        "-out",
        &certificate,
    ]);
    assert!(openssl.output().unwrap().status.success());
    let nats = Nats::start(&[
        "--user",
        "render",
        "--pass",
        "se@cret",
        "--tlsverify",
        "--tlscert",
        &certificate,
        "--tlskey",
        &key,
        "--tlscacert",
        &certificate,
    ]);
    let [url, wrong] =
        ["se%40cret", "mistaken"].map(|password| nats.url().replace("//", &format!("//render:{password}@")));
    let flags = ["--nats", &url, "--nats-ca", &certificate, "--nats-cert", &certificate, "--nats-key", &key];

    for refused in [&flags[..2], &flags[..4], &[&["--nats", &wrong], &flags[2..]].concat()] {
        let output = program().arg("worker").args(refused).arg("--data").arg(folder.path()).output().unwrap();
        let said = printed(&output);
        assert!(
            !output.status.success()
                && said.contains("NATS at 127.0.0.1")
                && !said.contains("cret")
                && !said.contains("mistaken"),
            "{said}"
        );
    }
    let (server, _worker, request) =
        (Server::start(&flags), Helper::worker(&flags, &[]), json!({"width": 32, "technique": "software"}));
    let job = server.post_json("jobs", &json!({"scene": "ice", "frames": [request]})).id();
    assert!(server.job_frames(&job).1 == [server.file_of("ice", &request)]);
}

#[test]
fn a_small_job_does_not_wait_for_another_users_large_ones() {
    let nats = Nats::start(&[]);
    let server = Server::start(&["--nats", &nats.url(), "--auth", "required"]);
    let (greedy, modest) = (server.student("Greedy"), server.student("Modest"));
    let frame = json!({"width": 8, "samples": 1, "technique": "software"});
    let submit = |client: &Client, frames: usize| {
        let id = client.post_json("jobs", &json!({"scene": "ice", "frames": vec![&frame; frames]})).id();
        eventually(|| client.get(&format!("jobs/{id}")).json()["state"] == "running");
        id
    };
    let (_, _, small) = (submit(&greedy, 200), submit(&greedy, 200), submit(&modest, 1));
    let worker = Helper::worker(&["--nats", &nats.url()], &[]);
    modest.job_frames(&small);
    let log = std::fs::read_to_string(worker.folder.path().join("log")).unwrap();
    let place = log.lines().filter(|line| line.contains("delivery=")).position(|line| line.contains(&small));
    assert!(place.is_some_and(|place| place < 16), "{place:?}");
}
