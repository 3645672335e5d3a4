//! Writes a scene, as it stands at time 0, to files that other programs and Farlight itself can open.

mod glb;
mod glb_materials;
mod obj;

use std::io::{Cursor, Write};

use farlight_protocol::{Environment, ExportFormat, Geometry, SceneDocument, SceneObject};

use crate::{Files, Pixels, Scene};

pub struct Exported {
    pub bytes: Vec<u8>,
    pub extension: &'static str,
    pub media_type: &'static str,
}

type NamedFile = (String, Vec<u8>);

const DOCUMENT: &str = "scene.json";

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
                // Polygons survive only in OBJ, and the richer materials only in glTF.
                let is_plain = self.model().instances.iter().all(|instance| obj::can_hold(&instance.material));
                let mut written =
                    if is_plain { obj::write(self.workpiece()) } else { vec![("model.glb".into(), glb::write(self))] };
                bundle.push((DOCUMENT.into(), json(&self.staging_for(&written[0].0, document))));
                bundle.append(&mut written);
            }
            ExportFormat::Document => {
                if self.is_edited() {
                    document.objects.clear();
                }
                let is_self_contained =
                    !document.objects.iter().any(|object| matches!(object.geometry, Geometry::Mesh { .. }));
                if is_self_contained && bundle.is_empty() {
                    return Exported { bytes: json(&document), extension: "json", media_type: "application/json" };
                }
                bundle.push((DOCUMENT.into(), json(&document)));
                bundle.extend(files.iter().map(|(path, bytes)| (format!("files/{path}"), bytes.to_vec())));
            }
        }
        Exported {
            bytes: zip(&bundle).expect("writing to memory cannot fail"),
            extension: "zip",
            media_type: "application/zip",
        }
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

fn png(pixels: &Pixels) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    pixels.write_to(&mut file, image::ImageFormat::Png).expect("writing to memory cannot fail");
    file.into_inner()
}

fn zip(files: &[NamedFile]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default().compression_level(Some(1)))?;
        archive.write_all(contents)?;
    }
    Ok(archive.finish()?.into_inner())
}
