//! A software adapter draws meshes of tiny triangles in another way, which must give the same picture.

use crate::support::*;

/// Three hills that cut into each other and a floor. One is mirrored, and one shows its back.
fn hills(colour: &str) -> String {
    let height = |x: f32, z: f32| 0.3 * (4.0 * x).sin() * (3.0 * z).cos();
    let paint = |line: &str| format!("{line}{}\n", if line.starts_with("v ") { colour } else { "" });
    let obj = "s 1\n".to_owned() + &terrain(70, height).lines().map(paint).collect::<String>();
    let hill = |transform: Value, material: Value| json!({"type": "mesh", "file": "hill.obj", "transform": transform, "material": material});
    let objects = json!([
        hill(json!({}), json!({"base_color": [0.9, 0.2, 0.1], "roughness": 0.4})),
        placed(floor(5.0), [0.0, -0.15, 0.0]),
        hill(
            json!({"scale": [-0.7, 0.7, 0.7], "translation": [0.9, 0.1, 0.3]}),
            json!({"base_color": [0.1, 0.3, 0.9]})
        ),
        hill(
            json!({"scale": [0.6, 0.6, 0.6], "rotation": [-90, 0, 0], "translation": [-0.8, 0.5, -0.9]}),
            json!({"base_color": [0, 1, 0]})
        ),
    ]);
    shared().upload(zip(&[("scene.json", json!({"objects": objects}).to_string()), ("hill.obj", obj)]))
}

#[test]
fn fine_meshes_look_as_the_driver_draws_them() {
    // Vertex colours leave a mesh to the driver, and these are too near white to be seen.
    let (plain, painted) = (hills(""), hills(" 1 1 0.9999"));
    let eye = json!({"position": [0.5, 2.0, 3.5], "target": [0, 0, 0]});
    for changes in [
        json!({"camera": eye}),
        json!({"camera": eye, "shading": "flat"}),
        json!({"camera": with(eye.clone(), json!({"projection": "orthographic", "view_height": 2}))}),
        json!({"camera": with(eye.clone(), json!({"aperture": 0.2, "focus_distance": 3})), "samples": 3}),
    ] {
        let light = json!({"type": "point", "position": [3, 2, 2], "intensity": 30});
        let request = json!({"width": 200, "height": 120, "samples": 1, "lights": [light], "environment": "none", "technique": {"shadows": "hard"}});
        let request = with(request, changes);
        let [ours, drivers] = [&plain, &painted].map(|scene| shared().render(scene, &request));
        let differing = ours.pixels.iter().zip(&drivers.pixels).filter(|(a, b)| !a.abs_diff_eq(**b, 3.0)).count();
        assert!(ours.coverage() > 0.3 && differing < ours.pixels.len() / 200, "{differing} pixels differ in {request}");
    }
}
