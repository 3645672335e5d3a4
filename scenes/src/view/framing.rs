//! Fills in a camera so that the scene is in view.

use std::cell::LazyCell;

use farlight_protocol::{Camera, Invalid, Projection, Vector};
use glam::{Vec2, Vec3};

use super::eye::axes;
use crate::outline::Outline;
use crate::{Model, Scene};

const FOV_Y: f32 = 40.0;
/// From the scene's front. A room or a chart is seen more squarely than a solid.
const AZIMUTH: f32 = 30.0;
const AZIMUTH_IF_OPEN: f32 = 15.0;
const ELEVATION: f32 = 18.0;
const ELEVATION_IF_OPEN: f32 = 6.0;

/// A camera with a position, target, up direction and lens, and no orbit angles or index.
pub(super) fn complete_camera(
    scene: &Scene,
    model: &Model,
    asked: Option<&Camera>,
    aspect: f32,
) -> Result<Camera, Invalid> {
    let numbered = |camera: &Camera| match camera.index {
        None => Ok(camera.clone()),
        Some(index) => model.cameras.get(index as usize).map(|own| overlay(camera, own)).ok_or_else(|| {
            Invalid::new(
                "camera.index",
                format!("there is no camera {index}; the scene has {}, counted from 0", model.cameras.len()),
            )
        }),
    };
    let own = scene.document.camera.as_ref().or(model.cameras.first()).map_or(Ok(Camera::default()), numbered)?;
    let camera = match asked {
        None => own,
        Some(asked) if asked.index.is_some() || asked.position.is_some() || asked.orbits() => numbered(asked)?,
        Some(lens_only) => overlay(lens_only, &own),
    };

    // After an edit the outline must be found again, which a camera that is all given can do without.
    let outline = LazyCell::new(|| scene.outline());
    let origin = model.local_origin;
    let target = camera.target.map_or_else(|| outline.bounds.center(), |target| origin.local(target));
    let up = camera.up.map_or(Vec3::Y, |up| up.0.into());
    let fov_y = camera.fov_y.unwrap_or(FOV_Y);
    let slope = Vec2::new(aspect, 1.0) * (fov_y / 2.0).to_radians().tan();
    let is_orthographic = camera.projection == Some(Projection::Orthographic);
    let outward = |azimuth: f32| {
        let (azimuth, elevation) =
            (azimuth.to_radians(), camera.elevation.unwrap_or_else(|| elevation(&outline)).to_radians());
        Vec3::new(azimuth.sin() * elevation.cos(), elevation.sin(), azimuth.cos() * elevation.cos())
    };
    let azimuth = || camera.azimuth.unwrap_or(outline.opening.map_or(AZIMUTH, |front| front + AZIMUTH_IF_OPEN));
    let fit = |azimuth: f32| outline.distance(target, axes(-outward(azimuth), up), slope, is_orthographic);
    let distance = match (camera.position, camera.distance, camera.azimuth) {
        (Some(position), ..) => target.distance(origin.local(position)),
        (None, Some(distance), _) => distance,
        // One distance for every azimuth, so that a turntable does not zoom in and out.
        (None, None, Some(_)) if asked.is_some_and(Camera::orbits) => {
            (0..72).map(|step| fit(step as f32 * 5.0)).fold(0.0, f32::max)
        }
        (None, None, _) => fit(azimuth()),
    };
    // An orthographic picture does not change with distance, so the eye can stand clear of the scene.
    let clear = || outline.bounds.center().distance(target) + outline.bounds.radius() * 1.1;
    let standoff = || if is_orthographic { distance.max(clear()) } else { distance };
    let position =
        camera.position.map_or_else(|| target + outward(azimuth()) * standoff(), |position| origin.local(position));
    if position == target {
        return Err(Invalid::new(
            "camera.position",
            "is the point that the camera looks at; move it, or give another `target`",
        ));
    }
    Ok(Camera {
        index: None,
        position: camera.position.or(Some(origin.in_file(position))),
        target: camera.target.or(Some(origin.in_file(target))),
        up: Some(Vector(up.into())),
        fov_y: Some(fov_y),
        azimuth: None,
        elevation: None,
        distance: None,
        projection: Some(camera.projection.unwrap_or_default()),
        view_height: is_orthographic.then(|| camera.view_height.unwrap_or(2.0 * slope.y * distance)),
        ..camera
    })
}

/// Of the fitted camera.
pub(super) fn elevation(outline: &Outline) -> f32 {
    outline.opening.map_or(ELEVATION, |_| ELEVATION_IF_OPEN)
}

fn overlay(top: &Camera, base: &Camera) -> Camera {
    let placed = if top.position.is_some() || top.orbits() { top } else { base };
    Camera {
        index: None,
        position: placed.position,
        azimuth: placed.azimuth,
        elevation: placed.elevation,
        distance: placed.distance,
        target: top.target.or(base.target),
        up: top.up.or(base.up),
        fov_y: top.fov_y.or(base.fov_y),
        projection: top.projection.or(base.projection),
        view_height: top.view_height.or(base.view_height),
        near: top.near.or(base.near),
        aperture: top.aperture.or(base.aperture),
        focus_distance: top.focus_distance.or(base.focus_distance),
        shutter: top.shutter.or(base.shutter),
    }
}
