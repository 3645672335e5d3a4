//! How one frame of a stream relates to the one before it.

use std::sync::Arc;

use farlight_protocol::{Format, RenderRequest};
use farlight_scenes::{Bounds, Instance, Model, View};
use glam::{DMat4, Mat4, UVec2, Vec2, Vec3};

use crate::gpu::structs::{Padding, gpu_struct};

gpu_struct! {
    Reprojection {
        /// Both take a point as `reprojection.wgsl` describes it.
        past_from_now: Mat4,
        world_from_now: Mat4,
        /// The box around all that has moved or been edited since the frame before.
        changed_min: Vec3,
        has_changes: u32,
        changed_max: Vec3,
        is_orthographic: u32,
        traced_size: UVec2,
        picture_size: Vec2,
        /// Where the samples lie within their pixels.
        jitter: Vec2,
        past_jitter: Vec2,
        /// The height of a traced pixel: at a depth of 1, or at any depth if the camera is orthographic.
        pixel_height: f32,
        has_past: u32,
        padding: Padding<2>,
    }
}

/// Whether they differ in nothing but camera, time, size and the like.
pub fn has_same_light(past: &View, now: &View) -> bool {
    // An animation moves its lights by little from frame to frame.
    let is_playing = past.request.time != now.request.time;
    let light_of = |view: &View| RenderRequest {
        lights: view.request.lights.clone().filter(|_| !is_playing),
        camera: None,
        time: 0.0,
        width: None,
        height: None,
        samples: None,
        format: Format::Png,
        quality: 0,
        selection: Vec::new(),
        ..view.request.clone()
    };
    past.eye.is_orthographic == now.eye.is_orthographic && light_of(past) == light_of(now)
}

/// `before` is the past frame's view and jitter, if there is one to build on.
pub fn between(before: Option<(&View, Vec2)>, now: &View, traced_size: [u32; 2], jitter: Vec2) -> Reprojection {
    let (past, past_jitter) = before.unwrap_or((now, jitter));
    let changed = changes(&past.model, &now.model);
    Reprojection {
        past_from_now: (world_from_picture(past).inverse() * world_from_picture(now)).as_mat4(),
        world_from_now: world_from_picture(now).as_mat4(),
        changed_min: changed.min,
        has_changes: (!changed.is_empty() || past.lights() != now.lights()).into(),
        changed_max: changed.max,
        is_orthographic: now.eye.is_orthographic.into(),
        traced_size: traced_size.into(),
        picture_size: UVec2::from(now.request.size()).as_vec2(),
        jitter,
        past_jitter,
        has_past: before.is_some().into(),
        pixel_height: now.eye.height_at(1.0) / traced_size[1] as f32,
        padding: Padding::default(),
    }
}

fn world_from_picture(view: &View) -> DMat4 {
    let eye = &view.eye;
    let (across, down) = (eye.right * eye.half_height * view.aspect(), -eye.up * eye.half_height);
    Mat4::from_cols(across.extend(0.0), down.extend(0.0), eye.forward.extend(0.0), eye.position.extend(1.0)).as_dmat4()
}

/// Around the instances that differ, where they were and where they are.
fn changes(past: &Model, now: &Model) -> Bounds {
    let is_same = |first: &Instance, second: &Instance| {
        Arc::ptr_eq(&first.mesh, &second.mesh)
            && Arc::ptr_eq(&first.material, &second.material)
            && first.world_from_local == second.world_from_local
    };
    let only_in = |own: &Model, other: &Model| {
        let differing = (0..)
            .zip(&own.instances)
            .filter(|(index, one): &(usize, _)| !other.instances.get(*index).is_some_and(|twin| is_same(one, twin)));
        differing.map(|(_, instance)| instance.drawn_bounds()).fold(Bounds::default(), Bounds::union)
    };
    if std::ptr::eq(past, now) { Bounds::default() } else { only_in(past, now).union(only_in(now, past)) }
}
