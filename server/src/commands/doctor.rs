use std::time::Instant;

use anyhow::{Result, bail, ensure};
use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::{Frame, NO_ADAPTER_ADVICE, Renderer};
use farlight_scenes::{Files, Limits, Scene, View};
use serde_json::json;

use crate::options::GpuOptions;

pub fn doctor(options: &GpuOptions) -> Result<()> {
    let adapters = farlight_render::adapters();
    if adapters.is_empty() {
        bail!(NO_ADAPTER_ADVICE);
    }
    println!("Adapters, the best first:");
    for (number, adapter) in adapters.iter().enumerate() {
        println!("  {number}: {adapter}, driver {}", adapter.driver);
    }
    let mut renderer = Renderer::new(options.settings());
    println!("Using {}", renderer.adapter()?);

    // A white floor one unit under a light of π/2 candela has the value 0.5, which is 188 in sRGB.
    let document = json!({"objects": [{"type": "plane", "size": [4, 4], "material": {"base_color": [1, 1, 1]}}]});
    let request = json!({
        "width": 65, "height": 65, "shading": "lambert", "tone_mapping": "none", "environment": {"type": "none"},
        "camera": {"position": [0, 2, 0], "target": [0, 0, 0]},
        "lights": [{"type": "point", "position": [0, 1, 0], "intensity": std::f32::consts::FRAC_PI_2}],
    });
    let scene = Scene::load(SceneDocument::from_value(document)?, &Files::default(), &Limits::default())?;
    let started = Instant::now();
    let picture = renderer.render(Frame::new(View::new(&scene, &RenderRequest::from_value(request)?, |_| None)?))?;
    let middle = picture.pixels[picture.pixels.len() / 2 - 2];
    ensure!(
        middle.abs_diff(188) <= 1,
        "the test frame is wrong: {middle} where 188 belongs. Update the driver, or choose another with --adapter"
    );
    println!("The test frame is correct, and took {} ms with its shaders.", started.elapsed().as_millis());
    if renderer.adapter()?.is_software {
        println!(
            "This is a software adapter: pictures are the same, but slower. For a GPU, install its Vulkan driver."
        );
    }
    Ok(())
}
