//! A document together with the files that it names, ready to be posed.

mod edits;

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use farlight_protocol::{LightKind, MAX_LIGHTS, SceneDocument, Vector};
use glam::Vec3;

use self::edits::Edited;
pub use self::edits::ObjectLoader;
use crate::files::file_name;
use crate::graph::{Graph, Placed, Pose};
use crate::import::{self, Import};
use crate::outline::Outline;
use crate::workpiece::Workpiece;
use crate::{Bounds, Files, ImportError, Limits, Mesh, Model, Panorama};

/// Poses kept, so that a paused animation or a chosen variant stays on the GPU.
const POSES_KEPT: usize = 4;
/// Beyond this, squared lengths overflow 32-bit floats.
const FARTHEST: f32 = 1e15;

#[derive(Clone, Debug)]
pub struct Scene {
    pub document: SceneDocument,
    content: Arc<Content>,
    edited: Option<Arc<Edited>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AnimationSummary {
    pub name: String,
    /// Seconds.
    pub duration: f32,
}

/// What a document's objects come to. Scenes that differ only in lighting and camera share it.
#[derive(Debug)]
struct Content {
    placed: Vec<Placed>,
    at_rest: Arc<Model>,
    recent: Mutex<VecDeque<(Pose, Arc<Model>)>>,
    outline: Outline,
    workpiece: OnceLock<Workpiece>,
    /// By file name, in lower case.
    panoramas: HashMap<String, Arc<Panorama>>,
    /// What the files' lights are multiplied by.
    light_scale: f32,
    warnings: Vec<String>,
    bytes: usize,
}

impl Scene {
    pub fn load(mut document: SceneDocument, files: &Files, limits: &Limits) -> Result<Self, ImportError> {
        let mut import = Import::new(files, limits);
        let placed = import::place_objects(&document, &mut import)?;
        if let ([object], [only]) = (document.objects.as_slice(), placed.as_slice())
            && let Some(saved) = only.graph.staging.clone().filter(|_| object.transform.is_none())
        {
            (document.lights, document.camera) = (document.lights.or(saved.lights), document.camera.or(saved.camera));
            (document.environment, document.background) =
                (document.environment.or(saved.environment), document.background.or(saved.background));
            document.technique = document.technique.or(saved.technique);
        }
        let mut at_rest = flatten(&placed, &Pose::default());
        if !is_within_reach(&at_rest) {
            return Err(ImportError::broken(
                "the scene reaches beyond 1e15 units from the origin; check its transforms",
            ));
        }
        if at_rest.lights.len() > MAX_LIGHTS {
            import.warn(format!("only the first {MAX_LIGHTS} of {} lights are used", at_rest.lights.len()));
        }
        let light_scale = light_scale(&at_rest);
        if light_scale < 1.0 {
            import.warn(format!(
                "the file's lights would burn the picture out, so they are dimmed {:.0} times",
                1.0 / light_scale
            ));
        }
        finish(&mut at_rest, light_scale);
        let panoramas = import.panoramas()?;
        let (warnings, image_bytes) = import.finish();
        let bytes = image_bytes + meshes(&placed).map(|mesh| mesh.bytes()).sum::<usize>();
        let outline = Outline::around(&at_rest, moments(&placed, &at_rest));
        let at_rest = Arc::new(at_rest);
        let content = Content {
            placed,
            at_rest,
            recent: Mutex::default(),
            outline,
            workpiece: OnceLock::new(),
            panoramas,
            light_scale,
            warnings,
            bytes,
        };
        Ok(Self { document, content: Arc::new(content), edited: None })
    }

    /// The same objects under another document, without importing them again. None if the objects differ.
    pub fn restaged(&self, document: &SceneDocument) -> Option<Self> {
        (document.objects == self.document.objects).then(|| Self { document: document.clone(), ..self.clone() })
    }

    /// The scene at time 0.
    pub fn model(&self) -> &Arc<Model> {
        self.edited.as_ref().map_or(&self.content.at_rest, |edited| edited.model())
    }

    pub fn warnings(&self) -> &[String] {
        &self.content.warnings
    }

    /// Roughly the memory that the scene takes.
    pub fn bytes(&self) -> usize {
        // An edited mesh is kept as polygons with their adjacency too, and in its earlier states.
        self.content.bytes + self.edited.as_ref().map_or(0, |edited| edited.workpiece.triangles() as usize * 400)
    }

    pub fn animations(&self) -> Vec<AnimationSummary> {
        let mut seen = HashSet::new();
        let all = self.graphs().flat_map(|graph| &graph.animations);
        let distinct = all.filter(|animation| seen.insert(&animation.name));
        distinct
            .map(|animation| AnimationSummary { name: animation.name.clone(), duration: animation.duration() })
            .collect()
    }

    pub fn variants(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.graphs().flat_map(|graph| &graph.variants).filter(|name| seen.insert(*name)).cloned().collect()
    }

    /// The panorama that was uploaded with the scene under this name.
    pub fn panorama(&self, source: &str) -> Option<Arc<Panorama>> {
        self.content.panoramas.get(&file_name(source).to_lowercase()).cloned()
    }

