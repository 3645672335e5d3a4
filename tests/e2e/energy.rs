//! Furnaces: a white thing under an even white sky must vanish, however rough it is.

use crate::support::*;

const ROUGHNESSES: [f32; 4] = [0.0, 0.3, 0.6, 1.0];

fn furnace(technique: &str, camera: Value) -> Value {
    let mut technique = json!({"type": technique});
    if technique["type"] != "raster" {
        technique["denoise"] = json!(false);
    }
    let sky = json!({"environment": "uniform", "background": "environment", "shading": "pbr", "technique": technique});
    with(with(bare(camera, json!([])), sky), json!({"width": 32, "height": 32, "samples": 16}))
}

/// Of the middle of a ball.
fn kept_by_ball(material: Value, technique: &str, changes: Value) -> f32 {
    let ball = json!({"type": "sphere", "radius": 1, "material": with(json!({"base_color": [1, 1, 1]}), material)});
    let request = with(furnace(technique, from_above([0.0, 3.0, 0.0], 1.4)), changes);
    shared().render(&shared().scene(json!([ball])), &request).mean().x
}

#[test]
fn white_metal_and_plastic_keep_all_light() {
    for (technique, roughness) in TECHNIQUES.into_iter().flat_map(|name| ROUGHNESSES.map(|value| (name, value))) {
        for metallic in [0.0, 0.5, 1.0] {
            let kept = kept_by_ball(json!({"metallic": metallic, "roughness": roughness}), technique, json!({}));
            assert_close(kept, 1.0, 0.02, format!("{technique}, metallic {metallic}, roughness {roughness}"));
        }
    }
}

#[test]
fn rough_glass_keeps_all_light() {
    for (technique, roughness) in TECHNIQUES.into_iter().flat_map(|name| ROUGHNESSES.map(|value| (name, value))) {
        let kept = kept_by_ball(json!({"transmission": 1, "roughness": roughness}), technique, json!({}));
        assert_close(kept, 1.0, 0.02, format!("{technique}, roughness {roughness}"));
    }
}

#[test]
fn sheen_clearcoat_and_thin_walls_keep_all_light_from_any_angle() {
    for roughness in ROUGHNESSES {
        let layers = [
            json!({"KHR_materials_clearcoat": {"clearcoatFactor": 1, "clearcoatRoughnessFactor": roughness}}),
            json!({"KHR_materials_sheen": {"sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": roughness}}),
            json!({"KHR_materials_transmission": {"transmissionFactor": 1}}),
            json!({"KHR_materials_diffuse_transmission": {"diffuseTransmissionFactor": 0.6}}),
        ];
        for extensions in layers {
            let base = json!({"metallicFactor": 0, "roughnessFactor": roughness});
            let material = json!({"pbrMetallicRoughness": base, "extensions": extensions});
            let scene = shared().upload(gltf_square(material, &[], json!({})));
            for (technique, height) in TECHNIQUES.into_iter().flat_map(|name| [(name, 10.0), (name, 0.4)]) {
                let camera = json!({"position": [1.5, 0.5, height], "target": [0.5, 0.5, 0], "projection": "orthographic", "view_height": 0.05});
                let kept = shared().render(&scene, &furnace(technique, camera)).mean().x;
                assert_close(kept, 1.0, 0.02, format!("{technique} from {height}, {roughness}: {extensions}"));
            }
        }
    }
}

/// At α = 1 all facets' normals are equally likely, and seen head-on one reflection keeps 1 − ln 2 of the light.
#[test]
fn the_textbook_model_loses_what_a_second_facet_catches() {
    for technique in TECHNIQUES {
        let changes = json!({"scattering": "single", "camera": from_above([0.0, 3.0, 0.0], 0.05)});
        let kept = kept_by_ball(json!({"metallic": 1, "roughness": 1}), technique, changes);
        assert_close(kept, 1.0 - 2f32.ln(), 0.01, technique);
    }
}
