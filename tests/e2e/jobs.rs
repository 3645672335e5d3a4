use std::io::Cursor;

use image::AnimationDecoder;
use image::codecs::{gif::GifDecoder, png::PngDecoder};

use crate::support::*;

fn small() -> Value {
    json!({"width": 48, "height": 32, "technique": "software"})
}

#[test]
fn a_jobs_frames_are_the_pictures_that_rest_gives() {
    let frames = [
        small(),
        json!({"width": 32, "format": "jpeg", "shading": "flat"}),
        json!({"width": 16, "technique": "shader"}),
    ];
    let reply = shared().post_json("jobs", &json!({"scene": "shadow-study", "frames": frames}));
    let (location, id) = (reply.header("location").to_owned(), reply.id());
    let events = shared().job_events(&id);
    assert!(events.is_sorted_by_key(|job| job["done"].as_u64()) && location.ends_with(&id));
    let last = events.last().unwrap();
    assert_eq!((&last["state"], &last["done"], &last["total"]), (&json!("done"), &json!(3), &json!(3)));
    let (names, files) = shared().job_frames(&id);
    assert_eq!(names, ["0000.png", "0001.jpg", "0002.png"]);
    assert!(files == frames.map(|request| shared().file_of("shadow-study", &request)));
    assert!(shared().get(&format!("jobs/{id}/frames/1")).body == files[1]);
    shared().get(&format!("jobs/{id}/result?format=gif")).assert_problem(422, "differ in size");
}

#[test]
fn turntables_animations_and_sweeps_become_the_right_requests() {
    let pictures = |job: Value| {
        Vec::from_iter(
            shared().job_frames(&shared().post_json("jobs", &job).id()).1.iter().map(|file| Picture::decode(file)),
        )
    };
    let orbit = |azimuth: u32| {
        with(small(), json!({"camera": {"azimuth": azimuth, "elevation": 20, "distance": 9, "target": [0, 0, 0]}}))
    };
    let turned = pictures(json!({"scene": "shadow-study", "request": orbit(10), "turntable": {"frames": 4}}));
    for (picture, azimuth) in turned.iter().zip([10, 100, 190, 280]) {
        assert!(picture.rmse(&shared().render("shadow-study", &orbit(azimuth))) < 1.0);
    }
    // A fitted camera keeps a long thing in view from every side.
    let beam = shared().scene(json!([{"type": "box", "size": [8, 1, 1]}]));
    for picture in pictures(
        json!({"scene": beam, "request": with(small(), json!({"camera": {"azimuth": 90}})), "turntable": {"frames": 8}}),
    ) {
        assert!(
            picture.coverage() > 0.01 && (0..32).all(|y| [0, 47].iter().all(|x| picture.at(*x, y) == picture.at(0, 0)))
        );
    }

    let clock = json!({"width": 1, "height": 1, "format": "exr", "technique": {"type": "shader", "source": "void mainImage(out vec4 c, vec2 p) { c = vec4(iTime); }"}});
    let times = pictures(json!({"scene": "ice", "request": clock, "animation": {"start": 1, "end": 2, "fps": 4}}));
    assert_eq!(Vec::from_iter(times.iter().map(Picture::most)), [1.0, 1.25, 1.5, 1.75]);

    let swept = pictures(
        json!({"scene": "ice", "request": small(), "sweep": {"parameter": "background", "values": [[1, 0, 0], [0, 0, 0]]}}),
    );
    assert_eq!([swept[0].at(0, 0).x, swept[1].at(0, 0).x], [255.0, 0.0]);
}

#[test]
fn a_result_can_be_an_animation_or_a_contact_sheet() {
    let id = shared()
        .post_json("jobs", &json!({"scene": "shadow-study", "request": small(), "turntable": {"frames": 6}}))
        .id();
    let (frames, result) =
        (shared().job_frames(&id).1, |query: &str| shared().get(&format!("jobs/{id}/result?{query}")).expect(200).body);
    let apng = PngDecoder::new(Cursor::new(result("format=apng&fps=10")))
        .unwrap()
        .apng()
        .unwrap()
        .into_frames()
        .collect_frames()
        .unwrap();
    assert_eq!((apng.len(), apng[0].delay().numer_denom_ms()), (6, (100, 1)));
    assert!(
        apng.iter()
            .zip(&frames)
            .all(|(shown, file)| *shown.buffer() == image::load_from_memory(file).unwrap().into_rgba8())
    );
    assert_eq!(GifDecoder::new(Cursor::new(result("format=gif"))).unwrap().into_frames().count(), 6);

    let (sheet, last) = (Picture::decode(&result("format=sheet")), Picture::decode(&frames[5]));
    let (left, top) = (8 + 2 * 104 + 24, 8 + 60);
    assert!((0..32).all(|y| (0..48).all(|x| sheet.at(left + x, top + y) == last.at(x, y))));
    assert!((32..52).any(|y| (0..48).any(|x| sheet.at(left + x, top + y).x > 200.0)), "there is no label");
}

#[test]
fn a_faulty_job_is_refused_at_once_or_fails_with_the_reason() {
    let cases = [
        (json!({}), 422, "exactly one"),
        (json!({"scene": "nowhere", "turntable": {}}), 404, "nowhere"),
        (json!({"frames": [{}, {"width": 99999}]}), 422, "frames[1]"),
        (json!({"frames": [{"camera": {"index": 3}}]}), 422, "camera.index"),
        (json!({"animation": {}}), 422, "no animation"),
        (json!({"animation": {"end": 1e9}}), 422, "at most 10000 frames"),
        (json!({"sweep": {"parameter": "sampels", "values": [1]}}), 422, "`samples`"),
    ];
    for (job, status, cause) in cases {
        shared().post_json("jobs", &with(json!({"scene": "ice"}), job)).assert_problem(status, cause);
    }
    let id = shared()
        .post_json(
            "jobs",
            &json!({"scene": "ice", "frames": [small(), {"technique": {"type": "shader", "source": "oops"}}]}),
        )
        .id();
    let job = shared().job_events(&id).pop().unwrap();
    assert!(
        job["state"] == "failed" && job["done"] == 1 && job["error"].as_str().unwrap().starts_with("frame 1: `source`"),
        "{job}"
    );
}

