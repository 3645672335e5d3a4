//! `"look": "showcase"`: the first picture of a model, for a viewer or a thumbnail.

use farlight_protocol::{
    Backdrop, Background, Camera, Environment, Ground, Light, Look, Placement, RenderRequest, Technique,
};
use glam::{Vec2, Vec3};

use super::{Eye, framing};
use crate::{Ray, Scene, builtin};

/// Of the picture's width or height. A file's camera that shows the model smaller is passed over.
const LEAST_EXTENT: f32 = 0.4;
/// How far the model is raised in the picture, as a share of its height.
const LIFT: f32 = 0.035;
const SHADOW_OPACITY: f32 = 0.85;
/// Less light from all around than usual, and more from further aside, shows the form of a plain grey mesh.
const FILL: f32 = 0.72;
const KEY: f32 = 2.0;
const KEY_TURN: f32 = -20.0;

/// The same request, with the choices of its look spelt out. It must name its technique.
pub(super) fn dressed(scene: &Scene, mut request: RenderRequest) -> RenderRequest {
    if std::mem::replace(&mut request.look, Look::Plain) == Look::Plain {
        return request;
    }
    let document = &scene.document;
    // Ice brings its own sky and snow, and an author who chose a background has set the stage.
    let is_staged = matches!(request.technique, Some(Technique::Ice(_)))
        || document.background.is_some_and(|background| !background.is_gradient());
    if !is_staged && !request.shading.is_data() {
        request.background = request.background.or(document.background).or(Some(Background::Named(Backdrop::Gradient)));
        request.ground.get_or_insert(Ground { soft: true, opacity: SHADOW_OPACITY, ..Ground::default() });
    }
    let has_light = request.environment.is_some() || document.environment.is_some() || !scene.model().lights.is_empty();
    if !is_staged && !has_light && request.lights.is_none() && document.lights.is_none() {
        let front = scene.outline().front();
        request.environment = Some(Environment::Studio(Placement { intensity: FILL, rotation: front }));
        request.lights = Some(vec![Light { intensity: KEY, ..builtin::key_light(front + KEY_TURN) }]);
    }
    let is_placed = |camera: &Camera| camera.index.is_some() || camera.position.is_some() || camera.orbits();
    let [width, height] = request.size().map(|side| side as f32);
    if !request.camera.iter().any(is_placed) && document.camera.is_none() && !has_good_camera(scene, width / height) {
        request.camera = fitted(scene, request.camera.clone().unwrap_or_default(), width / height).or(request.camera);
    }
    request
}

/// The fitted camera, with room below the model for its shadow.
fn fitted(scene: &Scene, lens: Camera, aspect: f32) -> Option<Camera> {
    let orbit = Camera { elevation: Some(framing::elevation(scene.outline())), ..lens };
    let origin = scene.model().local_origin;
    let eye = Eye::about(&framing::complete_camera(scene, scene.model(), Some(&orbit), aspect).ok()?, origin);
    let lowered =
        eye.position + eye.forward * eye.target_distance - Vec3::Y * (LIFT * eye.height_at(eye.target_distance));
    let target = orbit.target.or(Some(origin.in_file(lowered)));
    Some(Camera { target, distance: Some(eye.target_distance / (1.0 - 2.0 * LIFT)), ..orbit })
}

/// Whether the scene's files have one that shows the model.
fn has_good_camera(scene: &Scene, aspect: f32) -> bool {
    let model = scene.model();
    if model.cameras.is_empty() {
        return false;
    }
    let Ok(camera) = framing::complete_camera(scene, model, None, aspect) else { return false };
    let eye = Eye::about(&camera, model.local_origin);
    // From within a room it cannot be missed. From within a solid, only the backs of faces are seen.
    if model.bounds.distance_to(eye.position) == 0.0 {
        return [[0.0, 0.0], [-0.7, -0.7], [0.7, -0.7], [0.0, 0.7]].into_iter().any(|point| {
            let (origin, direction) = eye.ray(point.into(), aspect);
            let ray = Ray { origin, direction, near: 0.0 };
            model.cast_without_trees(ray, &mut 0, |_| true).is_none_or(|hit| hit.is_front)
        });
    }
    let (mut low, mut high) = (Vec2::MAX, Vec2::MIN);
    for point in scene.outline().points.iter().filter(|point| eye.depth_of(**point) > 0.0) {
        let aside = Vec2::new((point - eye.position).dot(eye.right) / aspect, (point - eye.position).dot(eye.up));
        let in_picture = (aside / eye.height_at(eye.depth_of(*point))).clamp(Vec2::splat(-0.5), Vec2::splat(0.5));
        (low, high) = (low.min(in_picture), high.max(in_picture));
    }
    (high - low).min_element() > 0.0 && (high - low).max_element() >= LEAST_EXTENT
}
