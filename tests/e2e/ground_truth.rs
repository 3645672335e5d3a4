//! The bunny stage against pictures that Mitsuba rendered.

use crate::support::*;

fn stage() -> Option<String> {
    Some(shared().upload(std::fs::read(test_data("references/stage.glb")?).unwrap()))
}

fn request(eye: [f32; 3], light: [f32; 3], radius: f32, samples: u32, technique: Value) -> Value {
    json!({
        "width": 480, "height": 270, "camera": {"position": eye, "target": [0, 0.4, 0], "fov_y": 45},
        "lights": [{"type": "point", "position": light, "intensity": 40, "radius": radius}],
        "environment": {"type": "none"}, "background": [0, 0, 0], "shading": "lambert", "tone_mapping": "none",
        "samples": samples, "technique": technique,
    })
}

fn raster(method: &str) -> Value {
    json!({"type": "raster", "shadows": {"type": method}})
}

#[test]
fn every_technique_meets_its_limit() {
    let Some(scene) = stage() else { return };
    let rows = [
        ("hard", 0.0, json!({"type": "raytrace"}), 16, 2.0),
        ("hard", 0.0, raster("hard"), 16, 3.5),
        ("soft", 0.4, json!({"type": "raytrace"}), 64, 2.0),
        ("soft", 0.4, raster("pcss"), 16, 4.0),
        ("soft", 0.4, raster("pcss_noise"), 16, 4.0),
        ("path", 0.0, json!({"type": "pathtrace", "bounces": 3, "denoise": false}), 256, 2.0),
        ("path", 0.0, json!({"type": "pathtrace", "bounces": 3}), 4, 3.0),
    ];
    for (name, radius, technique, samples, limit) in rows {
        let reference =
            Picture::decode(&std::fs::read(test_data(&format!("references/stage-{name}.png")).unwrap()).unwrap());
        let error = shared()
            .render(&scene, &request([0.0, 1.2, 2.6], [2.0, 3.0, 2.0], radius, samples, technique.clone()))
            .rmse(&reference);
        assert!(error <= limit, "{technique} against {name}: {error}");
    }
}

/// `raytrace`, which the test above holds to Mitsuba, stands in for it here.
#[test]
fn shadow_maps_do_as_well_from_elsewhere() {
    let Some(scene) = stage() else { return };
    for (eye, light) in [([-2.0, 1.6, -1.5], [1.5, 2.2, -2.5]), ([1.8, 2.4, 1.0], [-3.5, 1.6, 0.5])] {
        for (radius, methods, limit) in [(0.0, &["hard"][..], 3.5), (0.4, &["pcss", "pcss_noise"], 4.0)] {
            let traced = shared().render(&scene, &request(eye, light, radius, 32, json!({"type": "raytrace"})));
            for method in methods {
                let error = shared().render(&scene, &request(eye, light, radius, 16, raster(method))).rmse(&traced);
                assert!(error <= limit, "{method} from {eye:?}: {error}");
            }
        }
    }
}
