use farlight_scenes::*;

use crate::fixtures::*;
use crate::writers::*;

const MAIN: &str = "3D/3dmodel.model";
const FIRST: &str = r#"<item objectid="1"/>"#;

fn painted(resources: &str, attributes: &str) -> Scene {
    let model = three_mf_model(&format!("{resources}{}", three_mf_object(&SQUARE, &HALVES, attributes)), FIRST);
    load(three_mf(&[(MAIN, &model), ("3D/Textures/t.png", &halves())])).unwrap()
}

#[test]
fn a_slicers_parts_are_placed_by_their_components_in_millimetres() {
    let part = three_mf_model(&three_mf_object(&SQUARE, &HALVES, r#"paint_color="4""#), "");
    let assembly = r#"<object id="1" name="Pair"><components><component p:path="/3D/Objects/a.model" objectid="1"/>
        <component p:path="/3D/Objects/a.model" objectid="1" transform="1 0 0 0 1 0 0 0 1 0 0 2"/></components></object>"#;
    let main = three_mf_model(assembly, r#"<item objectid="1" transform="1000 0 0 0 1000 0 0 0 1000 5000 0 0"/>"#);
    let scene = load(three_mf(&[(MAIN, &main.replace(r#"unit="meter""#, "")), ("3D/Objects/a.model", &part)])).unwrap();
    assert_bounds(scene.model(), [[5., 0., 0.], [6., 3., 0.]]);
    assert_eq!(Vec::from_iter(scene.workpiece().objects().map(|(_, object)| &*object.name)), ["Pair"; 2]);
    assert!(std::sync::Arc::ptr_eq(&scene.model().instances[0].mesh, &scene.model().instances[1].mesh));
    assert_warns(&scene, "colours painted in a slicer are not read");
}

#[test]
fn materials_colours_and_textures_show_as_in_the_file() {
    let bases =
        r##"<basematerials id="5"><base displaycolor="#0000FF"/><base displaycolor="#C8782800"/></basematerials>"##;
    let scene = painted(bases, r#"pid="5" p1="1""#);
    assert_eq!((colors(&scene), first(&scene).material.alpha_mode), (vec![OCHRE; 2], AlphaMode::Opaque));
    let group = r##"<m:colorgroup id="6"><m:color color="#FF0000"/><m:color color="#0000FF"/></m:colorgroup>"##;
    assert_eq!(colors(&painted(group, r#"pid="6" p1="0" p2="0" p3="1""#)), [[213, 0, 156]; 2]);
    let texture = r#"<m:texture2d id="7" path="/3D/Textures/t.png"/>
        <m:texture2dgroup id="8" texid="7"><m:tex2coord u="0.1" v="0"/><m:tex2coord u="0.9" v="0"/></m:texture2dgroup>"#;
    assert_eq!(colors(&painted(texture, r#"pid="8" p1="1""#)), [BLUE; 2]);
    let layers = format!(
        r#"{bases}{texture}<m:multiproperties id="9" pids="5 8"><m:multi pindices="1 0"/></m:multiproperties>"#
    );
    assert_eq!(colors(&painted(&layers, r#"pid="9" p1="0""#)), [RED; 2]);
    let decal = three_mf_model(&(layers + &three_mf_object(&SQUARE, &HALVES, r#"pid="9" p1="0""#)), FIRST);
    let scene = load(three_mf(&[(MAIN, &decal), ("3D/Textures/t.png", &png([255, 0, 0, 0]))])).unwrap();
    assert_eq!((colors(&scene), first(&scene).material.alpha_mode), (vec![OCHRE; 2], AlphaMode::Opaque));
    assert_warns(&painted(r#"<slicestack id="2"><slice><vertex x="1" y="2"/></slice></slicestack>"#, ""), "slices");
}

#[test]
fn a_faulty_3mf_is_refused_by_its_cause() {
    let refused = |resources: &str, fault, cause| {
        assert_refused(load(three_mf(&[(MAIN, &three_mf_model(resources, FIRST))])), fault, cause)
    };
    let assembly = |id: u32, other: u32| {
        format!(
            r#"<object id="{id}"><components><component objectid="{other}"/><component objectid="{other}"/></components></object>"#
        )
    };
    refused(&assembly(1, 1), Fault::Broken, "contains itself");
    refused(&assembly(1, 2), Fault::Broken, "object 2: does not exist");
    refused(
        &(String::from_iter((1..40).map(|id| assembly(id, id + 1))) + r#"<object id="40"/>"#),
        Fault::TooLarge,
        "250000",
    );
    refused(&three_mf_object(&SQUARE, &[[0, 1, 4]], ""), Fault::Broken, "names vertex 4");
    refused(&three_mf_object(&SQUARE, &HALVES, "").replace(r#"x="1""#, r#"x="one""#), Fault::Broken, "line 2: `one`");
    let bomb = three_mf(&[(MAIN, &vec![b' '; 2 << 20])]);
    let limits = Limits { max_bytes: 1 << 20, ..Limits::default() };
    assert_refused(load_with(&[("a.3mf", &bomb)], &UploadOptions::default(), &limits), Fault::TooLarge, "unpacks to");
}

#[test]
fn off_headers_come_in_several_spellings() {
    for header in ["OFF\n4 1 0", "OFF4 1 0", "# made by hand\n\nOFF 4 1", "4 1 4"] {
        let file = format!("{header}\n0 0 0\n1 0 0 # right\n\n1 1 0\n0 1 0\n4 0 1 2 3\n");
        assert_unit_square(&load_all(&[("a.off", file.as_bytes())]).unwrap());
    }
    assert_refused(load("OFF\n4 1 0\n0 0 0\n"), Fault::Broken, "ends before its 4 vertices");
    assert_refused(load("OFF\n1 1 0\n0 0 0\n3 0 1 2"), Fault::Broken, "line 4: a face names vertex 1");
    assert_refused(load("OFF\n3 4000000000 0\n"), Fault::TooLarge, "triangles");
}

#[test]
fn off_faces_of_two_colours_still_share_their_vertices() {
    let scene = load("OFF\n4 2 0\n0 0 0\n1 0 0\n1 1 0\n0 1 0\n3 0 1 2 200 120 40\n3 0 2 3 0 0 255 255\n").unwrap();
    assert_eq!(colors(&scene), [OCHRE, BLUE]);
    assert_eq!(Vec::from_iter(scene.workpiece().object(0).unwrap().mesh().vertices()), [0, 1, 2, 3]);
    let exported = scene.export(farlight_protocol::ExportFormat::Ply, &Files::default(), None);
    assert_eq!(colors(&load(exported.bytes).unwrap()), [OCHRE, BLUE]);
}
