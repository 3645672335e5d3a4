//! Each kind of oddity, in every format that can have it.

use farlight_protocol::{ExportFormat, Message, RenderRequest};
use farlight_scenes::*;
use glam::{DVec3, Vec3};
use serde_json::json;

use crate::fixtures::*;
use crate::writers::*;

const UTM: DVec3 = DVec3::new(500_000.123, 312.5, 5_400_000.456);

fn each(points: &[[f64; 3]], faces: &[[usize; 3]], check: impl Fn(&Scene, &str)) {
    for (name, contents) in every_format(points, faces) {
        // The second name tells nothing.
        for path in [name, "model"] {
            check(&load_all(&[(path, &contents)]).unwrap_or_else(|error| panic!("{name} as {path}: {error}")), name);
        }
    }
}

#[track_caller]
fn assert_square_at(scene: &Scene, corner: DVec3, what: &str) {
    let model = scene.model();
    let [min, max] =
        [model.bounds.min, model.bounds.max].map(|own| DVec3::from(model.local_origin.in_file(own).doubles()));
    assert!(
        min.abs_diff_eq(corner, 1e-4) && max.abs_diff_eq(corner + DVec3::new(1., 1., 0.), 1e-4),
        "{what}: {min} {max}"
    );
    assert!(area_vector(model).abs_diff_eq(Vec3::Z, 1e-4), "{what}");
    let reach = |own: &Instance| own.mesh.bounds.max.length().max(own.world_from_local.translation.length());
    assert!(model.instances.iter().all(|instance| reach(instance) < 1024.0), "{what} is drawn with large numbers");
}

fn far_square() -> [[f64; 3]; 4] {
    SQUARE.map(|point| (UTM + DVec3::from(point)).into())
}

#[test]
fn a_square_is_the_same_in_every_format() {
    each(&SQUARE, &HALVES, |scene, name| {
        assert_square_at(scene, DVec3::ZERO, name);
        assert_eq!(
            (scene.warnings(), scene.workpiece().object(0).unwrap().summary(0).vertices),
            (&[][..], 4),
            "{name}"
        );
    });
}

#[test]
fn text_in_any_encoding_and_with_any_line_ends_is_the_same() {
    for (name, contents) in every_format(&SQUARE, &HALVES).into_iter().filter(|(name, _)| *name != "a.3mf") {
        let text = String::from_utf8(contents).unwrap();
        let wide = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
        for variant in
            [wide, format!("\u{feff}{text}").into(), text.replace('\n', "\r\n").into(), text.replace('\n', "\r").into()]
        {
            assert_square_at(&load(variant).unwrap_or_else(|error| panic!("{name}: {error}")), DVec3::ZERO, name);
        }
    }
}

#[test]
fn far_vertices_keep_their_precision_through_every_export() {
    each(&far_square(), &HALVES, |scene, name| {
        assert_square_at(scene, UTM, name);
        for format in [ExportFormat::Glb, ExportFormat::Obj, ExportFormat::Stl, ExportFormat::Ply] {
            let again = load(scene.export(format, &Files::default(), None).bytes).unwrap();
            assert_square_at(&again, UTM, &format!("{name} as {format:?}"));
        }
    });
}

#[test]
fn far_nodes_and_documents_keep_their_precision() {
    let nested = json!([{"mesh": 0, "translation": UTM - 4e6}, {"children": [0], "translation": [4e6, 4e6, 4e6]}]);
    assert_square_at(&Gltf::square().with("nodes", nested).load().unwrap(), UTM, "nested nodes");
    let (_, far) = every_format(&far_square(), &HALVES).remove(0);
    let placed = |transform| {
        let document = json!({"objects": [{"type": "mesh", "file": "a.obj", "transform": transform}]}).to_string();
        load_all(&[("a.json", document.as_bytes()), ("a.obj", &far)]).unwrap()
    };
    assert_square_at(&placed(json!({"translation": -UTM})), DVec3::ZERO, "brought back");
    assert_square_at(&placed(json!({"translation": UTM})), 2.0 * UTM, "taken further");
}

