//! A scene as it stands at one revision, with all that it needs named by content. Any machine that can get those files
//! can rebuild it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use farlight_protocol::{EditBatch, RenderRequest, SceneDocument};
use farlight_scenes::{Assets, Files, Image, Panorama, Scene};
use serde::{Deserialize, Serialize};

use super::assets::named_in;
use super::parcel::Parcel;
use super::{Library, UNLIMITED, replay};
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{AssetKind, Blobs, JobFiles, Summary};

/// Jobs store it as JSON.
#[derive(Serialize, Deserialize)]
pub struct Bundle {
    pub document: SceneDocument,
    /// To be applied to what the files hold; only those of format version 1 have any. Absent beside a parcel, so that
    /// an older worker refuses the bundle instead of drawing it unedited.
    #[serde(skip_serializing_if = "Option::is_none")]
    batches: Option<Vec<EditBatch>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parcel: Option<Parcel>,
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
    pub fn bundle<'a>(
        &self,
        id: &str,
        requests: impl Iterator<Item = &'a RenderRequest>,
    ) -> Result<(Summary, JobFiles)> {
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        let (record, loaded) = self.load_to_change(id)?;
        let own = named_in(&record.document.environment, &record.document.technique);
        let asked = requests.flat_map(|request| named_in(&request.environment, &request.technique));
        let (mut panoramas, mut images) = (BTreeMap::new(), BTreeMap::new());
        for (kind, asset) in
            asked.map(|(kind, id)| (kind, id.to_owned())).chain(own.map(|(kind, id)| (kind, id.to_owned())))
        {
            let known = if kind == AssetKind::Image { &mut images } else { &mut panoramas };
            known.extend(self.store.asset(kind, &asset)?.map(|found| (asset, found.hash)));
        }
        let mut files = BTreeMap::from_iter(self.store.scene_file_hashes(id)?);
        let (parcel, geometry) = loaded.is_stored.then(|| Parcel::of(&loaded.scene)).unzip();
        files.retain(|path, _| parcel.is_none() || loaded.scene.panorama_paths().any(|panorama| panorama == path));
        let bundle = Bundle {
            document: record.document,
            batches: parcel.is_none().then(Vec::new),
            parcel,
            files,
            panoramas,
            images,
        };
        let json = serde_json::to_vec(&bundle).map_err(Problem::internal)?;
        Ok((record.summary, JobFiles { bundle: json, pinned: bundle.hashes(), geometry: geometry.unwrap_or_default() }))
    }
}

impl Bundle {
    pub fn read(blobs: &Blobs, hash: &str) -> anyhow::Result<Self> {
        Ok(serde_json::from_slice(&blobs.read(hash)?)?)
    }

    pub fn hashes(&self) -> HashSet<String> {
        let uploaded = [&self.files, &self.panoramas, &self.images].into_iter().flat_map(BTreeMap::values);
        uploaded.chain(self.parcel.iter().flat_map(Parcel::hashes)).cloned().collect()
    }

    /// `known` is the scene, if the caller has it already.
    pub fn open(self, blobs: &Blobs, known: Option<Arc<Scene>>) -> Result<Unbundled> {
        let rebuild = || -> Result<Scene> {
            if let Some(parcel) = &self.parcel {
                return Ok(parcel.open(self.document, blobs, &self.files)?);
            }
            let mut files = Files::default().read_as_version_1_if(self.batches.iter().flatten().next().is_some());
            for (path, hash) in &self.files {
                files.insert(path, blobs.read(hash)?.into());
            }
            let imported = Scene::load(self.document, &files, &UNLIMITED)?;
            let edited =
                self.batches.iter().flatten().try_fold(imported, |scene, batch| replay::apply(&scene, batch, &files));
            edited.map_err(|fault| Problem::internal(format!("a stored edit no longer applies: {fault}")))
        };
        let panorama = |(id, hash): (String, String)| Ok((id, Arc::new(Panorama::decode(&blobs.read(&hash)?)?)));
        let image = |(id, hash): (String, String)| Ok((id, Arc::new(Image::decode(&hash, &blobs.read(&hash)?)?)));
        Ok(Unbundled {
            scene: known.map_or_else(|| rebuild().map(Arc::new), Ok)?,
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
