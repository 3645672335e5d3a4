//! What is restored is what was saved, and saving costs only what changed.

use std::collections::HashMap;
use std::path::Path;

use bytes::Bytes;
use farlight_protocol::{Message, RenderRequest};
use farlight_scenes::stored::{PieceId, PieceSink, PieceSource, Unreadable};
use farlight_scenes::{Files, Limits, Model, Scene, UploadOptions, View, describe_upload};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::*;

#[derive(Default)]
struct Shelf(HashMap<PieceId, Bytes>);

impl PieceSink for Shelf {
    fn has(&mut self, id: PieceId) -> bool {
        self.0.contains_key(&id)
    }

    fn put(&mut self, id: PieceId, contents: &[u8]) {
        assert!(self.0.insert(id, Bytes::copy_from_slice(contents)).is_none() && PieceId::of(contents) == id);
    }
}

impl PieceSource for Shelf {
    fn piece(&mut self, id: PieceId) -> Option<Bytes> {
        self.0.get(&id).cloned()
    }

    fn file(&mut self, _: &str) -> Option<Bytes> {
        None
    }
}

impl Shelf {
    fn round_trip(&mut self, scene: &Scene) -> Scene {
        let root = scene.save(self);
        Scene::restore(scene.document.clone(), root, self).unwrap()
    }

    fn bytes(&self) -> usize {
        self.0.values().map(Bytes::len).sum()
    }
}

fn load(mut files: Files) -> Scene {
    let (document, _) = describe_upload(&mut files, &UploadOptions::default(), &Limits::default()).unwrap();
    Scene::load(document, &files, &Limits::default()).unwrap()
}

fn gather(folder: &Path, root: &Path, files: &mut Files) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        match path.is_dir() {
            true => gather(&path, root, files),
            false => {
                files.insert(path.strip_prefix(root).unwrap().to_str().unwrap(), std::fs::read(&path).unwrap().into())
            }
        }
    }
}

#[track_caller]
fn assert_same(a: &Model, b: &Model, what: &str) {
    assert_eq!(
        (a.instances.len(), a.bounds, &a.lights, &a.cameras),
        (b.instances.len(), b.bounds, &b.lights, &b.cameras),
        "{what}"
    );
    let in_order = |model: &Model| {
        let mut instances = model.instances.clone();
        instances.sort_by_key(|instance| instance.object);
        instances
    };
    for (a, b) in in_order(a).iter().zip(&in_order(b)) {
        let [first, second] = [a, b].map(|instance| {
            let (mesh, material) = (&instance.mesh, &instance.material);
            let pixels = Vec::from_iter(material.usable_textures().map(|(.., pixels)| pixels));
            let lists = (&mesh.positions, &mesh.normals, &mesh.tangents, &mesh.uvs, &mesh.colors, &mesh.indices);
            // Equal pictures become one, so only their pixels are compared.
            let textures = Vec::from_iter(
                material.textures.iter().map(|(slot, own)| (*slot, own.uv_set, own.transform, own.sampling)),
            );
            let factors = format!("{material:?}").split("textures").next().map(String::from);
            (instance.object, instance.world_from_local, lists, &mesh.solid, factors, textures, pixels)
        });
        assert!(first == second, "{what}: object {} differs", a.object);
    }
}

