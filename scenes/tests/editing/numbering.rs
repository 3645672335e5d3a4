//! Scripts and stored batches name elements by id, so each operation must number what it makes as release b7d0c1c did.
//! `numbering.txt` was written by that release. Add to it; never change a line.

use std::fmt::Write;

use serde_json::{Value, json};

use crate::support::*;

/// Each is applied to what the one before left.
fn script() -> Vec<Value> {
    vec![
        json!({"op": "rename_object", "name": "as imported"}),
        json!({"op": "extrude", "selection": {"faces": [2]}, "distance": 0.5}),
        json!({"op": "extrude", "selection": {"faces": [0, 4]}, "by": [1, 0, 1]}),
        json!({"op": "delete", "selection": {"faces": [3]}}),
        json!({"op": "extrude", "selection": {"edges": [4, 5]}, "by": [0, -1, 0]}),
        json!({"op": "extrude", "selection": {"vertices": [8, 10]}, "by": [0, 1, 0]}),
        json!({"op": "add_vertex", "position": [3, 0, 0]}),
        json!({"op": "add_edge", "vertices": [23, 9]}),
        json!({"op": "add_face", "vertices": [23, 9, 12]}),
        json!({"op": "subdivide", "selection": {"faces": [2, 18]}}),
        json!({"op": "subdivide", "selection": {"edges": [7]}}),
        json!({"op": "flip", "selection": {"faces": [1, 5]}}),
        json!({"op": "merge", "selection": {"vertices": [12, 13, 15]}}),
        json!({"op": "set_vertex", "vertex": 4, "position": [0.4, 0.4, -0.4]}),
        json!({"op": "subdivide", "selection": {"faces": [1]}}),
        json!({"op": "set_material", "selection": {"faces": [5, 6]}, "material": {"metallic": 1}}),
        json!({"op": "set_material", "selection": {"faces": [7, 6, 8]}, "material": {"roughness": 1}}),
        json!({"op": "delete", "selection": {"vertices": [9], "edges": [2]}}),
        json!({"op": "subdivide"}),
    ]
}

#[test]
fn each_operation_numbers_its_elements_as_it_was_released() {
    let (mut scene, mut text) = (cube(), String::new());
    for mut edit in script() {
        edit["object"] = json!(0);
        let (next, result) = edited(&scene, &edit).unwrap_or_else(|| panic!("{edit} was refused"));
        let (old, mesh) = (object(&scene).mesh(), object(&next).mesh());
        let is_first = text.is_empty();
        writeln!(text, "{edit}\n  gives {}", json!(result.elements)).unwrap();
        let mut changes = |name: &str, [before, after]: [Vec<String>; 2]| {
            let gone = before
                .iter()
                .filter(|line| !after.contains(line))
                .map(|line| format!("-{}", line.split('=').next().unwrap()));
            let new = after.iter().filter(|line| is_first || !before.contains(line)).cloned();
            writeln!(text, "  {name} [{}]", Vec::from_iter(gone.chain(new)).join(" ")).unwrap();
        };
        let list = |ids: &mut dyn Iterator<Item = String>| Vec::from_iter(ids).join(",");
        let position = |at: glam::Vec3| list(&mut at.to_array().into_iter().map(|part| format!("{part:.3}")));
        changes(
            "vertices",
            [old, mesh].map(|mesh| mesh.vertices().map(|id| format!("{id}={}", position(mesh.position(id)))).collect()),
        );
        changes("edges", [old, mesh].map(|mesh| mesh.edges().map(|(id, [a, b])| format!("{id}={a},{b}")).collect()));
        let face = |(id, face): (u32, &farlight_scenes::edit::Face)| {
            format!("{id}={}/{}", list(&mut face.vertices().map(|vertex| vertex.to_string())), face.material)
        };
        changes("faces", [old, mesh].map(|mesh| mesh.faces().map(face).collect()));
        scene = next;
    }
    let released = include_str!("numbering.txt");
    text.lines().zip(released.lines()).for_each(|(line, released)| assert_eq!(line, released));
    assert_eq!(text.lines().count(), released.lines().count());
}
