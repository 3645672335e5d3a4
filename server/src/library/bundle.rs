//! A scene as it stands at one revision, with all that it needs named by content. Any machine that can get those files
//! can rebuild it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use farlight_protocol::{EditBatch, RenderRequest, SceneDocument};
use farlight_scenes::{Assets, Files, Image, Panorama, Scene};
use serde::{Deserialize, Serialize};

use super::assets::named_in;
use super::history::replay;
use super::{Library, UNLIMITED};
use crate::lock;
use crate::problem::Result;
use crate::store::{AssetKind, Blobs, Summary};

/// Jobs store it as JSON.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    pub document: SceneDocument,
    batches: Vec<EditBatch>,
    /// Hashes, by path or id.
    files: BTreeMap<String, String>,
    panoramas: BTreeMap<String, String>,
    images: BTreeMap<String, String>,
}

pub struct Unbundled {
    pub scene: Arc<Scene>,
    panoramas: HashMap<String, Arc<Panorama>>,
    images: HashMap<String, Arc<Image>>,
}

impl Library {
    /// With the assets that `requests` name.
    pub fn bundle<'a>(&self, id: &str, requests: impl Iterator<Item = &'a RenderRequest>) -> Result<(Summary, Bundle)> {
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        let record = self.record(id)?;
        let own = named_in(&record.document.environment, &record.document.technique);
        let asked = requests.flat_map(|request| named_in(&request.environment, &request.technique));
        let (mut panoramas, mut images) = (BTreeMap::new(), BTreeMap::new());
        for (kind, asset) in
            asked.map(|(kind, id)| (kind, id.to_owned())).chain(own.map(|(kind, id)| (kind, id.to_owned())))
        {
            let known = if kind == AssetKind::Image { &mut images } else { &mut panoramas };
            known.extend(self.store.asset(kind, &asset)?.map(|found| (asset, found.hash)));
        }
        let (batches, files) =
            (self.store.batches(id, 0..record.summary.history.undo)?, self.store.scene_file_hashes(id)?);
        Ok((
            record.summary,
            Bundle { document: record.document, batches, files: files.into_iter().collect(), panoramas, images },
        ))
    }
}

impl Bundle {
    pub fn read(blobs: &Blobs, hash: &str) -> anyhow::Result<Self> {
        Ok(serde_json::from_slice(&blobs.read(hash)?)?)
    }

    pub fn hashes(&self) -> HashSet<String> {
        [&self.files, &self.panoramas, &self.images].into_iter().flat_map(BTreeMap::values).cloned().collect()
    }

    /// `known` is the scene, if the caller has it already.
    pub fn open(self, blobs: &Blobs, known: Option<Arc<Scene>>) -> Result<Unbundled> {
        let rebuild = || {
            let mut files = Files::default();
            for (path, hash) in &self.files {
                files.insert(path, blobs.read(hash)?.into());
            }
            replay(Scene::load(self.document, &files, &UNLIMITED)?, &self.batches, &files).map(Arc::new)
        };
        let panorama = |(id, hash): (String, String)| Ok((id, Arc::new(Panorama::decode(&blobs.read(&hash)?)?)));
        let image = |(id, hash): (String, String)| Ok((id, Arc::new(Image::decode(&hash, &blobs.read(&hash)?)?)));
        Ok(Unbundled {
            scene: known.map_or_else(rebuild, Ok)?,
            panoramas: self.panoramas.into_iter().map(panorama).collect::<Result<_>>()?,
            images: self.images.into_iter().map(image).collect::<Result<_>>()?,
        })
    }
}

impl Assets for &Unbundled {
    fn panorama(&mut self, id: &str) -> Option<Arc<Panorama>> {
        self.panoramas.get(id).cloned()
    }

    fn image(&mut self, id: &str) -> Option<Arc<Image>> {
        self.images.get(id).cloned()
    }
}
