use base64::Engine;

use crate::support::*;

fn picture(url: &Value) -> Picture {
    let encoded = url.as_str().unwrap().strip_prefix("data:image/png;base64,").unwrap();
    Picture::decode(&base64::engine::general_purpose::STANDARD.decode(encoded).unwrap())
}

fn number(value: &Value) -> f32 {
    value.as_f64().unwrap() as f32
}

fn view() -> Value {
    json!({"width": 96, "shading": "lambert", "environment": "none", "samples": 16})
}

#[test]
fn techniques_are_measured_in_order_against_a_converged_raytrace() {
    let techniques = ["none", "hard", "pcss"].map(|shadows| json!({"type": "raster", "shadows": shadows}));
    let compared = shared()
        .post_json("scenes/shadow-study/compare", &json!({"request": view(), "techniques": techniques}))
        .expect(200)
        .json();
    let (results, reference) = (compared["results"].as_array().unwrap(), picture(&compared["reference"]["picture"]));
    let converged = with(view(), json!({"samples": 1024, "technique": {"type": "raytrace", "denoise": false}}));
    assert!(reference.rmse(&shared().render("shadow-study", &converged)) < 1.5);
    for (result, technique) in results.iter().zip(techniques) {
        let own = shared().render("shadow-study", &with(view(), json!({"technique": technique})));
        assert_eq!(picture(&result["picture"]), own);
        assert_close(number(&result["rmse"]), own.rmse(&reference), 1e-4, "rmse");
        assert_close(number(&result["psnr"]), 20.0 * (255.0 / own.rmse(&reference)).log10(), 1e-3, "psnr");
        let mut pixels = picture(&result["heat_map"]).pixels.into_iter().zip(own.pixels.iter().zip(&reference.pixels));
        assert!(
            pixels.all(|(heat, (own, truth))| (heat.x == 0.0) == (own == truth)) && number(&result["render_ms"]) > 0.0
        );
    }
    assert!(
        results.is_sorted_by(|a, b| number(&a["rmse"]) > number(&b["rmse"]) && number(&a["ssim"]) < number(&b["ssim"]))
    );
}

#[test]
fn an_uploaded_picture_can_be_the_reference() {
    let (empty, gray) =
        (shared().scene(json!([])), shared().post("images", png([20, 12], |_, _| [10, 10, 10, 255])).id());
    let compare = |request: Value| {
        shared().post_json(
            &format!("scenes/{empty}/compare"),
            &json!({"request": request, "techniques": ["software"], "reference": {"image": gray}}),
        )
    };
    let result = &compare(json!({"background": [0, 0, 0]})).expect(200).json()["results"][0];
    // For flat pictures only SSIM's term for brightness is left: C1 / (10² + C1).
    assert_eq!(result["rmse"], 10.0);
    assert_close(number(&result["ssim"]), 6.5025 / 106.5025, 1e-5, "ssim");
    let same = &compare(json!({"background": [0.003, 0.003, 0.003]})).json()["results"][0];
    assert_eq!(["rmse", "psnr", "ssim"].map(|name| number(&same[name])), [0.0, 100.0, 1.0]);
    compare(json!({"width": 30})).assert_problem(422, "20×12");
}

#[test]
fn a_study_gives_rows_a_table_and_a_chart() {
    let study = |query: &str, study: Value| {
        shared().post_json(&format!("scenes/shadow-study/study{query}"), &with(json!({"repeats": 1}), study))
    };
    let reference = json!({"technique": "raycast", "samples": 16});
    let request = json!({"width": 64, "shading": "flat", "technique": "software"});
    let samples = json!({"request": request, "reference": reference, "parameter": "samples", "values": [1, 4, 16]});
    let rows = study("", samples.clone()).expect(200).json()["rows"].as_array().unwrap().clone();
    assert!(rows.len() == 3 && rows.is_sorted_by(|a, b| number(&a["rmse"]) > number(&b["rmse"])));
    let table = String::from_utf8(study("?format=csv", samples.clone()).body).unwrap();
    assert!(
        table.lines().nth(2).unwrap().starts_with("4,")
            && table.contains(&format!(",{:.4},", rows[1]["rmse"].as_f64().unwrap())),
        "{table}"
    );
    assert_eq!(String::from_utf8(study("?format=svg", samples.clone()).body).unwrap().matches("<circle").count(), 6);

    let fills =
        study("", with(samples.clone(), json!({"parameter": "technique.fill", "values": ["scanline", "barycentric"]})))
            .json();
    let visited = |row: usize| number(&fills["rows"][row]["counters"]["pixels_visited"]);
    assert!(visited(1) > visited(0) && fills["svg"].as_str().unwrap().contains(">barycentric<"));

    let zoomed = study("", with(samples.clone(), json!({"parameter": "coverage", "values": [0.1, 0.6]}))).json();
    [0.1, 0.6]
        .iter()
        .enumerate()
        .for_each(|(row, share)| assert_close(number(&zoomed["rows"][row]["value"]), *share, 0.01, "coverage"));

    let shader =
        json!({"request": {"width": 8, "technique": "shader"}, "parameter": "technique.uniforms.<b>&", "values": [1]});
    let chart = study("", with(samples.clone(), shader)).expect(200).json()["svg"].to_string();
    assert!(chart.contains("&lt;b&gt;&amp;") && !chart.contains("<b>"));
    study("", with(samples, json!({"values": [1, 0]}))).assert_problem(422, "values[1]");
}

#[test]
fn the_order_of_techniques_does_not_change_their_errors() {
    let scene = shared().scene(json!([{"type": "box"}]));
    let errors = |techniques: [&str; 2]| {
        let body = json!({"request": {"width": 32, "samples": 1}, "techniques": techniques, "repeats": 1, "reference": {"samples": 2}});
        let results =
            shared().post_json(&format!("scenes/{scene}/compare"), &body).expect(200).json()["results"].take();
        [number(&results[0]["rmse"]), number(&results[1]["rmse"])]
    };
    let ([raster, ice], swapped) = (errors(["raster", "ice"]), errors(["ice", "raster"]));
    assert!(swapped == [ice, raster] && raster < ice, "{raster} {ice} {swapped:?}");
}
