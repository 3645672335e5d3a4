//! From what a job asks for to the request of each frame.

use farlight_protocol::{
    AnimationRange, Camera, Invalid, JobRequest, MAX_FRAMES, RenderRequest, Sweep, Turntable, Vector,
};
use farlight_scenes::Scene;
use glam::{Quat, Vec3};

use crate::accounts::Caller;
use crate::problem::{Problem, Result};
use crate::scheduler::{Order, Urgency};
use crate::store::JobFrame;
use crate::studio::Studio;

/// All of a job's requests together, as JSON.
const MOST_BYTES: usize = 64 << 20;

pub struct Plan {
    pub kind: &'static str,
    pub frames: Vec<JobFrame>,
    /// At which it plays well.
    pub fps: f32,
}

/// Every request is checked here, so that a mistake is found before any frame is rendered. It blocks.
pub fn plan(studio: &Studio, scene: &Scene, job: JobRequest, caller: &Caller) -> Result<Plan> {
    let check = |request: &RenderRequest| {
        studio.limits.check(request)?;
        caller.check_technique(request, &scene.document)?;
        // Posing the scene for every moment would take long, and no time is a wrong one.
        let view = studio.resolve(scene, &RenderRequest { time: 0.0, ..request.clone() })?;
        Order::new(view, Urgency::Background).bytes_within(&caller.account.share).map(drop)
    };
    let check_each = |requests: &[RenderRequest], field: &str| {
        let mut numbered = requests.iter().enumerate();
        numbered.try_for_each(|(index, request)| {
            check(request).map_err(|problem| problem.within(format!("`{field}[{index}]`")))
        })
    };
    let base = job.request.unwrap_or_default();
    let check_count = |count: usize| match count * serde_json::json!(base).to_string().len() {
        _ if count > MAX_FRAMES => Err(Problem::unprocessable(format!(
            "a job may have at most {MAX_FRAMES} frames, and this would have {count}"
        ))),
        ..=MOST_BYTES => Ok(()),
        _ => Err(Problem::too_large(format!(
            "the frames' requests together pass {} MiB; make `request` shorter",
            MOST_BYTES >> 20
        ))),
    };
    let (kind, fps, frames): (_, _, Vec<(String, RenderRequest)>) = if let Some(frames) = job.frames {
        check_each(&frames, "frames")?;
        ("frames", 12.0, (0..).map(|number: u32| number.to_string()).zip(frames).collect())
    } else if let Some(sweep) = job.sweep {
        check_count(sweep.values.len())?;
        let resolved = studio.resolve(scene, &base).map_err(|problem| problem.within("`request`"))?.request;
        let requests = sweep.requests(&base, &resolved).map_err(|fault| fault.within("sweep"))?;
        check_each(&requests, "sweep.values")?;
        let name = sweep.parameter.rsplit('.').find(|part| *part != "type").unwrap_or_default();
        (
            "sweep",
            2.0,
            sweep.values.iter().map(|value| format!("{name} = {}", Sweep::label(value))).zip(requests).collect(),
        )
    } else if let Some(range) = job.animation {
        check(&base).map_err(|problem| problem.within("`request`"))?;
        let count = frames_in(range, scene, &base)?;
        check_count(count)?;
        let times = (0..count).map(|frame| range.start + frame as f32 / range.fps);
        (
            "animation",
            range.fps,
            times.map(|time| (format!("{time:.2} s"), RenderRequest { time, ..base.clone() })).collect(),
        )
    } else {
        check(&base).map_err(|problem| problem.within("`request`"))?;
        let turntable = job.turntable.unwrap_or_default();
        check_count(turntable.frames as usize)?;
        ("turntable", (turntable.frames as f32 / 3.0).clamp(2.0, 30.0), circle(studio, scene, &base, turntable)?)
    };
    Ok(Plan {
        kind,
        fps,
        frames: frames.into_iter().map(|(label, request)| JobFrame { label, request, hash: None }).collect(),
    })
}

fn frames_in(range: AnimationRange, scene: &Scene, base: &RenderRequest) -> Result<usize, Invalid> {
    let is_played = |index: usize, name: &str| {
        base.animation.as_ref().is_none_or(|wanted| wanted == name || *wanted == index.to_string())
    };
    let played =
        scene.animations().into_iter().enumerate().filter(|(index, animation)| is_played(*index, &animation.name));
    let end = range.end.or(played.map(|(_, animation)| animation.duration).reduce(f32::max));
    match end
        .ok_or_else(|| Invalid::new("animation.end", "the scene has no animation, so give the time at which to stop"))?
    {
        // A product that rounding has lifted just past a whole number is no further frame.
        end if end > range.start => Ok((((end - range.start) * range.fps - 1e-3).ceil() as usize).max(1)),
        _ => Err(Invalid::new("animation.end", "must be after `start`")),
    }
}

fn circle(
    studio: &Studio,
    scene: &Scene,
    base: &RenderRequest,
    Turntable { frames, degrees }: Turntable,
) -> Result<Vec<(String, RenderRequest)>> {
    let complete = |camera: Option<Camera>| -> Result<Camera> {
        Ok(studio.resolve(scene, &RenderRequest { camera, ..base.clone() })?.request.camera.unwrap_or_default())
    };
    let origin = scene.model().local_origin;
    let vector = |point: Option<Vector>| origin.local(point.unwrap_or_default());
    let mut first = complete(base.camera.clone())?;
    let mut arm = vector(first.position) - vector(first.target);
    // A camera that was fitted to one side must stand back far enough for all the others.
    let is_placed = |camera: &Camera| camera.position.is_some() || camera.distance.is_some() || camera.index.is_some();
    if !base.camera.iter().chain(&scene.document.camera).chain(&scene.model().cameras).any(is_placed) {
        let asked = base.camera.clone().unwrap_or_default();
        first.target = asked.target.or(Some(origin.in_file(scene.model().bounds.center())));
        for step in 0..12 {
            let elevation = Some(arm.normalize().y.asin().to_degrees());
            let fitted = complete(Some(Camera {
                azimuth: Some(30.0 * step as f32),
                elevation,
                target: first.target,
                ..asked.clone()
            }))?;
            arm = arm.clamp_length_min(vector(fitted.position).distance(vector(first.target)));
            first.view_height = first.view_height.into_iter().chain(fitted.view_height).reduce(f32::max);
        }
    }
    let frame = |number: u32| {
        let angle = degrees * number as f32 / frames as f32;
        let turn = |vector: Vec3| Quat::from_rotation_y(angle.to_radians()) * vector;
        let (position, up) = (
            Some(origin.in_file(vector(first.target) + turn(arm))),
            first.up.map(|up| Vector(turn(up.0.into()).into())),
        );
        (
            format!("{}°", (angle * 10.0).round() / 10.0),
            RenderRequest { camera: Some(Camera { position, up, ..first.clone() }), ..base.clone() },
        )
    };
    Ok((0..frames).map(frame).collect())
}
