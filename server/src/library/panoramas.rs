//! Environments that were uploaded apart from any scene.

use std::sync::Arc;

use farlight_protocol::Environment;
use farlight_protocol::text::excerpt;
use farlight_scenes::Panorama;

use super::Library;
use crate::problem::{Problem, Result};
use crate::store::{EnvironmentSummary, new_id};

impl Library {
    pub fn environments(&self) -> Result<Vec<EnvironmentSummary>> {
        Ok(self.store.environments()?)
    }

    pub fn create_environment(&self, name: &str, contents: &[u8]) -> Result<EnvironmentSummary> {
        let panorama = Panorama::decode(contents).map_err(|error| error.at(name))?;
        let summary =
            EnvironmentSummary { id: new_id()?, name: name.to_owned(), width: panorama.width, height: panorama.height };
        self.store.save_environment(&summary, contents)?;
        self.keep_panorama(&summary.id, panorama);
        Ok(summary)
    }

    pub fn delete_environment(&self, id: &str) -> Result<()> {
        let uses_it = |environment: &Option<Environment>| matches!(environment, Some(Environment::Hdr { source, .. }) if source == id);
        if let Some(user) = self.store.scenes()?.iter().find(|scene| uses_it(&scene.document.environment)) {
            let detail = format!(
                "the scene `{}` ({}) is lit by this panorama; give it another environment first",
                user.summary.name, user.summary.id
            );
            return Err(Problem::new(axum::http::StatusCode::CONFLICT, detail));
        }
        let existed = self.store.delete_environment(id)?;
        self.panoramas.remove(id);
        if existed { Ok(()) } else { Err(Problem::not_found(format!("there is no environment `{}`", excerpt(id)))) }
    }

    pub fn panorama(&self, id: &str) -> Result<Option<Arc<Panorama>>> {
        if let Some(panorama) = self.panoramas.get(id) {
            return Ok(Some(panorama));
        }
        let Some(contents) = self.store.environment_file(id)? else { return Ok(None) };
        Ok(Some(self.keep_panorama(id, Panorama::decode(&contents)?)))
    }

    fn keep_panorama(&self, id: &str, panorama: Panorama) -> Arc<Panorama> {
        self.panoramas.insert(id, size_of_val(panorama.pixels.as_slice()) as u64, panorama)
    }
}
