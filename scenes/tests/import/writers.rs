//! One mesh, in metres and with Y up, written in each format that has text for its numbers.

use crate::fixtures::zip;

pub const SQUARE: [[f64; 3]; 4] = [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]];
pub const HALVES: [[usize; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

fn joined<T>(items: &[T], between: &str, spell: impl Fn(&T) -> String) -> String {
    Vec::from_iter(items.iter().map(spell)).join(between)
}

pub fn every_format(points: &[[f64; 3]], faces: &[[usize; 3]]) -> Vec<(&'static str, Vec<u8>)> {
    let spaced = |[x, y, z]: &[f64; 3]| format!("{x} {y} {z}");
    let (vertex_rows, face_rows) =
        (joined(points, "\n", spaced), joined(faces, "\n", |[a, b, c]| format!("3 {a} {b} {c}")));
    let (vertex_count, face_count) = (points.len(), faces.len());
    let facet = |face: &[usize; 3]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}\nendloop\nendfacet",
            joined(face, "\n", |at| format!("vertex {}", spaced(&points[*at])))
        )
    };
    let obj = joined(points, "", |point| format!("v {}\n", spaced(point)))
        + &joined(faces, "", |[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1));
    let ply = format!(
        "ply\nformat ascii 1.0\nelement vertex {vertex_count}\nproperty double x\nproperty double y\nproperty double z\n\
         element face {face_count}\nproperty list uchar int vertex_indices\nend_header\n{vertex_rows}\n{face_rows}\n"
    );
    let texts = [
        ("a.obj", obj),
        ("a.stl", format!("solid a\n{}\nendsolid a\n", joined(faces, "\n", facet))),
        ("a.ply", ply),
        ("a.off", format!("OFF\n{vertex_count} {face_count} 0\n{vertex_rows}\n{face_rows}\n")),
        ("a.dae", collada("", &collada_geometry(points, faces), r##"<node><instance_geometry url="#mesh"/></node>"##)),
        ("a.usda", usda(&usd_mesh("Mesh", points, faces, ""))),
        ("a.fbx", fbx(&fbx_geometry(points, faces, ""), "")),
    ];
    let printed = three_mf(&[(
        "3D/3dmodel.model",
        &three_mf_model(&three_mf_object(points, faces, ""), r#"<item objectid="1"/>"#),
    )]);
    texts.into_iter().map(|(name, text)| (name, text.into_bytes())).chain([("a.3mf", printed)]).collect()
}

/// It is called `mesh`, and its material `paint`.
pub fn collada_geometry(points: &[[f64; 3]], faces: &[[usize; 3]]) -> String {
    format!(
        r##"<library_geometries><geometry id="mesh"><mesh>
        <source id="points"><float_array id="numbers">{}</float_array>
        <technique_common><accessor source="#numbers" stride="3"/></technique_common></source>
        <vertices id="vertices"><input semantic="POSITION" source="#points"/></vertices>
        <triangles material="paint"><input semantic="VERTEX" source="#vertices" offset="0"/><p>{}</p></triangles>
        </mesh></geometry></library_geometries>"##,
        joined(points.as_flattened(), " ", f64::to_string),
        joined(faces.as_flattened(), " ", usize::to_string),
    )
}

pub fn collada(asset: &str, libraries: &str, nodes: &str) -> String {
    format!(
        r##"<?xml version="1.0"?>
        <COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1"><asset>{asset}</asset>{libraries}
        <library_visual_scenes><visual_scene id="scene">{nodes}</visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#scene"/></scene></COLLADA>"##
    )
}

pub fn usda(prims: &str) -> String {
    format!("#usda 1.0\n(\n metersPerUnit = 1\n upAxis = \"Y\"\n)\n{prims}\n")
}

pub fn usd_mesh(name: &str, points: &[[f64; 3]], faces: &[[usize; 3]], more: &str) -> String {
    format!(
        "def Mesh \"{name}\" {{\n point3d[] points = [{}]\n int[] faceVertexCounts = [{}]\n int[] faceVertexIndices = [{}]\n{more}\n}}\n",
        joined(points, ", ", |[x, y, z]| format!("({x}, {y}, {z})").to_lowercase()),
        joined(faces, ", ", |_| "3".into()),
        joined(faces.as_flattened(), ", ", usize::to_string),
    )
}

/// Geometry 1 on model 2.
pub fn fbx_geometry(points: &[[f64; 3]], faces: &[[usize; 3]], layers: &str) -> String {
    format!(
        "Geometry: 1, \"Geometry::\", \"Mesh\" {{\nVertices: *{} {{\na: {}\n}}\nPolygonVertexIndex: *{} {{\na: {}\n}}\n{layers}\n}}\n\
         Model: 2, \"Model::Thing\", \"Mesh\" {{\n}}\n",
        3 * points.len(),
        joined(points.as_flattened(), ",", f64::to_string),
        3 * faces.len(),
        joined(faces, ",", |[a, b, c]| format!("{a},{b},-{}", c + 1)),
    )
}

pub fn fbx(objects: &str, connections: &str) -> String {
    format!(
        "; FBX 7.4.0 project file\nFBXHeaderExtension:  {{\nFBXVersion: 7400\n}}\nGlobalSettings:  {{\nProperties70:  {{\n\
         P: \"UnitScaleFactor\", \"double\", \"Number\", \"\",100\n}}\n}}\nObjects:  {{\n{objects}\n}}\n\
         Connections:  {{\nC: \"OO\",2,0\nC: \"OO\",1,2\n{connections}\n}}\n"
    )
}

/// Object 1. Each triangle gets the `attributes`.
pub fn three_mf_object(points: &[[f64; 3]], faces: &[[usize; 3]], attributes: &str) -> String {
    format!(
        r#"<object id="1"><mesh><vertices>{}</vertices><triangles>{}</triangles></mesh></object>"#,
        joined(points, "\n", |[x, y, z]| format!(r#"<vertex x="{x}" y="{}" z="{y}"/>"#, -z)),
        joined(faces, "\n", |[a, b, c]| format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}" {attributes}/>"#)),
    )
}

pub fn three_mf_model(resources: &str, items: &str) -> String {
    format!(
        r#"<model unit="meter" xmlns:m="m" xmlns:p="p"><resources>{resources}</resources><build>{items}</build></model>"#
    )
}

/// The first part is the main one.
pub fn three_mf(parts: &[(&str, &dyn AsRef<[u8]>)]) -> Vec<u8> {
    let kind = "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel";
    let relationships =
        format!(r#"<Relationships><Relationship Target="/{}" Type="{kind}"/></Relationships>"#, parts[0].0);
    let parts = parts.iter().map(|(name, contents)| (*name, contents.as_ref()));
    zip(&Vec::from_iter(parts.chain([("_rels/.rels", relationships.as_bytes())])))
}
