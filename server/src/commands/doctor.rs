use std::time::Instant;

use anyhow::{Result, bail};
use farlight_render::{Frame, NO_ADAPTER_ADVICE, Renderer};

use crate::options::GpuOptions;
use crate::probe;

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

    let started = Instant::now();
    probe::check(&renderer.render(Frame::new(probe::view().clone()))?).map_err(anyhow::Error::msg)?;
    println!("The test frame is correct, and took {} ms with its shaders.", started.elapsed().as_millis());
    if renderer.adapter()?.is_software {
        println!(
            "This is a software adapter: pictures are the same, but slower. For a GPU, install its Vulkan driver."
        );
    }
    Ok(())
}
