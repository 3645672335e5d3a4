//! A test frame whose right answer is known.

use std::sync::LazyLock;

use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::Picture;
use farlight_scenes::{Files, Limits, Scene, View};
use serde_json::json;

/// A white floor one unit under a light of π/2 candela has the value 0.5, which is this in sRGB.
const EXPECTED: u8 = 188;

pub fn view() -> &'static View {
    static VIEW: LazyLock<View> = LazyLock::new(|| build().expect("the test frame is valid"));
    &VIEW
}

pub fn check(picture: &Picture) -> Result<(), String> {
    match picture.pixels[picture.pixels.len() / 2 - 2] {
        middle if middle.abs_diff(EXPECTED) <= 1 => Ok(()),
        middle => Err(format!(
            "the test frame is wrong: {middle} where {EXPECTED} belongs. Update the driver, or choose another with --adapter"
        )),
    }
}

fn build() -> anyhow::Result<View> {
    let document = json!({"objects": [{"type": "plane", "size": [4, 4], "material": {"base_color": [1, 1, 1]}}]});
    let request = json!({
        "width": 65, "height": 65, "shading": "lambert", "technique": {"shadows": "none"}, "tone_mapping": "none", "environment": {"type": "none"},
        "camera": {"position": [0, 2, 0], "target": [0, 0, 0]},
        "lights": [{"type": "point", "position": [0, 1, 0], "intensity": std::f32::consts::FRAC_PI_2}],
    });
    let scene = Scene::load(SceneDocument::from_value(document)?, &Files::default(), &Limits::default())?;
    Ok(View::new(&scene, &RenderRequest::from_value(request)?, &mut ())?)
}
