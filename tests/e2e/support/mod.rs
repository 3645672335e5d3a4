mod client;
mod data;
mod editor;
mod jobs;
mod models;
mod picture;
mod server;
mod viewer;

use std::path::PathBuf;

pub use client::{Client, Reply};
pub use data::{change_database, count_rows, select_number, unzip};
pub use editor::Editor;
pub use models::*;
pub use picture::Picture;
pub use serde_json::{Value, json};
pub use server::{Server, program, shared};
pub use viewer::Viewer;

pub const TECHNIQUES: [&str; 3] = ["raster", "raytrace", "pathtrace"];

/// `base` with the fields of `changes` put in.
pub fn with(mut base: Value, changes: Value) -> Value {
    base.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    base
}

/// Linear light from the given lights alone, one sample a pixel.
pub fn bare(camera: Value, lights: Value) -> Value {
    json!({
        "width": 64, "height": 64, "format": "exr", "samples": 1, "shading": "lambert", "camera": camera, "lights": lights,
        "environment": {"type": "none"}, "background": [0, 0, 0],
    })
}

/// Looks straight down from `eye` at a square of side `size`. +X is right and +Z is down.
pub fn from_above([x, y, z]: [f32; 3], size: f32) -> Value {
    json!({"position": [x, y, z], "target": [x, 0, z], "projection": "orthographic", "view_height": size})
}

/// Looks along −Z at the unit square.
pub fn at_square() -> Value {
    json!({"position": [0.5, 0.5, 2], "target": [0.5, 0.5, 0], "projection": "orthographic", "view_height": 1})
}

#[track_caller]
pub fn assert_close(actual: f32, expected: f32, tolerance: f32, what: impl std::fmt::Display) {
    assert!((actual - expected).abs() <= tolerance, "{what}: {actual} is not within {tolerance} of {expected}");
}

/// A path in the test data. None, after saying so, if there is no test data.
pub fn test_data(path: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("FARLIGHT_TEST_DATA");
    if folder.is_none() {
        skipped("FARLIGHT_TEST_DATA is not set");
    }
    Some(PathBuf::from(folder?).join(path))
}

pub fn signal(process: u32, name: &str) {
    assert!(
        std::process::Command::new("kill")
            .args([&format!("-{name}"), &process.to_string()])
            .status()
            .unwrap()
            .success()
    );
}

/// All that a command printed.
pub fn printed(output: &std::process::Output) -> String {
    String::from_utf8_lossy(&[output.stdout.clone(), output.stderr.clone()].concat()).into_owned()
}

/// Writes past the test harness, which hides what a passing test prints.
pub fn skipped(reason: &str) {
    use std::io::Write;
    writeln!(std::io::stderr(), "skipped {}: {reason}", std::thread::current().name().unwrap_or("a test")).ok();
}

/// Polls until `condition` holds. The limit is there only so that a failing test ends.
#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    let holds = (0..6000).any(|_| {
        std::thread::sleep(std::time::Duration::from_millis(20));
        condition()
    });
    assert!(holds, "the condition never came to hold");
}
