//! Adding, changing and removing scenes. Nothing is stored until the whole scene has been imported and checked.

use farlight_protocol::{
    Background, Camera, Environment, Light, Message, RenderRequest, SceneDocument, SceneObject, Technique,
};
use farlight_scenes::{Files, Scene, UploadOptions, describe_upload};
use serde::Deserialize;
use utoipa::ToSchema;

use super::Library;
use crate::accounts::Caller;
use crate::lock;
use crate::problem::{Problem, Result};
use crate::store::{Facts, HistoryChange, SceneRecord, Sharing, Summary, new_id};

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
    /// For requests that name none. This is how a shader is saved.
    technique: Option<Technique>,
    sharing: Option<Sharing>,
    /// If false, other people's copies start from the scene as it stands, and cannot undo its edits.
    share_history: Option<bool>,
}

/// The document that results is checked instead.
impl Message for SceneChange {}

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
            technique: self.technique.or(base.technique),
        }
    }
}

impl Library {
    /// Imports an upload without keeping it. Gives its unpacked files too.
    pub fn import(
        &self,
        Upload { mut files, name, options }: Upload,
        caller: &Caller,
    ) -> Result<(Scene, Facts, Files)> {
        let (mut document, mut warnings) = describe_upload(&mut files, &options, &self.limits)?;
        document.name = name.or(document.name);
        self.copy_placed_scenes(&document.objects, &mut files, caller)?;
        let scene = Scene::load(document, &files, &self.limits)?;
        self.check_usable(&scene, caller)?;
        let facts = Facts::of(&scene);
        warnings.extend(facts.warnings);
        Ok((scene, Facts { warnings, ..facts }, files))
    }

    pub fn create(&self, upload: Upload, caller: &Caller) -> Result<SceneRecord> {
        self.store.check_quota(caller.id(), upload.files.iter().map(|(_, bytes)| bytes.len() as u64).sum())?;
        let (scene, facts, files) = self.import(upload, caller)?;
        let record = SceneRecord::new(new_id()?, 1, caller.as_owner(), scene.document.clone(), facts);
        self.store.save_scene(&record, &files, HistoryChange::Keep)?;
        self.keep(&record, scene, false);
        Ok(record)
    }

    pub fn change(&self, id: &str, change: SceneChange, caller: &Caller) -> Result<SceneRecord> {
        let gate = self.gate_for_change(id)?;
        let _turn = lock(&gate.turn);
        let (SceneRecord { summary: current, document }, loaded) = self.load_to_change(id)?;
        check_revision(change.revision, &current)?;
        let sharing =
            (change.sharing.unwrap_or(current.sharing), change.share_history.unwrap_or(current.share_history));
        let document = change.applied_to(&document);
        document.check()?;
        let mut record = SceneRecord::new(current.id, current.revision + 1, current.owner, document, current.facts);
        (record.summary.sharing, record.summary.share_history) = sharing;
        match loaded.scene.restaged(&record.document) {
            Some(scene) => {
                self.check_usable(&scene, caller)?;
                record.summary.history = current.history;
                self.store.save_scene(&record, &Files::default(), HistoryChange::Keep)?;
                self.keep(&record, scene, loaded.is_stored);
            }
            None if loaded.scene.is_edited() => {
                let detail =
                    "`objects`: the scene has edits, which new objects would lose; undo them first, or use /edits";
                return Err(Problem::conflict(detail));
            }
            None => {
                let mut files = self.store.scene_files(id)?;
                self.copy_placed_scenes(&record.document.objects, &mut files, caller)?;
                let scene = Scene::load(record.document.clone(), &files, &self.limits)?;
                self.check_usable(&scene, caller)?;
                record.summary.facts = Facts::of(&scene);
                self.store.save_scene(
                    &record,
                    &files.without_unplaced_scenes(&scene.used_files()),
                    HistoryChange::Clear,
                )?;
                self.keep(&record, scene, false);
            }
        }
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
        lock(&self.outdated).remove(id);
        Ok(())
    }

    /// Refuses a scene of which no picture could be made.
    fn check_usable(&self, scene: &Scene, caller: &Caller) -> Result<()> {
        self.check_fits(scene, caller)?;
        self.view(scene, &RenderRequest::default()).map(drop)
    }

    pub(super) fn check_fits(&self, scene: &Scene, caller: &Caller) -> Result<()> {
        let needed = farlight_render::gpu_bytes(scene.model());
        let quota = caller.account.share.memory_quota.filter(|quota| *quota < self.gpu_memory);
        let (budget, flag) = quota.map_or((self.gpu_memory, "--gpu-memory"), |quota| (quota, "--user-gpu-memory"));
        if needed > budget {
            let (needed, budget) = (needed.div_ceil(1 << 20), budget >> 20);
            return Err(Problem::too_large(format!(
                "the scene needs {needed} MiB of GPU memory and the budget is {budget} MiB; simplify it, or raise {flag}"
            )));
        }
        Ok(())
    }
}

pub(super) fn name_of_copy(original: &Summary) -> String {
    format!("{} (copy)", original.name.chars().take(190).collect::<String>())
}

pub(super) fn check_revision(expected: Option<u64>, current: &Summary) -> Result<()> {
    let Some(expected) = expected.filter(|expected| *expected != current.revision) else { return Ok(()) };
    let detail =
        format!("`revision`: the scene is at revision {}, not {expected}; fetch it and try again", current.revision);
    Err(Problem::conflict(detail))
}
