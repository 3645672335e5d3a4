//! A scene that places another keeps a copy of it, so that neither can break the other. On disk the files are shared.

use std::sync::Arc;

use farlight_protocol::text::excerpt;
use farlight_protocol::{Edit, EditBatch, ExportFormat, Geometry, Invalid, SceneDocument, SceneObject};
use farlight_scenes::{Files, Scene, UploadOptions, describe_upload};

use super::opening::{BROKEN_HISTORY, Reached};
use super::{Library, UNLIMITED};
use crate::accounts::Caller;
use crate::problem::{Problem, Result};
use crate::store::SceneRecord;

impl Library {
    /// Adds to `files` the stored scenes that a document's `objects` place.
    pub(super) fn copy_placed_scenes(&self, objects: &[SceneObject], files: &mut Files, caller: &Caller) -> Result<()> {
        let placed = objects.iter().enumerate().map(|(index, object)| (format!("objects[{index}]"), object));
        self.copy_scenes(placed, files, caller)
    }

    /// The files of the stored scenes that a batch adds. They are needed only to apply it.
    pub(super) fn copy_added_scenes(&self, batch: &EditBatch, caller: &Caller) -> Result<Files> {
        let added = batch.edits.iter().enumerate().filter_map(|(index, edit)| {
            let Edit::AddObject { source } = edit else { return None };
            Some((format!("edits[{index}].source"), &**source))
        });
        let mut files = Files::default();
        self.copy_scenes(added, &mut files, caller).map(|()| files)
    }

    /// Each object comes with its place in the request.
    fn copy_scenes<'a>(
        &self,
        objects: impl Iterator<Item = (String, &'a SceneObject)>,
        files: &mut Files,
        caller: &Caller,
    ) -> Result<()> {
        let mut bytes = 0;
        for (field, object) in objects {
            let Geometry::Mesh { scene: Some(id), .. } = &object.geometry else { continue };
            let folder = Files::folder_of_scene(id);
            let document_path = format!("{folder}/{}", Files::DOCUMENT);
            if files.contains(&document_path) {
                continue;
            }
            let missing = || Invalid::new(format!("{field}.scene"), format!("there is no scene `{}`", excerpt(id)));
            let (objects, source_files) = self.as_files(self.find_readable(id, caller)?.ok_or_else(missing)?)?;
            for (path, contents) in source_files.iter() {
                bytes += contents.len() as u64;
                files.insert(&format!("{folder}/{path}"), contents.clone());
            }
            if bytes > self.limits.max_bytes {
                return Err(Problem::too_large(format!(
                    "the scenes placed have more than {} bytes of files, the limit on an upload",
                    self.limits.max_bytes
                )));
            }
            // Its lights and its shader are not placed, and are no business of the other scene's viewers.
            let document = SceneDocument { objects, ..SceneDocument::default() };
            files.insert(&document_path, serde_json::to_vec(&document).map_err(Problem::internal)?.into());
        }
        Ok(())
    }

    /// Objects that show what the scene does now, and the files that they need.
    fn as_files(&self, source: SceneRecord) -> Result<(Vec<SceneObject>, Files)> {
        let id = &source.summary.id;
        // Waiting for its turn could deadlock with a change that places this scene in that one.
        let open = || match self.open(&source)? {
            Reached { position, .. } if position < source.summary.history.undo => {
                Err(Problem::conflict(format!("the scene {id} cannot be placed: {BROKEN_HISTORY}; open it first")))
            }
            reached => Ok(Arc::new(reached.scene)),
        };
        let scene = self.at_hand(id).map_or_else(open, |(scene, _)| Ok(scene))?;
        let objects = scene.document.objects.clone();
        let mut bare = Scene::clone(&scene);
        bare.document = SceneDocument { objects, ..SceneDocument::default() };
        if !bare.is_edited() {
            let used = bare.used_files();
            return Ok((bare.document.objects, self.store.scene_files_among(id, |path| used.contains(path))?));
        }
        // An edited scene is no longer what its files say, so it is saved anew.
        let (saved, mut files) = (bare.export(ExportFormat::Document, &Files::default(), None), Files::default());
        files.insert(&format!("edited.{}", saved.extension), saved.bytes.into());
        Ok((describe_upload(&mut files, &UploadOptions::default(), &UNLIMITED)?.0.objects, files))
    }
}
