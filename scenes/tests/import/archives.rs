use farlight_scenes::{Fault, Limits, Slot, UploadOptions};
use serde_json::json;

use crate::fixtures::*;

#[test]
fn archives_from_windows_macos_and_sketchfab_open() {
    let obj = format!("mtllib a.mtl\n{VERTICES}usemtl m\nf 1 2 3 4").into_bytes();
    let (mtl, red) = (b"newmtl m\nmap_Kd maps/red.png".as_slice(), png([255, 0, 0, 255]));
    let archives = [
        zip(&[
            ("Model\\a.obj", &obj),
            ("Model\\a.mtl", mtl),
            ("Model\\Maps\\Red.png", &red),
            ("Model\\Thumbs.db", b""),
        ]),
        zip(&[
            ("__MACOSX/._a.obj", b"\0\x05"),
            ("._a.obj", b"v"),
            ("m/a.obj", &obj),
            ("m/a.mtl", mtl),
            ("m/maps/red.png", &red),
            ("red.png", &png([0; 4])),
        ]),
        zip(&[
            ("source/inner.zip", &zip(&[("a.obj", &obj), ("a.mtl", mtl)])),
            ("textures/red.png", &red),
            ("license.txt", b"CC0"),
        ]),
        zip(&[("../../a.obj", &obj), ("/a.mtl", mtl), ("C:/red.png", &red)]),
    ];
    for archive in archives {
        let scene = load(archive).unwrap();
        assert_unit_square(&scene);
        assert_eq!((texel(&scene, Slot::BaseColor), scene.warnings()), (Some([255, 0, 0, 255]), &[][..]));
    }
}

#[test]
fn main_chooses_among_several_models() {
    let archive = zip(&[("a.obj", format!("{VERTICES}f 1 2 3").as_bytes()), ("b.stl", TEXT_STL.as_bytes())]);
    let choose = |main: &str| {
        load_with(
            &[("m.zip", &archive)],
            &UploadOptions { main: Some(main.into()), ..UploadOptions::default() },
            &Limits::default(),
        )
    };
    assert_eq!([load(&archive), choose("B.STL")].map(|scene| scene.unwrap().model().triangles()), [1, 2]);
    assert_refused(choose("c.ply"), Fault::Broken, "`c.ply`");
    assert_refused(load(zip(&[("readme.txt", b"hello"), ("a.png", &png([0; 4]))])), Fault::Unsupported, "`readme.txt`");
}

#[test]
fn nothing_outside_the_upload_is_read() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    let outside = folder.join("outside.png");
    std::fs::write(&outside, png([9; 4])).unwrap();
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let path = outside.display();
    for uri in [
        path.to_string(),
        format!("file://{path}"),
        format!("../../../../../../..{path}"),
        format!("http://{}/a.png", listener.local_addr().unwrap()),
    ] {
        let mut gltf = Gltf::square()
            .with("images", json!([{"uri": uri}]))
            .with("textures", json!([{"source": 0}]))
            .with("materials", json!([{"emissiveTexture": {"index": 0}}]));
        gltf.primitive()["material"] = json!(0);
        let scene = gltf.load().unwrap();
        assert!(texel(&scene, Slot::Emissive).is_none() && scene.warnings()[0].contains("not in the upload"), "{uri}");
        gltf.0["buffers"][0]["uri"] = json!(uri);
        assert_refused(gltf.load(), Fault::Broken, "buffers[0].uri");
    }
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}
