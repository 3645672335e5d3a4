//! Panoramas and images that were uploaded apart from any scene. Whoever knows an id can use it, as shared scenes need.

use std::sync::Arc;

use farlight_protocol::text::excerpt;
use farlight_protocol::{Environment, Technique};
use farlight_scenes::{Assets, Image, Panorama};

use super::Library;
use crate::accounts::Caller;
use crate::problem::{Problem, Result};
use crate::store::{Asset, AssetKind, SceneRecord, new_id, word};

/// Finds assets for a view, and keeps the reason if the disk fails.
struct Lookup<'a> {
    library: &'a Library,
    failure: Option<Problem>,
}

/// The assets that a request or a document may mean.
pub fn named_in<'a>(
    environment: &'a Option<Environment>,
    technique: &'a Option<Technique>,
) -> impl Iterator<Item = (AssetKind, &'a str)> {
    let panorama = if let Some(Environment::Hdr { source, .. }) = environment { Some(source.as_str()) } else { None };
    let channels = technique.iter().filter_map(Technique::shader).flat_map(|shader| &shader.channels);
    panorama
        .map(|id| (AssetKind::Environment, id))
        .into_iter()
        .chain(channels.map(|id| (AssetKind::Image, id.as_str())))
}

impl Library {
    pub fn assets(&self, kind: AssetKind, caller: &Caller) -> Result<Vec<Asset>> {
        Ok(self.store.assets(kind)?.into_iter().filter(|asset| caller.manages(asset.owner.as_deref())).collect())
    }

    pub fn create_asset(&self, kind: AssetKind, name: &str, contents: &[u8], caller: &Caller) -> Result<Asset> {
        self.store.check_quota(caller.id(), contents.len() as u64)?;
        let id = new_id()?;
        let (width, height) = match kind {
            AssetKind::Environment => self
                .keep_panorama(&id, contents)
                .map(|found| (found.width, found.height))
                .map_err(|fault| fault.within(name))?,
            AssetKind::Image => {
                self.keep_image(&id, name, contents)?.pixels().map_or((0, 0), |pixels| pixels.dimensions())
            }
        };
        let asset =
            Asset { id, name: name.to_owned(), width, height, owner: caller.id().map(Into::into), hash: String::new() };
        self.store.save_asset(kind, &asset, contents)?;
        Ok(asset)
    }

    pub fn delete_asset(&self, kind: AssetKind, id: &str, caller: &Caller) -> Result<()> {
        let missing = || Problem::not_found(format!("you have no {} `{}`", word(kind), excerpt(id)));
        self.store.asset(kind, id)?.filter(|asset| caller.manages(asset.owner.as_deref())).ok_or_else(missing)?;
        let mut users = self.store.scenes()?;
        users.retain(|SceneRecord { document, .. }| {
            named_in(&document.environment, &document.technique).any(|named| named == (kind, id))
        });
        if let Some(SceneRecord { summary, .. }) = users.iter().find(|scene| caller.manages(scene.summary.owner_id())) {
            let (name, id, kind) = (&summary.name, &summary.id, word(kind));
            return Err(Problem::conflict(format!(
                "the scene `{name}` ({id}) uses this {kind}; give it another first"
            )));
        }
        // Somebody has copied a scene with it, and now it is theirs.
        if !users.is_empty() {
            return Ok(self.store.give_asset(id, users.iter().map(|scene| scene.summary.owner_id()))?);
        }
        self.store.delete_asset(id)?;
        self.panoramas.remove(id);
        self.images.remove(id);
        Ok(())
    }

    /// Runs `work` with a way to look assets up.
    pub fn with_assets<T>(&self, work: impl FnOnce(&mut dyn Assets) -> Result<T>) -> Result<T> {
        let mut lookup = Lookup { library: self, failure: None };
        let outcome = work(&mut lookup);
        lookup.failure.map_or(outcome, Err)
    }

    fn keep_panorama(&self, id: &str, contents: &[u8]) -> Result<Arc<Panorama>> {
        let panorama = Panorama::decode(contents)?;
        Ok(self.panoramas.insert(id, size_of_val(panorama.pixels.as_slice()) as u64, panorama))
    }

    fn keep_image(&self, id: &str, name: &str, contents: &[u8]) -> Result<Arc<Image>> {
        let image = Image::decode(name, contents)?;
        Ok(self.images.insert(id, image.pixels().map_or(0, |pixels| pixels.len() as u64), image))
    }
}

impl Lookup<'_> {
    fn load<T>(&mut self, kind: AssetKind, id: &str, keep: impl FnOnce(&Library, &[u8]) -> Result<T>) -> Option<T> {
        let file = self.library.store.asset_file(kind, id).map_err(Problem::from).transpose()?;
        file.and_then(|contents| keep(self.library, &contents)).map_err(|problem| self.failure = Some(problem)).ok()
    }
}

impl Assets for Lookup<'_> {
    fn panorama(&mut self, id: &str) -> Option<Arc<Panorama>> {
        self.library
            .panoramas
            .get(id)
            .or_else(|| self.load(AssetKind::Environment, id, |library, file| library.keep_panorama(id, file)))
    }

    fn image(&mut self, id: &str) -> Option<Arc<Image>> {
        self.library
            .images
            .get(id)
            .or_else(|| self.load(AssetKind::Image, id, |library, file| library.keep_image(id, id, file)))
    }
}
