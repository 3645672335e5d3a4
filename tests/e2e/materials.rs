//! glTF's material model and textures, on a square.

use std::f32::consts::PI;

use glam::{Vec3, Vec4};

use crate::support::*;

fn square(material: Value, pictures: &[Vec<u8>]) -> String {
    shared().upload(gltf_square(material, pictures, json!({})))
}

fn solid(pixel: [u8; 4]) -> Vec<u8> {
    png([1, 1], |_, _| pixel)
}

fn look(scene: &str, technique: &str, changes: Value) -> Picture {
    shared().render(scene, &with(with(bare(at_square(), json!([])), json!({"technique": technique})), changes))
}

/// Cook-Torrance as the course states it, for a surface that faces +Z and is seen head-on.
fn cook_torrance(base: f32, metallic: f32, roughness: f32, l: Vec3, uses_schlick_ggx: bool) -> f32 {
    let (h, alpha) = ((l + Vec3::Z).normalize(), roughness * roughness);
    let d = alpha * alpha / (PI * (h.z * h.z * (alpha * alpha - 1.0) + 1.0).powi(2));
    let lambda = ((1.0 + alpha * alpha * (1.0 / (l.z * l.z) - 1.0)).sqrt() - 1.0) / 2.0;
    let g = if uses_schlick_ggx { l.z / (l.z * (1.0 - alpha / 2.0) + alpha / 2.0) } else { 1.0 / (1.0 + lambda) };
    let fresnel = |f0: f32| f0 + (1.0 - f0) * (1.0 - h.z).powi(5);
    let diffuse = (1.0 - fresnel(0.04)) * (1.0 - metallic) * base / PI;
    (diffuse + d * g * fresnel(0.04 * (1.0 - metallic) + base * metallic) / (4.0 * l.z)) * l.z
}

#[test]
fn pbr_is_cook_torrance_with_either_masking() {
    for (metallic, roughness, masking) in [
        (0.0, 0.5, "height_correlated"),
        (1.0, 0.3, "height_correlated"),
        (0.5, 0.9, "height_correlated"),
        (1.0, 0.7, "schlick_ggx"),
    ] {
        let scene = square(
            json!({"pbrMetallicRoughness": {"baseColorFactor": [0.6, 0.6, 0.6, 1], "metallicFactor": metallic, "roughnessFactor": roughness}}),
            &[],
        );
        for l in [Vec3::Z, Vec3::new(0.3, 0.1, 1.0).normalize(), Vec3::new(-3.0, 0.0, 1.0).normalize()] {
            let expected = cook_torrance(0.6, metallic, roughness, l, masking == "schlick_ggx");
            for technique in TECHNIQUES {
                let changes = json!({"shading": "pbr", "scattering": "single", "masking": masking, "lights": [{"type": "directional", "direction": (-l).to_array()}]});
                assert_close(
                    look(&scene, technique, changes).middle().x,
                    expected,
                    expected * 0.005,
                    format!("{technique} {metallic} {roughness} {l}"),
                );
            }
        }
    }
}

#[test]
fn every_texture_of_the_core_model_acts_as_its_factor_would() {
    let pictures = [solid([188, 188, 188, 255]), solid([64, 153, 51, 255]), solid([0, 137, 0, 255])];
    let textured = json!({
        "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicRoughnessTexture": {"index": 1}},
        "emissiveTexture": {"index": 2}, "emissiveFactor": [1, 1, 1], "occlusionTexture": {"index": 1},
    });
    let scene = square(textured, &pictures);
    for technique in TECHNIQUES {
        let sunlit = look(
            &scene,
            technique,
            json!({"shading": "pbr", "scattering": "single", "lights": [{"type": "directional", "direction": [0, 0, -1]}]}),
        )
        .middle();
        let expected = cook_torrance(0.503, 0.2, 0.6, Vec3::Z, false);
        assert!(sunlit.abs_diff_eq(Vec4::new(expected, expected + 0.25, expected, 1.0), 3e-3), "{technique}: {sunlit}");
        let ambient = look(&scene, technique, json!({"lights": [{"type": "ambient"}]})).middle();
        assert_close(ambient.x, 0.503 * 64.0 / 255.0, 1e-3, "occlusion");
    }
}

