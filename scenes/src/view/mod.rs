//! A request applied to a scene, with every choice that it left open made.

mod eye;
mod framing;
mod pick;
mod showcase;
mod shutter;

use std::sync::Arc;

use farlight_protocol::text::excerpt;
use farlight_protocol::{
    self as protocol, Backdrop, Background, CHANNELS, Color, Environment, Ground, Invalid, Light, LightKind, Placement,
    RenderRequest, Shading, Technique, Vector,
};
use glam::{Vec2, Vec3};

pub use eye::Eye;
pub use shutter::Shutter;

use crate::graph::Pose;
use crate::workpiece::Workpiece;
use crate::{Identity, Image, Model, Panorama, Ray, Scene, builtin};

const DEFAULT_BACKGROUND: Color = Color([0.150, 0.165, 0.195]);
/// By default ambient occlusion reaches this share of the scene's radius, or of the height in view if that is less.
const OCCLUSION_OF_SCENE: f32 = 1.0;
const OCCLUSION_OF_VIEW: f32 = 0.75;

#[derive(Clone, Debug)]
pub struct View {
    /// The request with size, samples, camera, lights, environment and background filled in.
    pub request: RenderRequest,
    pub model: Arc<Model>,
    /// If the scene has been edited, its model as it was opened. What was kept for one state may suit the next.
    pub unedited: Option<Arc<Model>>,
    pub eye: Eye,
    /// The environment's picture. Darkness and a uniform colour have none.
    pub panorama: Option<Arc<Panorama>>,
    /// How many pixels a simplified mesh may stray by. Zero draws full detail.
    pub tolerance: f32,
    /// The model's polygons, if edges or a selection are to be drawn.
    pub workpiece: Option<Workpiece>,
    /// The pictures that a shader reads.
    pub channels: Vec<Arc<Image>>,
    /// If anything moves while it is open. All else here is as at its opening.
    pub shutter: Option<Arc<Shutter>>,
    /// If it is one of a stream's frames.
    pub sequence: Option<Sequence>,
}

/// A stream's frames, among which the tracers carry light from one to the next.
#[derive(Clone, Debug)]
pub struct Sequence {
    pub identity: Arc<Identity>,
    /// For a frame of a moving view: how many pixels to trace, across and down. Any other frame takes nothing from
    /// those before it.
    pub traced_size: Option<[u32; 2]>,
}

/// Finds what was uploaded apart from any scene, by its id.
pub trait Assets {
    fn panorama(&mut self, id: &str) -> Option<Arc<Panorama>>;
    fn image(&mut self, id: &str) -> Option<Arc<Image>>;
}

/// There are none.
impl Assets for () {
    fn panorama(&mut self, _id: &str) -> Option<Arc<Panorama>> {
        None
    }

    fn image(&mut self, _id: &str) -> Option<Arc<Image>> {
        None
    }
}

/// A view's own panorama, under any name.
impl Assets for Option<Arc<Panorama>> {
    fn panorama(&mut self, _id: &str) -> Option<Arc<Panorama>> {
        self.clone()
    }

    fn image(&mut self, _id: &str) -> Option<Arc<Image>> {
        None
    }
}

impl View {
    pub fn new(scene: &Scene, request: &RenderRequest, assets: &mut dyn Assets) -> Result<Self, Invalid> {
        Self::of_model(scene, scene.posed(pose(scene, request)?), request, assets)
    }

    /// The same view at a moment so far into its shutter's time, from 0 to 1. None if it has no shutter.
    pub fn during_shutter(&self, share: f32) -> Option<Self> {
        let shutter = self.shutter.as_ref()?;
        let (scene, request) = (&shutter.scene, shutter.request_at(share));
        let model = scene.posed_once(&pose(scene, &request).ok()?);
        let moment = Self::of_model(scene, model, &request, &mut self.panorama.clone()).ok()?;
        Some(Self { tolerance: self.tolerance, sequence: self.sequence.clone(), ..moment })
    }

