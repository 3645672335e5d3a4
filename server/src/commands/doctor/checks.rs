//! Pictures whose right answer is known from a formula, or from the techniques that run on the CPU.

use std::f32::consts::{FRAC_PI_2, PI};
use std::io::Cursor;

use anyhow::{Result, bail, ensure};
use farlight_render::Picture;
use farlight_scenes::{Files, Limits, Scene, UploadOptions, describe_upload};
use serde_json::{Value, json};

use super::exam::{Exam, built_in, scene, view, with};
use super::ray_queries;
use crate::probe;

pub const DRIVER_ADVICE: &str = "update the card's driver, or choose another adapter with --adapter. If memory is the \
    cause, raise --gpu-memory or close other programs that use the card";
const SHADER_ADVICE: &str = "raise --shader-memory or --shader-stall, and on DX12 install dxcompiler.dll. If only this \
    fails, all but users' shaders works";
pub const STABILITY_ADVICE: &str = "look for the driver's resets in the system's log (`dmesg`), and check the card's \
    power and cooling. A very slow card needs a longer --gpu-timeout";

/// It gives what it measured.
type Check = fn(&Exam) -> Result<String>;

/// Each with its name, and with what to try if it fails.
pub const ALL: [(&str, Check, &str); 13] = [
    ("raster", |exam| like_the_cpu(exam, "raster"), DRIVER_ADVICE),
    ("raster shadows", shadows, DRIVER_ADVICE),
    ("raster antialiasing", antialiasing, DRIVER_ADVICE),
    ("raster textures", textures, DRIVER_ADVICE),
    ("raster environment", environment, DRIVER_ADVICE),
    ("raytrace", |exam| like_the_cpu(exam, "raytrace"), DRIVER_ADVICE),
    ("pathtrace", glowing_room, DRIVER_ADVICE),
    ("ice", ice, DRIVER_ADVICE),
    ("ray queries", ray_queries::compare, "start the server with --ray-queries off, or update the card's driver"),
    ("software and raycast", cpu_techniques, "these need no card, so please report this as a fault of Farlight's"),
    ("shader", shaders, SHADER_ADVICE),
    ("endless shader", endless_shader, SHADER_ADVICE),
    ("frames at once", frames_at_once, DRIVER_ADVICE),
];

const SIDE: usize = 64;

/// Linear light from these lights alone, one sample a pixel.
fn bare(camera: Value, lights: Value) -> Value {
    json!({
        "width": SIDE, "height": SIDE, "format": "exr", "samples": 1, "shading": "lambert", "camera": camera,
        "lights": lights, "environment": "none", "background": [0, 0, 0],
    })
}

/// Straight down at a square of side 2.
fn from_above(height: f32) -> Value {
    json!({"position": [0, height, 0], "target": [0, 0, 0], "projection": "orthographic", "view_height": 2})
}

fn white(shape: Value) -> Value {
    with(&shape, json!({"material": {"base_color": [1, 1, 1]}}))
}

/// Red, green and blue of an `exr` request.
fn light(picture: &Picture) -> Vec<f32> {
    let values = picture.pixels.as_chunks().0.iter().map(|bytes| f32::from_ne_bytes(*bytes));
    values.enumerate().filter(|(index, _)| index % 4 < 3).map(|(_, value)| value).collect()
}

fn mean(values: impl IntoIterator<Item = f32>) -> f32 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + f64::from(value), count + 1.0));
    (sum / count) as f32
}

fn close(what: &str, found: f32, expected: f32, tolerance: f32) -> Result<String> {
    ensure!((found - expected).abs() <= tolerance, "{what} is {found:.4}, where {expected:.4} ± {tolerance} is right");
    Ok(format!("{what} is {found:.4}, and should be {expected:.4}"))
}

/// By their mean difference, as a share of the second's mean.
fn alike(picture: &Picture, (name, reference): (&str, &Picture), tolerance: f32) -> Result<String> {
    let (found, expected) = (light(picture), light(reference));
    let error = 100.0 * mean(found.iter().zip(&expected).map(|(a, b)| (a - b).abs())) / mean(expected);
    ensure!(error <= 100.0 * tolerance, "it is {error:.2}% off {name}, and {}% is allowed", 100.0 * tolerance);
    Ok(format!("{error:.2}% off {name}"))
}

pub fn test_frame(exam: &Exam) -> Result<String> {
    probe::check(&exam.render_view(probe::view().clone())?).map_err(anyhow::Error::msg)?;
    Ok("a lit floor has the right value".into())
}

