//! `camera.shutter`.

use crate::support::*;

/// 128 pixels over X from 0 to 4, of a unit square that slides 2 along X in a second.
fn strip(shutter: f32, changes: Value) -> Value {
    let camera = json!({"position": [2, 0.5, 2], "target": [2, 0.5, 0], "projection": "orthographic", "view_height": 0.25, "shutter": shutter});
    let request = json!({"width": 128, "height": 8, "shading": "albedo", "samples": 64, "time": 0.125});
    with(with(bare(camera, json!([])), request), changes)
}

/// The share of the shutter's time for which the square covers `x`, while its left edge goes from `from` to `to`.
fn smear(x: f32, from: f32, to: f32) -> f32 {
    (x.min(to) - (x - 1.0).max(from)).max(0.0) / (to - from)
}

#[test]
fn a_sliding_square_leaves_the_analytic_smear() {
    let scene = shared().upload(lively_square("translation"));
    let ambient = json!({"shading": "lambert", "lights": [{"type": "ambient", "intensity": 1}]});
    for technique in TECHNIQUES {
        for (shutter, samples, changes) in [(0.25, 64, json!({})), (0.75, 64, ambient.clone()), (0.75, 300, json!({}))]
        {
            let request = strip(shutter, with(changes, json!({"technique": technique, "samples": samples})));
            for (column, found) in shared().render(&scene, &request).profile().into_iter().enumerate() {
                let expected = smear((column as f32 + 0.5) / 32.0, 0.25, 0.25 + 2.0 * shutter);
                assert_close(found, expected, 0.03, format!("{technique}, {shutter} s, column {column}"));
            }
        }
    }
}

#[test]
fn a_shadow_is_smeared_too() {
    let wall = json!({"type": "plane", "size": [20, 20], "material": {"base_color": [1, 1, 1]}, "transform": {"rotation": [90, 0, 0], "translation": [0, 0, -1]}});
    let scene = shared().scene(json!([{"type": "mesh", "scene": shared().upload(lively_square("translation"))}, wall]));
    for technique in [json!({"shadows": "hard"}), json!("raytrace")] {
        let sun = json!([{"type": "directional", "direction": [0, 0, -1], "intensity": std::f32::consts::PI}]);
        let mut request =
            strip(0.5, json!({"technique": technique, "shading": "lambert", "lights": sun, "samples": 32}));
        // Between the square and the wall.
        (request["camera"]["position"][2], request["camera"]["target"][2]) = (json!(-0.5), json!(-1));
        for (column, found) in shared().render(&scene, &request).profile().into_iter().enumerate() {
            assert_close(
                found,
                1.0 - smear((column as f32 + 0.5) / 32.0, 0.25, 1.25),
                0.05,
                format!("{technique}, column {column}"),
            );
        }
    }
}

#[test]
fn a_camera_that_rides_along_keeps_the_square_sharp() {
    let scene = shared().upload(lively_square("translation"));
    let render = |camera: Value| {
        shared().render(&scene, &json!({"width": 64, "samples": 8, "shading": "albedo", "camera": camera}))
    };
    let still = render(json!({}));
    assert!(still.coverage() > 0.05 && render(json!({"shutter": 0.5})).rmse(&still) < 0.5);
}

#[test]
fn it_takes_more_samples_by_default_and_changes_nothing_that_stands_still() {
    let moving = shared().upload(lively_square("translation"));
    let samples = |scene: &str, request: Value| {
        let request = with(json!({"camera": {"shutter": 0.1}}), request);
        shared().post_json(&format!("scenes/{scene}/resolve"), &request).expect(200).json()["samples"].clone()
    };
    assert_eq!(
        [samples(&moving, json!({})), samples(&moving, json!({"samples": 3})), samples("shadow-study", json!({}))],
        [32, 3, 4]
    );
    for (scene, changes) in
        [("shadow-study", json!({})), (&moving, json!({"shading": "depth"})), (&moving, json!({"samples": 1}))]
    {
        let render = |shutter: f32| {
            shared().render(
                scene,
                &with(json!({"width": 64, "camera": {"shutter": shutter, "azimuth": 9}}), changes.clone()),
            )
        };
        assert!(render(0.5) == render(0.0), "{changes}");
    }
    shared()
        .post_json("scenes/shadow-study/render", &json!({"camera": {"shutter": -1}}))
        .assert_problem(422, "camera.shutter");
}

#[test]
fn a_stream_ends_with_the_same_blurred_picture() {
    let scene = shared().upload(lively_square("translation"));
    for technique in ["raster", "pathtrace", "ice"] {
        let request = strip(
            0.5,
            json!({"technique": technique, "shading": "lambert", "environment": "uniform", "format": "png", "samples": 12}),
        );
        let mut viewer = Viewer::open(shared(), &scene);
        viewer.view(1, &request);
        assert!(Picture::decode(&viewer.settle(1).1) == shared().render(&scene, &request), "{technique}");
    }
}