    fn of_model(
        scene: &Scene,
        model: Arc<Model>,
        request: &RenderRequest,
        assets: &mut dyn Assets,
    ) -> Result<Self, Invalid> {
        let document = &scene.document;
        // Only the rasteriser has shadow maps to show.
        let suits = |own: &&Technique| request.shading != Shading::LightDepth || matches!(own, Technique::Raster(_));
        let technique =
            request.technique.as_ref().or(document.technique.as_ref().filter(suits)).cloned().unwrap_or_default();
        let ice = if let Technique::Ice(ice) = technique { Some(ice) } else { None };
        let channels = channels(&technique, assets)?;
        let request = &showcase::dressed(scene, RenderRequest { technique: Some(technique), ..request.clone() });
        let [width, height] = request.size();
        let camera = framing::complete_camera(scene, &model, request.camera.as_ref(), width as f32 / height as f32)?;
        let shutter = Shutter::new(scene, request, &camera);
        let request = &shutter.as_ref().map_or_else(|| request.clone(), |shutter| shutter.request_at(0.0));
        let front = || scene.outline().front();
        let own_lights = Some(&model.lights).filter(|lights| !lights.is_empty());
        let mut lights = request
            .lights
            .as_ref()
            .or(document.lights.as_ref())
            .or(own_lights)
            .cloned()
            .unwrap_or_else(|| vec![builtin::key_light(front())]);
        lights.iter_mut().for_each(|light| aim(light, &model));
        if let Some(index) = request.debug_light.filter(|index| *index as usize >= lights.len()) {
            return Err(Invalid::new(
                "debug_light",
                format!("there is no light {index}; the view has {}, counted from 0", lights.len()),
            ));
        }
        let environment = request.environment.as_ref().or(document.environment.as_ref()).cloned();
        let fitting = if ice.is_some() { Environment::Sky } else { Environment::Studio };
        let environment =
            environment.unwrap_or_else(|| fitting(Placement { rotation: front(), ..Placement::default() }));
        let panorama = match &environment {
            Environment::None | Environment::Uniform { .. } => None,
            Environment::Studio(_) => Some(builtin::studio()),
            Environment::Sky(_) => Some(builtin::sky()),
            Environment::Hdr { source, .. } => {
                Some(scene.panorama(source).or_else(|| assets.panorama(source)).ok_or_else(|| {
                    Invalid::new(
                        "environment.source",
                        format!("there is no panorama `{}`; upload one with POST /environments", excerpt(source)),
                    )
                })?)
            }
        };
        let own_background = match request.shading.is_data() {
            true => Background::Color(Color::BLACK),
            false if ice.is_some() => document.background.unwrap_or(Background::Named(Backdrop::Environment)),
            false => document.background.unwrap_or(Background::Color(DEFAULT_BACKGROUND)),
        };
        let request_has_overlay = request.has_overlay();
        let eye = Eye::about(&camera, model.local_origin);
        let eye = ice.into_iter().fold(eye, |eye, ice| eye.orbited(ice.orbit_speed * request.time));
        let lowest = if request.pose == protocol::Pose::Rest { &model } else { scene.model() }.bounds.min.y;
        // A far height does not fit the request's float.
        let lowest = Some(lowest).filter(|_| model.local_origin.0.y == 0.0);
        let request = RenderRequest {
            width: Some(width),
            height: Some(height),
            samples: Some(request.sample_count()),
            multisample: request.is_multisampled().then_some(true),
            camera: Some(camera),
            lights: Some(lights),
            environment: Some(environment),
            background: request.background.or(Some(own_background)),
            ground: request.ground.map(|ground| Ground { height: ground.height.or(lowest), ..ground }),
            ..request.clone()
        };
        Ok(Self {
            request,
            model,
            unedited: scene.unedited(),
            eye,
            panorama,
            tolerance: 0.0,
            workpiece: request_has_overlay.then(|| scene.workpiece().clone()),
            channels,
            shutter,
            sequence: None,
        })
    }

    pub fn lights(&self) -> &[Light] {
        self.request.lights.as_deref().unwrap_or_default()
    }

    pub fn technique(&self) -> &Technique {
        self.request.technique.as_ref().expect("a view's request is complete")
    }

    /// The ray through a point of the picture, in pixels from its top left corner.
    pub fn ray(&self, pixel: Vec2) -> Ray {
        let (origin, direction) = self.eye.ray((pixel / self.size() * 2.0 - 1.0) * Vec2::new(1.0, -1.0), self.aspect());
        let (direction, length) = direction.normalize_and_length();
        Ray { origin, direction, near: self.eye.near.unwrap_or(0.0) * length }
    }

    /// Where a point is in the picture, in those pixels. None if it is behind the camera.
    pub fn project(&self, point: Vec3) -> Option<Vec2> {
        let (eye, offset) = (&self.eye, point - self.eye.position);
        let (depth, aside) = (eye.depth_of(point), Vec2::new(offset.dot(eye.right), -offset.dot(eye.up)));
        (depth > eye.near.unwrap_or(0.0)).then(|| aside / eye.height_at(depth) * self.size().y + self.size() / 2.0)
    }

