//! Small models, written out in the test, and the samples.

use std::fmt::Write as _;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::with;

pub const SQUARE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";

pub fn models_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let is_model = |path: &PathBuf| {
        path.extension().is_some_and(|ending| {
            ["glb", "gltf", "obj", "stl", "ply"].iter().any(|known| ending.eq_ignore_ascii_case(known))
        })
    };
    paths
        .into_iter()
        .flat_map(|path| if path.is_dir() { models_in(&path) } else { Vec::from_iter(Some(path).filter(is_model)) })
        .collect()
}

pub fn zip(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        archive
            .start_file(
                name.as_ref(),
                zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored),
            )
            .unwrap();
        archive.write_all(contents.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn png(size: [u32; 2], pixel: impl Fn(u32, u32) -> [u8; 4]) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image::RgbaImage::from_fn(size[0], size[1], |x, y| pixel(x, y).into())
        .write_to(&mut file, image::ImageFormat::Png)
        .unwrap();
    file.into_inner()
}

/// A panorama of 128 by 64 pixels.
pub fn hdr(pixel: impl Fn(usize, usize) -> [f32; 3]) -> Vec<u8> {
    let pixels: Vec<image::Rgb<f32>> = (0..128 * 64).map(|index| pixel(index % 128, index / 128).into()).collect();
    let mut file = Vec::new();
    image::codecs::hdr::HdrEncoder::new(&mut file).encode(&pixels, 128, 64).unwrap();
    file
}

/// A zipped glTF of the unit square, facing +Z with the picture upright on it. Texture n shows `pictures[n]`.
/// `changes` replaces top-level fields. Accessor 3 holds the colour (0.5, 0.25, 1) for each vertex.
pub fn gltf_square(material: Value, pictures: &[Vec<u8>], changes: Value) -> Vec<u8> {
    let corners = [[0., 0.], [1., 0.], [1., 1.], [0., 0.], [1., 1.], [0., 1.]];
    let vertices = corners.iter().flat_map(|[x, y]: &[f32; 2]| [*x, *y, 0., 0., 0., 1., *x, 1. - y, 0.5, 0.25, 1.]);
    let accessor =
        |offset, kind| json!({"bufferView": 0, "byteOffset": offset, "componentType": 5126, "count": 6, "type": kind});
    let document = json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": "square.bin", "byteLength": 264}],
        "bufferViews": [{"buffer": 0, "byteLength": 264, "byteStride": 44}],
        "accessors": [accessor(0, "VEC3"), accessor(12, "VEC3"), accessor(24, "VEC2"), accessor(32, "VEC3")],
        "images": Vec::from_iter((0..pictures.len()).map(|number| json!({"uri": format!("{number}.png")}))),
        "textures": Vec::from_iter((0..pictures.len()).map(|number| json!({"source": number}))),
        "materials": [material],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}, "material": 0}]}],
        "nodes": [{"mesh": 0}],
    });
    let mut files = vec![
        ("square.gltf".to_owned(), with(document, changes).to_string().into_bytes()),
        ("square.bin".to_owned(), vertices.flat_map(f32::to_le_bytes).collect()),
    ];
    files.extend(pictures.iter().enumerate().map(|(number, picture)| (format!("{number}.png"), picture.clone())));
    zip(&files)
}

/// [`gltf_square`] with a red texture, and green in the variant `Green`. It slides 2 along X in the second that `Slide`
/// takes, and carries a lamp and a camera. `channel` replaces what is animated: `scale` grows from 0 to (2, 2, 2).
pub fn lively_square(channel: &str) -> Vec<u8> {
    let end = if channel == "scale" { [2.0; 3] } else { [2.0, 0.0, 0.0] };
    let keys = Vec::from_iter([0.0, 1.0, 0.0, 0.0, 0.0].into_iter().chain(end).flat_map(f32::to_le_bytes));
    let red = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}, "metallicFactor": 0}});
    let mut files = super::unzip(&gltf_square(red, &[png([2, 2], |_, _| [255, 0, 0, 255])], json!({})));
    let mut model: Value = serde_json::from_slice(&files["square.gltf"]).unwrap();
    let mut add = |list: &str, item: Value| model[list].as_array_mut().unwrap().push(item);
    add("buffers", json!({"uri": "keys.bin", "byteLength": 32}));
    add("bufferViews", json!({"buffer": 1, "byteLength": 32}));
    add("accessors", json!({"bufferView": 1, "componentType": 5126, "count": 2, "type": "SCALAR"}));
    add("accessors", json!({"bufferView": 1, "byteOffset": 8, "componentType": 5126, "count": 2, "type": "VEC3"}));
    add("materials", json!({"pbrMetallicRoughness": {"baseColorFactor": [0, 1, 0, 1], "metallicFactor": 0}}));
    add(
        "nodes",
        json!({"camera": 0, "translation": [0.5, 0.5, 3], "extensions": {"KHR_lights_punctual": {"light": 0}}}),
    );
    model["nodes"][0]["children"] = json!([1]);
    model["meshes"][0]["primitives"][0]["extensions"] =
        json!({"KHR_materials_variants": {"mappings": [{"material": 1, "variants": [0]}]}});
    let channels = json!([{"sampler": 0, "target": {"node": 0, "path": channel}}]);
    let rest = json!({
        "animations": [{"name": "Slide", "samplers": [{"input": 4, "output": 5}], "channels": channels}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 0.8, "znear": 0.1}}],
        "extensions": {"KHR_materials_variants": {"variants": [{"name": "Green"}]}, "KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 9}]}},
    });
    files.extend([("square.gltf".into(), with(model, rest).to_string().into_bytes()), ("keys.bin".into(), keys)]);
    zip(&Vec::from_iter(files))
}

/// An OBJ of `side` by `side` quads over X and Z from −1 to 1.
pub fn terrain(side: usize, height: impl Fn(f32, f32) -> f32) -> String {
    let mut obj = String::new();
    for vertex in 0..(side + 1) * (side + 1) {
        let [x, z] = [vertex % (side + 1), vertex / (side + 1)].map(|step| step as f32 / side as f32 * 2.0 - 1.0);
        writeln!(obj, "v {x} {} {z}", height(x, z)).unwrap();
    }
    for corner in (0..side * side).map(|quad| quad / side * (side + 1) + quad % side + 1) {
        writeln!(obj, "f {corner} {} {} {}", corner + side + 1, corner + side + 2, corner + 1).unwrap();
    }
    obj
}

pub fn floor(size: f32) -> Value {
    json!({"type": "plane", "size": [size, size], "material": {"base_color": [1, 1, 1]}})
}

pub fn placed(shape: Value, translation: [f32; 3]) -> Value {
    with(shape, json!({"transform": {"translation": translation}}))
}
