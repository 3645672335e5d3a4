//! Copies and exports. Whoever does not manage a scene gets only the files that it shows, and its history only if that
//! is shared.

use farlight_protocol::{Environment, ExportFormat, Invalid, SceneDocument};
use farlight_scenes::{Exported, Files, Scene};

use super::Library;
use super::changes::name_of_copy;
use super::opening::Loaded;
use crate::accounts::Caller;
use crate::lock;
use crate::problem::Result;
use crate::store::{AssetKind, HistoryChange, SceneRecord, Summary, new_id};

impl Library {
    /// The copy is private.
    pub fn copy(&self, id: &str, caller: &Caller) -> Result<SceneRecord> {
        let gate = self.gate(id)?;
        let _turn = lock(&gate.turn);
        let (SceneRecord { summary, document }, Loaded { scene, is_stored, .. }) = self.load_to_change(id)?;
        let (new_id, name) = (new_id()?, Some(name_of_copy(&summary)));
        let mut record = SceneRecord::new(
            new_id.clone(),
            1,
            caller.as_owner(),
            SceneDocument { name, ..document },
            summary.facts.clone(),
        );
        let files = if scene.is_edited() && !caller.sees_history(&summary) {
            record.document.objects.clear();
            let (files, draft) = (self.environment_of(id, &scene)?, self.draft_after(&new_id, 0, &scene, false));
            self.store.save_scene(&record, &files, HistoryChange::Write(&draft)).map(|()| files)?
        } else {
            record.summary.history.undo = summary.history.undo;
            let files = self.files_for(&summary, &scene, caller)?;
            let change = if is_stored { HistoryChange::CopyFrom(id) } else { HistoryChange::Keep };
            self.store.save_scene(&record, &files, change).map(|()| files)?
        };
        // It shares the original's meshes, on the GPU too, unless that would bring panoramas that it was not given.
        if scene.panorama_paths().all(|path| files.contains(path)) {
            let mut copy = Scene::clone(&scene);
            copy.document = record.document.clone();
            self.keep(&record, copy, is_stored);
        }
        Ok(record)
    }

    /// Gives the scene's name too.
    pub fn export(&self, id: &str, format: ExportFormat, caller: &Caller) -> Result<(String, Exported)> {
        let SceneRecord { summary, document } = self.record(id)?;
        let scene = match self.scene(id) {
            // An importer refuses what it once accepted.
            Err(problem)
                if problem.status < 500 && format == ExportFormat::Document && caller.manages(summary.owner_id()) =>
            {
                return Ok((summary.name, Exported::of_upload(&document, &self.store.scene_files(id)?)));
            }
            outcome => outcome?,
        };
        let is_bare = matches!(format, ExportFormat::Stl | ExportFormat::Ply);
        if (is_bare || format == ExportFormat::Obj) && scene.model().instances.is_empty() {
            let reason = "an OBJ, STL or PLY file cannot hold an empty scene; use `glb` or `document`";
            return Err(Invalid::new("format", reason).into());
        }
        if format == ExportFormat::Stl && scene.model().triangles() == 0 {
            return Err(Invalid::new("format", "an STL file cannot hold points or lines; use `ply`").into());
        }
        let is_one_file = is_bare || format == ExportFormat::Glb;
        let panorama = match &scene.document.environment {
            Some(Environment::Hdr { source, .. }) if !is_one_file => {
                self.store.asset_file(AssetKind::Environment, source)?
            }
            _ => None,
        };
        let files = match format {
            _ if is_one_file => Files::default(),
            ExportFormat::Document if !scene.is_edited() => self.files_for(&summary, &scene, caller)?,
            _ => self.environment_of(id, &scene)?,
        };
        Ok((summary.name, scene.export(format, &files, panorama)))
    }

    fn files_for(&self, summary: &Summary, scene: &Scene, caller: &Caller) -> Result<Files> {
        let used = scene.used_files();
        Ok(match caller.manages(summary.owner_id()) {
            true => self.store.scene_files(&summary.id)?.without_unplaced_scenes(&used),
            false => self.store.scene_files_among(&summary.id, |path| used.contains(path))?,
        })
    }

    /// All that an edited scene still needs of its upload.
    fn environment_of(&self, id: &str, scene: &Scene) -> Result<Files> {
        Ok(self.store.scene_files_among(id, |path| scene.environment_file() == Some(path))?)
    }
}
