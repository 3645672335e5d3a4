use farlight_protocol::{LightKind, Look, RenderRequest};
use farlight_scenes::*;
use glam::Vec3;
use serde_json::json;

use crate::fixtures::*;
use crate::writers::*;

const SECOND: u64 = 46_186_158_000;

fn square(layers: &str) -> String {
    fbx_geometry(&SQUARE, &HALVES, layers)
}

fn object(head: &str, properties: &[&str]) -> String {
    let line = |property: &&str| {
        let (name, value) = property.split_once('=').unwrap();
        format!("P: \"{name}\", \"Number\", \"\", \"A\",{value}\n")
    };
    format!("{head} {{\nProperties70:  {{\n{}}}\n}}\n", String::from_iter(properties.iter().map(line)))
}

/// Takes a `channel` of the `property` of object `target` from 0 to `end` in a second. Gives objects and connections.
fn animation(target: u32, property: &str, channel: &str, end: f32) -> (String, String) {
    let objects = format!(
        "AnimationStack: 90, \"AnimStack::Go\", \"\" {{\n}}\nAnimationLayer: 91, \"AnimLayer::\", \"\" {{\n}}\n\
         AnimationCurveNode: 92, \"AnimCurveNode::\", \"\" {{\n}}\nAnimationCurve: 93, \"AnimCurve::\", \"\" {{\n\
         KeyTime: *2 {{\na: 0,{SECOND}\n}}\nKeyValueFloat: *2 {{\na: 0,{end}\n}}\nKeyAttrFlags: *1 {{\na: 4\n}}\n\
         KeyAttrDataFloat: *4 {{\na: 0,0,0,0\n}}\nKeyAttrRefCount: *1 {{\na: 2\n}}\n}}\n"
    );
    (
        objects,
        format!(
            "C: \"OO\",91,90\nC: \"OO\",92,91\nC: \"OP\",92,{target}, \"{property}\"\nC: \"OP\",93,92, \"d|{channel}\"\n"
        ),
    )
}

#[test]
fn a_blend_shape_follows_its_animation() {
    let shape = "Geometry: 3, \"Geometry::Up\", \"Shape\" {\nIndexes: *2 {\na: 2,3\n}\nVertices: *6 {\na: 0,2,0,0,2,0\n}\n}\n\
        Deformer: 4, \"Deformer::\", \"BlendShape\" {\n}\nDeformer: 5, \"SubDeformer::Up\", \"BlendShapeChannel\" {\nDeformPercent: 0\n}\n";
    let (objects, connections) = animation(5, "DeformPercent", "DeformPercent", 100.0);
    let scene = load(fbx(
        &(square("") + shape + &objects),
        &format!("C: \"OO\",4,1\nC: \"OO\",5,4\nC: \"OO\",3,5\n{connections}"),
    ))
    .unwrap();
    assert_eq!(scene.animations(), [AnimationSummary { name: "Go".into(), duration: 1.0 }]);
    assert_unit_square(&scene);
    assert_bounds(&posed(&scene, json!({"time": 0.5})), [[0., 0., 0.], [1., 2., 0.]]);
}

#[test]
fn a_bone_moves_its_own_vertices_and_leaves_the_rest() {
    let identity = "*16 {\na: 1,0,0,0,0,1,0,0,0,0,1,0,0,0,0,1\n}";
    let skin = format!(
        "Model: 3, \"Model::Bone\", \"LimbNode\" {{\n}}\nDeformer: 4, \"Deformer::\", \"Skin\" {{\n}}\nDeformer: 5, \"SubDeformer::\", \"Cluster\" {{\n\
         Indexes: *2 {{\na: 1,2\n}}\nWeights: *2 {{\na: 1,1\n}}\nTransform: {identity}\nTransformLink: {identity}\n}}\n"
    );
    let (objects, connections) = animation(3, "Lcl Translation", "X", 4.0);
    let connections = format!("C: \"OO\",3,0\nC: \"OO\",4,1\nC: \"OO\",5,4\nC: \"OO\",3,5\n{connections}");
    let scene = load(fbx(&(square("") + &skin + &objects), &connections)).unwrap();
    assert_bounds(&posed(&scene, json!({"time": 0.5})), [[0., 0., 0.], [3., 1., 0.]]);
}

