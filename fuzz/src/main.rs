//! Gives arbitrary bytes to each reader of users' files and messages. Any panic is a bug.

#![no_main]

use std::io::{Cursor, Write};

use farlight_protocol::{EditBatch, Message, RenderRequest};
use farlight_scenes::{Files, Limits, Panorama, Scene, UploadOptions, View, describe_upload};

const LIMITS: Limits = Limits { max_bytes: 1 << 20, max_triangles: 10_000, max_texture_bytes: 1 << 20 };
const OBJ_WITH_LIBRARY: &[u8] = b"mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nusemtl m\nf 1 2 3\n";

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // With no telling name, the content decides which parser runs.
    if let Some(scene) = load(&[("model", bytes)]) {
        View::new(&scene, &RenderRequest { time: 0.5, ..RenderRequest::default() }, &mut ()).ok();
        scene.workpiece();
    }
    load(&[("a.obj", OBJ_WITH_LIBRARY), ("a.mtl", bytes)]);
    load(&[("a.3mf", &package(bytes).expect("writing to memory cannot fail"))]);
    Panorama::decode(bytes).ok();
    RenderRequest::from_json(bytes).ok();
    EditBatch::from_json(bytes).ok();
});

fn load(upload: &[(&str, &[u8])]) -> Option<Scene> {
    let mut files = Files::default();
    upload.iter().for_each(|(path, bytes)| files.insert(path, bytes.to_vec().into()));
    let (document, _) = describe_upload(&mut files, &UploadOptions::default(), &LIMITS).ok()?;
    Scene::load(document, &files, &LIMITS).ok()
}

/// A zip's checksums would keep every change from the XML within.
fn package(model: &[u8]) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    archive.start_file("3D/3dmodel.model", stored)?;
    archive.write_all(model)?;
    Ok(archive.finish()?.into_inner())
}
