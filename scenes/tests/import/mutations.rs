//! Seeded property: a damaged file gives a sound scene or an error, never a panic.

use farlight_scenes::{Limits, UploadOptions};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::fixtures::*;
use crate::writers::*;

const ROUNDS: u64 = 1500;

fn rich_gltf() -> Gltf {
    let mut gltf = Gltf::square();
    let [times, pairs, triples, quadruples] = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4)]
        .map(|(kind, width)| gltf.floats(kind, &Vec::from_iter((0..4 * width).map(|at| at as f32))));
    *gltf.primitive() = json!({
        "attributes": {"POSITION": 0, "NORMAL": triples, "TEXCOORD_0": pairs, "COLOR_0": triples, "JOINTS_0": quadruples, "WEIGHTS_0": quadruples},
        "indices": times, "mode": 5, "material": 0, "targets": [{"POSITION": triples}],
    });
    let channel = |sampler, path| json!({"sampler": sampler, "target": {"node": 0, "path": path}});
    let samplers =
        json!([{"input": times, "output": quadruples}, {"input": times, "output": times, "interpolation": "STEP"}]);
    gltf.with("nodes", json!([{"mesh": 0, "skin": 0, "children": [1]}, {"camera": 0, "rotation": [0, 0, 0, 1], "extensions": {"KHR_lights_punctual": {"light": 0}}}]))
        .with("scenes", json!([{"nodes": [0]}]))
        .with("skins", json!([{"joints": [0, 1]}]))
        .with("cameras", json!([{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}}]))
        .with("extensions", json!({"KHR_lights_punctual": {"lights": [{"type": "spot", "range": 3, "spot": {"outerConeAngle": 1}}]}}))
        .with("animations", json!([{"samplers": samplers, "channels": [channel(0, "rotation"), channel(1, "weights")]}]))
        .with("materials", json!([{"normalTexture": {"index": 0, "texCoord": 0}, "extensions": {"KHR_materials_ior": {"ior": 2}}}]))
        .with("textures", json!([{"source": 0}]))
        .with("images", json!([{"uri": data_uri(&png([9; 4]))}]))
}

fn check(files: &[(&str, &[u8])]) -> bool {
    let limits = Limits { max_bytes: 1 << 20, max_triangles: 10_000, max_texture_bytes: 1 << 20 };
    let Ok(scene) = load_with(files, &UploadOptions::default(), &limits) else { return false };
    assert!(scene.model().bounds.min.is_finite() && scene.model().bounds.max.is_finite());
    for instance in &posed(&scene, json!({"time": 1.5})).instances {
        let (mesh, count) = (&instance.mesh, instance.mesh.positions.len());
        assert!(
            mesh.indices.iter().all(|index| (*index as usize) < count)
                && mesh.positions.iter().all(|position| position.is_finite())
        );
        assert!(
            [mesh.normals.len(), mesh.tangents.len(), mesh.colors.len(), mesh.uvs[0].len()]
                .iter()
                .all(|length| [0, count].contains(length))
        );
        assert!(mesh.bvh().items.len() <= mesh.triangle_count());
    }
    true
}

fn damage(bytes: &[u8], random: &mut Rng) -> Vec<u8> {
    const TOKENS: [&[u8]; 8] = [b"-1", b"0", b"4294967296", b"1e39", b"nan", b"\n", b"\xff\xff\xff\x7f", b"/"];
    let mut bytes = bytes.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let end = (at + random.usize(..5)).min(bytes.len());
        match random.u8(..6) {
            0 => bytes.truncate(at),
            1 => bytes[at..end].fill_with(|| random.u8(..)),
            2 => bytes.extend_from_within(at..),
            _ => drop(bytes.splice(at..end, TOKENS[random.usize(..TOKENS.len())].iter().copied())),
        }
    }
    bytes
}

