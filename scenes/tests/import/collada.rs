use farlight_scenes::*;

use crate::fixtures::*;
use crate::writers::*;

fn shown_in(material: &str) -> String {
    format!(
        r##"<instance_geometry url="#mesh"><bind_material><technique_common><instance_material symbol="paint" target="#{material}">
        <bind_vertex_input semantic="UV" input_set="1"/></instance_material></technique_common></bind_material></instance_geometry>"##
    )
}

fn material(id: &str, parameters: &str, phong: &str) -> String {
    format!(
        r##"<library_materials><material id="{id}"><instance_effect url="#{id}"/></material></library_materials><library_effects>
        <effect id="{id}"><profile_COMMON>{parameters}<technique><phong>{phong}</phong></technique></profile_COMMON></effect></library_effects>"##
    )
}

#[test]
fn nodes_place_their_instances_upright_and_in_metres() {
    let library = r##"<library_nodes><node id="part"><instance_geometry url="#mesh"/></node></library_nodes>"##;
    let nodes = r##"<node><translate>100 0 0</translate><rotate>1 0 0 90</rotate><scale>100 200 1</scale><instance_node url="#part"/></node>
        <node><matrix>1 0 0 0  0 1 0 -300  0 0 1 0  0 0 0 1</matrix><instance_node url="#part"/><instance_node url="other.dae#gone"/></node>"##;
    let libraries =
        collada_geometry(&SQUARE, &HALVES) + library + "<library_animations><animation/></library_animations>";
    let scene = load(collada(r#"<unit meter="0.01"/><up_axis>Z_UP</up_axis>"#, &libraries, nodes)).unwrap();
    assert_bounds(scene.model(), [[0., 0., 0.], [2., 2., 3.]]);
    assert_warns(&scene, "animations are not read");
    assert_warns(&scene, "`other.dae#gone` is not in the file");
}

#[test]
fn each_kind_of_primitive_makes_the_square() {
    let kinds = [
        ("polylist", "<vcount>4</vcount><p>0 1 2 3</p>"),
        ("polygons", "<p>0 1 2</p><p>0 2 3</p>"),
        ("tristrips", "<p>0 1 3 2</p>"),
        ("trifans", "<p>0 1 2 3</p>"),
    ];
    for (kind, lists) in kinds {
        let geometry =
            collada_geometry(&SQUARE, &HALVES).replace("triangles", kind).replace("<p>0 1 2 0 2 3</p>", lists);
        assert_unit_square(
            &load(collada("", &geometry, r##"<node><instance_geometry url="#mesh"/></node>"##)).unwrap(),
        );
    }
}

#[test]
fn one_geometry_wears_each_instances_own_material() {
    let veil = r#"<diffuse><color>0 0 1 1</color></diffuse><transparent opaque="RGB_ZERO"><color>1 1 1 1</color></transparent>
        <transparency><float>0.25</float></transparency>"#;
    let materials = material("red", "", "<diffuse><color>255 0 0 255</color></diffuse>") + &material("veil", "", veil);
    let nodes = format!("<node>{}{}</node>", shown_in("red"), shown_in("veil"));
    let scene = load(collada("", &(collada_geometry(&SQUARE, &HALVES) + &materials), &nodes)).unwrap();
    let veil = &scene.model().instances[1].material;
    assert_eq!((colors(&scene), veil.alpha_mode), (vec![RED, RED, BLUE, BLUE], AlphaMode::Blend));
    assert!((veil.base_color.w - 0.75).abs() < 1e-5);
}

#[test]
fn a_texture_is_found_through_its_sampler_and_uses_its_bound_uvs() {
    let sources = r#"<source id="left"><float_array>0.1 0 0.1 0 0.1 0 0.1 0</float_array></source>
        <source id="right"><float_array>0.9 0 0.9 0 0.9 0 0.9 0</float_array></source><vertices "#;
    let inputs = r##"<input semantic="TEXCOORD" source="#left" set="0"/><input semantic="TEXCOORD" source="#right" set="1"/><p>"##;
    let geometry = collada_geometry(&SQUARE, &HALVES).replace("<vertices ", sources).replace("<p>", inputs);
    let parameters = r#"<newparam sid="surface"><surface><init_from>image</init_from></surface></newparam>
        <newparam sid="sampler"><sampler2D><source>surface</source></sampler2D></newparam>"#;
    let images = r#"<library_images><image id="image"><init_from>file:///C:/art/R&amp;B%20map.png</init_from></image></library_images>"#;
    let paint = material("paint", parameters, r#"<diffuse><texture texture="sampler" texcoord="UV"/></diffuse>"#);
    let document = collada("", &(geometry + images + &paint), &format!("<node>{}</node>", shown_in("paint")));
    let package = zip(&[
        ("manifest.xml", b"<dae_root>./b.dae</dae_root>"),
        ("a.dae", b""),
        ("b.dae", document.as_bytes()),
        ("R&B map.png", &halves()),
    ]);
    let scene = load_all(&[("a.zae", &package)]).unwrap();
    assert_eq!((colors(&scene), scene.warnings()), (vec![BLUE; 2], &[][..]));
    assert_eq!(Vec::from_iter(scene.used_files()), ["a.zae"]);
}

#[test]
fn a_faulty_file_is_refused_by_its_cause() {
    let whole =
        collada("", &collada_geometry(&SQUARE, &[[0, 1, 7]]), r##"<node><instance_geometry url="#mesh"/></node>"##);
    assert_refused(load(&whole), Fault::Broken, r#"<geometry id="mesh">: <triangles>: names vertex 7"#);
    assert_refused(load(&whole[..whole.find("<library_visual").unwrap()]), Fault::Broken, "cut short");
    assert_refused(
        load(collada("", "", r##"<node id="a"><instance_node url="#a"/></node>"##)),
        Fault::Broken,
        "contains itself",
    );
    assert_refused(load(collada("", "", &"<node>".repeat(9999))), Fault::TooLarge, "deep");
}
