//! Sizes, formats, samples, cameras and the way from linear light to pixels.

use crate::support::*;

fn glowing_square(radiance: f32) -> String {
    let material = json!({"base_color": [0, 0, 0], "emissive": [radiance, radiance, radiance]});
    shared().scene(json!([{"type": "plane", "material": material}]))
}

fn above(size: f32) -> Value {
    bare(from_above([0.0, 1.0, 0.0], size), json!([]))
}

#[test]
fn any_size_works_in_every_format() {
    let scene = glowing_square(0.5);
    for (format, value) in [("png", 188.0), ("jpeg", 188.0), ("exr", 0.5)] {
        for [width, height] in [[1, 1], [63, 7], [65, 3], [3, 257], [8192, 2]] {
            let request =
                with(above(1e-4), json!({"width": width, "height": height, "format": format, "tone_mapping": "none"}));
            let picture = shared().render(&scene, &request);
            assert_eq!((picture.width, picture.height), (width, height));
            assert!(picture.reds().all(|red| (red - value).abs() <= value / 150.0), "{format} {width}: {picture:?}");
        }
    }
}

#[test]
fn a_picture_made_in_bands_has_no_seam() {
    let camera = json!({"position": [0, 1, 1], "target": [0, 0, 0], "projection": "orthographic", "view_height": 0.5});
    let request = json!({"width": 4096, "height": 2304, "samples": 1, "shading": "uv", "camera": camera});
    let picture = shared().render(&shared().scene(json!([{"type": "plane", "size": [2, 1]}])), &request);
    for y in 0..2304 {
        let v = 0.5 + ((y as f32 + 0.5) / 2304.0 - 0.5) * 0.5 * 2f32.sqrt();
        assert_close(picture.at(2000, y).y, v * 255.0, 0.7, format!("row {y}"));
    }
}

#[test]
fn samples_are_averaged_over_the_pixel_in_linear_light() {
    let scene = glowing_square(1.0);
    for technique in TECHNIQUES {
        // The square's edge passes through this pixel a quarter of the way in.
        let request = with(
            bare(from_above([0.525, 1.0, 0.0], 0.1), json!([])),
            json!({"width": 1, "height": 1, "technique": technique}),
        );
        assert_eq!(shared().render(&scene, &request).middle().x, 0.0, "one sample is the centre");
        let averaged = with(request, json!({"samples": 16, "format": "png", "tone_mapping": "none"}));
        assert_eq!(shared().render(&scene, &averaged).middle().x, 137.0, "{technique}");
        let cut_out = shared().render(&scene, &with(averaged, json!({"background": "transparent"}))).middle();
        assert_eq!(cut_out.to_array(), [255.0, 255.0, 255.0, 64.0], "{technique}");
    }
}

#[test]
fn tone_mapping_follows_its_formulas_and_spares_the_background() {
    let cases = [
        ("none", 0.18, 0.0, 118.0),
        ("none", 0.045, 2.0, 118.0),
        ("none", 3.0, 0.0, 255.0),
        ("neutral", 0.54, 0.0, 188.0),
        ("neutral", 2.0, 0.0, 250.0),
        ("aces", 0.18, 0.0, 127.0),
    ];
    for (tone_mapping, radiance, exposure, expected) in cases {
        let changes =
            json!({"format": "png", "tone_mapping": tone_mapping, "exposure": exposure, "background": [1, 0.5, 0]});
        let picture = shared().render(&glowing_square(radiance), &with(above(2.0), changes));
        assert_close(picture.middle().x, expected, 1.0, tone_mapping);
        assert_eq!(picture.at(0, 0).to_array(), [255.0, 188.0, 0.0, 255.0]);
    }
}

#[test]
fn the_same_request_gives_the_same_bytes_and_another_seed_does_not() {
    for technique in [json!({"shadows": "pcss_noise"}), json!("raytrace"), json!("pathtrace")] {
        let request =
            json!({"width": 64, "samples": 3, "shading": "lambert", "environment": "none", "technique": technique});
        let render = |seed| {
            shared()
                .post_json("scenes/shadow-study/render", &with(request.clone(), json!({"seed": seed})))
                .expect(200)
                .body
        };
        assert!(render(1) == render(1) && render(1) != render(2), "{technique}");
    }
}

#[test]
fn an_empty_request_frames_and_lights_a_model_at_any_scale_and_place() {
    let render = |scale: f32, [width, height]: [u32; 2]| {
        let transform = json!({"scale": [scale, scale, scale], "translation": [30.0 * scale, -9.0 * scale, 0]});
        let scene = shared().scene(json!([{"type": "torus", "transform": transform}]));
        shared().render(&scene, &json!({"width": width, "height": height}))
    };
    for size in [[96, 54], [40, 96]] {
        let unit = render(1.0, size);
        let columns =
            Vec::from_iter((0..unit.width).filter(|x| (0..unit.height).any(|y| unit.at(*x, y) != unit.at(0, 0))));
        assert!(
            columns[0] > 0 && columns[columns.len() - 1] < unit.width - 1 && columns.len() > unit.width * 3 / 4,
            "{columns:?}"
        );
        assert!((200.0..255.0).contains(&unit.most()));
        for scale in [1e-5, 1e5] {
            assert!(render(scale, size).rmse(&unit) < 1.5, "{scale}");
        }
    }
}

#[test]
fn depth_normals_and_object_ids_come_as_numbers() {
    let scene = shared().scene(json!([floor(4.0), placed(json!({"type": "box"}), [0.0, 0.5, 0.0])]));
    for technique in TECHNIQUES {
        let camera = json!({"position": [0, 5, 0], "target": [0, 0, 0], "fov_y": 60});
        let view = |shading: &str, format: &str| {
            let picture = shared().render(&scene, &json!({"width": 33, "height": 33, "camera": camera, "technique": technique, "shading": shading, "format": format}));
            [picture.middle(), picture.at(8, 8), picture.at(0, 0)].map(|pixel| pixel.truncate())
        };
        for (depth, expected) in view("depth", "exr").iter().zip([4.0, 5.0, 0.0]) {
            assert_close(depth.x, expected, 1e-4, technique);
        }
        assert_eq!(view("object_id", "exr").map(|pixel| pixel.x), [2.0, 1.0, 0.0]);
        assert_eq!(view("object_id", "png")[1].to_array(), [0x9e, 0x37, 0x79].map(|byte: u8| f32::from(byte)));
        assert!(view("normals", "exr")[0].abs_diff_eq(glam::Vec3::Y, 1e-4));
        assert!(view("face_normals", "png")[1].abs_diff_eq([127.5, 255.0, 127.5].into(), 0.6));
        assert!(view("uv", "exr")[0].abs_diff_eq([0.5, 0.5, 0.0].into(), 1e-2));
    }
}

#[test]
fn a_lens_blurs_what_is_out_of_focus_by_the_circle_of_confusion() {
    let scene = glowing_square(1.0);
    for technique in TECHNIQUES {
        let blurred_pixels = |focus: f32| {
            // The picture is one unit wide at the square, whose edge runs down its middle.
            let camera = json!({"position": [0.5, 2, 0], "target": [0.5, 0, 0], "fov_y": 1.79, "aperture": 0.2, "focus_distance": focus});
            let request = with(bare(camera, json!([])), json!({"height": 4, "samples": 256, "technique": technique}));
            shared().render(&scene, &request).profile().iter().filter(|value| (0.002..0.998).contains(*value)).count()
                as f32
        };
        assert!(blurred_pixels(2.0) <= 2.0);
        assert_close(blurred_pixels(4.0), 0.2 * 64.0, 2.0, technique);
    }
}
