//! The scenes, panoramas and images that the server knows, built in or stored, and the parsed ones that it keeps at hand.
//!
//! Everything here may block on the disk or on an import.

mod assets;
mod bundle;
mod changes;
mod handing_out;
mod history;
mod opening;
mod parcel;
mod placing;
mod recent;
mod replay;
mod upgrade;
mod uploaded;

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex};

use farlight_protocol::RenderRequest;
use farlight_protocol::text::excerpt;
use farlight_scenes::{Files, Image, Limits, Panorama, Scene, View, builtin};
use tokio::sync::watch;

pub use self::bundle::{Bundle, Unbundled};
pub use self::changes::{SceneChange, Upload};
use self::opening::Loaded;
pub use self::recent::Recent;
use crate::accounts::Caller;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{Facts, SceneRecord, Store, Summary};

/// For decoded panoramas, and again for images.
const ASSET_MEMORY: u64 = 256 << 20;

/// What was accepted once stays usable, even if the limits have been lowered since.
const UNLIMITED: Limits = Limits { max_bytes: u64::MAX, max_triangles: u32::MAX as u64, max_texture_bytes: u64::MAX };

pub struct Library {
    store: Arc<Store>,
    limits: Limits,
    gpu_memory: u64,
    builtins: Vec<(SceneRecord, Arc<Scene>)>,
    scenes: Recent<Loaded>,
    panoramas: Recent<Panorama>,
    images: Recent<Image>,
    gates: Mutex<HashMap<String, Arc<Gate>>>,
    /// The ids of the scenes whose edits are still in format version 1.
    outdated: Mutex<HashSet<String>>,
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
        let outdated = Mutex::new(HashSet::from_iter(store.scenes_with_batches()?));
        Ok(Self { store, limits, gpu_memory, builtins, scenes, panoramas, images, gates: Mutex::default(), outdated })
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
        let find = || self.find_readable(id, caller)?.ok_or_else(|| caller.missing_scene(id));
        let record = find()?;
        // Opening it may find its history damaged, and make it private.
        if !caller.sees_history(&record.summary) && self.loaded(id).is_none() && self.scene(id).is_ok() {
            return find();
        }
        Ok(record)
    }

    fn find_readable(&self, id: &str, caller: &Caller) -> Result<Option<SceneRecord>> {
        let found = self.find(id)?.filter(|record| caller.may_read(&record.summary));
        // An upgrade may correct the summary.
        if found.is_some() && self.try_upgrade(id) { self.find(id) } else { Ok(found) }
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
        self.load(id).map(|(_, loaded)| (loaded.scene, loaded.revision))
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
        self.loaded(id).map(|loaded| (loaded.scene, loaded.revision))
    }

    fn loaded(&self, id: &str) -> Option<Loaded> {
        let builtin = self.builtin(id).map(|(_, scene)| Loaded { scene: scene.clone(), revision: 1, is_stored: false });
        builtin.or_else(|| self.scenes.get(id).as_deref().cloned())
    }

    fn keep(&self, SceneRecord { summary, .. }: &SceneRecord, scene: Scene, is_stored: bool) -> Loaded {
        let (bytes, loaded) =
            (scene.bytes() as u64, Loaded { scene: Arc::new(scene), revision: summary.revision, is_stored });
        Loaded::clone(&self.scenes.insert(&summary.id, bytes, loaded))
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
