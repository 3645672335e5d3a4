//! The scenes, panoramas and images that the server knows, built in or stored, and the parsed ones that it keeps at hand.
//!
//! Everything here may block on the disk or on an import.

mod assets;
mod bundle;
mod changes;
mod history;
mod placing;
mod recent;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use farlight_protocol::text::excerpt;
use farlight_protocol::{Environment, ExportFormat, RenderRequest};
use farlight_scenes::{Exported, Files, Image, Limits, Panorama, Scene, View, builtin};
use tokio::sync::watch;

pub use self::bundle::{Bundle, Unbundled};
pub use self::changes::{SceneChange, Upload};
pub use self::recent::Recent;
use crate::accounts::Caller;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{AssetKind, Facts, SceneRecord, Store, Summary};

/// For decoded panoramas, and again for images.
const ASSET_MEMORY: u64 = 256 << 20;

/// What was accepted once stays usable, even if the limits have been lowered since.
const UNLIMITED: Limits = Limits { max_bytes: u64::MAX, max_triangles: u32::MAX as u64, max_texture_bytes: u64::MAX };

pub struct Library {
    store: Arc<Store>,
    limits: Limits,
    gpu_memory: u64,
    builtins: Vec<(SceneRecord, Arc<Scene>)>,
    /// With their revisions.
    scenes: Recent<(Arc<Scene>, u64)>,
    panoramas: Recent<Panorama>,
    images: Recent<Image>,
    gates: Mutex<HashMap<String, Arc<Gate>>>,
}

/// One for each stored scene that has been used.
#[derive(Default)]
struct Gate {
    /// Held while the scene is imported or changed, so that each happens once at a time.
    turn: Mutex<()>,
    changed: watch::Sender<()>,
}

impl Library {
    pub fn new(store: Arc<Store>, limits: Limits, scene_memory: u64, gpu_memory: u64) -> anyhow::Result<Self> {
        let mut builtins = Vec::new();
        for (id, document) in builtin::scenes() {
            let scene = Scene::load(document.clone(), &Files::default(), &Limits::default())?;
            let mut record = SceneRecord::new(id.into(), 1, None, document, Facts::of(&scene));
            record.summary.builtin = true;
            builtins.push((record, Arc::new(scene)));
        }
        let (scenes, panoramas, images) =
            (Recent::new(scene_memory), Recent::new(ASSET_MEMORY), Recent::new(ASSET_MEMORY));
        Ok(Self { store, limits, gpu_memory, builtins, scenes, panoramas, images, gates: Mutex::default() })
    }

    /// Uploads, the newest first, and then the built-in scenes.
    pub fn list(&self, caller: &Caller) -> Result<Vec<Summary>> {
        let stored = self.store.scenes()?.into_iter().map(|record| record.summary);
        Ok(stored
            .chain(self.builtins.iter().map(|(record, _)| record.summary.clone()))
            .filter(|scene| caller.sees_listed(scene))
            .collect())
    }

    pub fn record(&self, id: &str) -> Result<SceneRecord> {
        self.find(id)?.ok_or_else(|| {
            Problem::not_found(format!("there is no scene `{}`; GET /api/v1/scenes lists them", excerpt(id)))
        })
    }

    pub fn readable(&self, id: &str, caller: &Caller) -> Result<SceneRecord> {
        self.find(id)?.filter(|record| caller.may_read(&record.summary)).ok_or_else(|| caller.missing_scene(id))
    }

    fn find(&self, id: &str) -> Result<Option<SceneRecord>> {
        Ok(self.builtin(id).map_or_else(|| self.store.scene(id), |(record, _)| Ok(Some(record.clone())))?)
    }

    pub fn scene(&self, id: &str) -> Result<Arc<Scene>> {
        self.scene_and_revision(id).map(|(scene, _)| scene)
    }

    pub fn scene_and_revision(&self, id: &str) -> Result<(Arc<Scene>, u64)> {
        if let Some(loaded) = self.at_hand(id) {
            return Ok(loaded);
        }
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        Ok((self.load(id)?, self.record(id)?.summary.revision))
    }

    /// Gives the scene's name too.
    pub fn export(&self, id: &str, format: ExportFormat) -> Result<(String, Exported)> {
        let scene = self.scene(id)?;
        if format == ExportFormat::Obj && scene.model().instances.is_empty() {
            let reason = "an OBJ file cannot hold an empty scene; use `glb` or `document`";
            return Err(farlight_protocol::Invalid::new("format", reason).into());
        }
        let stored = |source: &str| self.store.asset_file(AssetKind::Environment, source);
        let panorama = if let Some(Environment::Hdr { source, .. }) = &scene.document.environment {
            stored(source)?
        } else {
            None
        };
        Ok((self.record(id)?.summary.name, scene.export(format, &self.store.scene_files(id)?, panorama)))
    }

    /// Fills in what the request leaves open.
    pub fn view(&self, scene: &Scene, request: &RenderRequest) -> Result<View> {
        self.with_assets(|assets| Ok(View::new(scene, request, assets)?))
    }

    /// Signals every change to the scene, its deletion too.
    pub fn watch(&self, id: &str) -> Result<watch::Receiver<()>> {
        Ok(self.gate(id)?.changed.subscribe())
    }

    /// With its revision, if it is in memory.
    pub fn at_hand(&self, id: &str) -> Option<(Arc<Scene>, u64)> {
        self.builtin(id).map(|(_, scene)| (scene.clone(), 1)).or_else(|| self.scenes.get(id).as_deref().cloned())
    }

    /// The caller holds the scene's turn.
    fn load(&self, id: &str) -> Result<Arc<Scene>> {
        if let Some((scene, _)) = self.at_hand(id) {
            return Ok(scene);
        }
        let record = self.record(id)?;
        Ok(self.keep(id, self.rebuild(&record)?, record.summary.revision))
    }

    fn rebuild(&self, SceneRecord { summary, document }: &SceneRecord) -> Result<Scene> {
        let imported = Scene::load(document.clone(), &self.store.scene_files(&summary.id)?, &UNLIMITED)?;
        self.replay(&summary.id, imported, 0..summary.history.undo)
    }

    fn keep(&self, id: &str, scene: Scene, revision: u64) -> Arc<Scene> {
        self.scenes.insert(id, scene.bytes() as u64, (Arc::new(scene), revision)).0.clone()
    }

    fn builtin(&self, id: &str) -> Option<&(SceneRecord, Arc<Scene>)> {
        self.builtins.iter().find(|(record, _)| record.summary.id == id)
    }

    fn gate(&self, id: &str) -> Result<Arc<Gate>> {
        self.record(id)?;
        Ok(lock(&self.gates).entry(id.to_owned()).or_default().clone())
    }

    fn gate_for_change(&self, id: &str) -> Result<Arc<Gate>> {
        if self.builtin(id).is_some() {
            let advice = "editing it, or POST /scenes/{id}/copy, makes a copy of your own";
            return Err(Problem::forbidden(format!("`{id}` is built in and cannot be changed or deleted; {advice}")));
        }
        self.gate(id)
    }
}
