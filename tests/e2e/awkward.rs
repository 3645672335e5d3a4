//! The test data's ordinary files that other loaders misread, each with the result that its README gives.

use glam::{Vec3, Vec4};

use crate::support::*;

const OCHRE: [f32; 3] = [200., 120., 40.];
const RED: [f32; 3] = [255., 0., 0.];
const BLUE: [f32; 3] = [0., 0., 255.];
const TECHNIQUES: [&str; 5] = ["raster", "raytrace", "pathtrace", "software", "raycast"];

/// Gives the summary.
fn upload(path: &str) -> Option<Value> {
    let path = test_data(&format!("awkward/{path}"))?;
    let is_zip = path.extension().unwrap() == "zip";
    Some(
        if is_zip { shared().post("scenes", std::fs::read(path).unwrap()) } else { shared().upload_folder(&path) }
            .expect(201)
            .json(),
    )
}

fn render(summary: &Value, request: &Value) -> Picture {
    shared().render(summary["id"].as_str().unwrap(), request)
}

fn from_front(changes: Value) -> Value {
    let camera = json!({"position": [0, 0, 5], "target": [0, 0, 0], "projection": "orthographic", "view_height": 2});
    with(json!({"width": 32, "height": 32, "camera": camera, "shading": "albedo", "tone_mapping": "none"}), changes)
}

/// In the upper left and the lower right.
fn two_places(picture: &Picture) -> [Vec4; 2] {
    [picture.at(8, 8), picture.at(24, 24)]
}

#[test]
fn colours_and_textures_show_as_their_exporters_meant() {
    let cases = [
        ("gltf-node-visibility/m.gltf", [RED, RED]),
        ("gltf-texcoord-minus-one/m.gltf", [OCHRE, OCHRE]),
        ("gltf-third-uv-set/m.gltf", [RED, BLUE]),
        ("mtl-tiff-beside-converted-png/m.obj", [OCHRE, OCHRE]),
        ("mtl-tiff-texture/m.obj", [OCHRE, OCHRE]),
        ("mtl-udim/m.obj", [RED, BLUE]),
        ("obj-colors-and-texture/m.obj", [OCHRE, OCHRE]),
        ("obj-zbrush-polypaint/m.obj", [OCHRE, OCHRE]),
        ("ply-face-and-white-vertex-colors/m.ply", [OCHRE, OCHRE]),
        ("ply-float-colors-255/m.ply", [OCHRE, OCHRE]),
        ("ply-several-textures/m.ply", [RED, BLUE]),
        ("ply-vertex-and-face-uvs/m.ply", [RED, BLUE]),
        ("stl-magics-object-color/m.stl", [OCHRE, OCHRE]),
    ];
    for (path, colors) in cases {
        let Some(summary) = upload(path) else { return };
        let seen = two_places(&render(&summary, &from_front(json!({})))).map(Vec4::truncate);
        assert!(seen.iter().zip(colors).all(|(seen, color)| seen.abs_diff_eq(color.into(), 1.0)), "{path}: {seen:?}");
        assert_eq!(summary["warnings"], json!([]), "{path}");
    }
}

#[test]
fn small_faults_and_side_files_cost_nothing() {
    let paths = [
        "gltf-integers-as-decimals/m.gltf",
        "gltf-nan-bounds/m.glb",
        "obj-nan-color/m.obj",
        "obj-nan-vertex/m.obj",
        "zip-lzma/m.zip",
        "zip-readme-version-line/m.zip",
    ];
    for path in paths {
        let Some(summary) = upload(path) else { return };
        assert_eq!(
            (&summary["triangles"], &summary["bounds"]),
            (&json!(2), &json!({"min": [-1., -1., 0.], "max": [1., 1., 0.]})),
            "{path}"
        );
        assert_eq!(summary["warnings"] != json!([]), path.contains("-nan-"), "{path}");
    }
    assert!(upload("gltf-grows-from-zero/m.gltf").unwrap()["warnings"][0].as_str().unwrap().contains("time 0"));
}