#[test]
fn a_texture_stands_upright_and_is_minified_in_linear_light() {
    let material = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
    let quarters =
        square(material.clone(), &[png([8, 8], |x, y| [255 * u8::from(x < 4), 255 * u8::from(y < 4), 0, 255])]);
    for technique in TECHNIQUES {
        let picture = look(&quarters, technique, json!({"shading": "albedo"}));
        assert_eq!(
            [picture.at(16, 16), picture.at(48, 16), picture.at(16, 48)].map(|pixel| [pixel.x, pixel.y]),
            [[1., 1.], [0., 1.], [1., 0.]]
        );
    }
    let checkered = square(material, &[png([512, 512], |x, y| [255 * ((x + y) % 2) as u8, 0, 0, 255])]);
    let picture = look(&checkered, "raster", json!({"shading": "albedo", "width": 7, "height": 7}));
    assert!(picture.reds().all(|red| (red - 0.5).abs() < 0.01), "{picture:?}");
}

#[test]
fn samplers_and_transforms_place_a_texture_alike_in_every_technique() {
    let ramp = png([4, 1], |x, _| [[0, 137, 188, 255][x as usize], 0, 0, 255]);
    let reference = json!({"index": 0, "extensions": {"KHR_texture_transform": {"scale": [2, 1]}}});
    for (wrap, second_half) in [(10497, [0.0, 0.25, 0.5, 1.0]), (33648, [1.0, 0.5, 0.25, 0.0]), (33071, [1.0; 4])] {
        let changes =
            json!({"samplers": [{"wrapS": wrap, "magFilter": 9728}], "textures": [{"source": 0, "sampler": 0}]});
        let scene = shared().upload(gltf_square(
            json!({"pbrMetallicRoughness": {"baseColorTexture": reference}}),
            std::slice::from_ref(&ramp),
            changes,
        ));
        for technique in TECHNIQUES {
            let picture = look(&scene, technique, json!({"shading": "albedo"}));
            for (texel, expected) in second_half.into_iter().enumerate() {
                assert_close(picture.at(33 + 8 * texel, 9).x, expected, 0.005, format!("{technique} {wrap}"));
            }
        }
    }
}

#[test]
fn a_normal_map_tilts_right_and_up_also_on_a_mirrored_instance() {
    for (node, right) in
        [(json!({"mesh": 0}), 1.0), (json!({"mesh": 0, "scale": [-1, 1, 1], "translation": [1, 0, 0]}), -1.0)]
    {
        let scene = shared().upload(gltf_square(
            json!({"normalTexture": {"index": 0}}),
            &[solid([191, 159, 255, 255])],
            json!({"nodes": [node]}),
        ));
        for technique in TECHNIQUES {
            let normal = look(&scene, technique, json!({"shading": "normals"})).middle().truncate();
            assert!(
                normal.abs_diff_eq(Vec3::new(0.5 * right, 0.25, 1.0).normalize(), 0.01),
                "{technique} {right}: {normal}"
            );
        }
    }
}

#[test]
fn only_double_sided_materials_show_their_backs() {
    for technique in TECHNIQUES {
        for is_double_sided in [false, true] {
            let behind = with(at_square(), json!({"position": [0.5, 0.5, -2]}));
            let picture = look(
                &square(json!({"doubleSided": is_double_sided}), &[]),
                technique,
                json!({"shading": "normals", "camera": behind}),
            );
            assert_eq!(picture.middle().z, -f32::from(is_double_sided), "{technique}");
        }
    }
}

#[test]
fn vertex_colours_multiply_and_unlit_materials_ignore_light() {
    let material =
        json!({"pbrMetallicRoughness": {"baseColorFactor": [0.5, 1, 1, 1]}, "extensions": {"KHR_materials_unlit": {}}});
    let meshes = json!([{"primitives": [{"attributes": {"POSITION": 0, "COLOR_0": 3}, "material": 0}]}]);
    let scene = shared().upload(gltf_square(material, &[], json!({"meshes": meshes})));
    for technique in TECHNIQUES {
        let color = look(&scene, technique, json!({"shading": "pbr", "lights": [{"type": "headlight"}]})).middle();
        assert!(color.abs_diff_eq(Vec4::new(0.25, 0.25, 1.0, 1.0), 1e-3), "{technique}: {color}");
    }
}