    /// Starts building the simpler meshes that moving views use, unless that was done. Rendering does not wait.
    pub fn simplify_in_background(&self) {
        let model = self.model().clone();
        if !model.is_simplified.swap(true, Ordering::Relaxed) {
            std::thread::spawn(move || model.instances.iter().for_each(|instance| instance.mesh.simplify()));
        }
    }

    /// Those that can still be posed.
    fn graphs(&self) -> impl Iterator<Item = &Graph> {
        self.content.placed.iter().map(|placed| &*placed.graph).filter(|_| !self.is_edited())
    }

    pub(crate) fn outline(&self) -> &Outline {
        self.edited.as_ref().map_or(&self.content.outline, |edited| edited.outline())
    }

    pub(crate) fn posed(&self, mut pose: Pose) -> Arc<Model> {
        let content = &self.content;
        if self.graphs().all(|graph| graph.animations.is_empty()) {
            pose.time = 0.0;
        }
        if pose == Pose::default() {
            return self.model().clone();
        }
        let mut recent = content.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().position(|(known, _)| *known == pose).and_then(|index| recent.remove(index));
        let (pose, model) = known.unwrap_or_else(|| {
            let mut model = flatten(&content.placed, &pose);
            finish(&mut model, content.light_scale);
            (pose, Arc::new(model))
        });
        recent.truncate(POSES_KEPT - 1);
        recent.push_front((pose, model.clone()));
        model
    }
}

fn is_within_reach(model: &Model) -> bool {
    model.bounds.corners().iter().all(|corner| corner.abs().max_element() < FARTHEST)
}

fn meshes(placed: &[Placed]) -> impl Iterator<Item = &Arc<Mesh>> {
    let mut seen = HashSet::new();
    let all = placed.iter().flat_map(|placed| placed.graph.primitives()).map(|primitive| &primitive.mesh);
    all.filter(move |mesh| seen.insert(mesh.identity.key()))
}

fn flatten(placed: &[Placed], pose: &Pose) -> Model {
    let mut model = Model::default();
    for object in placed {
        let (first, first_object) = (model.instances.len(), model.origins.len());
        object.graph.flatten(object.world_from_graph, pose, &mut model);
        match (&object.name, &mut model.origins[first_object..]) {
            (Some(name), [only]) => only.name = name.clone(),
            (Some(name), several) => {
                several.iter_mut().for_each(|origin| origin.name = format!("{name}: {}", origin.name).into())
            }
            (None, _) => {}
        }
        for instance in &mut model.instances[first..] {
            if let Some(material) = object.materials.get(&instance.material.identity.key()) {
                instance.material = material.clone();
            }
        }
    }
    // Animations hide things by scaling them to nothing, and such a transform has no inverse for rays to use.
    model.instances.retain(|instance| instance.scale() > 0.0 && instance.world_from_local.is_finite());
    model.bounds = Bounds::of_instances(&model.instances);
    model
}

/// Settles what depends on the scene as a whole: how bright the lights are, and how far away the cameras' targets.
fn finish(model: &mut Model, light_scale: f32) {
    model.lights.truncate(MAX_LIGHTS);
    model.lights.iter_mut().for_each(|light| light.intensity *= light_scale);
    for camera in &mut model.cameras {
        let [position, forward] =
            [camera.position, camera.target].map(|vector| Vec3::from(vector.unwrap_or_default().0));
        let distance = (model.bounds.center() - position).dot(forward).max(model.bounds.radius() * 0.25);
        camera.target = Some(Vector((position + forward * distance).into()));
    }
}

/// Blender exports lights in true candela and lux, hundreds of times what shows as white without a camera's exposure.
fn light_scale(model: &Model) -> f32 {
    const BURNT_OUT: f32 = 100.0;
    const PLEASANT: f32 = 4.0;
    let illuminance = |light: &farlight_protocol::Light| match (light.kind, light.position) {
        (LightKind::Point | LightKind::Spot, Some(position)) => {
            light.intensity
                / model.bounds.center().distance(position.0.into()).max(model.bounds.radius()).max(1.0).powi(2)
        }
        _ => light.intensity,
    };
    let brightest = model.lights.iter().map(illuminance).fold(0.0, f32::max);
    if brightest > BURNT_OUT { PLEASANT / brightest } else { 1.0 }
}

/// The scene at several moments of its animation, so that a fitted camera keeps all of it in view.
fn moments<'a>(placed: &'a [Placed], at_rest: &Model) -> impl Iterator<Item = Model> + use<'a> {
    let animations = placed.iter().flat_map(|placed| &placed.graph.animations);
    let duration = animations.map(|animation| animation.duration()).fold(0.0, f32::max);
    let steps = if duration > 0.0 { (2_000_000 / at_rest.triangles().max(1)).min(12) } else { 0 };
    (1..=steps)
        .map(move |step| flatten(placed, &Pose { time: duration * step as f32 / steps as f32, ..Pose::default() }))
}