fn like_the_cpu(exam: &Exam, technique: &str) -> Result<String> {
    let lights = json!([{"type": "point", "position": [2, 5, 3], "intensity": 60, "cast_shadows": false}]);
    let (request, scene) =
        (with(&bare(json!({}), lights), json!({"width": 192, "height": 108})), built_in("shadow-study")?);
    let render = |technique: &str| exam.render(&scene, &with(&request, json!({"technique": technique})));
    alike(&render(technique)?, ("the CPU's picture", &render("raycast")?), 0.01)
}

/// A square of side 1 hides a quarter of the floor in view from the sun above.
fn shadows(exam: &Exam) -> Result<String> {
    let roof =
        json!({"type": "plane", "size": [1, 1], "transform": {"translation": [0, 1, 0], "rotation": [0, 30, 0]}});
    let scene = scene(json!([white(json!({"type": "plane", "size": [4, 4]})), roof]))?;
    let sun = json!([{"type": "directional", "direction": [0, -1, 0], "intensity": PI, "radius": 2}]);
    let lit = |method: &str| {
        let request = with(&bare(from_above(0.5), sun.clone()), json!({"technique": {"shadows": method}}));
        close(&format!("with `{method}` the lit share"), mean(light(&exam.render(&scene, &request)?)), 0.75, 0.01)
    };
    ["hard", "noise", "pcss", "pcss_noise"].into_iter().try_for_each(|method| lit(method).map(drop))?;
    lit("pcf")
}

fn antialiasing(exam: &Exam) -> Result<String> {
    let square = scene(json!([white(json!({"type": "plane", "size": [1, 1], "transform": {"rotation": [0, 8, 0]}}))]))?;
    let request = with(&bare(from_above(1.0), json!([])), json!({"shading": "flat", "samples": 4}));
    let multisampled = exam.render(&square, &with(&request, json!({"multisample": true})))?;
    let values = light(&multisampled);
    let has_level = |level: f32| values.iter().any(|value| (value - level).abs() < 0.01);
    ensure!(
        [0.25, 0.5, 0.75].into_iter().all(has_level),
        "edges lack the shades between the square and its background"
    );
    close("a square's share of the picture", mean(values), 0.25, 0.002)
}

fn textures(exam: &Exam) -> Result<String> {
    let ramp = image::RgbImage::from_fn(256, 256, |x, y| image::Rgb([x as u8, y as u8, (x * y / 256) as u8]));
    let (mut png, mut files) = (Cursor::new(Vec::new()), Files::default());
    ramp.write_to(&mut png, image::ImageFormat::Png)?;
    let corners = "v -1 0 1\nv 1 0 1\nv 1 0 -1\nv -1 0 -1\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1";
    files.insert("square.obj", format!("mtllib square.mtl\nusemtl ramp\n{corners}\nf 1/1 2/2 3/3 4/4\n").into());
    files.insert("square.mtl", "newmtl ramp\nKd 1 1 1\nmap_Kd -clamp on ramp.png\n".into());
    files.insert("ramp.png", png.into_inner().into());
    let (document, _) = describe_upload(&mut files, &UploadOptions::default(), &Limits::default())?;
    let square = Scene::load(document, &files, &Limits::default())?;
    let request = with(&bare(from_above(1.0), json!([])), json!({"shading": "albedo"}));
    let reference = exam.render(&square, &with(&request, json!({"technique": "raycast"})))?;
    ensure!(mean(light(&reference)) < 0.5, "the test's own texture is missing");
    alike(&exam.render(&square, &request)?, ("the CPU's picture", &reference), 0.02)
}

/// A ball cannot shade itself, so the blurred panoramas must give what following paths does.
fn environment(exam: &Exam) -> Result<String> {
    let ball = scene(json!([{"type": "sphere", "material": {"base_color": [0.8, 0.6, 0.4], "roughness": 0.5}}]))?;
    let request = with(&bare(json!({}), json!([])), json!({"shading": "pbr", "environment": "studio", "samples": 4}));
    let paths = json!({"technique": {"type": "pathtrace", "bounces": 1}, "samples": 128});
    let reference = exam.render(&ball, &with(&request, paths))?;
    alike(&exam.render(&ball, &with(&request, json!({"multisample": true})))?, ("`pathtrace`", &reference), 0.08)
}

/// Walls that emit 1 and reflect half show 1 + 1/2 + 1/4 + …
fn glowing_room(exam: &Exam) -> Result<String> {
    let room = scene(json!([{"type": "box", "material": {"base_color": [0.5, 0.5, 0.5], "emissive": [1, 1, 1]}}]))?;
    let camera = json!({"position": [0.1, 0, 0], "target": [1, 1, 1], "fov_y": 90});
    let paths = json!({"technique": {"type": "pathtrace", "bounces": 3, "denoise": false}, "samples": 8});
    close(
        "a glowing room",
        mean(light(&exam.render(&room, &with(&bare(camera, json!([])), paths))?)),
        2.0 - 0.5f32.powi(4),
        0.01,
    )
}

