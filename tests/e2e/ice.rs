use crate::support::*;

const CUBE_OBJ: &str =
    "v -.5 -.5 -.5\nv .5 -.5 -.5\nv .5 .5 -.5\nv -.5 .5 -.5\nv -.5 -.5 .5\nv .5 -.5 .5\nv .5 .5 .5\nv -.5 .5 .5
f 4 3 2 1\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

fn clear(ior: f32) -> Value {
    json!({"type": "ice", "ior": ior, "roughness": 0, "cloudiness": 0})
}

/// A level slab of thickness 1, as a shape and as a mesh.
fn slabs() -> [String; 2] {
    let transform = json!({"scale": [12, 1, 12], "translation": [0, 2, 0]});
    [json!({"type": "box"}), json!({"type": "mesh", "scene": shared().upload(CUBE_OBJ)})]
        .map(|object| shared().scene(json!([with(object, json!({"transform": transform}))])))
}

#[test]
fn ior_1_without_roughness_does_not_bend_the_background() {
    let panorama = shared().post("environments", hdr(|x, y| [(x % 2) as f32, (y % 2) as f32, 0.5])).id();
    let request = json!({
        "width": 48, "height": 48, "format": "exr", "samples": 1, "lights": [], "background": "environment",
        "environment": {"type": "hdr", "source": panorama}, "camera": {"position": [1, 4, 1.5], "target": [0, 2, 0], "fov_y": 70},
    });
    let render = |scene: &str, ior| {
        shared().render(scene, &with(request.clone(), json!({"technique": with(clear(ior), json!({"snow": false}))})))
    };
    let nothing = render(&shared().scene(json!([{"type": "sphere", "transform": {"translation": [0, 99, 0]}}])), 1.0);
    let ball = shared().scene(json!([{"type": "sphere", "radius": 1.2, "transform": {"translation": [0, 2, 0]}}]));
    for scene in slabs().iter().chain([&ball]) {
        assert!(render(scene, 1.0).rmse(&nothing) < 1e-3);
    }
    assert!(render(&ball, 1.31).rmse(&nothing) > 0.05);
}

#[test]
fn a_slab_shifts_the_background_as_snells_law_says() {
    // A small spot of light on the snow, seen through the slab at 45°.
    let camera = json!({"position": [0, 6, 6], "target": [0, 0, 0], "projection": "orthographic", "view_height": 2});
    let spot = json!([{"type": "spot", "position": [0, 1, 0], "direction": [0, -1, 0], "outer_angle": 4, "inner_angle": 2, "cast_shadows": false}]);
    let request = with(bare(camera, spot), json!({"width": 32, "height": 200, "ground": {"height": 0}}));
    for slab in slabs() {
        let height_of_spot = |ior| {
            let picture = shared().render(&slab, &with(request.clone(), json!({"technique": clear(ior)})));
            let bright = picture.reds().enumerate().filter(|(_, red)| *red > 0.4 * picture.most());
            let rows = Vec::from_iter(bright.map(|(index, _)| (index / 32) as f32 + 0.5));
            1.0 - rows.iter().sum::<f32>() / rows.len() as f32 / 100.0
        };
        for ior in [1.0f32, 1.31, 2.0, 3.0] {
            let (incident, refracted) = (45f32.to_radians(), (45f32.to_radians().sin() / ior).asin());
            assert_close(height_of_spot(ior), (incident - refracted).sin() / refracted.cos(), 0.015, ior);
        }
    }
}

#[test]
fn thicker_ice_is_bluer_and_the_shadow_is_lighter_at_its_rim() {
    let ball = shared().scene(json!([{"type": "sphere", "radius": 1, "transform": {"translation": [0, 3, 0]}}]));
    let plain = json!({"type": "ice", "ior": 1, "roughness": 0});
    let white = json!({"environment": {"type": "uniform"}, "background": "environment", "technique": with(plain.clone(), json!({"snow": false}))});
    let through = shared().render(&ball, &with(bare(from_above([0.0, 9.0, 0.0], 2.0), json!([])), white));
    let blueness = |x| through.at(x, 32).z / through.at(x, 32).x;
    assert!(blueness(32) > blueness(4) && blueness(4) > 1.1, "{} {}", blueness(32), blueness(4));

    let sun = json!([{"type": "directional", "direction": [0, -1, 0]}]);
    let request = with(
        bare(from_above([0.0, 1.0, 0.0], 4.0), sun),
        json!({"technique": plain, "samples": 16, "ground": {"height": 0}}),
    );
    let snow = shared().render(&ball, &request);
    let [middle, rim, beyond] = [32, 47, 60].map(|x| snow.at(x, 32).x);
    assert!(2.0 * middle < rim && rim < 0.9 * beyond, "{middle} {rim} {beyond}");
}

#[test]
fn the_showcase_is_ice_and_its_camera_circles_with_time() {
    let small = json!({"width": 48, "samples": 1});
    let resolved = shared().post_json("scenes/ice/resolve", &small).json();
    assert_eq!((&resolved["technique"]["type"], &resolved["background"]), (&json!("ice"), &json!("environment")));
    let at = |time: f32, speed: f32| {
        shared().render(
            "ice",
            &with(small.clone(), json!({"time": time, "technique": {"type": "ice", "orbit_speed": speed}})),
        )
    };
    assert_eq!(at(3.0, 0.0), at(0.0, 30.0));
    assert_eq!(at(3.0, 30.0), at(1.5, 60.0));
    assert!(at(3.0, 30.0).rmse(&at(0.0, 30.0)) > 5.0);
}
