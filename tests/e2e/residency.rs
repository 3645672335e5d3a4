//! What stays on the GPU, what is evicted, and what happens when the device is lost.

use farlight_protocol::{Message, RenderRequest};
use farlight_render::{Frame, Renderer, Settings};
use farlight_scenes::{Files, Limits, Scene, View, builtin};

use crate::support::*;

#[test]
fn a_moving_camera_reuses_everything_and_a_moving_light_redraws_only_its_own_map() {
    let server = Server::start(&[]);
    let render = |azimuth: u32, x: u32| {
        let spot = |x| json!({"type": "spot", "position": [x, 5, 2], "outer_angle": 30});
        server.render(
            "shadow-study",
            &json!({"width": 64, "camera": {"azimuth": azimuth}, "lights": [spot(x), spot(9)]}),
        );
        (server.metric("gpu_allocations_total"), server.metric("shadow_passes_total"))
    };
    let (allocations, passes) = render(0, 0);
    assert_eq!(passes, 2);
    for azimuth in [10, 90, 200] {
        assert_eq!(render(azimuth, 0), (allocations, passes));
    }
    let (allocations, passes) = render(0, 1);
    for step in 1..5 {
        assert_eq!(render(0, 1 + step), (allocations, passes + u64::from(step)));
    }
    assert_eq!(render(0, 0).1, passes + 4, "the first viewer's maps were kept meanwhile");
}

#[test]
fn scenes_are_evicted_to_keep_the_budget_and_come_back_unnoticed() {
    let server = Server::start(&["--gpu-memory", "4MiB"]);
    let textured = |shade: u8, side| {
        gltf_square(
            json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}),
            &[png([side; 2], |_, _| [shade; 4])],
            json!({}),
        )
    };
    // Each takes 1.4 MB.
    let scenes = [40, 80, 120, 160].map(|shade| (server.upload(textured(shade, 512)), f32::from(shade)));
    let check = |(id, shade): &(String, f32)| {
        assert_eq!(
            server.render(id, &json!({"width": 16, "shading": "albedo", "camera": at_square()})).middle().x,
            *shade
        );
        assert!(server.metric("gpu_memory_bytes") <= 4 << 20);
        server.metric("gpu_allocations_total")
    };
    scenes.iter().chain(&scenes).for_each(|scene| _ = check(scene));
    assert!(server.metric("gpu_evictions_total") > 0);
    let after_last = check(&scenes[3]);
    assert_eq!(check(&scenes[2]), after_last, "the two most recently used are resident");
    assert!(check(&scenes[0]) > after_last);
    let after_first = check(&scenes[0]);
    assert_eq!(check(&scenes[2]), after_first, "the least recently used made room");

    server.post("scenes", textured(0, 1024)).assert_problem(413, "--gpu-memory");
    server
        .post_json(&format!("scenes/{}/render", scenes[0].0), &json!({"width": 2000}))
        .assert_problem(422, "--gpu-memory");
    check(&scenes[1]);
    for (id, _) in &scenes {
        server.send("DELETE", &format!("scenes/{id}"), &[], &[]).expect(204);
    }
    eventually(|| server.metric("gpu_memory_bytes") < 1 << 20);
}

#[test]
fn frames_that_do_not_fit_together_take_turns() {
    let server = &Server::start(&["--gpu-memory", "24MiB"]);
    // Each takes 14 MB while it is under way.
    let request = json!({"width": 512, "height": 512, "samples": 24, "shading": "flat"});
    let pictures = std::thread::scope(|scope| {
        // Equal requests would be rendered once. The seed changes nothing in this picture.
        let requests = [1, 2, 3].map(|seed| with(request.clone(), json!({"seed": seed})));
        requests
            .map(|request| scope.spawn(move || server.render("cornell-box", &request)))
            .map(|thread| thread.join().unwrap())
    });
    assert!(pictures[0].coverage() > 0.3 && pictures.iter().all(|picture| *picture == pictures[0]));
}

#[test]
fn a_lost_device_is_rebuilt_in_the_middle_of_a_frame() {
    let scene = Scene::load(builtin::scenes().remove(0).1, &Files::default(), &Limits::default()).unwrap();
    let request =
        RenderRequest::from_value(json!({"width": 64, "samples": 8, "shading": "lambert", "environment": "none"}))
            .unwrap();
    let frame = || Frame::new(View::new(&scene, &request, &mut ()).unwrap());
    let mut renderer = Renderer::new(Settings::default());
    let expected = renderer.render(frame()).unwrap();

    let mut interrupted = frame();
    assert!(renderer.advance(&mut interrupted).unwrap().is_none());
    renderer.lose_device();
    assert!(renderer.render(interrupted).unwrap().pixels == expected.pixels);
    renderer.lose_device();
    assert!(renderer.render(frame()).unwrap().pixels == expected.pixels);
    assert_eq!(renderer.statistics().devices_lost, 2);
}
