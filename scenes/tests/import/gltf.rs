use farlight_scenes::{Fault, Limits, Slot, Topology, UploadOptions};
use glam::{Mat4, Vec3};
use serde_json::json;

use crate::fixtures::*;

#[test]
fn text_and_binary_containers_load_in_their_odd_forms() {
    let text = Gltf::square().with("scenes", json!([{}])).with("scene", json!(0)).0.to_string();
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [
        format!("\u{feff}{text}").into_bytes(),
        utf16,
        Gltf::square().glb(),
        [Gltf::square().glb(), vec![0; 7]].concat(),
    ] {
        assert_unit_square(&load(file).unwrap());
    }
    assert_unit_square(&Gltf::square().with("nodes", json!([])).load().unwrap());
}

#[test]
fn every_primitive_mode_is_drawn() {
    let mut strip = Gltf::square();
    strip.primitive()["attributes"]["POSITION"] =
        json!(strip.floats("VEC3", &[0., 0., 0., 1., 0., 0., 0., 1., 0., 1., 1., 0.]));
    strip.primitive()["mode"] = json!(5);
    assert_unit_square(&strip.load().unwrap());
    for (mode, topology, solids) in [
        (0, Topology::Points, 4 * 4),
        (1, Topology::Lines, 2 * 6),
        (2, Topology::Lines, 4 * 6),
        (3, Topology::Lines, 3 * 6),
        (4, Topology::Triangles, 1),
    ] {
        let mut gltf = Gltf::square();
        gltf.primitive()["mode"] = json!(mode);
        let scene = gltf.load().unwrap();
        assert_eq!(
            (first(&scene).mesh.topology, first(&scene).mesh.triangle_count()),
            (topology, solids),
            "mode {mode}"
        );
    }
}

#[test]
fn accessors_may_be_quantised_interleaved_sparse_or_without_a_view() {
    let mut packed = Gltf::square();
    let view = packed.view(&[9, 0, 0, 0, 9, 255, 0, 0, 9, 255, 255, 0, 9, 0, 255, 0]);
    packed.0["bufferViews"][view]["byteStride"] = json!(4);
    packed.0["accessors"][0] = json!({"bufferView": view, "byteOffset": 1, "componentType": 5121, "normalized": true, "count": 4, "type": "VEC3"});
    assert_unit_square(&packed.load().unwrap());

    let mut sparse = Gltf::square();
    let replaced = json!({"count": 3, "indices": {"bufferView": sparse.view(&[1, 2, 3]), "componentType": 5121}, "values": {"bufferView": 0, "byteOffset": 12}});
    sparse.0["accessors"][0] = json!({"componentType": 5126, "count": 4, "type": "VEC3", "sparse": replaced});
    assert_unit_square(&sparse.load().unwrap());
}

#[test]
fn meshopt_compression_is_undone() {
    let mut gltf = Gltf::square();
    let encoded = meshopt::encode_vertex_buffer(&[[0f32, 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]]).unwrap();
    let mut compression = json!({"buffer": gltf.view(&encoded), "byteLength": encoded.len(), "byteStride": 12, "count": 4, "mode": "ATTRIBUTES"});
    gltf.0["buffers"][0] = json!({"byteLength": 48});
    gltf.0["bufferViews"][0]["extensions"] = json!({"EXT_meshopt_compression": compression});
    assert_unit_square(&gltf.load().unwrap());
    compression["byteStride"] = json!(13);
    gltf.0["bufferViews"][0]["extensions"] = json!({"EXT_meshopt_compression": compression});
    assert_refused(gltf.load(), Fault::Broken, "bufferViews[0].extensions.EXT_meshopt_compression");
}

#[test]
fn webp_is_preferred_to_its_fallback() {
    let images =
        json!([{"uri": data_uri(&png([1; 4]))}, {"uri": data_uri(&picture([2; 4], image::ImageFormat::WebP))}]);
    let mut gltf = Gltf::square()
        .with("images", images)
        .with("materials", json!([{"emissiveTexture": {"index": 0, "texCoord": 1}}]));
    gltf.0["textures"] = json!([{"source": 0, "extensions": {"EXT_texture_webp": {"source": 1}}}]);
    gltf.primitive()["material"] = json!(0);
    let scene = gltf.load().unwrap();
    assert_eq!(
        (texel(&scene, Slot::Emissive), first(&scene).material.textures[&Slot::Emissive].uv_set),
        (Some([2; 4]), 1)
    );
}

