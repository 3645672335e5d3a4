//! The part of a picture that a tracer and its later passes have to visit.

use farlight_protocol::{Backdrop, Background, Technique};
use farlight_scenes::{Bounds, Instance, View};

use crate::band::Band;
use crate::gpu::Area;
use crate::resident::batches::reach_of;
use crate::uniforms;

/// The pixels that may show anything but a plain background, in a target of `size` that covers the band. There is at
/// least one, and a margin of two.
pub fn reach(view: &View, band: Band, size: [u32; 2]) -> Area {
    let whole = Area::of_size(size);
    let has_backdrop = view.background() == Background::Named(Backdrop::Environment)
        || view.background().is_gradient()
        || view.request.ground.is_some()
        || matches!(view.technique(), Technique::Ice(_));
    if has_backdrop || view.eye.aperture > 0.0 || view.shutter.is_some() {
        return whole;
    }
    let bounds = view.model.instances.iter().map(Instance::drawn_bounds).fold(view.model.bounds, Bounds::union);
    let reach = reach_of(bounds, uniforms::clip_from_world(view, band), size).within(whole);
    if reach.is_empty() { whole } else { reach }
}
