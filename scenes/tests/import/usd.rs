use farlight_scenes::*;
use glam::Vec3;

use crate::fixtures::*;
use crate::writers::*;

fn square(more: &str) -> String {
    usd_mesh("Square", &SQUARE, &HALVES, more)
}

fn material(name: &str, surface: &str, more: &str) -> String {
    format!(
        "def Material \"{name}\" {{\n token outputs:surface.connect = </{name}/Surface.outputs:surface>\n\
         def Shader \"Surface\" {{\n uniform token info:id = \"UsdPreviewSurface\"\n token outputs:surface\n{surface}\n}}\n{more}\n}}\n"
    )
}

#[test]
fn references_and_instances_are_placed_upright_and_in_metres() {
    let part = format!("#usda 1.0\n(\n defaultPrim = \"Part\"\n)\ndef Xform \"Part\" {{\n{}}}\n", square(""));
    let placed = |name: &str, reference: &str, x: u32| {
        format!(
            "def Xform \"{name}\" (\n instanceable = true\n references = @{reference}@\n) {{\n double3 xformOp:translate = ({x}, 0, 0)\n\
             float3 xformOp:scale = (100, 100, 1)\n uniform token[] xformOpOrder = [\"xformOp:translate\", \"xformOp:scale\"]\n}}\n"
        )
    };
    let prims = [placed("A", "./parts/a.usda", 0), placed("B", "./parts/a.usda", 300), placed("C", "/etc/hostname", 0)]
        .concat();
    let stage = format!("#usda 1.0\n(\n upAxis = \"Z\"\n)\n{prims}def Camera \"Eye\" {{\n}}\n");
    let files: [(&str, &[u8]); 2] = [("z.usda", stage.as_bytes()), ("parts/a.usda", part.as_bytes())];
    let flat: [(&str, &[u8]); 2] = [("z.usda", stage.as_bytes()), ("a.usda", part.as_bytes())];
    for scene in
        [load_all(&files), load_all(&flat), load(zip(&[files[1], files[0]])), load_all(&[("b.usdz", &zip(&files))])]
            .map(Result::unwrap)
    {
        assert_bounds(scene.model(), [[0., 0., -1.], [4., 0., 0.]]);
        assert!(std::sync::Arc::ptr_eq(&scene.model().instances[0].mesh, &scene.model().instances[1].mesh));
        assert_warns(&scene, "/etc/hostname");
        assert_warns(&scene, "Camera are not read");
    }
}

#[test]
fn a_package_may_place_another() {
    let inner = zip(&[("a.usda", usda(&square("")).as_bytes())]);
    let stage = usda("def \"Placed\" (\n references = @0/inner.usdz@</Square>\n) {\n}");
    assert_unit_square(
        &load_all(&[("a.usdz", &zip(&[("root.usda", stage.as_bytes()), ("0/inner.usdz", &inner)]))]).unwrap(),
    );
}

#[test]
fn subsets_have_their_own_materials_and_the_rest_inherits_one() {
    let subset = "def GeomSubset \"Top\" {\n int[] indices = [1]\n rel material:binding = </Blue>\n}";
    let materials = material("Red", "color3f inputs:diffuseColor = (1, 0, 0)\nfloat inputs:metallic = 1", "")
        + &material(
            "Blue",
            "color3f inputs:diffuseColor.connect = </Blue.inputs:tint>",
            "color3f inputs:tint = (0, 0, 1)",
        );
    let scene = load(usda(&format!(
        "def Xform \"Root\" {{\n rel material:binding = </Red>\n{}}}\n{materials}",
        square(subset)
    )))
    .unwrap();
    assert_eq!((colors(&scene), first(&scene).material.metallic), (vec![RED, BLUE], 1.0));
    let displayed = "color3f[] primvars:displayColor = [(0, 0, 1), (1, 0, 0)] (\n interpolation = \"uniform\"\n)";
    assert_eq!(colors(&load(usda(&square(displayed))).unwrap()), [BLUE, RED]);
}

#[test]
fn a_texture_follows_its_primvar_transform_and_channel() {
    let nodes = r#"def Shader "Picture" {
            uniform token info:id = "UsdUVTexture"
            asset inputs:file = @maps/t.png@
            float2 inputs:st.connect = </Paint/Shift.outputs:result>
        }
        def Shader "Shift" {
            uniform token info:id = "UsdTransform2d"
            float2 inputs:translation = (0.5, 0)
            float2 inputs:in.connect = </Paint/Reader.outputs:result>
        }
        def Shader "Reader" {
            uniform token info:id = "UsdPrimvarReader_float2"
            string inputs:varname = "second"
        }"#;
    let wiring = "color3f inputs:diffuseColor.connect = </Paint/Picture.outputs:rgb>\nfloat inputs:roughness.connect = </Paint/Picture.outputs:b>";
    let uvs = "rel material:binding = </Paint>\ntexCoord2f[] primvars:st = [(0.6, 0)]\nint[] primvars:second:indices = [0, 0, 0, 1, 1, 1]\n\
        texCoord2f[] primvars:second = [(0.2, 0), (0.7, 0)] (\n interpolation = \"faceVarying\"\n)";
    let stage = usda(&(square(uvs) + &material("Paint", wiring, nodes)));
    let scene = load_all(&[("a.usdz", &zip(&[("a.usda", stage.as_bytes()), ("maps/t.png", &halves())]))]).unwrap();
    assert_eq!((colors(&scene), texel(&scene, Slot::MetallicRoughness)), (vec![BLUE, RED], Some([255, 0, 255, 255])));
}

#[test]
fn only_what_is_visible_is_shown_with_its_winding() {
    let others = ["token visibility = \"invisible\"", "uniform token purpose = \"guide\""]
        .map(|hidden| format!("def Xform \"Hidden{}\" {{\n{hidden}\ndef Cube \"Cube\" {{\n}}\n}}\n", hidden.len()));
    let stage = others.concat() + "class Cube \"Class\" {\n}\n" + &square("uniform token orientation = \"leftHanded\"");
    assert_eq!(area_vector(load(usda(&stage)).unwrap().model()), Vec3::NEG_Z);
}

#[test]
fn a_point_instancer_places_its_prototypes() {
    let stage = r#"def PointInstancer "Many" {
        rel prototypes = [</Many/Post>]
        int[] protoIndices = [0, 0, 0]
        point3f[] positions = [(0, 0, 0), (10, 0, 0), (99, 0, 0)]
        quath[] orientations = [(1, 0, 0, 0), (0.70710677, 0.70710677, 0, 0), (1, 0, 0, 0)]
        int64[] invisibleIds = [2]
        def Cylinder "Post" {
            double height = 6
        }
    }"#;
    assert_bounds(load(usda(stage)).unwrap().model(), [[-1., -3., -3.], [11., 3., 3.]]);
    assert_refused(load(usda(&stage.replace("[</Many/Post>]", "[</Many>]"))), Fault::Broken, "contains itself");
    assert_refused(load(usda("def Mesh \"Open\" {")), Fault::Broken, "the USD file cannot be read");
}

#[test]
fn references_that_multiply_are_refused_without_being_followed() {
    for metadata in ["", "instanceable = true\n"] {
        let level = |number: u32| {
            let child = |name: &str| format!("def \"{name}\" (\n{metadata}references = </L{}>\n) {{\n}}\n", number + 1);
            format!("def \"L{number}\" {{\n{}{}}}\n", child("A"), child("B"))
        };
        let stage = String::from_iter((0..40).map(level)) + "def Cube \"L40\" {\n}";
        assert_refused(load(usda(&stage)), Fault::TooLarge, "250000");
    }
}