#[test]
fn nodes_nest_and_instances_share_their_mesh() {
    let mut gltf = Gltf::square();
    let copies = json!({"EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": gltf.floats("VEC3", &[0., 0., 1., 0., 0., 2.])}}});
    let nodes = json!([{"mesh": 0, "scale": [-1, 1, 1]}, {"children": [0, 2], "matrix": Mat4::from_scale(Vec3::splat(2.0)).to_cols_array()}, {"mesh": 0, "extensions": copies}]);
    let scene = gltf.with("nodes", nodes).load().unwrap();
    let model = scene.model();
    assert_eq!(
        (model.triangles(), model.bounds.min, model.bounds.max),
        (6, Vec3::new(-2.0, 0.0, 0.0), Vec3::new(2.0, 2.0, 4.0))
    );
    assert!(
        model.instances[0].is_mirrored()
            && model.instances.iter().all(|instance| std::sync::Arc::ptr_eq(&instance.mesh, &first(&scene).mesh))
    );
}

#[test]
fn one_of_several_scenes_is_shown() {
    let gltf = Gltf::square().with("nodes", json!([{"mesh": 0}, {"mesh": 0, "translation": [5, 0, 0]}]));
    let text = gltf.with("scenes", json!([{"nodes": [0]}, {"nodes": [1]}])).with("scene", json!(1)).0.to_string();
    let choose = |scene_index| {
        load_with(
            &[("a", text.as_bytes())],
            &UploadOptions { scene_index, ..UploadOptions::default() },
            &Limits::default(),
        )
    };
    assert_eq!([None, Some(0)].map(|index| choose(index).unwrap().model().bounds.min.x), [5.0, 0.0]);
    assert_refused(choose(Some(2)), Fault::Broken, "scenes[2]");
}

fn animate(gltf: &mut Gltf, node: usize, path: &str, interpolation: &str, kind: &str, values: &[f32]) {
    let sampler = json!({"input": gltf.floats("SCALAR", &[0.0, 2.0]), "output": gltf.floats(kind, values), "interpolation": interpolation});
    gltf.0["animations"] =
        json!([{"samplers": [sampler], "channels": [{"sampler": 0, "target": {"node": node, "path": path}}]}]);
}

#[test]
fn animations_interpolate_and_loop() {
    let spline = [0., 0., 0., 0., 0., 0., 2., 0., 0., 0., 0., 0., 4., 0., 0., 0., 0., 0.];
    // At a quarter, Hermite's weights are 5/32 for the end and 9/64 for the first tangent times the span.
    let cases: [(&str, &[f32], f32); 3] = [
        ("STEP", &[0., 0., 0., 4., 0., 0.], 0.0),
        ("LINEAR", &[0., 0., 0., 4., 0., 0.], 1.0),
        ("CUBICSPLINE", &spline, 0.625 + 0.5625),
    ];
    for (interpolation, values, expected) in cases {
        let mut gltf = Gltf::square();
        animate(&mut gltf, 0, "translation", interpolation, "VEC3", values);
        let scene = gltf.load().unwrap();
        assert_eq!(
            [0.5, 2.5, 2.0].map(|time| posed(&scene, json!({"time": time})).bounds.min.x),
            [expected, expected, 4.0],
            "{interpolation}"
        );
    }
}

