//! Textures in further formats, tiles, opacity, and panoramas.

use std::io::Cursor;

use farlight_scenes::*;
use glam::Vec3;

use crate::fixtures::*;

/// The unit square, on which U runs to `right` and V to `top`.
fn textured(statements: &str, [right, top]: [u32; 2], pictures: &[(&str, &[u8])]) -> Scene {
    let obj = format!(
        "mtllib a.mtl\n{VERTICES}vt 0 0\nvt {right} 0\nvt {right} {top}\nvt 0 {top}\nusemtl m\nf 1/1 2/2 3/3 4/4"
    );
    let mtl = statements.replace("<m>", "newmtl m");
    load_all(&[&[("a.obj", obj.as_bytes()), ("a.mtl", mtl.as_bytes())], pictures].concat()).unwrap()
}

fn exr(size: (usize, usize), pixel: impl Fn(usize, usize) -> [f32; 3] + Sync) -> Vec<u8> {
    use exr::prelude::*;
    let mut file = Cursor::new(Vec::new());
    let channels = SpecificChannels::rgb(|Vec2(x, y)| <(f32, f32, f32)>::from(pixel(x, y)));
    Image::from_channels(size, channels).write().to_buffered(&mut file).unwrap();
    file.into_inner()
}

/// One BC1 block of pure red.
fn dds() -> Vec<u8> {
    let mut words = [0u32; 34];
    (words[0], words[21]) = (u32::from_le_bytes(*b"DDS "), u32::from_le_bytes(*b"DXT1"));
    (words[1], words[2], words[3], words[4], words[19], words[20], words[27]) = (124, 0x1007, 4, 4, 32, 4, 0x1000);
    words[32] = 0xf800;
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn tiff_dds_and_exr_textures_are_drawn() {
    let linear = exr((4, 2), |_, _| OCHRE.map(|channel| linear_from_srgb(f32::from(channel) / 255.0)));
    let tiff = picture([200, 120, 40, 255], image::ImageFormat::Tiff);
    for (name, file, color) in [("t.tif", &tiff, OCHRE), ("t.dds", &dds(), RED), ("t.exr", &linear, OCHRE)] {
        let scene = textured(&format!("<m>\nmap_Kd {name}"), [1, 1], &[(name, file)]);
        assert_eq!((colors(&scene), scene.warnings(), &scene.document.environment), (vec![color; 2], &[][..], &None));
    }
    let scene = textured("<m>\nmap_Pr r.exr", [1, 1], &[("r.exr", &exr((2, 2), |_, _| [0.2; 3]))]);
    assert_eq!(texel(&scene, Slot::MetallicRoughness).unwrap()[1], 51, "numbers stay linear");
    let scene = textured("<m>\nmap_Kd t.psd", [1, 1], &[("t.psd", b"8BPS"), ("t.png", &png([255, 0, 0, 255]))]);
    assert_eq!((colors(&scene), scene.warnings()), (vec![RED; 2], &[][..]));
}

#[test]
fn udim_tiles_lie_in_rows_of_ten_from_the_bottom() {
    let (red, blue) = (png([255, 0, 0, 255]), png([0, 0, 255, 255]));
    // The first triangle's middle is at the lower right, and the second's at the upper left.
    for (reference, names) in
        [("t.<UDIM>.png", ["t.1002.png", "t.1011.png"]), ("t_<uvtile>.png", ["t_u2_v1.png", "t_u1_v2.png"])]
    {
        let scene = textured(&format!("<m>\nmap_Kd {reference}"), [2, 2], &[(names[0], &red), (names[1], &blue)]);
        assert_eq!((colors(&scene), scene.warnings()), (vec![RED, BLUE], &[][..]));
    }
}

#[test]
fn opacity_is_cut_out_or_blended_as_its_picture_says() {
    let with_alpha = |left: u8, right: u8| {
        let mut file = Cursor::new(Vec::new());
        let pixels = image::RgbaImage::from_fn(2, 1, |x, _| [255, 255, 255, [left, right][x as usize]].into());
        pixels.write_to(&mut file, image::ImageFormat::Png).unwrap();
        file.into_inner()
    };
    let cut_out = AlphaMode::Mask { cutoff: 0.5 };
    let cases = [
        ("<m>\nmap_Kd t.png", with_alpha(255, 0), cut_out),
        ("<m>\nmap_Kd t.png", with_alpha(255, 100), AlphaMode::Blend),
        ("<m>\nmap_Kd t.png", with_alpha(0, 0), AlphaMode::Opaque),
        ("# Blender MTL\n<m>\nmap_Kd t.png", with_alpha(255, 0), AlphaMode::Opaque),
        ("# Blender MTL\n<m>\nmap_Kd t.png\nmap_d t.png", with_alpha(255, 0), cut_out),
        ("<m>\nmap_d t.png", png([100, 100, 100, 255]), AlphaMode::Blend),
    ];
    for (statements, file, mode) in cases {
        assert_eq!(first(&textured(statements, [1, 1], &[("t.png", &file)])).material.alpha_mode, mode, "{statements}");
    }
}

/// Towards −X it is red above the horizon and blue below, and elsewhere black.
fn quarters(x: usize, y: usize) -> [f32; 3] {
    [[1., 0., 0.], [0., 0., 1.]].get(y / 16).filter(|_| x < 32).copied().unwrap_or_default()
}

#[track_caller]
fn assert_quarters(panorama: &Panorama, what: &str) {
    let seen = [[-1., 1.], [-1., -1.], [1., 1.]].map(|[x, y]| panorama.radiance(Vec3::new(x, y, 0.).normalize()));
    assert!(
        seen.iter().zip([Vec3::X, Vec3::Z, Vec3::ZERO]).all(|(seen, right)| seen.abs_diff_eq(right, 0.01)),
        "{what}: {seen:?}"
    );
}

#[test]
fn a_panorama_is_the_same_in_every_order_of_rows_and_at_any_exposure() {
    for [slow, fast] in
        [["-Y", "+X"], ["+Y", "+X"], ["-Y", "-X"], ["+Y", "-X"]].into_iter().flat_map(|[a, b]| [[a, b], [b, a]])
    {
        let steps = |axis: &str| {
            let forwards = 0..if axis.ends_with('X') { 64 } else { 32 };
            if matches!(axis, "+X" | "-Y") { Vec::from_iter(forwards) } else { forwards.rev().collect() }
        };
        let size = format!("{slow} {} {fast} {}", steps(slow).len(), steps(fast).len());
        let mut file = format!("#?RADIANCE\r\nEXPOSURE=2\nEXPOSURE= 4.0\n\tEXPOSURE=9\n\n{size}\n").into_bytes();
        for (row, column) in
            steps(slow).into_iter().flat_map(|row| steps(fast).into_iter().map(move |column| (row, column)))
        {
            let [red, _, blue] = if slow.ends_with('Y') { quarters(column, row) } else { quarters(row, column) };
            file.extend([128 * red as u8, 0, 128 * blue as u8, 132]);
        }
        assert_quarters(&Panorama::decode(&file).unwrap(), &size);
    }
}

#[test]
fn an_exr_beside_a_model_is_its_panorama() {
    let scene = load_all(&[("a.stl", TEXT_STL.as_bytes()), ("sky.exr", &exr((64, 32), quarters))]).unwrap();
    assert_quarters(&scene.panorama(scene.environment_file().unwrap()).unwrap(), "EXR");
    let sunny = Panorama::decode(&exr((64, 32), |x, _| [[1e6, f32::NAN, f32::INFINITY], [0.; 3]][x / 32])).unwrap();
    assert_eq!(sunny.radiance(Vec3::NEG_X).round(), Vec3::new(1e6, 0.0, 65504.0));
}