#[test]
fn damaged_and_truncated_files_never_panic() {
    let obj = format!("mtllib a.mtl\no a\n{VERTICES}v .5 .5 0 1 0 0\nvt 0 1\nvn 0 0 1\ns 1\nusemtl m\nf 1/1/1 2/1 5//1 3 -2\nl 1 2\np 3\n").into_bytes();
    let mtl = b"newmtl m\nKd 1 0 0\nNs 9\nd .5\nillum 5\nmap_Kd -s 1 2 -clamp on a.png\nbump -bm 2 a.png\n".to_vec();
    let document = json!({"objects": [{"type": "cone", "radius": 2, "transform": {"scale": [1, 2, 3]}}], "lights": [{"type": "headlight"}]});
    let uploads = [
        vec![("a.obj", obj.clone()), ("a.mtl", mtl), ("a.png", png([7; 4]))],
        vec![("a.zip", zip(&[("a.obj", &obj)]))],
        vec![("a.glb", rich_gltf().glb())],
        vec![("a.json", document.to_string().into_bytes())],
        vec![("a.stl", TEXT_STL.into())],
        vec![("a.stl", binary_stl("COLOR=", 7))],
        vec![("a.ply", ply("ascii"))],
        vec![("a.ply", ply("binary_big_endian"))],
    ];
    let others = every_format(&SQUARE, &HALVES).into_iter().skip(3).map(|file| vec![file]);
    for upload in uploads.into_iter().chain(others) {
        let whole = Vec::from_iter(upload.iter().map(|(name, bytes)| (*name, bytes.as_slice())));
        assert!(check(&whole));
        let loaded = (0..ROUNDS).filter(|seed| {
            let (mut random, mut files) = (Rng::with_seed(*seed), whole.clone());
            let victim = random.usize(..files.len());
            let damaged = damage(files[victim].1, &mut random);
            files[victim].1 = &damaged;
            check(&files)
        });
        assert!(
            (1..ROUNDS as usize).contains(&loaded.count()),
            "{}: the damage should be neither always fatal nor never",
            whole[0].0
        );
    }
}

fn some_part<'a>(value: &'a mut Value, random: &mut Rng) -> &'a mut Value {
    let count = value.as_array().map(Vec::len).or(value.as_object().map(|fields| fields.len())).unwrap_or(0);
    match value {
        _ if count == 0 || random.u8(..12) == 0 => value,
        Value::Array(items) => some_part(&mut items[random.usize(..count)], random),
        Value::Object(fields) => some_part(fields.values_mut().nth(random.usize(..count)).unwrap(), random),
        _ => value,
    }
}

#[test]
fn a_gltf_with_any_value_replaced_never_panics() {
    let values = json!([
        0,
        1,
        2,
        3,
        4,
        5,
        16,
        5121,
        5125,
        -1,
        0.5,
        3e38,
        4294967295u32,
        u64::MAX,
        null,
        "",
        "MAT4",
        "CUBICSPLINE",
        [],
        {},
        [0]
    ]);
    let original = rich_gltf().0;
    let loaded = (0..4 * ROUNDS).filter(|seed| {
        let (mut random, mut document) = (Rng::with_seed(*seed), original.clone());
        for _ in 0..random.usize(1..3) {
            *some_part(&mut document, &mut random) = random.choice(values.as_array().unwrap()).unwrap().clone();
        }
        check(&[("a.gltf", document.to_string().as_bytes())])
    });
    assert!(loaded.count() > ROUNDS as usize / 4);
}

#[test]
fn a_3mf_whose_xml_is_damaged_never_panics() {
    let groups = r##"<m:colorgroup id="2"><m:color color="#FF0000"/></m:colorgroup>
        <m:multiproperties id="3" pids="2"><m:multi pindices="0"/></m:multiproperties>"##;
    let resources = groups.to_owned() + &three_mf_object(&SQUARE, &HALVES, r#"pid="3" p1="0""#);
    let model = three_mf_model(&resources, r#"<item objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 2"/>"#);
    let damaged = |seed| three_mf(&[("3D/a.model", &damage(model.as_bytes(), &mut Rng::with_seed(seed)))]);
    assert!((1..ROUNDS as usize).contains(&(0..ROUNDS).filter(|seed| check(&[("a.3mf", &damaged(*seed))])).count()));
}
