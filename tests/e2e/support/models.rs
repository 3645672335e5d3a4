//! Small models, written out in the test.

use std::fmt::Write as _;
use std::io::{Cursor, Write};

use serde_json::{Value, json};

use super::with;

pub const SQUARE_OBJ: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n";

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
