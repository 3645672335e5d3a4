//! Writes a scene to files that other programs and Farlight itself can open.

mod glb;
mod glb_materials;
mod glb_motion;
mod glb_skeleton;
mod glb_staging;
mod obj;
mod ply;
mod stl;
mod surfaces;

use std::io::{Cursor, Write};

use farlight_protocol::{Environment, ExportFormat, Geometry, SceneDocument, SceneObject};

use crate::{Files, Scene};

pub struct Exported {
    pub bytes: Vec<u8>,
    pub extension: &'static str,
    pub media_type: &'static str,
}

type NamedFile = (String, Vec<u8>);

const DOCUMENT: &str = "scene.json";

impl Exported {
    /// A document with its files as they were uploaded, whether or not they can be imported.
    pub fn of_upload(document: &SceneDocument, files: &Files) -> Self {
        Self::of_document(document, files, Vec::new())
    }

    fn of_document(document: &SceneDocument, files: &Files, mut bundle: Vec<NamedFile>) -> Self {
        let places_files = document.objects.iter().any(|object| matches!(object.geometry, Geometry::Mesh { .. }));
        if !places_files && bundle.is_empty() {
            return Self { bytes: json(document), extension: "json", media_type: "application/json" };
        }
        bundle.push((DOCUMENT.into(), json(document)));
        bundle.extend(files.iter().map(|(path, bytes)| (format!("files/{path}"), bytes.to_vec())));
        Self::zip(&bundle)
    }

    fn zip(files: &[NamedFile]) -> Self {
        Self {
            bytes: zip(files).expect("writing to memory cannot fail"),
            extension: "zip",
            media_type: "application/zip",
        }
    }
}

impl Scene {
    /// `files` are those that the scene was loaded from. `panorama` is the file of its environment, if that is
    /// stored apart.
    pub fn export(&self, format: ExportFormat, files: &Files, panorama: Option<Vec<u8>>) -> Exported {
        let mut document = self.document.clone();
        let mut bundle: Vec<NamedFile> = Vec::new();
        if let Some(Environment::Hdr { source, .. }) = &mut document.environment {
            bundle.extend(
                panorama
                    .or_else(|| Some(files.find(source, "")?.1.to_vec()))
                    .map(|bytes| ("environment.hdr".into(), bytes)),
            );
            *source = "environment.hdr".into();
        }
        match format {
            ExportFormat::Glb => {
                return Exported { bytes: glb::write(self), extension: "glb", media_type: "model/gltf-binary" };
            }
            ExportFormat::Stl => {
                return Exported { bytes: stl::write(self.workpiece()), extension: "stl", media_type: "model/stl" };
            }
            ExportFormat::Ply => {
                let bytes = ply::write(self.workpiece());
                return Exported { bytes, extension: "ply", media_type: "application/octet-stream" };
            }
            ExportFormat::Obj => {
                let mut written = obj::write(self.workpiece());
                document = self.staging_for("model.obj", document);
                let is_staged = document.lights.is_some()
                    || document.camera.is_some()
                    || document.environment.is_some()
                    || document.background.is_some()
                    || document.technique.is_some();
                if let ([(_, bytes)], false) = (written.as_mut_slice(), is_staged) {
                    return Exported { bytes: std::mem::take(bytes), extension: "obj", media_type: "model/obj" };
                }
                bundle.append(&mut written);
                bundle.extend(is_staged.then(|| (DOCUMENT.into(), json(&document))));
            }
            ExportFormat::Document if self.is_edited() && !self.model().instances.is_empty() => {
                // Polygons survive only in OBJ; the richer materials, animations and variants only in glTF.
                let is_plain = self.model().instances.iter().all(|instance| obj::can_hold(&instance.material))
                    && self.workpiece().cast().all(|(_, object)| object.motion.is_none() && object.variants.is_empty())
                    && !self.shows_moving_lights()
                    && !self.shows_moving_cameras();
                let (mut written, staging) = match is_plain {
                    true => (obj::write(self.workpiece()), self.staging_for("model.obj", document)),
                    false => {
                        (vec![("model.glb".into(), glb::write(self))], self.staging_for_glb("model.glb", document))
                    }
                };
                bundle.push((DOCUMENT.into(), json(&staging)));
                bundle.append(&mut written);
            }
            ExportFormat::Document if self.is_edited() => {
                return Exported::of_document(
                    &SceneDocument { objects: Vec::new(), ..document },
                    &Files::default(),
                    bundle,
                );
            }
            ExportFormat::Document => return Exported::of_document(&document, files, bundle),
        }
        Exported::zip(&bundle)
    }

    /// A document that shows `file` as this scene is shown.
    fn staging_for(&self, file: &str, document: SceneDocument) -> SceneDocument {
        let model = self.model();
        let own_camera = |index: u32| model.cameras.get(index as usize).cloned();
        SceneDocument {
            objects: vec![SceneObject::from(Geometry::Mesh {
                file: Some(file.into()),
                scene: None,
                up: None,
                scene_index: None,
            })],
            lights: document.lights.or_else(|| Some(model.lights.clone()).filter(|lights| !lights.is_empty())),
            camera: document
                .camera
                .map_or_else(|| own_camera(0), |camera| camera.index.map_or(Some(camera), own_camera)),
            ..document
        }
    }
}

fn json(document: &SceneDocument) -> Vec<u8> {
    serde_json::to_vec_pretty(document).expect("a document is plain data")
}

fn zip(files: &[NamedFile]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1)))?;
        archive.write_all(contents)?;
    }
    Ok(archive.finish()?.into_inner())
}