#[test]
fn a_job_outlives_a_kill_and_the_scene_that_it_pinned() {
    let server = Server::start(&[]);
    let (id, panorama) = (server.upload(SQUARE_OBJ), server.post("environments", hdr(|_, _| [1.0, 0.0, 0.0])).id());
    server
        .post_json(
            &format!("scenes/{id}/edits"),
            &json!({"edits": [{"op": "translate", "object": 0, "selection": {"vertices": [2]}, "by": [1, 1, 0]}]}),
        )
        .expect(200);
    let request = with(small(), json!({"environment": {"type": "hdr", "source": panorama}, "samples": 4}));
    let expected = server.file_of(&id, &request);
    // Two endless jobs take both of the user's turns, so that the third is surely still waiting.
    let endless = json!({"scene": "ice", "frames": [small(), {"samples": 16000, "technique": "software"}]});
    let blockers = [(); 2].map(|()| server.post_json("jobs", &endless).id());
    eventually(|| blockers.iter().all(|job| server.job(job)["done"] == 1));
    let job = server.post_json("jobs", &json!({"scene": id, "frames": [request, request]})).id();
    server.get(&format!("jobs/{job}/result")).assert_problem(409, "wait until");
    server.delete(&format!("scenes/{id}")).expect(204);
    server.delete(&format!("environments/{panorama}")).expect(204);

    let server = server.restart_with(&["--job-lifetime", "1h"]);
    assert_eq!((&server.job(&job)["revision"], &server.job(&blockers[0])["done"]), (&json!(2), &json!(1)));
    assert_eq!(server.post(&format!("jobs/{}/cancel", blockers[0]), "").json()["state"], "cancelled");
    server.delete(&format!("jobs/{}", blockers[1])).expect(204);
    assert!(server.job_frames(&job).1 == [expected.clone(), expected]);
    assert_eq!((server.metric("queued_frames"), &server.job(&blockers[1])["state"]), (0, &json!("cancelled")));
    server.get(&format!("jobs/{}/result", blockers[1])).expect(200);
    blockers.iter().chain([&job]).for_each(|job| drop(server.delete(&format!("jobs/{job}")).expect(204)));
    assert_eq!(std::fs::read_dir(server.data().join("files")).unwrap().count(), 0);
}

#[test]
fn a_finished_job_expires_with_its_files() {
    let server = Server::start(&["--job-lifetime", "1s"]);
    let id = server.post_json("jobs", &json!({"scene": "ice", "frames": [small()]})).id();
    eventually(|| std::fs::read_dir(server.data().join("files")).unwrap().count() == 0);
    server.get(&format!("jobs/{id}")).assert_problem(404, "expired");
}

#[test]
fn a_sweep_changes_the_scenes_own_technique_lights_and_environment() {
    let base = json!({"width": 24, "samples": 1});
    for parameter in ["technique.ior", "lights.0.intensity", "environment.intensity"] {
        let job = json!({"scene": "ice", "request": base, "sweep": {"parameter": parameter, "values": [1, 3]}});
        let files = shared().job_frames(&shared().post_json("jobs", &job).id()).1;
        assert!(files[0] != files[1], "{parameter}");
    }
}

#[test]
fn a_result_is_kept_and_can_be_resumed() {
    let server = Server::start(&[]);
    let frames =
        json!([{"width": 32, "technique": "software"}, {"width": 32, "technique": "software", "shading": "normals"}]);
    let job = server.post_json("jobs", &json!({"scene": server.upload(SQUARE_OBJ), "frames": frames})).id();
    server.job_frames(&job);
    let route = format!("jobs/{job}/result?format=gif");
    let whole = server.get(&route).expect(200);
    let (tag, length) = (whole.header("etag"), whole.body.len());
    assert_eq!((whole.header("accept-ranges"), whole.header("content-type")), ("bytes", "image/gif"));
    assert_ne!(server.get(&format!("{route}&fps=5")).body, whole.body);

    // Without its frames it could not be made again.
    server.data().join("files").read_dir().unwrap().for_each(|file| std::fs::write(file.unwrap().path(), "").unwrap());
    let server = server.crash_and_restart();
    let ask = |headers: &[(&str, &str)]| server.send("GET", &route, headers, &[]);
    let rest = ask(&[("range", "bytes=100-"), ("if-range", tag)]).expect(206);
    assert_eq!(
        (rest.header("content-range"), &rest.body[..]),
        (&*format!("bytes 100-{}/{length}", length - 1), &whole.body[100..])
    );
    assert_eq!(ask(&[("range", "bytes=100-"), ("if-range", "\"another\"")]).expect(200).body, whole.body);
    assert_eq!(ask(&[("range", "bytes=-99999999")]).body, whole.body);
    assert!(ask(&[("if-none-match", tag)]).expect(304).body.is_empty());
    let beyond = ask(&[("range", &format!("bytes={length}-"))]);
    assert_eq!(beyond.header("content-range"), format!("bytes */{length}"));
    beyond.assert_problem(416, "`Range`");

    server.delete(&format!("jobs/{job}")).expect(204);
    assert_eq!(server.data().join("results").read_dir().unwrap().count(), 0);
}