    fn size(&self) -> Vec2 {
        self.request.size().map(|side| side as f32).into()
    }

    pub fn environment(&self) -> &Environment {
        self.request.environment.as_ref().unwrap_or(&Environment::None)
    }

    pub fn background(&self) -> Background {
        self.request.background.unwrap_or(Background::Color(DEFAULT_BACKGROUND))
    }

    pub fn aspect(&self) -> f32 {
        let [width, height] = self.request.size();
        width as f32 / height as f32
    }

    /// How far ambient occlusion reaches. It is 0 if that is switched off.
    pub fn occlusion_distance(&self) -> f32 {
        let (occlusion, in_view) = (self.request.occlusion, self.eye.height_at(self.eye.target_distance));
        let fitting = (OCCLUSION_OF_SCENE * self.model.bounds.radius()).min(OCCLUSION_OF_VIEW * in_view);
        if occlusion.strength > 0.0 { occlusion.distance.unwrap_or(fitting) } else { 0.0 }
    }

    /// Where a light stands, which for a headlight is the eye.
    pub fn position_of(&self, light: &Light) -> Vec3 {
        match light.kind {
            LightKind::Headlight => self.eye.position,
            _ => self.model.local_origin.local(light.position.unwrap_or_default()),
        }
    }

    /// None without a ground.
    pub fn ground_height(&self) -> Option<f32> {
        let local = |height: f32| (f64::from(height) - self.model.local_origin.0.y) as f32;
        Some(self.request.ground?.height.map_or(self.model.bounds.min.y, local))
    }

    /// The unit vector along which a spot or the sun shines.
    pub fn direction_of(light: &Light) -> Vec3 {
        light.direction.map_or(Vec3::NEG_Y, |direction| eye::unit(direction.0.into()).unwrap_or(Vec3::NEG_Y))
    }
}

fn channels(technique: &Technique, assets: &mut dyn Assets) -> Result<Vec<Arc<Image>>, Invalid> {
    let Some(shader) = technique.shader() else { return Ok(Vec::new()) };
    let mut channel = |index: usize| {
        let Some(name) = shader.channels.get(index) else { return Ok(builtin::images()[0].clone()) };
        let built_in = builtin::images().iter().find(|image| image.name == *name).cloned();
        built_in.or_else(|| assets.image(name)).ok_or_else(|| {
            let advice = "use `noise`, `gray_noise`, `checker`, or an id from POST /images";
            Invalid::new(
                format!("technique.channels[{index}]"),
                format!("there is no image `{}`; {advice}", excerpt(name)),
            )
        })
    };
    (0..CHANNELS).map(&mut channel).collect()
}

fn pose(scene: &Scene, request: &RenderRequest) -> Result<Pose, Invalid> {
    // Edges are those of the scene at rest.
    if request.has_overlay() {
        return Ok(Pose::default());
    }
    let chosen = |field, wanted: &Option<String>, names: &dyn Fn() -> Vec<String>| {
        let found = wanted.as_ref().map(|wanted| choose(field, wanted, names())).transpose();
        // An edit may have taken away what a viewer is still asking for.
        found.or_else(|fault| if scene.is_edited() { Ok(None) } else { Err(fault) })
    };
    let animations = || scene.animations().into_iter().map(|animation| animation.name).collect();
    Ok(Pose {
        time: request.time,
        animation: chosen("animation", &request.animation, &animations)?,
        is_rest: request.pose == protocol::Pose::Rest,
        variant: chosen("variant", &request.variant, &|| scene.variants())?,
    })
}

/// By name, or by number from 0.
fn choose(field: &str, wanted: &str, names: Vec<String>) -> Result<String, Invalid> {
    let found = names.iter().find(|name| *name == wanted).or_else(|| names.get(wanted.parse::<usize>().ok()?));
    found.cloned().ok_or_else(|| {
        let choices = if names.is_empty() {
            "none".to_owned()
        } else {
            format!("`{}`", names[..names.len().min(30)].join("`, `"))
        };
        Invalid::new(field, format!("there is no {field} `{}`; the scene has {choices}", excerpt(wanted)))
    })
}

fn aim(light: &mut Light, model: &Model) {
    let towards_center =
        light.position.and_then(|position| eye::unit(model.bounds.center() - model.local_origin.local(position)));
    if matches!(light.kind, LightKind::Spot | LightKind::Directional) && light.direction.is_none() {
        light.direction = Some(Vector(towards_center.unwrap_or(Vec3::NEG_Y).into()));
    }
}
