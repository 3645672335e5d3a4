//! A document together with the files that it names, ready to be posed.

mod dimming;
mod edits;
mod placement;
mod saving;
mod state;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use farlight_protocol::{Environment, SceneDocument};

pub use self::edits::ObjectLoader;
use self::placement::Placement;
use self::state::State;
use crate::files::file_name;
use crate::graph::Pose;
use crate::import::{self, Import};
use crate::outline::Outline;
use crate::workpiece::Workpiece;
use crate::workpiece::stored::Ledger;
use crate::{Files, ImportError, Limits, Model, Panorama};

#[derive(Clone, Debug)]
pub struct Scene {
    pub document: SceneDocument,
    base: Arc<Base>,
    state: Arc<State>,
    /// The states that the latest edits were made to, the latest last. None is the one that the scene was opened in.
    earlier: Vec<Option<Arc<Workpiece>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct AnimationSummary {
    pub name: String,
    /// Seconds.
    pub duration: f32,
}

/// What opening a scene gave. All that is made of it by edits, or by other lighting and cameras, shares this.
#[derive(Debug)]
struct Base {
    opened: Arc<State>,
    /// The paths of the uploaded files that the document's objects were read from.
    read_files: BTreeSet<String>,
    /// By path.
    panoramas: BTreeMap<String, Arc<Panorama>>,
    warnings: Vec<String>,
    bytes: usize,
    ledger: Ledger,
}

impl Scene {
    pub fn load(mut document: SceneDocument, files: &Files, limits: &Limits) -> Result<Self, ImportError> {
        let files = files.afresh();
        let mut import = Import::new(&files, limits);
        let placed = import::place_objects(&document, &mut import)?;
        if let ([object], [only]) = (document.objects.as_slice(), placed.as_slice())
            && let Some(saved) = only.graph.staging.clone().filter(|_| object.transform.is_none())
        {
            (document.lights, document.camera) = (document.lights.or(saved.lights), document.camera.or(saved.camera));
            (document.environment, document.background) =
                (document.environment.or(saved.environment), document.background.or(saved.background));
            document.technique = document.technique.or(saved.technique);
        }
        let (placement, at_rest) = Placement::new(placed, &mut import)?;
        let panoramas = import.panoramas(document.environment.as_ref())?;
        let (warnings, image_bytes) = import.finish();
        let bytes = image_bytes + placement.mesh_bytes();
        let (opened, ledger) = (State::imported(placement, at_rest), Ledger::default());
        Ok(Self::on(Base { opened, read_files: files.found(), panoramas, warnings, bytes, ledger }, document))
    }

    fn on(base: Base, document: SceneDocument) -> Self {
        Self { document, state: base.opened.clone(), base: Arc::new(base), earlier: Vec::new() }
    }

    /// The same objects under another document, without importing them again. None if the objects differ.
    pub fn restaged(&self, document: &SceneDocument) -> Option<Self> {
        (document.objects == self.document.objects).then(|| Self { document: document.clone(), ..self.clone() })
    }

    /// The scene at time 0.
    pub fn model(&self) -> &Arc<Model> {
        self.state.at_rest()
    }

    pub fn warnings(&self) -> &[String] {
        &self.base.warnings
    }

    /// Roughly the memory that the scene takes.
    pub fn bytes(&self) -> usize {
        // An edited mesh is kept as polygons with their adjacency too, and in its earlier states.
        self.base.bytes + if self.is_edited() { self.workpiece().triangles() as usize * 400 } else { 0 }
    }

    /// Several files' animations of one name count as one, which lasts as long as the longest.
    pub fn animations(&self) -> Vec<AnimationSummary> {
        let (mut summaries, mut places) = (Vec::<AnimationSummary>::new(), HashMap::new());
        for animation in self.state.animations() {
            let place = *places.entry(&animation.name).or_insert_with(|| {
                summaries.push(AnimationSummary { name: animation.name.clone(), duration: 0.0 });
                summaries.len() - 1
            });
            summaries[place].duration = summaries[place].duration.max(animation.duration());
        }
        summaries
    }

    pub fn variants(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        self.state.variants().into_iter().filter(|name| seen.insert(*name)).cloned().collect()
    }

    /// The panorama that was uploaded with the scene under this name.
    pub fn panorama(&self, source: &str) -> Option<Arc<Panorama>> {
        self.panorama_path(source).map(|path| self.base.panoramas[path].clone())
    }

    /// Of all the panoramas that were uploaded with the scene.
    pub fn panorama_paths(&self) -> impl Iterator<Item = &str> {
        self.base.panoramas.keys().map(String::as_str)
    }

    /// The path of its own environment, if that was uploaded with it.
    pub fn environment_file(&self) -> Option<&str> {
        let Some(Environment::Hdr { source, .. }) = &self.document.environment else { return None };
        self.panorama_path(source)
    }

    /// The paths of the uploaded files that its document needs.
    pub fn used_files(&self) -> BTreeSet<String> {
        self.base.read_files.iter().cloned().chain(self.environment_file().map(Into::into)).collect()
    }

    /// Starts building the simpler meshes that moving views use, unless that was done. Rendering does not wait.
    pub fn simplify_in_background(&self) {
        let model = self.model().clone();
        if !model.is_simplified.swap(true, Ordering::Relaxed) {
            std::thread::spawn(move || model.instances.iter().for_each(|instance| instance.mesh.simplify()));
        }
    }

    pub(crate) fn outline(&self) -> &Outline {
        self.state.outline()
    }

    pub(crate) fn posed(&self, pose: Pose) -> Arc<Model> {
        self.state.posed(pose)
    }

    /// For a pose that will not be asked for again.
    pub(crate) fn posed_once(&self, pose: &Pose) -> Arc<Model> {
        self.state.posed_once(pose)
    }

    fn panorama_path(&self, source: &str) -> Option<&str> {
        let name = file_name(source).to_lowercase();
        self.panorama_paths().filter(|path| file_name(path).to_lowercase() == name).last()
    }
}
