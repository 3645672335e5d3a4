//! How work is cut into steps, and how frames share a card.

use std::time::Duration;

use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::{CardSettings, DriverProfile, Frame, Need, Renderer};
use farlight_scenes::{Files, Limits, Scene, View};

use crate::support::*;

fn renderer(profile: DriverProfile) -> Renderer {
    let adapter = std::env::var("FARLIGHT_ADAPTER").ok();
    Renderer::open(&CardSettings { adapter, profile: Some(profile), is_sandboxed: true, ..CardSettings::default() })
}

fn view(objects: &Value, request: Value) -> View {
    let document = SceneDocument::from_value(json!({"objects": objects})).unwrap();
    let scene = Scene::load(document, &Files::default(), &Limits::default()).unwrap();
    View::new(&scene, &RenderRequest::from_value(request).unwrap(), &mut ()).unwrap()
}

fn steps(renderer: &Renderer) -> u64 {
    renderer.card().unwrap().steps().count
}

#[test]
fn a_traced_strip_has_the_very_numbers_of_the_whole_picture() {
    let objects = json!([floor(3.0), placed(json!({"type": "box"}), [0.0, 0.5, 0.0])]);
    let mut renderer = renderer(DriverProfile::SOFTWARE);
    for changes in [
        json!({"samples": 1}),
        json!({"samples": 40}),
        json!({"samples": 192, "environment": "none", "shading": "lambert"}),
    ] {
        let view = view(
            &objects,
            with(json!({"width": 70, "height": 90, "format": "exr", "technique": "pathtrace"}), changes.clone()),
        );
        let [whole, strip] =
            [0..90, 43..61].map(|rows| renderer.render(Frame::of_rows(view.clone(), rows)).unwrap().pixels);
        let pairs = strip.chunks(16).zip(whole.chunks(16).skip(43 * 70));
        let differing =
            Vec::from_iter((0..).zip(pairs).filter(|(_, (a, b))| a != b).map(|(index, _)| [index % 70, index / 70]));
        assert!(differing.is_empty(), "{changes}: {differing:?}");
    }
}

#[test]
fn a_picture_is_the_same_wherever_its_work_is_cut() {
    let ball = |index: i32| placed(json!({"type": "sphere", "radius": 0.3}), [0.5 * index as f32 - 1.0, 0.3, -0.6]);
    let glass = json!({"type": "sphere", "radius": 0.4, "material": {"transmission": 1, "roughness": 0.3}});
    let veil = placed(json!({"type": "box", "material": {"opacity": 0.5}}), [1.0, 0.5, 0.4]);
    let objects = json!([floor(4.0), ball(0), ball(1), ball(2), ball(3), glass, veil]);
    let lights = json!([{"type": "point", "position": [0, 1, 0.2], "intensity": 5}]);
    let paint = "void mainSurface(out vec4 color, Fragment at) { color = vec4(at.normal, 1); }";
    let boxes = json!([floor(4.0), {"type": "box"}, placed(json!({"type": "box"}), [0.6, 0.3, 0.2])]);
    // With the microseconds to which its steps are cut.
    let cases = [
        (
            &objects,
            300,
            json!({"technique": {"shadows": {"type": "pcss", "map_size": 64}}, "background": "environment"}),
        ),
        (&objects, 60, json!({"technique": {"shadows": "none"}, "samples": 2, "shading": "lambert"})),
        (&objects, 60, json!({"technique": "pathtrace", "samples": 9, "shading": "lambert"})),
        (&boxes, 300, json!({"technique": {"type": "shader", "mode": "surface", "source": paint}, "samples": 2})),
    ];
    for profile in [DriverProfile::HARDWARE, DriverProfile::SOFTWARE] {
        let mut whole = renderer(profile);
        for (objects, microseconds, request) in &cases {
            let mut cut = renderer(DriverProfile { longest_guess: Duration::from_micros(*microseconds), ..profile });
            let common = json!({"width": 130, "height": 70, "lights": lights, "environment": "none"});
            let view = view(objects, with(common, request.clone()));
            let [expected, found] =
                [&mut whole, &mut cut].map(|one| one.render(Frame::new(view.clone())).unwrap().pixels);
            assert!(found == expected && found[4..] != found[..found.len() - 4], "{} {request}", profile.name);
            assert!(steps(&cut) > 20, "{} {request}", steps(&cut));
        }
    }
}