#[test]
fn a_far_files_camera_and_light_are_given_in_its_coordinates() {
    let light = json!({"KHR_lights_punctual": {"light": 0}});
    let nodes = json!([{"mesh": 0, "translation": UTM}, {"camera": 0, "extensions": light, "translation": UTM + DVec3::Z * 3.0}]);
    let gltf = Gltf::square()
        .with("nodes", nodes)
        .with("cameras", json!([{"type": "perspective", "perspective": {"yfov": 1}}]))
        .with("extensions", json!({"KHR_lights_punctual": {"lights": [{"type": "point"}]}}));
    let view = View::new(&gltf.load().unwrap(), &RenderRequest::default(), &mut ()).unwrap();
    for position in [view.request.camera.as_ref().unwrap().position, view.lights()[0].position] {
        assert!(DVec3::from(position.unwrap().doubles()).abs_diff_eq(UTM + DVec3::Z * 3.0, 1e-4));
    }
    assert!((view.eye.position - view.model.bounds.min).abs_diff_eq(Vec3::Z * 3.0, 1e-4));
    assert_eq!(view.position_of(&view.lights()[0]), view.eye.position);
    // A resolved request gives the same view again.
    let again = RenderRequest::from_json(json!(view.request).to_string().as_bytes()).unwrap();
    assert_eq!(View::new(&gltf.load().unwrap(), &again, &mut ()).unwrap().eye, view.eye);
}

#[test]
fn a_vertex_that_is_not_finite_costs_only_its_faces() {
    for lost in [f64::NAN, f64::INFINITY] {
        let points = [SQUARE.as_slice(), &[[lost, 0., 0.]]].concat();
        each(&points, &[HALVES[0], [0, 1, 4], HALVES[1]], |scene, name| {
            assert_square_at(scene, DVec3::ZERO, name);
            assert_warns(scene, "not finite");
        });
    }
    let mut gltf = Gltf::square();
    let positions = gltf.floats("VEC3", &[0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0., f32::NAN, 0., 0.]);
    let lost = gltf.floats("VEC3", &[[0., 0., 1.], [0., 0., 1.], [f32::NAN; 3], [0., 0., 1.], [0., 0., 1.]].concat());
    gltf.primitive()["attributes"] = json!({"POSITION": positions, "NORMAL": lost, "COLOR_0": lost});
    let scene = gltf.load().unwrap();
    assert_unit_square(&scene);
    assert_eq!((colors(&scene), scene.warnings().len()), (vec![BLUE; 2], 3));
}

#[test]
fn faces_back_to_back_are_one_sided_however_they_are_cut() {
    let points = [SQUARE, SQUARE].concat();
    for back in [[[2, 1, 0], [3, 2, 0]], [[7, 6, 5], [7, 5, 4]]] {
        each(&points, &[HALVES, back].concat(), |scene, name| {
            let Instance { mesh, material, .. } = first(scene);
            assert!(mesh.triangle_count() == 4 && !material.double_sided, "{name}");
            for triangle in mesh.triangles() {
                let [a, b, c] = mesh.corners(*triangle);
                assert!(mesh.normals[triangle[0] as usize].dot((b - a).cross(c - a)) > 0.99, "{name}");
            }
        });
    }
    // Faces that are merely wound anyhow need both their sides.
    each(&SQUARE, &[[0, 1, 2], [3, 2, 0]], |scene, name| assert!(first(scene).material.double_sided, "{name}"));
    let mut gltf = Gltf::square().with("materials", json!([{"doubleSided": true}, {"doubleSided": true}]));
    let back = gltf.floats("VEC3", &[0., 1., 0., 1., 1., 0., 1., 0., 0., 0., 0., 0.]);
    gltf.0["meshes"][0]["primitives"] =
        json!([(0, 0), (back, 1)].map(|(at, own)| json!({"attributes": {"POSITION": at}, "mode": 6, "material": own})));
    assert!(gltf.load().unwrap().model().instances.iter().all(|instance| !instance.material.double_sided));
}

