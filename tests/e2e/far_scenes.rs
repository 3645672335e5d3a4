//! A scene at map coordinates is drawn, picked, edited and kept as the same scene at the origin is.

use glam::DVec3;

use crate::support::*;

const UTM: DVec3 = DVec3::new(500_000.123, 4_000.25, 5_400_000.456);

fn stage(server: &Client, at: DVec3) -> Editor<'_> {
    let ball = json!({"type": "sphere", "radius": 0.3, "transform": {"translation": at + DVec3::new(0.21, 0.8, 0.13)}});
    Editor::of(server, &server.scene(json!([{"type": "box", "transform": {"translation": at}}, ball])))
}

fn request(at: DVec3) -> Value {
    json!({
        "width": 48, "height": 48, "ground": {}, "camera": {"position": at + DVec3::new(1.1, 2.2, 3.3), "target": at},
        "lights": [{"type": "spot", "position": at + DVec3::new(-1.2, 3.4, 0.7), "intensity": 20}],
    })
}

#[track_caller]
fn assert_at(point: &Value, expected: DVec3) {
    let point: DVec3 = serde_json::from_value(point.clone()).unwrap();
    assert!(point.abs_diff_eq(expected, 1e-4), "{point} should be {expected}");
}

#[test]
fn it_is_drawn_alike_by_every_technique() {
    let scenes = [DVec3::ZERO, UTM].map(|at| (stage(shared(), at).id, request(at)));
    for technique in ["raster", "raytrace", "pathtrace", "software", "raycast"] {
        let [near, far] =
            scenes.clone().map(|(id, request)| shared().render(&id, &with(request, json!({"technique": technique}))));
        assert!(near.rmse(&far) < 1.0, "{technique}: {}", near.rmse(&far));
    }
}

#[test]
fn picks_and_edits_speak_its_coordinates_and_survive_a_restart() {
    let server = Server::start(&[]);
    let scene = stage(&server, UTM);
    assert_at(&scene.summary()["bounds"]["min"], UTM - 0.5);
    let camera = json!({"position": UTM + DVec3::new(0.1, 0.2, 3.0), "target": UTM + DVec3::new(0.1, 0.2, 0.0)});
    let pick = json!({"x": 4, "y": 4, "element": "face", "request": {"width": 9, "height": 9, "camera": camera}});
    assert_at(&scene.post("pick", pick).expect(200).json()["hit"]["position"], UTM + DVec3::new(0.1, 0.2, 0.5));

    scene.edit(json!({"op": "set_vertex", "vertex": 0, "position": UTM + DVec3::X * 2.001}));
    scene.edit(json!({"op": "rotate", "axis": [0, 1, 0], "angle": 90, "pivot": UTM}));
    scene.edit(json!({"op": "translate", "by": [0.002, 0, 0]}));
    let added = json!({"type": "box", "transform": {"translation": UTM + DVec3::Y * 30.003}});
    scene.edit(json!({"op": "add_object", "source": added}));
    let id = scene.id;
    let server = server.crash_and_restart();
    let scene = Editor::of(&server, &id);
    assert_at(&scene.list("vertices")[0]["position"], UTM + DVec3::new(0.002, 0.0, -2.001));
    assert_at(&scene.get("objects").json()["items"][2]["origin"], UTM + DVec3::Y * 30.003);
}
