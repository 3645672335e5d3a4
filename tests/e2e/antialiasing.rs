//! Without `samples`, `raster` shades once for each surface in a pixel. Edges must be as smooth as with four.

use crate::support::*;

fn by_default(mut request: Value) -> Value {
    request.as_object_mut().unwrap().remove("samples");
    request
}

/// The errors of one sample, four samples and the default, against 64 samples.
fn errors(scene: &str, request: &Value) -> [f32; 3] {
    let sampled = |samples: u32| shared().render(scene, &with(request.clone(), json!({"samples": samples})));
    let truth = sampled(64);
    [sampled(1), sampled(4), shared().render(scene, &by_default(request.clone()))].map(|picture| picture.rmse(&truth))
}

#[track_caller]
fn assert_as_smooth_as_four_samples(scene: &str, request: &Value) {
    let [one, four, default] = errors(scene, request);
    assert!(default < 1.25 * four && default < 0.6 * one, "{one} {four} {default} in {request}");
}

#[test]
fn edges_cover_their_share_of_a_pixel_in_linear_light() {
    let scene = shared().upload(SQUARE_OBJ);
    for (quarters, srgb) in [(1.0, 137.0), (2.0, 188.0), (3.0, 225.0)] {
        // The square's left edge lies this far before the end of column 7.
        let x = (quarters / 4.0) / 64.0;
        let camera =
            json!({"position": [x, 0.5, 2], "target": [x, 0.5, 0], "projection": "orthographic", "view_height": 0.25});
        let request = json!({"width": 16, "height": 16, "camera": camera, "shading": "flat", "background": [0, 0, 0]});
        let white = shared().scene(json!([{"type": "mesh", "scene": scene, "material": {"base_color": [1, 1, 1]}}]));
        let render = |changes: Value| shared().render(&white, &with(request.clone(), changes));
        assert_close(render(json!({})).at(7, 8).x, srgb, 1.0, "PNG");
        assert_close(render(json!({"format": "exr"})).at(7, 8).x, quarters / 4.0, 1e-3, "EXR");
        let clear = render(json!({"background": "transparent"})).at(7, 8);
        assert!(clear.x == 255.0 && (clear.w - 255.0 * quarters / 4.0).abs() < 1.0, "{clear}");
    }
}

#[test]
fn outlines_crossings_and_thin_wires_are_as_smooth_as_with_four_samples() {
    let wire = |turn: i32| json!({"type": "box", "transform": {"scale": [3, 0.006, 0.006], "rotation": [0, 0, turn]}, "material": {"base_color": [1, 1, 0]}});
    let crossing =
        json!({"type": "box", "transform": {"rotation": [20, 35, 10]}, "material": {"base_color": [0, 0.2, 1]}});
    let scene = shared().scene(json!([{"type": "sphere", "radius": 0.62}, crossing, wire(7), wire(50), wire(-33)]));
    for shading in ["flat", "lambert"] {
        assert_as_smooth_as_four_samples(
            &scene,
            &json!({"width": 200, "shading": shading, "tone_mapping": "none", "exposure": -0.5}),
        );
    }
}

#[test]
fn cut_outs_and_hard_shadows_have_smooth_edges_too() {
    let disc =
        png([256; 2], |x, y| [255, 255, 255, if (x as f32 - 128.0).hypot(y as f32 - 128.0) < 100.0 { 255 } else { 0 }]);
    let material = json!({"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
    let request = json!({"width": 96, "height": 96, "camera": at_square(), "shading": "flat", "background": [0, 0, 0]});
    assert_as_smooth_as_four_samples(&shared().upload(gltf_square(material, &[disc], json!({}))), &request);

    let stage = shared().scene(json!([floor(6.0), placed(json!({"type": "sphere"}), [0.0, 2.0, 0.0])]));
    let sun = json!([{"type": "directional", "direction": [0, -1, 0], "intensity": 3}]);
    let request = with(bare(from_above([0.0, 1.0, 0.0], 1.5), sun), json!({"technique": {"shadows": "hard"}}));
    assert_as_smooth_as_four_samples(&stage, &request);
}

#[test]
fn normal_mapped_metal_does_not_sparkle() {
    // They repeat every four pixels, so that all their highlights are hit or missed together.
    let slope = |along: u32| (127.5 + 45.0 * (along as f32 / 16.0 * std::f32::consts::TAU).sin()) as u8;
    let ripples = png([256; 2], |x, y| [slope(x), slope(y), 250, 255]);
    let metal =
        json!({"normalTexture": {"index": 0}, "pbrMetallicRoughness": {"metallicFactor": 1, "roughnessFactor": 0.12}});
    let scene = shared().upload(gltf_square(metal, &[ripples], json!({})));
    // The ratio of the brightest picture to the darkest, as the camera moves through a pixel.
    let flicker = |changes: Value| {
        let means = [0.0, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9].map(|shift| {
            let middle = 0.5 + shift / 64.0;
            let camera = json!({"position": [middle, middle, 2], "target": [middle, middle, 0], "view_height": 0.5});
            let sun = json!([{"type": "directional", "direction": [0.2, 0.1, -1]}]);
            let request = with(by_default(bare(with(at_square(), camera), sun)), changes.clone());
            shared().render(&scene, &with(request, json!({"shading": "pbr", "width": 32, "height": 32}))).mean().x
        });
        means.into_iter().fold(0.0, f32::max) / means.into_iter().fold(f32::MAX, f32::min)
    };
    let [one, four, default] = [json!({"samples": 1}), json!({"samples": 4}), json!({})].map(flicker);
    assert!(one > 50.0 && default < four / 2.0, "{one} {four} {default}");
}

#[test]
fn glass_blends_and_the_ground_look_as_with_four_samples() {
    let glass = json!({"type": "sphere", "material": {"base_color": [1, 1, 1], "transmission": 1, "roughness": 0.1}});
    let veil = json!({"type": "box", "material": {"base_color": [1, 0, 0], "opacity": 0.4}});
    let scene = shared().scene(json!([
        glass,
        placed(veil, [1.1, 0.0, 0.0]),
        placed(json!({"type": "torus"}), [0.3, 0.0, -1.2])
    ]));
    let [_, four, default] = errors(&scene, &json!({"width": 200, "ground": {}, "background": "environment"}));
    assert!(default < four + 1.0, "{four} {default}");
}

#[test]
fn given_samples_keep_their_meaning_and_a_resolved_request_gives_the_same_bytes() {
    let scene = shared().scene(json!([{"type": "box"}, floor(3.0)]));
    let render = |request: &Value| shared().render(&scene, &with(request.clone(), json!({"width": 96})));
    let (default, four) = (render(&json!({})), render(&json!({"samples": 4})));
    assert!(default != four && four == render(&json!({"multisample": false})));
    assert!(render(&json!({"samples": 2})) == render(&json!({"samples": 2, "multisample": true})));
    let resolved = shared().post_json(&format!("scenes/{scene}/resolve"), &json!({"width": 96})).expect(200).json();
    assert!(resolved["samples"] == 4 && render(&resolved) == default);
}