#[test]
fn odd_files_look_like_their_controls() {
    let folders = [
        "gltf-georeferenced",
        "mtl-blender-pbr-maps",
        "obj-georeferenced",
        "obj-inward-normals",
        "obj-two-sided-smooth",
    ];
    for folder in folders {
        let ending = if folder.starts_with("gltf") { "gltf" } else { "obj" };
        let Some((odd, control)) =
            upload(&format!("{folder}/m.{ending}")).zip(upload(&format!("{folder}/control.{ending}")))
        else {
            return;
        };
        for technique in ["raster", "raytrace", "software"] {
            let request = json!({"width": 64, "height": 64, "technique": technique});
            let error = render(&odd, &request).rmse(&render(&control, &request));
            assert!(error < 1.0, "{folder} by {technique}: {error}");
        }
    }
}

#[test]
fn each_side_shows_its_own_material_in_every_technique() {
    let Some(summary) = upload("obj-two-sided-faces/m.obj") else { return };
    for (technique, (z, color)) in
        TECHNIQUES.into_iter().flat_map(|technique| [(technique, (5, RED)), (technique, (-5, BLUE))])
    {
        let mut request = from_front(json!({"technique": technique}));
        request["camera"]["position"][2] = json!(z);
        assert_eq!(
            two_places(&render(&summary, &request)).map(|seen| seen.truncate().to_array()),
            [color; 2],
            "{technique}"
        );
        let lit = with(request, json!({"shading": "lambert", "lights": [{"type": "headlight", "intensity": 50}]}));
        assert!(
            render(&summary, &lit).middle().truncate().dot(Vec3::from(color) / 255.0) > 150.0,
            "{technique} is dark"
        );
    }
}

#[test]
fn opacity_maps_and_texture_alpha_are_seen_through() {
    for (path, alphas) in [("obj-soft-opacity-map/m.obj", [102., 179.]), ("obj-texture-alpha/m.obj", [255., 0.])] {
        let Some(summary) = upload(path) else { return };
        let seen = two_places(&render(&summary, &from_front(json!({"background": "transparent", "shading": "pbr"}))));
        seen.iter().zip(alphas).for_each(|(seen, alpha)| assert_close(seen.w, alpha, 1.0, path));
    }
}

#[test]
fn a_blender_lamp_over_a_wide_floor_burns_nothing_out() {
    let Some(summary) = upload("gltf-blender-lamp-wide-floor/m.gltf") else { return };
    let picture = render(&summary, &json!({"width": 64, "height": 48}));
    let burnt = picture.pixels.iter().filter(|pixel| pixel.truncate().max_element() >= 250.0).count();
    assert!(burnt < 64 * 48 / 20 && picture.mean().x > 80.0, "{burnt} burnt, mean {}", picture.mean());
}

#[test]
fn panoramas_give_the_right_radiance() {
    let Some(square) = upload("hdr-bright-sun/white.obj") else { return };
    let under = |path: &str, changes: Value| {
        let file = std::fs::read(test_data(&format!("awkward/{path}")).unwrap()).unwrap();
        let environment = json!({"type": "hdr", "source": shared().post("environments", file).id()});
        let request =
            from_front(json!({"format": "exr", "shading": "lambert", "lights": [], "environment": environment}));
        render(&square, &with(request, changes))
    };
    for path in ["hdr-bottom-up/e.hdr", "hdr-exposure/e.hdr"] {
        let upwards = json!({"background": "environment", "camera": {"position": [0, 5, 0], "target": [0, 9, -4]}});
        assert!(under(path, upwards).middle().truncate().abs_diff_eq(Vec3::new(0.5, 0.25, 0.125), 0.005), "{path}");
    }
    let albedo = under("hdr-bright-sun/e.hdr", json!({"shading": "albedo"})).middle().x;
    for (path, radiance) in [("hdr-bright-sun/e.hdr", 12.57), ("hdr-bright-sun/control.hdr", 1.571)] {
        for technique in ["raster", "raytrace", "pathtrace", "software"] {
            let seen = under(path, json!({"technique": technique})).mean().x / albedo;
            assert_close(seen, radiance, 0.03 * radiance, format!("{path} by {technique}"));
        }
    }
}

#[test]
fn the_command_line_finds_a_texture_in_a_parent_folder() {
    let Some(folder) = test_data("awkward/mtl-parent-folder-texture") else { return };
    for place in [vec![], vec!["--server", &shared().address]] {
        let flags = "render models/m.obj --technique software --shading albedo --width 16 --height 16 -o -";
        let output = program().current_dir(&folder).args(flags.split(' ')).args(place).output().unwrap();
        assert_eq!(Picture::decode(&output.stdout).middle().truncate().to_array(), OCHRE);
    }
}
