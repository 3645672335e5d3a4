use std::io::{Cursor, Write};
use std::sync::Arc;

use base64::Engine;
use farlight_protocol::{Message, RenderRequest};
use farlight_scenes::*;
use glam::Vec3;
use serde_json::{Value, json};

pub const VERTICES: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\n";

pub fn load_with(files: &[(&str, &[u8])], options: &UploadOptions, limits: &Limits) -> Result<Scene, ImportError> {
    let mut upload = Files::default();
    files.iter().for_each(|(path, bytes)| upload.insert(path, bytes.to_vec().into()));
    let (document, _) = describe_upload(&mut upload, options, limits)?;
    Scene::load(document, &upload, limits)
}

pub fn load_all(files: &[(&str, &[u8])]) -> Result<Scene, ImportError> {
    load_with(files, &UploadOptions::default(), &Limits::default())
}

/// Under a name that tells nothing.
pub fn load(bytes: impl AsRef<[u8]>) -> Result<Scene, ImportError> {
    load_all(&[("model", bytes.as_ref())])
}

#[track_caller]
pub fn assert_refused(outcome: Result<Scene, ImportError>, fault: Fault, cause: &str) {
    let error = outcome.map(drop).unwrap_err();
    assert!(error.fault == fault && error.message.contains(cause), "{error:?} should say {cause}");
}

#[track_caller]
pub fn assert_unit_square(scene: &Scene) {
    let model = scene.model();
    assert_eq!((model.triangles(), model.bounds.min, model.bounds.max), (2, Vec3::ZERO, Vec3::new(1.0, 1.0, 0.0)));
    assert_eq!(area_vector(model), Vec3::Z);
}

pub fn triangles(model: &Model) -> Vec<[Vec3; 3]> {
    let placed = |instance: &Instance| {
        let corners = |triangle: &[u32; 3]| {
            instance.mesh.corners(*triangle).map(|corner| instance.world_from_local.transform_point3(corner))
        };
        instance.mesh.triangles().iter().map(corners).collect::<Vec<_>>()
    };
    model.instances.iter().flat_map(placed).collect()
}

pub fn area_vector(model: &Model) -> Vec3 {
    triangles(model).iter().map(|[a, b, c]| (b - a).cross(c - a) / 2.0).sum()
}

pub fn first(scene: &Scene) -> &Instance {
    &scene.model().instances[0]
}

/// The first texel of a texture of the first material.
pub fn texel(scene: &Scene, slot: Slot) -> Option<[u8; 4]> {
    Some(first(scene).material.textures.get(&slot)?.image.pixels().ok()?[(0, 0)].0)
}

pub fn posed(scene: &Scene, request: Value) -> Arc<Model> {
    View::new(scene, &RenderRequest::from_value(request).unwrap(), &mut ()).unwrap().model
}

pub fn picture(pixel: [u8; 4], format: image::ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image::RgbaImage::from_pixel(2, 2, pixel.into()).write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn png(pixel: [u8; 4]) -> Vec<u8> {
    picture(pixel, image::ImageFormat::Png)
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, contents) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(contents).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!("data:application/octet-stream;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes))
}

/// A glTF document under construction. It starts as the unit square, a fan in accessor 0.
pub struct Gltf(pub Value);

impl Gltf {
    pub fn square() -> Self {
        let mut gltf = Self(json!({
            "asset": {"version": "2.0"}, "buffers": [], "bufferViews": [], "accessors": [],
            "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "mode": 6}]}], "nodes": [{"mesh": 0}],
        }));
        gltf.floats("VEC3", &[0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0.]);
        gltf
    }

    fn push(&mut self, list: &str, item: Value) -> usize {
        let items = self.0[list].as_array_mut().unwrap();
        items.push(item);
        items.len() - 1
    }

    pub fn view(&mut self, bytes: &[u8]) -> usize {
        let buffer = self.push("buffers", json!({"uri": data_uri(bytes), "byteLength": bytes.len()}));
        self.push("bufferViews", json!({"buffer": buffer, "byteLength": bytes.len()}))
    }

    pub fn floats(&mut self, kind: &str, values: &[f32]) -> usize {
        let width = [("SCALAR", 1), ("VEC2", 2), ("VEC3", 3), ("VEC4", 4), ("MAT4", 16)]
            .iter()
            .find(|(name, _)| *name == kind)
            .unwrap()
            .1;
        let view = self.view(bytemuck::cast_slice(values));
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": 5126, "count": values.len() / width, "type": kind}),
        )
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.0["meshes"][0]["primitives"][0]
    }

    pub fn with(mut self, key: &str, value: Value) -> Self {
        self.0[key] = value;
        self
    }

    pub fn load(&self) -> Result<Scene, ImportError> {
        load(self.0.to_string())
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.0.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = text.len() as u32;
        [b"glTF".as_slice(), &2u32.to_le_bytes(), &(length + 20).to_le_bytes(), &length.to_le_bytes(), b"JSON", &text]
            .concat()
    }
}