#[test]
fn morph_targets_and_skins_move_vertices() {
    let mut morphed = Gltf::square();
    morphed.primitive()["targets"] =
        json!([{"POSITION": morphed.floats("VEC3", &[0., 0., 8., 0., 0., 0., 0., 0., 0., 0., 0., 0.])}]);
    animate(&mut morphed, 0, "weights", "LINEAR", "SCALAR", &[0.0, 1.0]);
    assert_eq!(posed(&morphed.load().unwrap(), json!({"time": 0.5})).bounds.max.z, 2.0);

    // The right edge hangs on a joint in the middle that makes a half turn about Y; the holder's own place is ignored.
    let mut skinned = Gltf::square()
        .with("nodes", json!([{"mesh": 0, "skin": 0, "translation": [0, 50, 0]}, {}, {"translation": [0.5, 0, 0]}]));
    let binds = [Mat4::IDENTITY, Mat4::from_translation(Vec3::X * -0.5)].map(|matrix| matrix.to_cols_array()).concat();
    skinned.0["skins"] = json!([{"joints": [1, 2], "inverseBindMatrices": skinned.floats("MAT4", &binds)}]);
    skinned.primitive()["attributes"]["JOINTS_0"] = json!(skinned.floats("VEC4", &[0., 1., 0., 0.].repeat(4)));
    skinned.primitive()["attributes"]["WEIGHTS_0"] = json!(
        skinned.floats("VEC4", &[[1., 0., 0., 0.], [0., 1., 0., 0.], [0., 1., 0., 0.], [1., 0., 0., 0.]].concat())
    );
    animate(&mut skinned, 2, "rotation", "LINEAR", "VEC4", &[0., 0., 0., 1., 0., 0.99999, 0., 0.00001]);
    let scene = skinned.load().unwrap();
    assert_unit_square(&scene);
    let bounds = posed(&scene, json!({"time": 1})).bounds;
    assert!(bounds.max.abs_diff_eq(Vec3::new(0.5, 1.0, 0.0), 1e-3) && (bounds.min.z + 0.5).abs() < 1e-3, "{bounds:?}");
}

#[test]
fn an_unknown_extension_is_a_warning_or_if_required_a_refusal() {
    let gltf = Gltf::square().with("extensionsUsed", json!(["ACME_fur", "KHR_materials_sheen"]));
    assert_eq!(gltf.load().unwrap().warnings(), ["model: the extension ACME_fur is not supported and is ignored"]);
    assert_refused(gltf.with("extensionsRequired", json!(["ACME_fur"])).load(), Fault::Broken, "ACME_fur");
}

#[test]
fn a_broken_file_is_refused_with_its_json_path() {
    let cases = [
        ("/accessors/0/count", json!(5), "accessors[0]: 5 elements need 60 bytes"),
        ("/accessors/0/count", json!("four"), "accessors[0].count"),
        ("/accessors/0/type", json!("VEC2"), "meshes[0].primitives[0].attributes.POSITION"),
        ("/bufferViews/0/byteLength", json!(49), "bufferViews[0]"),
        ("/buffers/0/uri", json!("data:;base64,???"), "buffers[0].uri"),
        ("/meshes/0/primitives/0/attributes/POSITION", json!(7), "accessors[7] does not exist"),
        ("/nodes/0/mesh", json!(3), "nodes[0].mesh"),
        ("/nodes", json!([{"mesh": 0, "children": [1]}, {"children": [0]}]), "cycle"),
        ("/nodes/0", json!({"mesh": 0, "translation": [1e30, 0, 0]}), "1e15"),
    ];
    for (pointer, value, cause) in cases {
        let mut gltf = Gltf::square();
        *gltf.0.pointer_mut(pointer).unwrap() = value;
        assert_refused(gltf.load(), Fault::Broken, cause);
    }
    assert_refused(Gltf::square().with("asset", json!({"version": "1.0"})).load(), Fault::Unsupported, "glTF 1.0");
}

#[test]
fn lights_as_bright_as_blender_exports_them_are_dimmed_with_a_warning() {
    let lit_by = |intensity: f32| {
        let gltf = Gltf::square().with(
            "extensions",
            json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": intensity}]}}),
        );
        let scene = gltf.with("nodes", json!([{"mesh": 0}, {"translation": [0.5, 0.5, 4], "extensions": {"KHR_lights_punctual": {"light": 0}}}])).load().unwrap();
        (scene.model().lights[0].intensity.round(), scene.warnings().len())
    };
    assert_eq!([lit_by(500.0), lit_by(54351.0)], [(500.0, 0), (64.0, 1)]);
}