/// With the index of air it hides nothing of the sky, and with its own it bends it.
fn ice(exam: &Exam) -> Result<String> {
    let ball = scene(json!([{"type": "sphere"}]))?;
    let camera = json!({"position": [0, 0, 1.5], "target": [0, 0, 0]});
    let request = with(&bare(camera, json!([])), json!({"environment": "sky", "background": "environment"}));
    let render = |ior: f32| {
        let technique =
            json!({"type": "ice", "ior": ior, "roughness": 0, "cloudiness": 0, "snow": false, "vignette": 0});
        exam.render(&ball, &with(&request, json!({"technique": technique})))
    };
    let out_of_sight = scene(json!([{"type": "sphere", "transform": {"translation": [0, 0, 9]}}]))?;
    let sky = exam.render(&out_of_sight, &with(&request, json!({"technique": "raycast"})))?;
    ensure!(alike(&render(1.31)?, ("the sky", &sky), 0.05).is_err(), "a ball of ice cannot be seen");
    alike(&render(1.0)?, ("the CPU's sky", &sky), 0.02)
}

/// One unit under a light of π/2 candela, a white floor has the value 0.5.
fn cpu_techniques(exam: &Exam) -> Result<String> {
    let floor = scene(json!([white(json!({"type": "plane", "size": [4, 4]}))]))?;
    let lamp = json!([{"type": "point", "position": [0, 1, 0], "intensity": FRAC_PI_2}]);
    let request = bare(with(&from_above(0.5), json!({"view_height": 0.01})), lamp);
    let value = |technique: &str| {
        let picture = exam.render(&floor, &with(&request, json!({"technique": technique})))?;
        close("a lit floor", mean(light(&picture)), 0.5, 0.001)
    };
    value("software").and_then(|_| value("raycast"))
}

fn shader_request(language: &str, source: &str) -> Value {
    json!({"width": SIDE, "height": SIDE, "format": "exr", "technique": {"type": "shader", "language": language, "source": source}})
}

/// Both add up x / width in a thousand parts, whose mean over the picture is 1/2.
fn shaders(exam: &Exam) -> Result<String> {
    let glsl = "void mainImage(out vec4 sum, vec2 at) {
        sum = vec4(0); for (int i = 0; i < 1000; i++) sum += at.x / iResolution.x / 1000.0; }";
    let wgsl = "fn mainImage(at: vec2f) -> vec4f {
        var sum = 0.0; for (var i = 0; i < 1000; i++) { sum += at.x / iResolution.x / 1000.0; } return vec4f(sum); }";
    let scene = scene(json!([{"type": "box"}]))?;
    let ramp = |language: &str, source: &str| {
        close("a ramp's mean", mean(light(&exam.render(&scene, &shader_request(language, source))?)), 0.5, 0.001)
    };
    ramp("glsl", glsl).and_then(|_| ramp("wgsl", wgsl))
}

fn endless_shader(exam: &Exam) -> Result<String> {
    let source = "void mainImage(out vec4 color, vec2 at) { color = at.xyxy; while (iTime < 1.0) color = sin(color); }";
    match exam.render(&scene(json!([{"type": "box"}]))?, &shader_request("glsl", source)) {
        Err(error) if error.to_string().contains("never end") => Ok("it is stopped, and named".into()),
        Err(error) => Err(error),
        Ok(_) => bail!("a loop that never ends gave a picture"),
    }
}

/// With several steps in flight, no frame may get another's pixels or uniforms.
fn frames_at_once(exam: &Exam) -> Result<String> {
    let scene = built_in("shadow-study")?;
    let request = |turn: u32| json!({"width": 256, "samples": 1 + turn % 2, "camera": {"azimuth": 30 * turn}});
    let views = (0..12).map(|turn| view(&scene, &request(turn))).collect::<Result<Vec<_>>>()?;
    let together = std::thread::scope(|scope| {
        let threads = Vec::from_iter(views.iter().map(|view| scope.spawn(|| exam.render_view(view.clone()))));
        threads.into_iter().filter_map(|thread| thread.join().ok()).collect::<Result<Vec<_>>>()
    })?;
    ensure!(together.len() == views.len(), "a frame panicked");
    for (view, picture) in views.into_iter().zip(together) {
        ensure!(exam.render_view(view)?.pixels == picture.pixels, "a frame differs from the same one made alone");
    }
    Ok("12 have the same bytes as when made alone".into())
}

/// After all the rest.
pub fn stability(exam: &Exam) -> Result<String> {
    let card = exam.card()?;
    card.health()?;
    let (lost, steps) = (card.statistics().devices_lost, card.steps());
    ensure!(lost == 0, "the device was lost {lost} times");
    Ok(format!("no fault in {} steps, estimated at {} ms at most", steps.count, steps.longest_estimate.as_millis()))
}
