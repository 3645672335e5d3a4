//! Adding, changing and removing scenes. Nothing is stored until the whole scene has been imported and checked.

use axum::http::StatusCode;
use farlight_protocol::{
    Background, Camera, Environment, Invalid, Light, Message, RenderRequest, SceneDocument, SceneObject,
};
use farlight_scenes::{Files, Scene, UploadOptions, describe_upload};
use serde::Deserialize;
use utoipa::ToSchema;

use super::{Library, lock};
use crate::problem::{Problem, Result};
use crate::store::{Facts, History, HistoryChange, SceneRecord, Summary, new_id};

pub struct Upload {
    pub files: Files,
    pub name: Option<String>,
    pub options: UploadOptions,
}

/// Each field given replaces that part of the scene's document.
#[derive(Deserialize, ToSchema)]
pub struct SceneChange {
    /// If given, the change is refused with 409 unless the scene is still at this revision.
    revision: Option<u64>,
    /// Replaces the whole document, before the other fields are applied.
    document: Option<SceneDocument>,
    #[schema(min_length = 1, max_length = 200)]
    name: Option<String>,
    #[schema(max_items = 10000)]
    objects: Option<Vec<SceneObject>>,
    #[schema(max_items = 64)]
    lights: Option<Vec<Light>>,
    camera: Option<Camera>,
    environment: Option<Environment>,
    background: Option<Background>,
}

impl Message for SceneChange {
    /// The document that results is checked instead.
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}

impl SceneChange {
    fn applied_to(self, current: &SceneDocument) -> SceneDocument {
        let base = self.document.unwrap_or_else(|| current.clone());
        SceneDocument {
            name: self.name.or(base.name).or_else(|| current.name.clone()),
            objects: self.objects.unwrap_or(base.objects),
            lights: self.lights.or(base.lights),
            camera: self.camera.or(base.camera),
            environment: self.environment.or(base.environment),
            background: self.background.or(base.background),
        }
    }
}

impl Library {
    /// Imports an upload without keeping it. Gives its unpacked files too.
    pub fn import(&self, Upload { mut files, name, options }: Upload) -> Result<(Scene, Facts, Files)> {
        let (mut document, mut warnings) = describe_upload(&mut files, &options, &self.limits)?;
        document.name = name.or(document.name);
        self.copy_placed_scenes(&document.objects, &mut files)?;
        let scene = Scene::load(document, &files, &self.limits)?;
        self.check_usable(&scene)?;
        let facts = Facts::of(&scene);
        warnings.extend(facts.warnings);
        Ok((scene, Facts { warnings, ..facts }, files))
    }

    pub fn create(&self, upload: Upload) -> Result<SceneRecord> {
        let (scene, facts, files) = self.import(upload)?;
        let record = SceneRecord::new(new_id()?, 1, scene.document.clone(), facts);
        self.store.save_scene(&record, &files, HistoryChange::Keep)?;
        self.keep(&record.summary.id, scene, 1);
        Ok(record)
    }

    pub fn change(&self, id: &str, change: SceneChange) -> Result<SceneRecord> {
        let gate = self.gate_for_change(id)?;
        let _turn = lock(&gate.turn);
        let SceneRecord { summary: current, document } = self.record(id)?;
        check_revision(change.revision, &current)?;
        let document = change.applied_to(&document);
        document.check()?;
        let (scene, facts, history, files) = match self.load(id)?.restaged(&document) {
            Some(scene) => (scene, current.facts, current.history, Files::default()),
            None if current.history.undo > 0 => {
                let detail =
                    "`objects`: the scene has edits, which new objects would lose; undo them first, or use /edits";
                return Err(Problem::new(StatusCode::CONFLICT, detail));
            }
            None => {
                let mut files = self.store.scene_files(id)?;
                self.copy_placed_scenes(&document.objects, &mut files)?;
                let scene = Scene::load(document.clone(), &files, &self.limits)?;
                let facts = Facts::of(&scene);
                (scene, facts, History::default(), files)
            }
        };
        self.check_usable(&scene)?;
        let mut record = SceneRecord::new(current.id, current.revision + 1, document, facts);
        record.summary.history = history;
        self.store.save_scene(&record, &files, HistoryChange::Keep)?;
        self.keep(id, scene, record.summary.revision);
        gate.changed.send_replace(());
        Ok(record)
    }

    pub fn delete(&self, id: &str) -> Result<()> {
        let gate = self.gate_for_change(id)?;
        let _turn = lock(&gate.turn);
        let deleted = self.store.delete_scene(id);
        self.scenes.remove(id);
        gate.changed.send_replace(());
        deleted?;
        lock(&self.gates).remove(id);
        Ok(())
    }

    /// Refuses a scene of which no picture could be made.
    fn check_usable(&self, scene: &Scene) -> Result<()> {
        self.check_fits(scene)?;
        self.view(scene, &RenderRequest::default()).map(drop)
    }

    pub(super) fn check_fits(&self, scene: &Scene) -> Result<()> {
        let needed = farlight_render::gpu_bytes(scene.model());
        if needed > self.gpu_memory {
            let (needed, budget) = (needed.div_ceil(1 << 20), self.gpu_memory >> 20);
            return Err(Problem::too_large(format!(
                "the scene needs {needed} MiB of GPU memory and the budget is {budget} MiB; simplify it, or raise --gpu-memory"
            )));
        }
        Ok(())
    }
}

pub(super) fn check_revision(expected: Option<u64>, current: &Summary) -> Result<()> {
    let Some(expected) = expected.filter(|expected| *expected != current.revision) else { return Ok(()) };
    let detail =
        format!("`revision`: the scene is at revision {}, not {expected}; fetch it and try again", current.revision);
    Err(Problem::new(StatusCode::CONFLICT, detail))
}