#[test]
fn alpha_is_ignored_cut_or_blended() {
    let texture = png([2, 1], |x, _| [255, 255, 255, [64, 191][x as usize]]);
    for (mode, expected) in [("OPAQUE", [1.0, 1.0]), ("MASK", [0.0, 1.0]), ("BLEND", [0.25, 0.75])] {
        let material = json!({"alphaMode": mode, "emissiveFactor": [1, 0, 0], "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
        let changes = json!({"samplers": [{"magFilter": 9728}], "textures": [{"source": 0, "sampler": 0}]});
        let scene = shared().upload(gltf_square(material, std::slice::from_ref(&texture), changes));
        for technique in TECHNIQUES {
            let picture = look(&scene, technique, json!({"samples": 16, "background": [0, 0, 1]}));
            for (x, red) in [16, 48].into_iter().zip(expected) {
                assert!(
                    picture.at(x, 30).abs_diff_eq(Vec4::new(red, 0.0, 1.0 - red, 1.0), 0.07),
                    "{technique} {mode}: {}",
                    picture.at(x, 30)
                );
            }
        }
    }
}

#[test]
fn the_index_of_refraction_specular_and_clearcoat_set_the_reflectance() {
    let cases = [
        (json!({}), 0.04),
        (json!({"KHR_materials_ior": {"ior": 2}}), 1.0 / 9.0),
        (json!({"KHR_materials_specular": {"specularFactor": 0.5, "specularColorFactor": [3, 1, 1]}}), 0.06),
        (json!({"KHR_materials_clearcoat": {"clearcoatFactor": 1}}), 0.04 + 0.96 * 0.04),
        (
            json!({"KHR_materials_pbrSpecularGlossiness": {"diffuseFactor": [0, 0, 0, 1], "specularFactor": [0.3, 0, 0]}}),
            0.3,
        ),
        (json!({"KHR_materials_emissive_strength": {"emissiveStrength": 20}}), 0.04),
    ];
    for (extensions, reflectance) in cases {
        let glow = if extensions.get("KHR_materials_emissive_strength").is_some() { 0.01 } else { 0.0 };
        let black = json!({"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0});
        let scene = square(
            json!({"pbrMetallicRoughness": black, "emissiveFactor": [glow, 0, 0], "extensions": extensions}),
            &[],
        );
        for technique in TECHNIQUES {
            let picture = look(&scene, technique, json!({"shading": "pbr", "environment": "uniform", "samples": 2}));
            assert_close(picture.mean().x, reflectance + 20.0 * glow, 0.002, format!("{technique} {extensions}"));
        }
    }
}

#[test]
fn a_files_own_camera_and_light_are_used() {
    let changes = json!({
        "nodes": [{"translation": [0.5, 0.5, 1], "children": [1]}, {"camera": 0, "translation": [0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}}, {"mesh": 0}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 2.0 * 0.5f32.atan(), "znear": 0.1}}],
        "extensions": {"KHR_lights_punctual": {"lights": [{"type": "spot", "intensity": 8, "color": [1, 0.5, 1], "spot": {}}]}},
    });
    let scene = shared().upload(gltf_square(json!({}), &[], changes));
    let picture = shared().render(
        &scene,
        &json!({"width": 64, "height": 64, "format": "exr", "shading": "lambert", "environment": "none"}),
    );
    assert_eq!(picture.coverage(), 0.25);
    assert!(picture.middle().abs_diff_eq(Vec4::new(2.0 / PI, 1.0 / PI, 2.0 / PI, 1.0), 2e-3), "{}", picture.middle());
}

#[test]
fn the_far_side_of_a_bump_mirrors_no_lower_than_the_horizon() {
    let material = json!({"normalTexture": {"index": 0}, "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1], "metallicFactor": 0, "roughnessFactor": 0}});
    // It leans 45° to the right, and is seen edge-on from 45° to the left.
    let scene = square(material, &[solid([218, 128, 218, 255])]);
    let camera = with(at_square(), json!({"position": [-1.5, 0.5, 2]}));
    let fresnel = 0.04 + 0.96 * (1.0 - 67.5f32.to_radians().cos()).powi(5);
    for technique in ["raster", "raytrace", "pathtrace"] {
        let changes =
            json!({"camera": camera, "shading": "pbr", "environment": "uniform", "occlusion": {"strength": 0}});
        assert_close(look(&scene, technique, changes).middle().x, fresnel, 0.02, technique);
    }
}