#[test]
fn no_step_of_the_heaviest_requests_is_estimated_at_more_than_100_ms() {
    let lamp = |index: i32| json!({"type": "spot", "position": [index % 8 - 4, 4, index / 8 - 4], "radius": 0.2});
    let lights = Vec::from_iter((0..64).map(lamp));
    let soft =
        json!({"lights": lights, "technique": {"shadows": {"type": "pcss", "map_size": 64}}, "environment": "none"});
    let slow = "void mainImage(out vec4 c, vec2 p) { c = p.xyxy; for (int i = 0; i < 50000; i++) c = sin(c); }";
    for request in [soft, json!({"technique": {"type": "shader", "source": slow}})] {
        // As for a card: the estimates rest on the first guess alone, and not on this machine's times.
        let mut estimates = Vec::new();
        let camera = json!({"position": [0, 1, 0], "target": [0, 0, 0]});
        let view = view(
            &json!([floor(9.0)]),
            with(request, json!({"width": 3840, "height": 2160, "camera": camera, "samples": 1})),
        );
        let (mut renderer, mut frame) = (renderer(DriverProfile::HARDWARE), Frame::new(view));
        frame.step_time = Duration::from_secs(5);
        renderer.advance(&mut frame).unwrap();
        let flights = Vec::from_iter((0..6).map(|_| frame.submit()));
        for flight in flights {
            estimates.push(flight.estimate());
            frame.absorb(flight.wait()).unwrap();
        }
        assert!(frame.need() == Need::Step && frame.progress() < 0.5);
        assert!(estimates.iter().all(|time| *time <= Duration::from_millis(100)), "{estimates:?}");
        assert!(estimates[5] > Duration::from_millis(25), "{estimates:?}");
    }
}

#[test]
fn a_frames_first_step_is_sized_by_what_its_scene_and_technique_took_before() {
    let request = json!({"width": 64, "height": 16, "shading": "flat", "samples": 60_000});
    let [known, other] = [(); 2].map(|()| view(&json!([{"type": "box"}]), request.clone()));
    let mut renderer = renderer(DriverProfile { longest_guess: Duration::from_secs(1000), ..DriverProfile::HARDWARE });
    let mut samples_after = |view: &View, steps: u32| {
        let mut frame = Frame::new(view.clone());
        (0..=steps).for_each(|_| drop(renderer.advance(&mut frame).unwrap()));
        frame.samples()
    };
    // The first step on a device teaches nothing.
    let guessed = samples_after(&known, 1);
    // Whether this machine is faster or slower than the guess, that scene's steps no longer follow it.
    let has_learnt = (0..5).any(|_| samples_after(&known, 3) > 0 && samples_after(&known, 1) != guessed);
    assert!(guessed > 8 && has_learnt, "{guessed}");
    assert_eq!(samples_after(&other, 1), guessed);
}

#[test]
fn equal_requests_under_way_are_rendered_once_and_outlive_the_first_who_asked() {
    let server = Server::start(&["--auth", "required"]);
    let (people, teacher) = (["A", "B", "C", "D"].map(|name| server.student(name)), server.teacher());
    let shader = json!({"type": "shader", "source": "void mainImage(out vec4 c, vec2 p) { c = sin(p.xyxy); }"});
    for (technique, samples) in [(json!("raster"), 300), (shader, 600)] {
        let request = json!({"width": 400, "samples": samples, "shading": "flat", "technique": technique});
        let (before, route) = (teacher.metric("frames_total"), "scenes/shadow-study/render");
        let replies = std::thread::scope(|scope| {
            let ask = |(queued, person): (u64, &Client)| {
                let (person, request) = (person.with_token(person.token.as_ref().unwrap()), &request);
                let thread = scope.spawn(move || person.post_json(route, request));
                eventually(|| teacher.metric("queued_frames") == queued);
                thread
            };
            let threads = Vec::from_iter((1..).zip(&people).map(ask));
            teacher.delete(&format!("users/{}/work", people[0].id())).expect(204);
            Vec::from_iter(threads.into_iter().map(|thread| thread.join().unwrap()))
        });
        assert_eq!(Vec::from_iter(replies.iter().map(|reply| reply.status)), [409, 200, 200, 200]);
        assert!(replies[1].body == replies[2].body && replies[1].body == replies[3].body);
        assert_eq!(teacher.metric("frames_total") - before, 1);
    }
}

