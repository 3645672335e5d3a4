//! Lights and cameras for glTF.

use farlight_protocol::{Camera, Environment, Light, LightKind, Pose, Projection, RenderRequest, SceneDocument};
use glam::{Mat3, Quat, Vec3};
use serde_json::{Value, json};

use super::glb::Writer;
use crate::graph::Subject;
use crate::workpiece::Mount;
use crate::{Eye, Scene, View};

impl Scene {
    /// Like [`Self::staging_for`], but the lights and cameras that move are left to the file, which has their motion.
    pub(super) fn staging_for_glb(&self, file: &str, document: SceneDocument) -> SceneDocument {
        let (staging, own) = (self.staging_for(file, document), &self.document);
        SceneDocument {
            lights: staging.lights.filter(|_| !self.shows_moving_lights()),
            camera: if self.shows_moving_cameras() { own.camera.clone() } else { staging.camera },
            ..staging
        }
    }

    pub(super) fn shows_moving_lights(&self) -> bool {
        self.document.lights.is_none() && !self.workpiece().light_mounts.is_empty()
    }

    pub(super) fn shows_moving_cameras(&self) -> bool {
        let is_own = self.document.camera.as_ref().is_none_or(|camera| camera.index.is_some());
        is_own && !self.workpiece().camera_mounts.is_empty()
    }
}

impl Writer {
    /// Writes the nodes of the lights and cameras, and gives the lights' definitions.
    pub(super) fn staging(&mut self, scene: &Scene, staging: &SceneDocument) -> Vec<Value> {
        // Only the camera and lights are wanted, and these two fields may name files that are stored elsewhere.
        let plain = RenderRequest {
            environment: Some(Environment::None),
            technique: Some(Default::default()),
            pose: Pose::Rest,
            ..Default::default()
        };
        let view_through = |camera| View::new(scene, &RenderRequest { camera, ..plain.clone() }, &mut ()).ok();
        let (Some(view), workpiece) = (view_through(None), scene.workpiece()) else { return Vec::new() };
        if scene.shows_moving_cameras() {
            for index in 0..scene.model().cameras.len() {
                let own = view_through(Some(Camera { index: Some(index as u32), ..Camera::default() }));
                own.iter().for_each(|own| self.camera(own, workpiece.camera_mounts.get(&index)));
            }
        } else if staging.camera.is_some() {
            self.camera(&view, None);
        }
        let are_moving = scene.shows_moving_lights();
        let lights =
            view.lights().iter().filter(|light| (are_moving || staging.lights.is_some()) && is_punctual(light));
        let mount = |number| workpiece.light_mounts.get(&number).filter(|_| are_moving);
        lights
            .enumerate()
            .map(|(number, light)| self.light(number, light, view.position_of(light), mount(number)))
            .collect()
    }

    /// Writes the light's node, and gives its definition.
    fn light(&mut self, number: usize, light: &Light, position: Vec3, mount: Option<&Mount>) -> Value {
        self.extensions.insert("KHR_lights_punctual");
        let rotation = Quat::from_rotation_arc(Vec3::NEG_Z, View::direction_of(light)).normalize();
        let extensions = json!({"KHR_lights_punctual": {"light": number}});
        let carrier = mount.map(|mount| self.carrier(mount, (Subject::Light, number)));
        self.holder(json!({"extensions": extensions}), (position, rotation), carrier);
        let brightest = Vec3::from(light.color.0).max_element().max(1.0);
        let mut definition = json!({"type": light.kind, "color": light.color.0.map(|channel| channel / brightest), "intensity": light.intensity * brightest});
        if light.kind == LightKind::Spot {
            let outer = light.outer_angle.min(89.9);
            definition["spot"] = json!({"innerConeAngle": light.inner_angle.min(outer * 0.999).to_radians(), "outerConeAngle": outer.to_radians()});
        }
        light
            .range
            .filter(|_| light.kind != LightKind::Directional)
            .into_iter()
            .for_each(|range| definition["range"] = json!(range));
        definition
    }

    fn camera(&mut self, view: &View, mount: Option<&Mount>) {
        let Eye { position, right, up, forward, half_height, .. } = view.eye;
        let (znear, zfar) = (
            view.model.bounds.radius() * 1e-3,
            (position.distance(view.model.bounds.center()) + view.model.bounds.radius()) * 2.0,
        );
        let camera = match view.request.camera.as_ref().and_then(|camera| camera.projection) {
            Some(Projection::Orthographic) => {
                json!({"type": "orthographic", "orthographic": {"xmag": half_height * view.aspect(), "ymag": half_height, "znear": znear, "zfar": zfar}})
            }
            _ => json!({"type": "perspective", "perspective": {"yfov": 2.0 * half_height.atan(), "znear": znear}}),
        };
        let (camera, rotation) =
            (self.push("cameras", camera), Quat::from_mat3(&Mat3::from_cols(right, up, -forward)).normalize());
        let carrier = mount.map(|mount| self.carrier(mount, (Subject::Camera, camera)));
        self.holder(json!({"camera": camera}), (position, rotation), carrier);
    }

    /// The node of a light or a camera: on its carrier if it has one, and else in its place.
    fn holder(&mut self, mut node: Value, (position, rotation): (Vec3, Quat), parent: Option<usize>) {
        if parent.is_none() {
            (node["translation"], node["rotation"]) = (json!(position), json!(rotation));
        }
        self.node(node, parent);
    }
}

fn is_punctual(light: &Light) -> bool {
    matches!(light.kind, LightKind::Point | LightKind::Spot | LightKind::Directional)
}
