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

#[track_caller]
fn assert_ball_is_smooth_with(others: &[Value]) {
    let scene = shared().scene(json!([&[json!({"type": "sphere", "radius": 0.62})], others].concat()));
    for shading in ["flat", "lambert"] {
        let request = json!({"width": 200, "shading": shading, "tone_mapping": "none", "exposure": -0.5});
        assert_as_smooth_as_four_samples(&scene, &request);
    }
}

#[test]
fn outlines_and_thin_wires_are_as_smooth_as_with_four_samples() {
    let wire = |turn: i32| json!({"type": "box", "transform": {"scale": [3, 0.006, 0.006], "rotation": [0, 0, turn]}, "material": {"base_color": [1, 1, 0]}});
    assert_ball_is_smooth_with(&[7, 50, -33].map(wire));
}

#[test]
fn crossing_surfaces_are_as_smooth_as_with_four_samples() {
    let material = json!({"base_color": [0, 0.2, 1]});
    assert_ball_is_smooth_with(&[
        json!({"type": "box", "transform": {"rotation": [20, 35, 10]}, "material": material}),
    ]);
}

#[test]
fn cut_outs_and_hard_shadows_have_smooth_edges_too() {
    let disc =
        png([256; 2], |x, y| [255, 255, 255, if (x as f32 - 128.0).hypot(y as f32 - 128.0) < 100.0 { 255 } else { 0 }]);
    let material = json!({"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
    let request = json!({"width": 96, "height": 96, "camera": at_square(), "shading": "flat", "background": [0, 0, 0]});
    let cut_out = shared().upload(gltf_square(material, &[disc], json!({})));
    assert_as_smooth_as_four_samples(&cut_out, &request);
    // It is white, so its light is its coverage.
    let clear = shared().render(&cut_out, &with(request, json!({"format": "exr", "background": "transparent"})));
    assert!(clear.pixels.iter().all(|pixel| (pixel.x - pixel.w).abs() < 1e-3) && clear.reds().any(|red| red == 0.5));

    let stage = shared().scene(json!([floor(6.0), placed(json!({"type": "sphere"}), [0.0, 2.0, 0.0])]));
    let sun = json!([{"type": "directional", "direction": [0, -1, 0], "intensity": 3}]);
    let request = with(bare(from_above([0.0, 1.0, 0.0], 1.5), sun), json!({"technique": {"shadows": "hard"}}));
    assert_as_smooth_as_four_samples(&stage, &request);
}

/// How much the light in blocks of 4 by 4 pixels varies as the camera moves through a pixel, as a share of its mean: with
/// one sample, with four and by default. The ripples' periods are in pixels.
fn flicker_of_rippled_metal(periods: [f32; 2]) -> [f32; 3] {
    let slope =
        |texel: u32, period: f32| (127.5 + 45.0 * (texel as f32 / 4.0 / period * std::f32::consts::TAU).sin()) as u8;
    let ripples = png([256; 2], |x, y| [slope(x, periods[0]), slope(y, periods[1]), 250, 255]);
    let metal =
        json!({"normalTexture": {"index": 0}, "pbrMetallicRoughness": {"metallicFactor": 1, "roughnessFactor": 0.12}});
    let scene = shared().upload(gltf_square(metal, &[ripples], json!({})));
    let blocks = |shift: f32, changes: &Value| {
        let middle = 0.5 + shift / 64.0;
        let camera = json!({"position": [middle, middle, 2], "target": [middle, middle, 0], "view_height": 0.75});
        let sun = json!([{"type": "directional", "direction": [0.2, 0.1, -1]}]);
        let request = with(by_default(bare(with(at_square(), camera), sun)), changes.clone());
        let picture = shared().render(&scene, &with(request, json!({"shading": "pbr", "width": 48, "height": 48})));
        let block = |at: usize| {
            (0..16).map(|within| picture.at(at % 12 * 4 + within % 4, at / 12 * 4 + within / 4).x).sum::<f32>()
        };
        Vec::from_iter((0..144).map(block))
    };
    [json!({"samples": 1}), json!({"samples": 4}), json!({})].map(|changes| {
        let frames = [0.0, 0.2, 0.4, 0.6, 0.8, 1.0].map(|shift| blocks(shift, &changes));
        let jumps = frames.windows(2).flat_map(|pair| pair[0].iter().zip(&pair[1]).map(|(a, b)| (a - b).abs()));
        jumps.sum::<f32>() / frames[1..].iter().flatten().sum::<f32>()
    })
}

#[test]
fn normal_mapped_metal_does_not_sparkle() {
    for periods in [[4.7, 5.9], [9.3, 7.1], [3.3, 13.0]] {
        let [one, four, default] = flicker_of_rippled_metal(periods);
        assert!(default < four && default < one / 2.0, "{one} {four} {default} with {periods:?}");
    }
    // The worst case: derivatives are taken within pairs of pixels, and these ripples can turn only between the pairs.
    let [one, _, default] = flicker_of_rippled_metal([4.0; 2]);
    assert!(default < one / 2.0, "{one} {default}");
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

#[test]
fn even_parts_of_a_texture_have_no_stray_texels() {
    let Some(folder) = test_data("models/gltf/DamagedHelmet") else { return };
    let scene = shared().upload_folder(&models_in(&folder)[0]).id();
    let request = json!({"width": 900, "height": 520, "shading": "albedo"});
    let (drawn, cast) = (
        shared().render(&scene, &request),
        shared().render(&scene, &with(request, json!({"technique": "software", "samples": 1}))),
    );
    let is_stray = |(x, y): &(usize, usize)| {
        let is_even = (0..49).all(|at| cast.at(x + at % 7 - 3, y + at / 7 - 3).abs_diff_eq(cast.at(*x, *y), 8.0));
        is_even && !drawn.at(*x, *y).abs_diff_eq(cast.at(*x, *y), 50.0)
    };
    let strays = Vec::from_iter((3..897).flat_map(|x| (3..517).map(move |y| (x, y))).filter(is_stray));
    assert_eq!(strays, []);
}