#[test]
fn a_pivot_turns_an_instance_and_a_geometric_transform_is_not_inherited() {
    let turned = object(
        "Model: 3, \"Model::Turned\", \"Mesh\"",
        &["RotationPivot=2,0,0", "Lcl Rotation=0,0,180", "GeometricTranslation=0,0,5"],
    );
    let child = object("Model: 4, \"Model::Child\", \"Mesh\"", &[]);
    let scene =
        load(fbx(&(square("") + &turned + &child), "C: \"OO\",3,0\nC: \"OO\",1,3\nC: \"OO\",4,3\nC: \"OO\",1,4"))
            .unwrap();
    let mut corners =
        Vec::from_iter(scene.model().instances.iter().map(|own| own.drawn_bounds().min.round().as_ivec3().to_array()));
    corners.sort();
    assert_eq!(corners, [[0, 0, 0], [3, -1, 0], [3, -1, 5]]);
}

#[test]
fn cameras_and_lights_point_as_the_format_has_them() {
    let objects = [
        object("Model: 3, \"Model::Eye\", \"Camera\"", &["Lcl Translation=-5,0,0"]),
        object("NodeAttribute: 4, \"NodeAttribute::\", \"Camera\"", &["ApertureMode=2", "FieldOfView=30"]),
        object("Model: 5, \"Model::Sun\", \"Light\"", &[]),
        object("NodeAttribute: 6, \"NodeAttribute::\", \"Light\"", &["LightType=1", "Intensity=100", "Color=1,0,0"]),
    ];
    let scene =
        load(fbx(&(square("") + &objects.concat()), "C: \"OO\",3,0\nC: \"OO\",4,3\nC: \"OO\",5,0\nC: \"OO\",6,5"))
            .unwrap();
    let (camera, light) = (&scene.model().cameras[0], &scene.model().lights[0]);
    assert!(
        Eye::new(camera).forward.abs_diff_eq(Vec3::X, 1e-5) && (camera.fov_y.unwrap() - 30.0).abs() < 1e-3,
        "{camera:?}"
    );
    assert!(View::direction_of(light).abs_diff_eq(Vec3::NEG_Y, 1e-5), "{light:?}");
    assert_eq!(
        (light.kind, light.color.0, light.intensity),
        (LightKind::Directional, [1., 0., 0.], std::f32::consts::PI)
    );
}

#[test]
fn a_texture_beside_the_file_uses_its_own_uv_set_and_translation() {
    let uvs = |number: u32, u: f32| {
        format!(
            "LayerElementUV: {number} {{\nName: \"set{number}\"\nMappingInformationType: \"ByVertice\"\nReferenceInformationType: \"Direct\"\n\
             UV: *8 {{\na: {u},0,{u},0,{u},0,{u},0\n}}\n}}\n"
        )
    };
    let paint = object("Material: 3, \"Material::\", \"\"", &["DiffuseColor=0.1,0.1,0.1", "Opacity=0.5"]);
    let texture = object("Texture: 4, \"Texture::\", \"\"", &["UVSet= \"set1\"", "Translation=0.25,0,0"]).replacen(
        "{\n",
        "{\nRelativeFilename: \"..\\art\\T.PNG\"\n",
        1,
    );
    let file = fbx(
        &(square(&(uvs(0, 0.1) + &uvs(1, 0.4))) + &paint + &texture),
        "C: \"OO\",3,2\nC: \"OP\",4,3, \"DiffuseColor\"",
    );
    let scene = load_all(&[("a.fbx", file.as_bytes()), ("t.png", &halves())]).unwrap();
    assert_eq!((colors(&scene), first(&scene).material.base_color.w), (vec![BLUE; 2], 0.5));
}

#[test]
fn a_file_that_is_cut_short_or_past_the_limit_is_refused() {
    let file = fbx(&square(""), "");
    assert_refused(load(&file[..file.find("PolygonVertexIndex").unwrap()]), Fault::Broken, "damaged or cut short");
    let limits = Limits { max_triangles: 1, ..Limits::default() };
    assert_refused(
        load_with(&[("a.fbx", file.as_bytes())], &UploadOptions::default(), &limits),
        Fault::TooLarge,
        "triangles",
    );
}

#[test]
fn the_showcase_passes_over_a_camera_that_is_within_a_solid() {
    let corners = [[-9., -9., -9.], [30., -9., -9.], [-9., 30., -9.], [-9., -9., 30.]];
    let camera = object("Model: 3, \"Model::\", \"Camera\"", &[]) + &object("NodeAttribute: 4, \"\", \"Camera\"", &[]);
    let solid = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    for (faces, is_kept) in [(solid, false), (solid.map(|[a, b, c]| [c, b, a]), true)] {
        let scene = load(fbx(&(fbx_geometry(&corners, &faces, "") + &camera), "C: \"OO\",3,0\nC: \"OO\",4,3")).unwrap();
        let request = RenderRequest { look: Look::Showcase, ..RenderRequest::default() };
        assert_eq!(View::new(&scene, &request, &mut ()).unwrap().eye.position == Vec3::ZERO, is_kept);
    }
}
