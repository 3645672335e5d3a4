//! The denoiser, and the pixels that drop out early.

use crate::support::*;

fn paths(denoise: bool, samples: u32) -> Value {
    json!({"technique": {"type": "pathtrace", "denoise": denoise}, "samples": samples})
}

/// Of the plain and the denoised picture, at each count of samples.
fn errors<const COUNT: usize>(scene: &str, request: &Value, counts: [u32; COUNT]) -> [[f32; 2]; COUNT] {
    let render = |changes: Value| shared().render(scene, &with(request.clone(), changes));
    let converged = render(with(paths(false, 512), json!({"seed": 9})));
    counts.map(|samples| [false, true].map(|denoise| render(paths(denoise, samples)).rmse(&converged)))
}

#[test]
fn it_is_on_by_default_and_halves_the_error() {
    let request = json!({"width": 96, "height": 96, "shading": "lambert"});
    let [[plain, denoised]] = errors("cornell-box", &request, [8]);
    assert!(denoised < plain * 0.5, "{plain} became {denoised}");
    let render = |changes: Value| shared().render("cornell-box", &with(request.clone(), changes));
    assert!(render(json!({"technique": "pathtrace", "samples": 8})) == render(paths(true, 8)));
}

#[test]
fn it_never_raises_the_error_of_fine_detail_and_highlights() {
    let Some(models) = test_data("models") else { return };
    let read = |path: &str| std::fs::read(models.join(path)).unwrap();
    let panorama = shared().post("environments", read("env/studio_small_05/studio_small_05_1k.hdr")).expect(201).json();
    let helmet = shared().upload(read("gltf/DamagedHelmet/glTF-Binary/DamagedHelmet.glb"));
    let environment = json!({"type": "hdr", "source": panorama["id"]});
    let request =
        json!({"width": 64, "height": 48, "environment": environment, "background": "environment", "lights": []});
    for [plain, denoised] in errors(&helmet, &request, [4, 16, 128]) {
        assert!(denoised <= plain, "{plain} became {denoised}");
    }
}

#[test]
fn a_silhouette_keeps_every_shade_that_its_samples_gave() {
    let ball = shared().scene(json!([{"type": "sphere", "material": {"base_color": [0.5, 0.5, 0.5]}}]));
    let camera = json!({"position": [0, 0, 2], "target": [0, 0, 0]});
    let request = with(bare(camera, json!([])), json!({"environment": "uniform", "background": "environment"}));
    // Under an even sky a ball has no noise, and all that varies is how much of a pixel it covers.
    for samples in [4, 32] {
        let [plain, denoised] =
            [false, true].map(|denoise| shared().render(&ball, &with(request.clone(), paths(denoise, samples))));
        assert!(plain.coverage() > 0.3 && plain.rmse(&denoised) < 0.002, "{samples}: {}", plain.rmse(&denoised));
    }
}

#[test]
fn a_wire_that_is_thinner_than_a_pixel_is_not_lost() {
    let wire = json!({"type": "box", "size": [4, 0.002, 0.002], "material": {"base_color": [0, 0, 0], "emissive": [1, 1, 1]}, "transform": {"rotation": [0, 0, 3]}});
    let camera = json!({"position": [0, 0, 2], "target": [0, 0, 0], "projection": "orthographic", "view_height": 2});
    let picture = shared().render(&shared().scene(json!([wire])), &with(bare(camera, json!([])), paths(true, 128)));
    assert_close(picture.mean().x, 0.001, 0.00005, "its share of the picture");
}

#[test]
fn it_keeps_the_sum_of_the_light() {
    let request = json!({"width": 64, "height": 64, "format": "exr"});
    let mean = |changes: Value| shared().render("cornell-box", &with(request.clone(), changes)).mean().y;
    let plain = mean(paths(false, 16));
    assert_close(mean(paths(true, 16)), plain, 0.02 * plain, "the mean");
}

#[test]
fn a_sun_of_one_texel_lights_a_floor_without_noise() {
    let sun = hdr(|x, y| [if (x, y) == (40, 12) { 1000.0 } else { 0.0 }; 3]);
    let environment = json!({"type": "hdr", "source": shared().post("environments", sun).expect(201).json()["id"]});
    let request = with(
        bare(from_above([0.0, 1.0, 0.0], 1.0), json!([])),
        with(paths(false, 1), json!({"environment": environment})),
    );
    let picture = shared().render(&shared().scene(json!([floor(4.0)])), &request);
    let (angle, texel) = (12.5 / 64.0 * std::f32::consts::PI, std::f32::consts::PI / 64.0);
    let expected = 1000.0 * texel * texel * angle.sin() * angle.cos() / std::f32::consts::PI;
    assert_close(picture.mean().x, expected, 0.01 * expected, "the floor");
    let spread = picture.reds().map(|red| (red / expected - 1.0).powi(2)).sum::<f32>() / 4096.0;
    assert!(spread.sqrt() < 0.05, "{}", spread.sqrt());
}