#[test]
fn normals_that_point_inwards_are_turned() {
    let mut gltf = Gltf::square();
    gltf.primitive()["attributes"]["NORMAL"] = json!(gltf.floats("VEC3", &[[0., 0., -1.]; 4].concat()));
    let texts = [
        format!("{VERTICES}vn 0 0 -1\nf 1//1 2//1 3//1 4//1"),
        "NOFF\n4 1 0\n0 0 0 0 0 -1\n1 0 0 0 0 -1\n1 1 0 0 0 -1\n0 1 0 0 0 -1\n4 0 1 2 3".into(),
        usda(&usd_mesh("Mesh", &SQUARE, &HALVES, "normal3f[] normals = [(0, 0, -1)]")),
        gltf.0.to_string(),
    ];
    texts.iter().for_each(|text| assert_eq!(first(&load(text).unwrap()).mesh.normals, [Vec3::Z; 4], "{text}"));
}

#[test]
fn one_scale_holds_for_all_of_a_files_colours() {
    let rows = |start: &str, [bright, dark]: [&str; 2]| {
        let row = |(at, corner): (usize, &str)| format!("{start}{corner} 0 {}\n", if at < 3 { bright } else { dark });
        String::from_iter(["0 0", "1 0", "1 1", "0 0", "1 1", "0 1"].into_iter().enumerate().map(row))
    };
    let spellings =
        [["200 120 40", "1 0 1"], ["0.7843 0.4706 0.1569", "0.004 0 0.004"], ["51400 30840 10280", "257 0 257"]];
    for spelling in spellings {
        let ply = |kind: &str| {
            format!(
                "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n\
                 property {kind} red\nproperty {kind} green\nproperty {kind} blue\nelement face 2\n\
                 property list uchar int vertex_indices\nend_header\n{}3 0 1 2\n3 3 4 5\n",
                rows("", spelling)
            )
        };
        let (obj, off) =
            (rows("v ", spelling) + "f 1 2 3\nf 4 5 6", format!("COFF\n6 2 0\n{}3 0 1 2\n3 3 4 5", rows("", spelling)));
        for text in [obj, off, ply("float"), ply("ushort")] {
            assert_eq!(colors(&load(&text).unwrap()), [OCHRE, [1, 0, 1]], "{text}");
        }
    }
}

