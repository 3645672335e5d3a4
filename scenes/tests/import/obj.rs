use farlight_scenes::{AlphaMode, Fault, Material, Slot, Topology, Wrap};
use glam::{Vec2, Vec3, Vec4};

use crate::fixtures::*;

const RED: [u8; 4] = [255, 0, 0, 255];

fn using(library: &str, material: &str) -> String {
    format!("mtllib {library}\n{VERTICES}vt 0 0\nusemtl {material}\nf 1/1 2/1 3/1 4/1\n")
}

fn material(statements: &str) -> Material {
    let library = format!("newmtl m\n{statements}\n");
    let files: [(&str, &[u8]); 4] = [
        ("a.obj", &using("a.mtl", "m").into_bytes()),
        ("a.mtl", library.as_bytes()),
        ("red.png", &png(RED)),
        ("grey.png", &png([64, 64, 64, 255])),
    ];
    Material::clone(&first(&load_all(&files).unwrap()).material)
}

#[test]
fn every_spelling_of_a_square_gives_the_square() {
    let plain = format!("{VERTICES}f 1 2 3 4\n");
    let spellings = [
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace('\n', "\r\r\n"),
        plain.replace(' ', " \t").to_uppercase(),
        plain.replace(' ', "\u{a0}"),
        plain.replace('\n', " # a comment\n"),
        plain.replace("2 3", "2 \\\n 3"),
        format!("\u{feff}{}\u{1a}", plain.trim_end()),
        format!("f 1 2 3 4\n{VERTICES}"),
        format!("{VERTICES}f -4 -3 -2 -1"),
        format!("{VERTICES}vt 0 0\nvn 0 0 1\nf 1/1/1 2//1 3/1\nf 1.0 3/ 4//"),
        "v 0,0 -0 0e0\nv +1,0 .0 0.\nv 1.0D+00 1.0f 0\nv 0, 1, 0 1\nf 1 2 3 4".to_owned(),
    ];
    for text in spellings {
        let scene = load(&text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_unit_square(&scene);
        assert!(
            scene.warnings().is_empty() && first(&scene).mesh.normals.iter().all(|normal| *normal == Vec3::Z),
            "{text:?}"
        );
    }
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    let cases = [
        ("f 1 2 5", "line 5: a face names vertex 5, but the file has 4"),
        ("f 0 1 2", "line 5: a face names vertex 0"),
        ("\r\nf 1 2 -9", "line 6: index -9"),
        ("f 1 2 three", "`three` is not a corner"),
        ("v 1 2", "three numbers"),
        ("v 1 nan 2\nf 1 2 5", "not a finite number"),
        ("v 1 1.#INF 2\nf 1 2 5", "not a finite number"),
    ];
    for (ending, cause) in cases {
        assert_refused(load_all(&[("a.obj", format!("{VERTICES}{ending}").as_bytes())]), Fault::Broken, cause);
    }
    assert_refused(load_all(&[("a.obj", b"# nothing")]), Fault::Broken, "a.obj: the file holds no vertices");
}

#[test]
fn what_is_missing_is_named_in_a_warning() {
    let cases = [
        (format!("{VERTICES}f 1/1 2/2 3/3 4/4"), "`vt`"),
        (format!("{VERTICES}f 1//0 2//0 3//0 4//0"), "`vn`"),
        (format!("{VERTICES}f 1 2\nf 1 2 3 4"), "line 5"),
        (format!("{VERTICES}surf 0 1\nf 1 2 3 4"), "free-form"),
        (using("gone.mtl", "m"), "`gone.mtl`"),
    ];
    for (text, cause) in cases {
        let scene = load(text).unwrap();
        assert_unit_square(&scene);
        assert!(scene.warnings().len() == 1 && scene.warnings()[0].contains(cause), "{:?}", scene.warnings());
        assert_eq!(first(&scene).material.base_color, Material::default().base_color);
    }
    for (texture, cause) in
        [("gone.png", "not in the upload"), ("cut.png", "cannot be decoded"), ("a.obj", "not a PNG")]
    {
        let library = format!("newmtl m\nmap_Kd {texture}");
        let scene = load_all(&[
            ("a.obj", using("a.mtl", "m").as_bytes()),
            ("a.mtl", library.as_bytes()),
            ("cut.png", &png(RED)[..45]),
        ])
        .unwrap();
        assert!(
            scene.warnings()[0].contains(cause) && texel(&scene, Slot::BaseColor).is_none(),
            "{:?}",
            scene.warnings()
        );
    }
}

#[test]
fn a_concave_polygon_is_filled_and_no_more() {
    for face in ["f 1 2 3 4 5 6", "f 3 4 5 6 1 2", "f 6 5 4 3 2 1"] {
        let scene = load(format!("v 0 0 0\nv 2 0 0\nv 2 0 1\nv 1 0 1\nv 1 0 2\nv 0 0 2\n{face}")).unwrap();
        let area: f32 = triangles(scene.model()).iter().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum();
        assert_eq!(
            (area, area_vector(scene.model()).y),
            (3.0, if face.ends_with("2 1") { 3.0 } else { -3.0 }),
            "{face}"
        );
    }
}

#[test]
fn smoothing_groups_decide_the_normals_and_without_any_the_angle_does() {
    let normals = |rise: f32, first_group: &str, second_group: &str| {
        let scene =
            load(format!("{VERTICES}v 2 0 {rise}\nv 2 1 {rise}\n{first_group}\nf 1 2 3 4\n{second_group}\nf 2 5 6 3"))
                .unwrap();
        first(&scene).mesh.normals.len()
    };
    let (smooth, creased) = (6, 8);
    assert_eq!(
        [normals(9.0, "s 1", ""), normals(0.2, "s 1", "s 2"), normals(0.2, "s off", "")],
        [smooth, creased, creased]
    );
    assert_eq!([normals(0.2, "", ""), normals(9.0, "", "")], [smooth, creased]);
}

#[test]
fn libraries_and_textures_are_found_however_they_are_named() {
    let cases = [
        ("my square.mtl", "my square.mtl", "C:\\work\\maps\\RED.PNG", "red.png"),
        ("./Square.MTL", "square.mtl", "..\\textures\\red one.png", "other/red one.png"),
        ("first.mtl second.mtl", "second.mtl", "\"red.tga\"", "red.tga"),
        ("old name.mtl", "renamed.mtl", "/home/someone/red.tif", "red.png"),
        ("a.mtl", "a.mtl", "-bm 1 -mm 0 1 caf\u{e9}.png", "cafe\u{301}.png"),
    ];
    for (library, library_file, texture, texture_file) in cases {
        let text = format!("newmtl Material #25\nmap_Kd {texture}\n");
        let scene = load_all(&[
            ("a.obj", using(library, "Material #25").as_bytes()),
            (library_file, text.as_bytes()),
            (texture_file, &png(RED)),
        ]);
        assert_eq!(texel(&scene.unwrap(), Slot::BaseColor), Some(RED), "{library} {texture}");
    }
}

#[test]
fn names_match_across_encodings() {
    let cp1251 = |text: &str| {
        Vec::from_iter(
            text.chars().map(|letter| if letter.is_ascii() { letter as u8 } else { (letter as u32 - 0x350) as u8 }),
        )
    };
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
    let (model, library) = (using("а.mtl", "я"), "newmtl ю\nnewmtl я\nmap_Kd ж.png\n");
    for (model, library) in
        [(cp1251(&model), cp1251(library)), (utf16(&model), cp1251(library)), (cp1251(&model), library.into())]
    {
        let scene =
            load_all(&[("a.obj", &model), ("а.mtl", &library), ("ж.png", &png(RED)), ("з.png", &png([0; 4]))]).unwrap();
        assert_eq!((texel(&scene, Slot::BaseColor), scene.warnings()), (Some(RED), &[][..]));
    }
}

#[test]
fn phong_materials_become_their_physical_counterparts() {
    let glass = material("illum 7\nNi 2.5\nTf 0.1 0.1 0.1");
    assert_eq!((glass.transmission, glass.ior, glass.base_color), (1.0, 2.5, Vec4::ONE));
    let mirror = material("illum 5\nKd 0 0 0\nKs 0.9 0.9 0.9");
    assert_eq!((mirror.metallic, mirror.roughness, mirror.base_color.x), (1.0, 0.0, 0.9));
    assert!(material("Ns 900").roughness < 0.25 && material("Ns 2").roughness > 0.8);
    assert_eq!(material("KD 0,5\nKe 3 2 1").emissive, Vec3::new(3.0, 2.0, 1.0));
    let opacities = ["d 0.25", "Tr 0.75", "Tr 1", "illum 4\nTf 1 1 1"]
        .map(material)
        .map(|material| (material.base_color.w, material.alpha_mode));
    assert_eq!(
        opacities,
        [(0.25, AlphaMode::Blend), (0.25, AlphaMode::Blend), (1.0, AlphaMode::Opaque), (1.0, AlphaMode::Opaque)]
    );
}

#[test]
fn map_options_and_separate_maps_are_understood() {
    let placed = material("Kd 0 0 0\nmap_Kd -s 2 3 -o 0.5 0.25 0 -clamp on red.png");
    let texture = &placed.textures[&Slot::BaseColor];
    assert_eq!(
        (texture.transform.transform_point2(Vec2::new(1.0, 1.0)), texture.sampling.wrap[0]),
        (Vec2::new(2.5, 0.75), Wrap::Clamp)
    );
    assert_eq!(placed.base_color, Vec4::ONE);
    let combined = material("map_Kd red.png\nmap_d grey.png\nmap_Pr grey.png\nbump grey.png");
    let texels = [Slot::BaseColor, Slot::MetallicRoughness, Slot::Normal]
        .map(|slot| combined.textures[&slot].image.pixels().unwrap()[(0, 0)].0);
    assert_eq!(texels, [[255, 0, 0, 64], [255, 64, 255, 255], [128, 128, 255, 255]]);
}

#[test]
fn vertex_colours_lines_and_bare_points_are_kept() {
    for red in ["1 0 0", "255 0 0"] {
        let scene = load(VERTICES.replace('\n', &format!(" {red}\n")) + "f 1 2 3 4").unwrap();
        assert_eq!(first(&scene).mesh.colors, [Vec4::new(1.0, 0.0, 0.0, 1.0); 4]);
    }
    assert_eq!(first(&load(format!("{VERTICES}l 1 2 3")).unwrap()).mesh.topology, Topology::Lines);
    assert_eq!(first(&load(VERTICES).unwrap()).mesh.topology, Topology::Points);
}

#[test]
fn a_bent_polygon_keeps_a_corner_that_looks_straight_from_above() {
    let scene = load("v 0 0 0\nv 1 0 0.2\nv 2 0 0\nv 2 2 0\nv 1 2 0.2\nv 0 2 0\nf 1 2 3 4 5 6\n").unwrap();
    assert_eq!((scene.model().triangles(), area_vector(scene.model()).z), (4, 4.0));
}