#[test]
fn an_edit_is_never_answered_with_the_picture_from_before_it() {
    let server = Server::start(&[]);
    let (id, request) =
        (server.upload(SQUARE_OBJ), json!({"width": 300, "samples": 200, "shading": "flat", "camera": at_square()}));
    let (before, after) = std::thread::scope(|scope| {
        let before = scope.spawn(|| server.render(&id, &request));
        eventually(|| server.metric("queued_frames") == 1);
        let edit = json!({"edits": [{"op": "translate", "object": 0, "by": [9, 0, 0]}]});
        server.post_json(&format!("scenes/{id}/edits"), &edit).expect(200);
        let after = server.render(&id, &request);
        (before.join().unwrap(), after)
    });
    assert!(before.coverage() > 0.3 && after.coverage() == 0.0);
}

#[test]
fn a_shaders_process_counts_in_its_users_time_and_in_the_budget() {
    let server = Server::start(&["--auth", "required", "--gpu-memory", "40MiB"]);
    let (student, teacher) = (server.student("A"), server.teacher());
    let shader = json!({"type": "shader", "source": "void mainImage(out vec4 c, vec2 p) { c = sin(p.xyxy); }"});
    let paint = |width: u32| student.post_json("scenes/ice/render", &json!({"width": width, "technique": shader}));
    paint(1000).expect(200);
    let members = teacher.get("class").json()["members"].clone();
    let seconds =
        members.as_array().unwrap().iter().filter_map(|member| member["render_seconds"].as_f64()).sum::<f64>();
    assert!(seconds > 0.0 && (seconds - teacher.measure("device_busy_seconds_total{device=\"0\"}")).abs() < 1e-6);
    // 16 bytes a pixel to draw into, and 8 to bring the picture back.
    assert!((13..16).contains(&(teacher.metric("gpu_memory_bytes") / 1_000_000)));
    paint(1000).expect(200);
    assert_eq!(teacher.metric("shader_processes_total"), 1);

    // A frame that needs the room ends the idle process.
    student.render("ice", &json!({"width": 2200, "samples": 1, "shading": "flat", "technique": "raster"}));
    assert!(teacher.metric("gpu_memory_bytes") <= 40 << 20);
    paint(64).expect(200);
    assert_eq!(teacher.metric("shader_processes_total"), 2);
    paint(2000).assert_problem(422, "--gpu-memory");
}

#[test]
fn a_shader_whose_loops_are_long_only_in_its_last_rows_is_drawn_whole() {
    let source = "void mainImage(out vec4 sum, vec2 at) {
        sum = vec4(0); for (int i = 0; i < (at.y < 2.0 ? 20000 : 2); i++) sum += 1.0; }";
    let request =
        json!({"width": 32, "height": 64, "format": "exr", "technique": {"type": "shader", "source": source}});
    let picture = shared().render("ice", &request);
    assert_eq!([picture.at(0, 0).x, picture.at(31, 63).x], [2.0, 20_000.0]);
}

#[test]
fn a_long_loop_before_a_discard_is_run_to_its_end() {
    let source = "fn mainImage(at: vec2f) -> vec4f {
        var sum = 0.0; for (var i = 0; i < 400; i++) { sum += 1.0; } if sum < 400.0 { discard; } return vec4f(1.0); }";
    let technique = json!({"type": "shader", "language": "wgsl", "source": source});
    assert_eq!(shared().render("ice", &json!({"width": 16, "format": "exr", "technique": technique})).least(), 1.0);
}
