//! What is done differently for a GPU and for a driver that runs on the CPU. It is chosen once for each device.

use std::time::Duration;

use super::cost::LONGEST_STEP;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DriverProfile {
    pub name: &'static str,
    /// How many steps are with the driver at once.
    pub steps_in_flight: usize,
    /// Steps are timed by the device, if it can, and not by the clock.
    pub uses_timestamps: bool,
    /// How long a step may take by the first guess at the device's speed, however quick its like have been.
    pub longest_guess: Duration,
    /// A dispatch of fewer would leave most of the device idle, and take no less time.
    pub fewest_threads: u32,
    /// Anisotropic filtering is nearly free on a GPU, and several times slower on a CPU.
    pub anisotropy: u16,
    /// The tracers use ray queries if the adapter has them, and not their own BVH.
    pub prefers_ray_queries: bool,
    /// The usual uniforms reach fragments as outputs of the vertex stage. See `carried.wgsl`.
    pub carries_uniforms: bool,
    /// Triangles that cannot be seen are dropped, and the smallest are rasterised, before the driver gets them.
    pub prepares_triangles: bool,
    /// After an edit, only the changed part of a shadow map is drawn again.
    pub patches_shadow_maps: bool,
    /// While other frames are under way, new pipelines are first used on a second device. See `rehearsal.rs`.
    pub rehearses_pipelines: bool,
    /// The most pixels for which `raster` works out ambient occlusion. A larger picture shares them.
    pub occlusion_pixels: u32,
    /// How long a moving view's frame may take to wait, render and encode.
    pub moving_frame_time: Duration,
}

impl DriverProfile {
    pub const HARDWARE: Self = Self {
        name: "hardware",
        // One is drawn, one waits its turn, and one is recorded or read back.
        steps_in_flight: 3,
        uses_timestamps: true,
        longest_guess: LONGEST_STEP,
        fewest_threads: 1 << 16,
        anisotropy: 8,
        prefers_ray_queries: true,
        carries_uniforms: false,
        prepares_triangles: false,
        patches_shadow_maps: false,
        rehearses_pipelines: false,
        occlusion_pixels: 1920 * 1080,
        // Within one refresh of a display.
        moving_frame_time: Duration::from_millis(12),
    };

    pub const SOFTWARE: Self = Self {
        name: "software",
        // One step keeps all cores busy, and a second would only stand in the next viewer's way.
        steps_in_flight: 1,
        // Preparing triangles is part of a step's time.
        uses_timestamps: false,
        // There is no watchdog.
        longest_guess: Duration::from_secs(1),
        fewest_threads: 1 << 10,
        anisotropy: 1,
        prefers_ray_queries: false,
        carries_uniforms: true,
        prepares_triangles: true,
        patches_shadow_maps: true,
        rehearses_pipelines: true,
        occlusion_pixels: 426 * 240,
        // The driver shares its cores with everything else, so its times vary twofold from frame to frame.
        moving_frame_time: Duration::from_millis(6),
    };
}
