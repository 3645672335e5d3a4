//! Seeded property: whatever is done to a mesh, its adjacency stays sound, and undoing leads back to the start.

use std::collections::{BTreeMap, BTreeSet};

use farlight_scenes::edit::PolyMesh;
use fastrand::Rng;

use crate::support::*;

/// Works the adjacency out from the edges and faces alone, and compares it with what the mesh has kept.
fn assert_sound(mesh: &PolyMesh, context: &str) {
    let mut around: BTreeMap<u32, [Vec<u32>; 2]> = mesh.vertices().map(|id| (id, Default::default())).collect();
    let (mut pairs, mut rings) = (BTreeSet::new(), BTreeSet::new());
    for (edge, [a, b]) in mesh.edges() {
        assert!(a != b && pairs.insert([a.min(b), a.max(b)]), "edge {edge} is a loop or a twin {context}");
        [a, b].iter().for_each(|end| around.get_mut(end).expect(context)[0].push(edge));
    }
    for (id, face) in mesh.faces() {
        let ring = Vec::from_iter(face.vertices());
        let distinct = BTreeSet::from_iter(face.vertices());
        assert!(ring.len() >= 3 && distinct.len() == ring.len(), "face {id} is degenerate {context}");
        assert!(rings.insert(distinct), "face {id} is a twin {context}");
        for (a, b) in ring.iter().zip(ring.iter().cycle().skip(1)) {
            assert!(pairs.contains(&[*a.min(b), *a.max(b)]), "face {id} lacks an edge {context}");
            around.get_mut(a).expect(context)[1].push(id);
        }
        assert!(face.corners.iter().all(|corner| mesh.look(corner.look).vertex == corner.vertex), "{context}");
    }
    for (vertex, expected) in around {
        let mut kept = [mesh.edges_at(vertex).to_vec(), mesh.faces_at(vertex).to_vec()];
        kept.iter_mut().for_each(|ids| ids.sort());
        assert_eq!(kept, expected, "around vertex {vertex} {context}");
    }
}

#[test]
fn random_edits_keep_the_adjacency_sound_and_undo_to_the_start() {
    let (start, mut applied) = (cube(), BTreeMap::<String, u32>::new());
    for seed in 0..300 {
        let (mut random, mut scene, mut states) = (Rng::with_seed(seed), start.clone(), Vec::new());
        for _ in 0..30 {
            let edit = random_edit(object(&scene), &mut random);
            let Some((next, _)) = edited(&scene, &edit) else { continue };
            assert_sound(object(&next).mesh(), &format!("after {edit} with seed {seed}"));
            for mesh in next.model().instances.iter().map(|instance| &instance.mesh) {
                assert!(mesh.indices.iter().all(|index| (*index as usize) < mesh.positions.len()));
                assert!(mesh.positions.iter().chain(mesh.normals.iter()).all(|vector| vector.is_finite()));
            }
            *applied.entry(edit["op"].to_string()).or_default() += 1;
            states.push(elements(&std::mem::replace(&mut scene, next)));
        }
        for expected in states.iter().rev() {
            scene = scene.before_latest_edits().unwrap();
            assert_eq!(&elements(&scene), expected, "seed {seed}");
        }
        assert!(!scene.is_edited());
    }
    assert!(applied.len() == 12 && applied.values().all(|count| *count > 100), "{applied:?}");
}
