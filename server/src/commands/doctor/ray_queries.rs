//! The tracers with the card's ray queries, beside the same without them.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use farlight_render::Picture;
use farlight_render::difference::{measure, opaque};
use farlight_scenes::Scene;
use serde_json::{Value, json};

use super::exam::{Exam, scene};
use crate::options::RayQueries;

const MOST_RMSE: f64 = 1.0;

pub fn compare(exam: &Exam) -> Result<String> {
    let (other, uses_them) = match exam.card()?.has_ray_queries {
        true => (exam.with_ray_queries(RayQueries::Off)?, true),
        false => match exam.with_ray_queries(RayQueries::On) {
            Ok(other) => (other, false),
            Err(error) => {
                return Ok(format!("not compared: {}", error.to_string().split(';').next().unwrap_or_default()));
            }
        },
    };
    let (on, off) = if uses_them { (exam, &other) } else { (&other, exam) };
    let (scene, mut worst) = (awkward_scene()?, 0.0);
    let request = |technique: &str| json!({"width": 256, "height": 144, "samples": 4, "technique": technique});
    for technique in ["raytrace", "pathtrace", "ice"] {
        let error = rmse(on.render(&scene, &request(technique))?, off.render(&scene, &request(technique))?)?;
        ensure!(error < MOST_RMSE, "with them `{technique}` is RMSE {error:.2} off, and {MOST_RMSE} is allowed");
        worst = error.max(worst);
    }
    let ratio = seconds(on, &scene, &request("pathtrace"))? / seconds(off, &scene, &request("pathtrace"))?;
    Ok(format!("RMSE {worst:.2} off the BVH's pictures, in {ratio:.2} times its time"))
}

/// Instances, a mirrored one, a face that is seen from behind, a blended layer, glass and a lamp.
fn awkward_scene() -> Result<Scene> {
    scene(json!([
        {"type": "plane", "size": [4, 4]},
        {"type": "torus", "transform": {"translation": [-1, 0.3, 0]}},
        {"type": "torus", "transform": {"translation": [1, 0.3, 0], "scale": [-1, 1, 1]}},
        {"type": "plane", "material": {"double_sided": false}, "transform": {"translation": [0, 0.6, 1.5], "rotation": [-90, 0, 0]}},
        {"type": "box", "material": {"base_color": [1, 0, 0], "opacity": 0.5}, "transform": {"translation": [0, 0.6, -1]}},
        {"type": "sphere", "radius": 0.3, "material": {"transmission": 1, "roughness": 0}, "transform": {"translation": [0, 0.4, 0.5]}},
        {"type": "sphere", "radius": 0.2, "material": {"emissive": [4, 4, 4]}, "transform": {"translation": [0, 1.5, 0]}},
    ]))
}

fn seconds(exam: &Exam, scene: &Scene, request: &Value) -> Result<f64> {
    let started = Instant::now();
    exam.render(scene, request)?;
    Ok(started.elapsed().as_secs_f64())
}

fn rmse(first: Picture, second: Picture) -> Result<f64> {
    let image = |picture: Picture| picture.into_image().context("a picture lacks some of its pixels");
    Ok(measure(&opaque(&image(first)?), &opaque(&image(second)?)).rmse)
}
