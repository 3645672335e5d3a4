//! A stored scene's uploaded files. One that is damaged matters only to what is made of it.

use anyhow::anyhow;
use farlight_protocol::{Environment, SceneDocument};
use farlight_scenes::{Files, Scene};

use super::UNLIMITED;
use crate::problem::Result;
use crate::store::{Store, damaged_file};

pub(super) struct Uploaded {
    /// The damaged ones are empty.
    files: Files,
    /// Their paths and hashes.
    damaged: Vec<(String, String)>,
}

impl Uploaded {
    /// For what happens at this `position` in the scene's history.
    pub fn read(store: &Store, id: &str, position: u32) -> Result<Self> {
        let (mut files, mut damaged) = (Files::default(), Vec::new());
        for (path, hash) in store.scene_file_hashes(id)? {
            let contents = store.blobs.read_if_whole(&hash)?;
            damaged.extend(contents.is_none().then(|| (path.clone(), hash)));
            files.insert(&path, contents.unwrap_or_default().into());
        }
        Ok(Self { files: files.read_as_version_1_if(store.batch(id, position)?.is_some()), damaged })
    }

    pub fn import(&self, document: SceneDocument) -> Result<Scene> {
        let panorama = match &document.environment {
            Some(Environment::Hdr { source, .. }) => Some(source.to_lowercase()),
            _ => None,
        };
        let outcome = Scene::load(document, &self.files, &UNLIMITED);
        let used = outcome.as_ref().map(Scene::used_files);
        let is_needed = |path: &String| {
            used.as_ref().map_or(true, |used| used.contains(path))
                || panorama.as_ref().is_some_and(|name| path.to_lowercase().ends_with(name))
        };
        match self.damaged.iter().find(|(path, _)| is_needed(path)) {
            Some((_, hash)) => Err(anyhow!(damaged_file(hash)).into()),
            None => Ok(outcome?),
        }
    }
}