pub const TEXT_STL: &str = "solid square\n facet normal 0 0 0\n  outer loop\n   vertex 0 0 0\n   vertex 1 0 0\n   vertex 1 1 0\n  endloop\n endfacet\n \
    facet normal 0 0 -1\n  outer loop\n   vertex 0 0 0\n   vertex 1.0E+00 1 0\n   vertex 0 1 0\n  endloop\n endfacet\nendsolid square\n";

pub fn binary_stl(header: &str, attribute: u16) -> Vec<u8> {
    let facets: [[f32; 12]; 2] =
        [[0., 0., 0., 0., 0., 0., 1., 0., 0., 1., 1., 0.], [0., 0., 0., 0., 0., 0., 1., 1., 0., 0., 1., 0.]];
    let facets = facets.map(|facet| [bytemuck::cast_slice(&facet), attribute.to_le_bytes().as_slice()].concat());
    [format!("{header:80}").as_bytes(), &2u32.to_le_bytes(), &facets.concat()].concat()
}

/// The unit square in red. `format` is as the header spells it.
pub fn ply(format: &str) -> Vec<u8> {
    let mut file = format!(
        "ply\nformat {format} 1.0\ncomment a square\nelement vertex 4\nproperty float x\nproperty float y\nproperty double z\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\nelement face 1\nproperty list uchar int vertex_indices\nend_header\n"
    )
    .into_bytes();
    let ordered = |mut bytes: Vec<u8>| {
        if format.contains("big") {
            bytes.reverse();
        }
        bytes
    };
    for [x, y] in [[0f32, 0.], [1., 0.], [1., 1.], [0., 1.]] {
        let binary = [ordered(x.to_le_bytes().into()), ordered(y.to_le_bytes().into()), vec![0; 8], vec![255, 0, 0]];
        file.extend(if format == "ascii" { format!("{x} {y} 0 255 0 0\n").into_bytes() } else { binary.concat() });
    }
    let face = [vec![4]].into_iter().chain((0..4i32).map(|index| ordered(index.to_le_bytes().into()))).flatten();
    file.extend(if format == "ascii" { b"4 0 1 2 3\n".to_vec() } else { face.collect() });
    file
}

#[track_caller]
pub fn assert_bounds(model: &Model, [min, max]: [[f32; 3]; 2]) {
    let bounds = model.bounds;
    assert!(bounds.min.abs_diff_eq(min.into(), 1e-5) && bounds.max.abs_diff_eq(max.into(), 1e-5), "{bounds:?}");
}

#[track_caller]
pub fn assert_warns(scene: &Scene, words: &str) {
    assert!(
        scene.warnings().iter().any(|warning| warning.contains(words)),
        "{:?} should say {words}",
        scene.warnings()
    );
}

/// The base colour in the middle of each triangle, with those of its vertices and its texture, in 8-bit sRGB.
pub fn colors(scene: &Scene) -> Vec<[u8; 3]> {
    let mut colors = Vec::new();
    for Instance { mesh, material, .. } in &scene.model().instances {
        for triangle in mesh.triangles().iter().map(|triangle| triangle.map(|vertex| vertex as usize)) {
            let painted = triangle.map(|at| mesh.colors.get(at).map_or(Vec3::ONE, |color| color.truncate()));
            let textured = material.textures.get(&Slot::BaseColor).map_or(Vec3::ONE, |texture| {
                let middle = triangle.iter().map(|at| mesh.uvs[texture.uv_set][*at]).sum::<glam::Vec2>() / 3.0;
                let (uv, pixels) =
                    (texture.transform.transform_point2(middle).fract_gl(), texture.image.pixels().unwrap());
                let [red, green, blue, _] =
                    pixels[((uv.x * pixels.width() as f32) as u32, (uv.y * pixels.height() as f32) as u32)].0;
                Vec3::from([red, green, blue].map(|channel| linear_from_srgb(f32::from(channel) / 255.0)))
            });
            let color = material.base_color.truncate() * painted.iter().sum::<Vec3>() / 3.0 * textured;
            colors.push(color.to_array().map(|channel| (srgb_from_linear(channel) * 255.0).round() as u8));
        }
    }
    colors
}

pub const RED: [u8; 3] = [255, 0, 0];
pub const BLUE: [u8; 3] = [0, 0, 255];
pub const OCHRE: [u8; 3] = [200, 120, 40];

/// Red on the left, and blue on the right.
pub fn halves() -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    let pixels = image::RgbImage::from_fn(2, 1, |x, _| [RED, BLUE][x as usize].into());
    pixels.write_to(&mut file, image::ImageFormat::Png).unwrap();
    file.into_inner()
}
