//! Picking, the highlight, and the views that show edges.

use crate::support::*;

/// Sees the cube's face 4 as the pixels from 16 to 47.
fn head_on() -> Value {
    let camera = json!({"position": [0, 0, 3], "target": [0, 0, 0], "projection": "orthographic", "view_height": 2});
    with(bare(camera, json!([{"type": "ambient", "intensity": 0.5}])), json!({"format": "png"}))
}

#[test]
fn a_click_picks_the_nearest_element_and_a_box_what_lies_in_it() {
    let cube = Editor::cube(shared());
    let pick = |what: Value| cube.post("pick", with(json!({"request": head_on()}), what)).expect(200).json();
    let face = pick(json!({"x": 23.5, "y": 23.5}));
    assert_eq!(face["selection"][0]["faces"], json!([4]));
    assert_eq!((&face["hit"]["position"], &face["hit"]["distance"]), (&json!([-0.25, 0.25, 0.5]), &json!(2.5)));
    assert_eq!(pick(json!({"element": "object", "x": 2, "y": 2}))["selection"], json!([]));

    let vertex = pick(json!({"element": "vertex", "x": 49, "y": 14}))["selection"][0]["vertices"][0].as_u64().unwrap();
    assert_eq!(cube.positions()[vertex as usize], [0.5, 0.5, 0.5]);
    let edge = pick(json!({"element": "edge", "x": 32, "y": 46}))["selection"][0]["edges"][0].as_u64().unwrap();
    assert_eq!(cube.list("edges")[edge as usize]["position"], json!([0.0, -0.5, 0.5]));

    let perspective = with(head_on(), json!({"camera": {"position": [0, 0, 3], "target": [0, 0, 0]}}));
    for (through, count) in [(false, 2), (true, 4)] {
        let found =
            pick(json!({"request": perspective, "element": "vertex", "box": [0, 0, 63, 31], "through": through}));
        assert_eq!(found["selection"][0]["vertices"].as_array().unwrap().len(), count);
    }
    cube.post("pick", json!({"x": 1})).assert_problem(422, "`box`");
}

#[test]
fn a_selection_is_highlighted_only_for_who_asks() {
    let cube = Editor::cube(shared());
    let render =
        |faces| shared().render(&cube.id, &with(head_on(), json!({"selection": [{"object": 0, "faces": faces}]})));
    let plain = shared().render(&cube.id, &head_on());
    let tinted = render([4]).middle();
    assert!(tinted.x > tinted.z + 40.0 && plain.middle().x == plain.middle().z, "{tinted}");
    assert_eq!((render([5]).middle(), render([99]).middle()), (plain.middle(), plain.middle()));
    assert_eq!(shared().render(&cube.id, &head_on()), plain);
}

#[test]
fn views_show_the_polygons_own_edges_and_hide_what_they_should() {
    let cube = Editor::cube(shared());
    cube.edit(json!({"op": "scale", "selection": {"faces": [5]}, "by": [0.5, 0.5, 1]}));
    let [solid, wireframe, hidden_line, solid_edges, vertices] =
        ["solid", "wireframe", "hidden_line", "solid_edges", "vertices"]
            .map(|display| shared().render(&cube.id, &with(head_on(), json!({"display": display}))));
    let (front_edge, back_edge) = ((32, 16), (32, 24));
    let is_lit = |picture: &Picture, (x, y)| picture.at(x, y).x > 50.0;
    assert!(is_lit(&wireframe, front_edge) && is_lit(&wireframe, back_edge));
    assert!(is_lit(&hidden_line, front_edge) && !is_lit(&hidden_line, back_edge));
    assert_eq!((wireframe.middle().x, hidden_line.middle().x), (0.0, 0.0), "no diagonal crosses a quad");
    assert!(solid_edges.at(32, 16).x < solid.at(32, 16).x - 30.0 && solid_edges.middle() == solid.middle());
    assert!(vertices.at(17, 17).x < solid_edges.at(17, 17).x - 30.0, "a dot marks the corner");
}
