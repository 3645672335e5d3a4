use farlight_protocol::{EditBatch, ElementKind, Invalid, Message, ObjectSelection, SceneDocument};
use farlight_scenes::edit::Object;
use farlight_scenes::{Files, Limits, Scene};
use fastrand::Rng;
use serde_json::{Value, json};

const KINDS: [(&str, ElementKind); 3] =
    [("vertices", ElementKind::Vertex), ("edges", ElementKind::Edge), ("faces", ElementKind::Face)];

pub fn object(scene: &Scene) -> &Object {
    scene.workpiece().object(0).unwrap()
}

pub fn random_edit(object: &Object, random: &mut Rng) -> Value {
    let some = |kind, count, random: &mut Rng| random.choose_multiple(object.ids(kind), count);
    let (name, kind) = KINDS[random.usize(..3)];
    let selection = json!({name: some(kind, random.usize(1..4), random)});
    let vector = [(); 3].map(|()| random.f32() - 0.5);
    let mut edit = match random.u8(..13) {
        0 => json!({"op": "translate", "selection": selection, "by": vector}),
        1 => json!({"op": "rotate", "selection": selection, "axis": vector, "angle": 40}),
        2 => json!({"op": "scale", "selection": selection, "by": [0, 1.5, -1]}),
        3 => json!({"op": "add_vertex", "position": vector}),
        4 => json!({"op": "add_edge", "vertices": some(ElementKind::Vertex, 2, random)}),
        5 => json!({"op": "add_face", "vertices": some(ElementKind::Vertex, random.usize(3..6), random)}),
        6 => json!({"op": "delete", "selection": selection}),
        7 | 8 => json!({"op": "extrude", "selection": selection, "by": vector}),
        9 => json!({"op": "subdivide", "selection": selection}),
        10 => json!({"op": "merge", "selection": selection}),
        11 => json!({"op": "flip", "selection": selection}),
        _ => json!({"op": "set_material", "selection": selection, "material": {"base_color": [random.f32(), 0, 0]}}),
    };
    edit["object"] = json!(0);
    edit
}

pub fn elements(scene: &Scene) -> Value {
    let object = object(scene);
    json!(KINDS.map(|(_, kind)| Vec::from_iter(object.ids(kind).map(|id| object.element(kind, id)))))
}

pub fn cube() -> Scene {
    let document = SceneDocument::from_value(json!({"objects": [{"type": "box"}]})).unwrap();
    Scene::load(document, &Files::default(), &Limits::default()).unwrap()
}

/// None if the edit is refused.
pub fn edited(scene: &Scene, edit: &Value) -> Option<(Scene, ObjectSelection)> {
    let batch = EditBatch::from_value(json!({"edits": [edit]})).ok()?;
    let (scene, mut results) =
        scene.with_edits(&batch.edits, &Limits::default(), &mut |_| Err(Invalid::new("", "unused"))).ok()?;
    Some((scene, results.remove(0)))
}
