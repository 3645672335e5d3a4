//! Image-based light, and furnaces: in uniform light nothing may be brighter than its surroundings.

use crate::support::*;

fn ball(material: Value) -> String {
    shared().scene(json!([{"type": "sphere", "radius": 1, "material": material}]))
}

fn lit_by(environment: Value, changes: Value) -> Value {
    let camera = json!({"position": [0, 0, 3], "target": [0, 0, 0], "projection": "orthographic", "view_height": 2});
    with(
        with(
            bare(camera, json!([])),
            json!({"environment": environment, "background": "environment", "shading": "pbr"}),
        ),
        changes,
    )
}

fn panorama(pixel: impl Fn(usize, usize) -> [f32; 3]) -> Value {
    json!({"type": "hdr", "source": shared().post("environments?filename=test.hdr", hdr(pixel)).id()})
}

#[test]
fn a_white_ball_vanishes_in_a_panorama_of_one_colour() {
    for (metallic, roughness) in [(0.0, 0.0), (0.0, 0.4), (0.0, 1.0), (1.0, 0.0), (1.0, 0.5), (0.5, 1.0)] {
        let scene = ball(json!({"base_color": [1, 1, 1], "metallic": metallic, "roughness": roughness}));
        let (sky, what) = (panorama(|_, _| [1.0; 3]), format!("{metallic} {roughness}"));
        let rastered = shared().render(&scene, &lit_by(sky.clone(), json!({})));
        let changes = json!({"technique": {"type": "pathtrace", "denoise": false}, "samples": 16});
        let traced = shared().render(&scene, &lit_by(sky, changes));
        assert!(
            rastered.most() <= 1.002 && rastered.least() > 0.99,
            "{what}: {} {}",
            rastered.least(),
            rastered.most()
        );
        assert_close(traced.mean().x, 1.0, 0.005, what);
    }
}

#[test]
fn layered_materials_gain_no_energy_at_any_angle() {
    let layers = [
        json!({}),
        json!({"KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.2}}),
        json!({"KHR_materials_sheen": {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.4}}),
        json!({"KHR_materials_iridescence": {"iridescenceFactor": 1}}),
        json!({"KHR_materials_anisotropy": {"anisotropyStrength": 0.8}}),
    ];
    for extensions in layers {
        let material =
            json!({"pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 0.2}, "extensions": extensions});
        let scene = shared().upload(gltf_square(material, &[], json!({})));
        for height in [10.0, 1.0, 0.1] {
            let camera = json!({"position": [1.5, 0.5, height], "target": [0.5, 0.5, 0], "projection": "orthographic", "view_height": 0.05});
            for technique in [json!("raster"), json!({"type": "pathtrace", "denoise": false})] {
                let mean = shared()
                    .render(
                        &scene,
                        &lit_by(json!("uniform"), json!({"camera": camera, "technique": technique, "samples": 8})),
                    )
                    .mean();
                assert!(
                    mean.max_element() < 1.01 && mean.min_element() > 0.65,
                    "{technique} {extensions} from {height}: {mean}"
                );
            }
        }
    }
}

#[test]
fn half_a_sky_lights_a_diffuse_ball_as_the_formula_says() {
    let (scene, sky) = (ball(json!({"base_color": [1, 1, 1]})), panorama(|_, y| [f32::from(y < 32); 3]));
    for technique in TECHNIQUES {
        let changes = json!({"technique": technique, "shading": "lambert", "samples": if technique == "pathtrace" { 128 } else { 1 }});
        let picture = shared().render(&scene, &lit_by(with(sky.clone(), json!({"intensity": 2})), changes));
        for y in [4, 20, 32, 44, 60] {
            assert_close(
                picture.at(32, y).x,
                1.0 + (1.0 - (y as f32 + 0.5) / 32.0),
                0.03,
                format!("{technique} row {y}"),
            );
        }
    }
}

#[test]
fn a_mirror_and_the_background_turn_with_the_environment() {
    // Red lies towards +X, and green towards −X.
    let sides = panorama(|x, _| [f32::from(x >= 64), f32::from(x < 64), 0.0]);
    let scene = ball(json!({"base_color": [1, 1, 1], "metallic": 1, "roughness": 0}));
    for technique in TECHNIQUES {
        let render = |rotation: i32| {
            shared().render(
                &scene,
                &lit_by(with(sides.clone(), json!({"rotation": rotation})), json!({"technique": technique})),
            )
        };
        let [plain, turned] = [render(0), render(90)];
        assert!(plain.at(50, 32).x > 0.95 && plain.at(14, 32).y > 0.95, "{technique}");
        // A quarter turn takes +X to −Z, which is straight ahead; the ball's middle mirrors what is behind the eye.
        assert!(turned.at(0, 0).x > 0.95 && turned.middle().y > 0.95, "{technique}");
    }
}

/// The split sum takes every view to be head-on, so it is judged on the middle of the ball.
#[test]
fn rough_reflections_agree_with_path_tracing() {
    let middle = json!({"position": [0, 0, 3], "target": [0, 0, 0], "projection": "orthographic", "view_height": 1});
    for roughness in [0.3, 0.6] {
        let scene = ball(json!({"base_color": [0.9, 0.9, 0.9], "metallic": 1, "roughness": roughness}));
        for environment in ["studio", "sky"] {
            let render = |technique, samples| {
                shared().render(
                    &scene,
                    &lit_by(
                        json!(environment),
                        json!({"technique": technique, "samples": samples, "format": "png", "camera": middle}),
                    ),
                )
            };
            let error = render("raster", 8).rmse(&render("pathtrace", 64));
            assert!(error < 8.0, "{roughness} in {environment}: {error}");
        }
    }
}

#[test]
fn panoramas_are_listed_refused_and_deleted() {
    let server = Server::start(&[]);
    server
        .post("environments?filename=photo.png", png([2, 1], |_, _| [0; 4]))
        .assert_problem(415, "photo.png: not a Radiance picture");
    server.post("environments", "#?RADIANCE\n\n-Y 90000 +X 90000\n").assert_problem(413, "90000");
    server.post("environments", &hdr(|x, y| [(x * y) as f32; 3])[..2000]).assert_problem(422, "Radiance");
    let id = server.post("environments?filename=sky.hdr", hdr(|_, _| [1.0; 3])).id();
    assert_eq!(server.get("environments").json(), json!([{"id": id, "name": "sky.hdr", "width": 128, "height": 64}]));
    server.send("DELETE", &format!("environments/{id}"), &[], &[]).expect(204);
    server
        .post_json("scenes/cornell-box/render", &json!({"environment": {"type": "hdr", "source": id}}))
        .assert_problem(422, "no panorama");
}
