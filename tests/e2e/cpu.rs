//! `software` and `raycast`.

use std::io::Write;
use std::net::TcpStream;

use crate::support::*;

const FILLS: [&str; 3] = ["scanline", "barycentric", "zigzag"];

fn still_life(server: &Server) -> String {
    let ball = placed(json!({"type": "sphere", "material": {"base_color": [0.9, 0.3, 0.1]}}), [0.7, 0.5, 0.0]);
    server.scene(json!([floor(40.0), ball, placed(json!({"type": "box"}), [-0.7, 0.5, 0.0])]))
}

/// The floor runs behind the eye, so it must be clipped.
fn request(technique: Value, shading: &str) -> Value {
    let lights = json!([
        {"type": "point", "position": [2, 3, 2], "intensity": 20, "cast_shadows": false},
        {"type": "spot", "position": [-2, 3, 1], "direction": [1, -2, -0.5], "intensity": 20, "cast_shadows": false},
    ]);
    let changes = json!({"width": 160, "height": 120, "technique": technique, "shading": shading});
    with(bare(json!({"position": [0.4, 1.6, 3], "target": [0, 0.4, 0]}), lights), changes)
}

fn counter(server: &Server, scene: &str, technique: Value, name: &str) -> u64 {
    let reply = server.post_json(&format!("scenes/{scene}/render"), &request(technique, "flat")).expect(200);
    let timing = reply.header("server-timing");
    assert!(timing.contains("render;dur="), "{timing}");
    timing.split(", ").find_map(|part| part.strip_prefix(&format!("{name};desc="))).unwrap().parse().unwrap()
}

#[test]
fn the_three_fills_are_identical_and_agree_with_raster_and_raycast() {
    let scene = still_life(shared());
    for shading in ["flat", "lambert"] {
        let render = |technique| shared().render(&scene, &request(technique, shading));
        let [scanline, barycentric, zigzag] = FILLS.map(|fill| render(json!({"type": "software", "fill": fill})));
        assert!(scanline.coverage() > 0.5 && scanline == barycentric && scanline == zigzag, "{shading}");
        for other in ["raster", "raycast"] {
            let picture = render(json!({"type": other}));
            let pairs = scanline.pixels.iter().zip(&picture.pixels);
            // Only a sample that lies right on an edge may fall to the other side.
            let differing = pairs.filter(|(a, b)| !a.abs_diff_eq(**b, 0.01)).count();
            assert!(differing < scanline.pixels.len() / 200, "{shading}: {differing} pixels differ from {other}");
        }
    }
}

#[test]
fn threads_and_the_bvh_change_the_work_and_not_the_picture() {
    let scene = still_life(shared());
    let render = |technique| shared().render(&scene, &request(technique, "lambert"));
    let expected = render(json!({"type": "raycast", "threads": 1}));
    assert_eq!(render(json!({"type": "raycast", "threads": 3})), expected);
    assert!(render(json!({"type": "raycast", "bvh": false})).rmse(&expected) < 1e-5);

    let [with_bvh, without] =
        [true, false].map(|bvh| counter(shared(), &scene, json!({"type": "raycast", "bvh": bvh}), "triangles_tested"));
    assert!(with_bvh > 0 && without > 20 * with_bvh, "{with_bvh} and {without}");
    let [scanline, barycentric, zigzag] =
        FILLS.map(|fill| counter(shared(), &scene, json!({"type": "software", "fill": fill}), "pixels_visited"));
    assert!(scanline < zigzag && zigzag < barycentric, "{scanline}, {zigzag} and {barycentric}");
}

#[test]
fn an_endless_render_lets_others_through_and_stops_with_its_client() {
    let server = Server::start(&[]);
    let scene = still_life(&server);
    for technique in [json!({"type": "software"}), json!({"type": "raycast", "bvh": false})] {
        let body = with(request(technique, "lambert"), json!({"width": 2000, "height": 2000, "samples": 4096}));
        let (body, host) = (body.to_string(), &server.address);
        let mut client = TcpStream::connect(host).unwrap();
        let head =
            format!("POST /api/v1/scenes/{scene}/render HTTP/1.1\r\nHost: {host}\r\nContent-Length: {}", body.len());
        write!(client, "{head}\r\n\r\n{body}").unwrap();
        eventually(|| server.metric("queued_frames") == 1);
        assert!(server.render(&scene, &request(json!({"type": "software"}), "flat")).coverage() > 0.5);
        drop(client);
        eventually(|| server.metric("queued_frames") == 0);
    }
}

#[test]
fn with_no_adapter_the_server_offers_these_two_and_says_how_to_get_the_rest() {
    let server = Server::start_with(&[], &[("WGPU_BACKEND", "noop")]);
    let offered = server.get("techniques").json();
    let names = Vec::from_iter(offered.as_array().unwrap().iter().map(|entry| entry["type"].clone()));
    assert_eq!(names, ["software", "raycast"]);
    assert!(server.get("info").json()["advice"].as_str().unwrap().contains("mesa-vulkan-drivers"));

    assert!(server.post("render?width=64&height=48", SQUARE_OBJ).picture().coverage() > 0.05);
    let scene = still_life(&server);
    assert!(server.render(&scene, &request(json!({"type": "raycast"}), "lambert")).coverage() > 0.5);
    let refused = server.post_json(&format!("scenes/{scene}/render"), &json!({"technique": {"type": "raster"}}));
    refused.assert_problem(422, "mesa-vulkan-drivers");
}

#[test]
fn a_texture_finer_than_the_pixels_blurs_to_its_mean() {
    let checks = png([512, 512], |x, y| if (x / 3 + y / 3) % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
    let material = json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}});
    let scene = shared().upload(gltf_square(material, &[checks], json!({})));
    for technique in ["software", "raycast"] {
        let changes = json!({"width": 20, "height": 20, "shading": "albedo", "technique": {"type": technique}});
        let picture = shared().render(&scene, &with(bare(at_square(), json!([])), changes));
        assert!(picture.least() > 0.47 && picture.most() < 0.53, "{technique}: {picture:?}");
    }
}