#[test]
fn every_sample_comes_back_with_its_materials_animations_variants_and_ids() {
    let Some(data) = std::env::var_os("FARLIGHT_TEST_DATA") else {
        return eprintln!("skipped: FARLIGHT_TEST_DATA is not set");
    };
    let folders = ["gltf", "obj", "other"].map(|kind| Path::new(&data).join("models").join(kind).read_dir().unwrap());
    let (mut animated, mut varied) = (0, 0);
    for folder in folders.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let mut files = Files::default();
        gather(&folder, &folder, &mut files);
        let (scene, what) = (load(files), folder.display().to_string());
        let restored = Shelf::default().round_trip(&scene);
        assert_eq!((restored.animations(), restored.variants()), (scene.animations(), scene.variants()), "{what}");
        assert!(!restored.is_edited() && restored.used_files() == scene.used_files(), "{what}");
        let mut poses = vec![json!({}), json!({"time": 0.7})];
        poses.extend(scene.animations().iter().map(|animation| json!({"time": 0.3, "animation": animation.name})));
        poses.extend(scene.variants().iter().map(|variant| json!({"variant": variant})));
        for pose in poses {
            let request = RenderRequest::from_value(pose.clone()).unwrap();
            let [a, b] = [&scene, &restored].map(|scene| View::new(scene, &request, &mut ()).unwrap());
            assert_same(&a.model, &b.model, &format!("{what} with {pose}"));
            assert_eq!(a.request, b.request, "{what} with {pose}");
        }
        assert!(scene.model().triangles() > 20_000 || elements(&restored) == elements(&scene), "{what}");
        animated += usize::from(!scene.animations().is_empty());
        varied += usize::from(!scene.variants().is_empty());
    }
    assert!(animated >= 7 && varied >= 1, "{animated} and {varied}");
}

#[test]
fn edits_go_on_from_a_restored_mesh_as_from_the_original() {
    for seed in 0..40 {
        let (mut random, mut shelf, mut original, mut restored) =
            (Rng::with_seed(seed), Shelf::default(), cube(), cube());
        let mut states = Vec::new();
        for _ in 0..25 {
            let edit = random_edit(object(&original), &mut random);
            let Some((next, result)) = edited(&original, &edit) else { continue };
            let (twin, twin_result) = edited(&restored, &edit).unwrap();
            (original, restored) = (next, shelf.round_trip(&twin));
            assert_eq!((result, elements(&original)), (twin_result, elements(&restored)), "seed {seed}: {edit}");
            assert_same(original.model(), restored.model(), &format!("seed {seed}: {edit}"));
            states.push((original.save(&mut shelf), elements(&original)));
        }
        for (root, expected) in states {
            assert_eq!(elements(&original.restored(root, &mut shelf).unwrap()), expected, "seed {seed}");
        }
    }
}

fn grid(side: usize) -> Scene {
    let vertices =
        (0..(side + 1).pow(2)).map(|at| format!("v {} {} {}\n", at % (side + 1), at * 7 % 13, at / (side + 1)));
    let corners = (0..side * side).map(|quad| quad / side * (side + 1) + quad % side + 1);
    let faces = corners.map(|at| format!("f {at} {} {} {}\n", at + side + 1, at + side + 2, at + 1));
    let mut files = Files::default();
    files.insert("grid.obj", String::from_iter(vertices.chain(faces)).into());
    load(files)
}

#[test]
fn a_small_edit_of_a_large_mesh_adds_little() {
    let edit = |op: Value| json!({"object": 0, "selection": {"faces": [9000]}, "op": op, "by": [0, 1, 0]});
    let (mut shelf, mut scene) = (Shelf::default(), edited(&grid(150), &edit(json!("translate"))).unwrap().0);
    scene.save(&mut shelf);
    let whole = shelf.bytes();
    for op in ["translate", "extrude", "extrude", "translate"] {
        let before = shelf.bytes();
        scene = edited(&scene, &edit(json!(op))).unwrap().0;
        scene.save(&mut shelf);
        assert!(shelf.bytes() - before < whole / 20, "{op} added {} to {whole}", shelf.bytes() - before);
    }
}

#[test]
fn any_piece_that_is_missing_is_named() {
    let scene = edited(&grid(30), &json!({"op": "flip", "object": 0})).unwrap().0;
    let mut shelf = Shelf::default();
    let root = scene.save(&mut shelf);
    for id in Vec::from_iter(shelf.0.keys().copied()) {
        let piece = shelf.0.remove(&id).unwrap();
        assert_eq!(Scene::restore(scene.document.clone(), root, &mut shelf).err(), Some(Unreadable(id)));
        shelf.0.insert(id, piece);
    }
}