#[test]
fn side_files_are_never_taken_for_the_model() {
    let side_files = [
        ("notes.txt", "V 1.0\nv 1 2 3 is the pivot\n"),
        ("tileset.json", r#"{"asset": {"version": "1.0"}, "root": {}}"#),
        ("slicer.json", r#"{"objects": [{"name": "part", "file": "b.off", "mass": 3}]}"#),
        ("formats.txt", "PLY and STL exports\n"),
        ("list.json", r#"{"generator": "x", "objects": [{"type": "mesh", "file": "a.stl", "faces": 2}]}"#),
        ("empty.json", r#"{"objects": []}"#),
        ("README.md", "Use it so:\n```json\n{\"objects\": [{\"type\": \"box\"}]}\n```\n"),
        ("log", "OFF\nfor the night\n"),
    ];
    for (name, contents) in every_format(&SQUARE, &HALVES) {
        for (side_name, text) in side_files {
            let archive = zip(&[(side_name, text.as_bytes()), (&format!("deep/down/{name}"), &contents)]);
            assert_square_at(&load(archive).unwrap_or_else(|error| panic!("{side_name}: {error}")), DVec3::ZERO, name);
        }
    }
    let faulty = br#"{"objects": [{"type": "mesh", "file": "a.obj", "colour": 1}]}"#;
    assert_refused(load_all(&[("scene.json", faulty), ("a.obj", VERTICES.as_bytes())]), Fault::Broken, "colour");
}

#[test]
fn a_document_may_have_comments_trailing_commas_and_a_fence() {
    let document =
        "// A cube\n{\"name\": \"a // b, ]\", /* one */ \"objects\": [{\"type\": \"box\",},], // the last\n}";
    for text in [
        document.into(),
        format!("```json\n{document}\n```"),
        format!("~~~sh\nls\n~~~\n~~~\n{document}\n~~~"),
        format!("Here it is:\r\n\r\n```\r\n{document}\r\n```\r\nEnjoy!"),
    ] {
        for name in ["scene.json", "scene.md", "model"] {
            let scene = load_all(&[(name, text.as_bytes())]).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert_eq!((scene.model().triangles(), scene.document.name.as_deref()), (12, Some("a // b, ]")));
        }
    }
    assert_refused(load("```json\n{\"objects\": [\n{\"type\" \"box\"}]}\n```"), Fault::Broken, "line 3");
}

#[test]
fn a_lamp_is_dimmed_alike_over_any_floor() {
    let intensities = [8.0, 30.0, 40.0, 1000.0].map(|side: f32| {
        let shade = json!({"mesh": 0, "translation": [-0.5, -0.5, 6.05]});
        let lamp = json!({"translation": [0, 0, 6], "extensions": {"KHR_lights_punctual": {"light": 0}}});
        let nodes =
            json!([{"mesh": 0, "scale": [side, side, 1], "translation": [-side / 2.0, -side / 2.0, 0]}, lamp, shade]);
        let lights = json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": 54351}]}});
        Gltf::square().with("nodes", nodes).with("extensions", lights).load().unwrap().model().lights[0].intensity
    });
    assert!(intensities.iter().all(|candela| (4.0..8.0).contains(&(candela / 36.0 + 1e-3))), "{intensities:?}");
}

#[test]
fn gltf_that_is_slightly_out_of_spec_is_taken_as_it_is_meant() {
    let mut gltf = Gltf::square()
        .with("asset", json!({"version": 2.0}))
        .with("nodes", json!([{"mesh": 0.0, "name": 7, "skin": -1, "camera": null, "children": [], "matrix": []}]))
        .with(
            "materials",
            json!([{"doubleSided": 1, "alphaMode": "blend", "normalTexture": {"index": -1},
            "pbrMetallicRoughness": {"baseColorFactor": [255, 0, 0]}}]),
        );
    gltf.primitive()["material"] = json!(0);
    (gltf.0["bufferViews"][0]["byteStride"], gltf.0["accessors"][0]["max"]) = (json!(0), json!("LOST"));
    let scene = load(gltf.0.to_string().replace("\"LOST\"", "[NaN, -Infinity, 1,]")).unwrap();
    assert_unit_square(&scene);
    let material = &first(&scene).material;
    assert_eq!((colors(&scene), material.double_sided, material.alpha_mode), (vec![RED; 2], true, AlphaMode::Blend));
}

#[test]
fn hidden_nodes_keep_their_numbers() {
    let hidden = json!({"children": [1], "extensions": {"KHR_node_visibility": {"visible": false}}});
    let scene =
        Gltf::square().with("nodes", json!([hidden, {"mesh": 0, "scale": [9, 9, 9]}, {"mesh": 0}])).load().unwrap();
    assert_unit_square(&scene);
    assert_eq!(Vec::from_iter(scene.workpiece().objects().map(|(id, _)| id)), [1]);
}

#[test]
fn a_materials_bytes_are_srgb_and_one_wild_value_changes_no_other() {
    let with_factor = |factor| {
        let mut gltf = Gltf::square().with("materials", json!([{"pbrMetallicRoughness": {"baseColorFactor": factor}}]));
        gltf.primitive()["material"] = json!(0);
        colors(&gltf.load().unwrap())
    };
    assert_eq!(
        (with_factor(json!([200, 120, 40, 255])), with_factor(json!([2.2, 0, 0, 1]))),
        (vec![OCHRE; 2], vec![RED; 2])
    );
    let inherited = format!(
        "def Xform \"A\" {{\ncolor3f[] primvars:displayColor = [(200, 120, 40)]\n{}}}",
        usd_mesh("B", &SQUARE, &HALVES, "")
    );
    let named = usd_mesh("B", &SQUARE, &HALVES, "color4f[] primvars:Col = [(200, 120, 40, 1), (200, 120, 40, 1)]");
    let wild = VERTICES.replace('\n', " 0.7843 0.4706 0.1569\n") + "v 0 0 0 255 255 255\nf 1 2 3 4";
    for text in [usda(&inherited), usda(&named), wild] {
        assert_eq!(colors(&load(&text).unwrap()), [OCHRE; 2], "{text}");
    }
}

#[test]
fn a_pivot_that_is_far_from_what_it_turns_stays_where_it_is() {
    let mut gltf = Gltf::square().with("nodes", json!([{"children": [1]}, {"mesh": 0, "translation": [2000, 0, 0]}]));
    let (times, turns) = (gltf.floats("SCALAR", &[0., 1.]), gltf.floats("VEC4", &[0., 0., 0., 1., 0., 0., 1., 0.]));
    let channel = json!({"sampler": 0, "target": {"node": 0, "path": "rotation"}});
    let gltf =
        gltf.with("animations", json!([{"samplers": [{"input": times, "output": turns}], "channels": [channel]}]));
    let model = posed(&gltf.load().unwrap(), json!({"time": 1}));
    assert_eq!(model.local_origin.in_file(model.bounds.min).0, [-2001., -1., 0.]);
}

#[test]
fn meshes_are_mended_together_and_lost_apart() {
    let (back, lost) = (HALVES.map(|[a, b, c]| [c, b, a]), [[f64::NAN; 3]; 4]);
    let meshes =
        [usd_mesh("A", &SQUARE, &HALVES, ""), usd_mesh("B", &SQUARE, &back, ""), usd_mesh("C", &lost, &HALVES, "")];
    let scene = load(usda(&meshes.concat())).unwrap();
    assert_eq!(Vec::from_iter(scene.model().instances.iter().map(|own| own.material.double_sided)), [false; 2]);
}

#[test]
fn copies_that_carry_a_colour_take_no_vertexs_id() {
    let painted = VERTICES.replace('\n', " 1 0 0\n");
    let obj = format!("mtllib a.mtl\n{painted}vt 0 0\no a\nusemtl m\nf 1/1 2/1 3/1\no b\nusemtl\nf 1 3 4");
    let scene =
        load_all(&[("a.obj", obj.as_bytes()), ("a.mtl", b"newmtl m\nmap_Kd t.png"), ("t.png", &png([0, 0, 255, 255]))])
            .unwrap();
    assert_eq!(colors(&scene), [BLUE, RED]);
    assert_eq!(Vec::from_iter(scene.workpiece().object(1).unwrap().mesh().face(0).vertices()), [0, 2, 3]);
}

#[test]
fn a_far_model_can_be_carried_to_the_origin_and_back() {
    let carried = |scene: &Scene, by: DVec3| {
        let batch =
            farlight_protocol::EditBatch::from_value(json!({"edits": [{"op": "translate", "object": 0, "by": by}]}));
        scene.with_edits(&batch.unwrap().edits, &Limits::default(), &mut |_| unreachable!()).unwrap().0
    };
    let home = carried(&load(every_format(&far_square(), &HALVES).remove(0).1).unwrap(), -UTM);
    assert_square_at(&home, DVec3::ZERO, "at the origin");
    assert_square_at(&carried(&home, UTM), UTM, "back");
}

#[test]
fn a_format_that_says_which_axis_is_up_is_not_turned_again() {
    let options = UploadOptions { up: Some(farlight_protocol::UpAxis::Z), ..UploadOptions::default() };
    for (name, contents) in every_format(&SQUARE, &HALVES).into_iter().skip(4) {
        assert_square_at(&load_with(&[(name, &contents)], &options, &Limits::default()).unwrap(), DVec3::ZERO, name);
    }
}
