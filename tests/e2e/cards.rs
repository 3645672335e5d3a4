//! Profiles, several cards, and cards that fail. Lavapipe and SwiftShader stand in for two of them.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use crate::support::*;

const FRAMES: [&str; 2] = ["device_frames_total{device=\"0\"}", "device_frames_total{device=\"1\"}"];

/// The manifests of both drivers.
fn drivers() -> Option<[PathBuf; 2]> {
    let listed = std::env::var_os("VK_ICD_FILENAMES").map(|list| Vec::from_iter(std::env::split_paths(&list)));
    let installed =
        Path::new("/usr/share/vulkan/icd.d").read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let lavapipe =
        listed.into_iter().flatten().chain(installed).find(|path| path.to_string_lossy().contains("lvp_icd"));
    let both = lavapipe.zip(std::env::var_os("FARLIGHT_SWIFTSHADER")).map(|(first, second)| [first, second.into()]);
    if both.is_none() {
        skipped("it needs lavapipe and FARLIGHT_SWIFTSHADER");
    }
    both
}

fn with_drivers(drivers: &[PathBuf]) -> Command {
    let (mut command, list) = (program(), std::env::join_paths(drivers).unwrap());
    command.env("VK_ICD_FILENAMES", &list).env("VK_DRIVER_FILES", &list).env_remove("FARLIGHT_ADAPTER");
    command
}

fn serve(command: Command, flags: &[&str]) -> Server {
    Server::launch(command, Arc::new(tempfile::tempdir().unwrap()), flags)
}

#[test]
fn the_profile_is_shown_and_changes_no_picture() {
    let request = json!({"width": 160, "samples": 1});
    let pictures = ["hardware", "software"].map(|profile| {
        let server = Server::start(&["--driver-profile", profile]);
        let info = server.get("info").json();
        assert!(info["driver_profile"] == profile && info["adapters"][0]["driver_profile"] == profile, "{info}");
        assert_eq!(info["adapter"], info["adapters"][0]);
        server.render("shadow-study", &request)
    });
    assert!(pictures[0].rmse(&pictures[1]) < 0.5);
    let info = Server::start(&["--driver-profile", "auto"]).get("info").json();
    assert_eq!(info["driver_profile"] == "software", info["adapter"]["software"] == true);
}

#[test]
fn two_cards_share_the_work_and_a_stream_stays_on_its_own() {
    let Some(drivers) = drivers() else { return };
    let server =
        serve(with_drivers(&drivers), &["--adapter", "0,1", "--driver-profile", "hardware", "--gpu-memory", "1GiB"]);
    let adapters = server.get("info").json()["adapters"].clone();
    assert!(adapters.as_array().unwrap().len() == 2 && adapters[0]["name"] != adapters[1]["name"], "{adapters}");
    assert_eq!(server.metric("gpu_budget_bytes"), 2 << 30);
    let frames = || FRAMES.map(|name| server.metric(name));
    let request = |seed: u64| json!({"width": 96, "seed": seed, "shading": "lambert", "environment": "uniform"});

    let first = server.render("shadow-study", &with(request(0), json!({"samples": 64})));
    server.render("shadow-study", &request(1));
    assert_eq!(frames(), [2, 0], "an idle card that has the scene is preferred");
    std::thread::scope(|scope| {
        let slow = |seed| server.render("shadow-study", &with(request(seed), json!({"samples": 64})));
        let threads = Vec::from_iter((0..8).map(|seed| scope.spawn(move || slow(seed))));
        threads.into_iter().for_each(|thread| assert!(thread.join().unwrap().rmse(&first) < 1.0));
    });
    assert!(frames()[0] > 2 && frames()[1] > 0 && frames()[0] + frames()[1] == 10, "{:?}", frames());

    let mut viewers = [(); 6].map(|()| Viewer::open(&server, "shadow-study"));
    let mut homes = Vec::new();
    for seq in 1..4 {
        for (index, viewer) in viewers.iter_mut().enumerate() {
            let before = frames();
            viewer.view(seq, &request(seq));
            viewer.settle(seq);
            let has_worked = [0, 1].map(|card| frames()[card] > before[card]);
            homes.extend((seq == 1).then_some(has_worked));
            assert!(has_worked[0] != has_worked[1] && has_worked == homes[index]);
        }
    }
    assert!(homes.contains(&[true, false]) && homes.contains(&[false, true]));
    server.get("/readyz").expect(200);
}

