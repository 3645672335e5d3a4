use farlight_protocol::UpAxis;
use farlight_scenes::{Fault, Limits, Topology, UploadOptions};
use glam::{Vec3, Vec4};

use crate::fixtures::*;

const RED: Vec4 = Vec4::new(1.0, 0.0, 0.0, 1.0);

fn text_ply() -> String {
    String::from_utf8(ply("ascii")).unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn stl_is_read_as_text_or_binary_whatever_it_is_called() {
    let windows = TEXT_STL.to_uppercase().replace('\n', "\r\n").replace('.', ",");
    for file in
        [TEXT_STL.into(), windows.into_bytes(), utf16(TEXT_STL), binary_stl("", 0), binary_stl("solid facet", 0)]
    {
        for name in ["model", "model.obj", "MODEL.STL"] {
            let scene = load_all(&[(name, &file)]).unwrap();
            assert_unit_square(&scene);
            assert_eq!(first(&scene).mesh.normals, [Vec3::Z; 4]);
        }
    }
}

#[test]
fn stl_colours_come_in_both_conventions() {
    for file in [binary_stl("", 0xfc00), binary_stl("COLOR=", 0x001f)] {
        assert_eq!(first(&load(file).unwrap()).mesh.colors, [RED; 4]);
    }
}

#[test]
fn ply_is_read_in_every_layout_with_its_colours() {
    let windows = text_ply().replace('\n', "\r\n").into_bytes();
    for file in [ply("ascii"), windows, utf16(&text_ply()), ply("binary_little_endian"), ply("binary_big_endian")] {
        let scene = load(file).unwrap();
        assert_unit_square(&scene);
        assert_eq!(first(&scene).mesh.colors, [RED; 4]);
    }
}

#[test]
fn a_ply_without_faces_is_a_point_cloud() {
    let scene = load(text_ply().replace("face 1", "face 0").replace("0 1 0 255", "nan nan nan 255")).unwrap();
    let (model, mesh) = (scene.model(), &first(&scene).mesh);
    assert_eq!(
        (mesh.topology, model.triangles(), model.bounds.max, mesh.colors[0]),
        (Topology::Points, 0, Vec3::new(1.0, 1.0, 0.0), RED)
    );
}

#[test]
fn broken_files_say_where() {
    let cases: [(&str, Vec<u8>, &str); 6] = [
        ("a.stl", TEXT_STL.replace("1 1 0", "1 one 0").into(), "a.stl: line 6: `one`"),
        ("a.stl", TEXT_STL[..75].into(), "line 5"),
        ("a.stl", binary_stl("", 0)[..150].into(), "declares 2 triangles, but the file ends after 1"),
        ("a.ply", text_ply().replace("2 3\n", "2 4\n").into(), "a.ply: line 18: face 0 of 1: names vertex 4"),
        ("a.ply", text_ply().replace("float y", "real y").into(), "line 6"),
        ("a.ply", ply("binary_big_endian")[..280].into(), "the file ends"),
    ];
    for (name, file, cause) in cases {
        assert_refused(load_all(&[(name, &file)]), Fault::Broken, cause);
    }
}

#[test]
fn a_z_up_file_is_stood_upright() {
    let options = UploadOptions { up: Some(UpAxis::Z), ..UploadOptions::default() };
    let scene = load_with(&[("a.stl", TEXT_STL.as_bytes())], &options, &Limits::default()).unwrap();
    assert_eq!((area_vector(scene.model()), scene.model().bounds.min.z), (Vec3::Y, -1.0));
}
