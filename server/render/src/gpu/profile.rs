//! What is done differently for a GPU and for a driver that runs on the CPU. It is chosen once for each device.

use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DriverProfile {
    pub name: &'static str,
    /// Anisotropic filtering is nearly free on a GPU, and several times slower on a CPU.
    pub anisotropy: u16,
    /// The usual uniforms reach fragments as outputs of the vertex stage. See `carried.wgsl`.
    pub carries_uniforms: bool,
    /// Triangles that cannot be seen are dropped, and the smallest are rasterised, before the driver gets them.
    pub prepares_triangles: bool,
    /// After an edit, only the changed part of a shadow map is drawn again.
    pub patches_shadow_maps: bool,
    /// How long a moving view's frame may take to wait, render and encode.
    pub moving_frame_time: Duration,
}

impl DriverProfile {
    pub const HARDWARE: Self = Self {
        name: "hardware",
        anisotropy: 8,
        carries_uniforms: false,
        prepares_triangles: false,
        patches_shadow_maps: false,
        // Within one refresh of a display.
        moving_frame_time: Duration::from_millis(12),
    };

    pub const SOFTWARE: Self = Self {
        name: "software",
        anisotropy: 1,
        carries_uniforms: true,
        prepares_triangles: true,
        patches_shadow_maps: true,
        // The driver shares its cores with everything else, so its times vary twofold from frame to frame.
        moving_frame_time: Duration::from_millis(6),
    };
}