#[test]
fn a_list_of_adapters_that_cannot_be_had_is_refused() {
    let Some(drivers) = drivers() else { return };
    for (wanted, cause) in [("all", "no hardware adapter"), ("0,2", "no adapter matches `2`"), ("1,1", "twice")] {
        let output = with_drivers(&drivers).args(["doctor", "--adapter", wanted]).output().unwrap();
        assert!(!output.status.success() && printed(&output).contains(cause), "{}", printed(&output));
    }
}

#[test]
fn a_card_that_does_not_answer_fails_the_health_check_and_is_never_replaced_by_another() {
    let Some([lavapipe, swiftshader]) = drivers() else { return };
    // Taking this copy away is what a driver's loss looks like from here.
    let (folder, mut manifest) =
        (tempfile::tempdir().unwrap(), serde_json::from_slice::<Value>(&std::fs::read(&swiftshader).unwrap()).unwrap());
    let library = swiftshader.with_file_name(manifest["ICD"]["library_path"].as_str().unwrap());
    manifest["ICD"]["library_path"] = json!(library);
    let copy = folder.path().join("card.json");
    let plug_in = || std::fs::write(&copy, manifest.to_string()).unwrap();
    plug_in();
    // By its number, which lavapipe may have once it is gone.
    let drivers = [copy.clone(), lavapipe];
    let listing = printed(&with_drivers(&drivers).arg("doctor").output().unwrap());
    let number = if listing.contains("0: SwiftShader") { "0" } else { "1" };
    // No frame of this size is done in a millisecond.
    let server = serve(with_drivers(&drivers), &["--adapter", number, "--gpu-timeout", "1ms"]);
    let (name, request) = (server.get("info").json()["adapter"]["name"].clone(), json!({"width": 2000, "samples": 1}));
    assert!(name.as_str().unwrap().contains("SwiftShader"));

    server.post_json("scenes/shadow-study/render", &request).assert_problem(503, "no answer in 1ms");
    server.get("/healthz").assert_problem(503, "no answer in 1ms");
    eventually(|| server.get("/healthz").status == 200);
    assert!(server.metric("devices_lost_total") > 0);

    std::fs::remove_file(&copy).unwrap();
    server.post_json("scenes/shadow-study/render", &request).assert_problem(503, "has not come back");
    server.get("/healthz").assert_problem(503, "has not come back");
    let adapter = server.get("info").json()["adapter"].clone();
    assert!(adapter["name"] == name && adapter["fault"].as_str().unwrap().contains("has not come back"), "{adapter}");
    assert_eq!(server.metric("device_up{device=\"0\"}"), 0);
    server.render("ice", &json!({"width": 16, "technique": "software"}));

    plug_in();
    eventually(|| server.get("/healthz").status == 200);
    assert_eq!(server.get("info").json()["adapter"]["name"], name);
}

#[test]
fn a_driver_that_runs_out_of_memory_makes_room_and_keeps_its_device() {
    let Some([lavapipe, _]) = drivers() else { return };
    let server = serve(with_drivers(&[lavapipe]), &["--gpu-memory", "64GiB"]);
    let scenes = [(); 3].map(|()| server.scene(json!([floor(2.0), {"type": "box"}])));
    // Each light's map takes 256 MiB.
    let request = |lights: usize, size: u32| {
        let spot = |x| json!({"type": "spot", "position": [x, 9, 1], "outer_angle": 20});
        let lights = json!(Vec::from_iter((0..lights).map(spot)));
        with(bare(json!({}), lights), json!({"technique": {"shadows": {"type": "hard", "map_size": size}}}))
    };
    let expected = server.render(&scenes[0], &request(2, 8192));
    // Lavapipe's memory is the process's own, so this is a card with room for those maps and half as much again.
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.process.id())).unwrap();
    let used: u64 = status.split_once("VmData:").unwrap().1.split_whitespace().next().unwrap().parse().unwrap();
    let limit = format!("--data={}", (used << 10) + (400 << 20));
    assert!(
        Command::new("prlimit").args([&limit, "--pid", &server.process.id().to_string()]).status().unwrap().success()
    );

    assert!(server.render(&scenes[1], &request(2, 8192)) == expected);
    assert!(server.metric("gpu_evictions_total") > 0 && server.metric("gpu_budget_bytes") < 1 << 30);
    server.post_json(&format!("scenes/{}/render", scenes[2]), &request(8, 8192)).assert_problem(422, "GPU memory");
    server.render(&scenes[2], &request(2, 256));
    assert_eq!(server.metric("devices_lost_total"), 0);
}
