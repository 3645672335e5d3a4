use glam::Vec4;

use crate::support::*;

fn screen(language: &str, source: &str, further: Value) -> Value {
    json!({"width": 8, "height": 4, "format": "exr", "technique": with(json!({"type": "shader", "language": language, "source": source}), further)})
}

fn glsl(body: &str) -> String {
    format!("void mainImage(out vec4 color, in vec2 at) {{ color = vec4({body}, 0.0); }}")
}

#[test]
fn coordinates_start_at_the_bottom_left_and_output_is_written_as_it_is() {
    let sources = [
        ("glsl", glsl("at / iResolution.xy, 0.25")),
        ("glsl", "void main() { gl_FragColor = vec4(gl_FragCoord.xy / iResolution.xy, 0.25, 1); }".into()),
        ("wgsl", "fn mainImage(at: vec2f) -> vec4f { return vec4f(at / iResolution.xy, 0.25, 0.0); }".into()),
        ("wgsl", "@fragment fn fs(@builtin(position) p: vec4f) -> @location(0) vec4f { return vec4f(p.x / 8, 1 - p.y / 4, 0.25, 1); }".into()),
    ];
    for (language, source) in sources {
        let request = with(screen(language, &source, json!({})), json!({"format": "png"}));
        let picture = shared().render("cornell-box", &request);
        assert_eq!(
            [picture.at(0, 3), picture.at(7, 0)],
            [Vec4::new(16.0, 32.0, 64.0, 255.0), Vec4::new(239.0, 223.0, 64.0, 255.0)],
            "{source}"
        );
    }
}

#[test]
fn time_mouse_and_samples_reach_the_shader() {
    let request =
        screen("glsl", &glsl("iTime, iFrame, dot(iMouse, vec4(1, 10, 100, 1000))"), json!({"mouse": [1, 2, 3, 4]}));
    assert_eq!(
        shared().render("ice", &with(request, json!({"time": 2.5}))).middle(),
        Vec4::new(2.5, 150.0, 4321.0, 1.0)
    );
    let half_covered = with(screen("glsl", &glsl("vec3(step(0.5, fract(at.x)))"), json!({})), json!({"samples": 16}));
    assert_eq!(shared().render("ice", &half_covered).middle().x, 0.5);
}

#[test]
fn a_channel_shows_an_uploaded_image_upright_and_is_saved_with_the_scene() {
    let file = png([8, 4], |x, y| [30 * x as u8, 60 * y as u8, 7, 255]);
    let (image, scene) = (shared().post("images?filename=ramp.png", &file).id(), shared().scene(json!([])));
    let source = glsl("texture(iChannel1, at / iChannelResolution[1].xy).rgb");
    let technique = screen("glsl", &source, json!({"channels": ["noise", image]}))["technique"].clone();
    shared().patch(&scene, &json!({"technique": technique})).expect(200);
    assert_eq!(shared().render(&scene, &json!({"width": 8, "height": 4})), Picture::decode(&file));
    assert_eq!(shared().get(&format!("scenes/{scene}")).json()["document"]["technique"]["source"], source);
    shared().delete(&format!("images/{image}")).assert_problem(409, &scene);
    shared()
        .post_json("scenes/ice/render", &screen("glsl", &source, json!({"channels": ["nosie"]})))
        .assert_problem(422, "channels[0]");
    shared().post("images", "not a picture").assert_problem(415, "not a PNG");
}

#[test]
fn declared_uniforms_are_listed_with_their_ranges_and_can_be_set() {
    let sources = [
        ("glsl", format!("uniform float gain = 0.5; // 0..2\nuniform vec2 shift = vec2(1, -1); // [-4, 4]\nuniform bool on;\n{}", glsl("gain, shift.y, on"))),
        ("wgsl", "var<uniform> gain: f32 = 0.5; // 0..2\n@group(0) @binding(0) var<uniform> shift: vec2<f32> = vec2f(1, -1); // [-4, 4]
            var<uniform> on: bool;\nfn mainImage(at: vec2f) -> vec4f { return vec4f(gain, shift.y, f32(on), 1); }".into()),
    ];
    for (language, source) in sources {
        let expected = json!([
            {"name": "gain", "type": "float", "default": [0.5], "min": 0.0, "max": 2.0},
            {"name": "shift", "type": "vec2", "default": [1.0, -1.0], "min": -4.0, "max": 4.0},
            {"name": "on", "type": "bool", "default": [0.0], "min": 0.0, "max": 1.0},
        ]);
        assert_eq!(
            shared().post_json("shaders/check", &json!({"language": language, "source": source})).expect(200).json()["uniforms"],
            expected
        );
        let with_values =
            |values| shared().post_json("scenes/ice/render", &screen(language, &source, json!({"uniforms": values})));
        assert_eq!(with_values(json!({})).picture().middle(), Vec4::new(0.5, -1.0, 0.0, 1.0));
        assert_eq!(
            with_values(json!({"gain": 2, "shift": [0, 3], "on": true, "gone": 1})).picture().middle(),
            Vec4::new(2.0, 3.0, 1.0, 1.0)
        );
        with_values(json!({"shift": [1, 2, 3]})).assert_problem(422, "uniforms.shift");
        with_values(json!({"gain": "high"})).assert_problem(422, "uniforms.gain");
    }
}

const LAMBERT: [(&str, &str); 2] = [
    (
        "glsl",
        "uniform float lift = 0.0;
        void mainVertex(inout Vertex vertex) { vertex.position.y += lift + 0.0 * texture(iChannel0, vertex.uv).r; }
        void mainSurface(out vec4 color, in Fragment f) {
            if (dot(f.faceNormal, f.view) < 0.0 || fwidth(f.uv.x) < 0.0) discard;
            vec3 sum = iAmbient;
            for (int i = 0; i < iLightCount; i++) {
                Light light = iLight(i, f.position);
                sum += light.color * max(dot(f.normal, light.direction), 0.0) / 3.14159265;
            }
            color = vec4(f.color.rgb * sum, 1.0);
        }",
    ),
    (
        "wgsl",
        "var<uniform> lift: f32 = 0.0;
        fn mainVertex(given: Vertex) -> Vertex { var vertex = given; vertex.position.y += lift; return vertex; }
        fn mainSurface(f: Fragment) -> vec4f {
            if dot(f.faceNormal, f.view) < 0.0 { discard; }
            var sum = iAmbient;
            for (var i = 0; i < iLightCount; i++) {
                let light = iLight(i, f.position);
                sum += light.color * max(dot(f.normal, light.direction), 0.0) / 3.14159265;
            }
            return vec4f(f.color.rgb * sum, 1.0);
        }",
    ),
];

#[test]
fn a_surface_shader_of_lamberts_law_matches_the_rasteriser() {
    let texture = png([2, 2], |x, y| [255 * x as u8, 255 * y as u8, 128, 255]);
    let square = shared().upload(gltf_square(
        json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}),
        &[texture],
        json!({}),
    ));
    let scene_at = |y: f32| {
        let ball = json!({"type": "sphere", "material": {"base_color": [0.9, 0.5, 0.2]}, "transform": {"translation": [-0.6, y, 0], "scale": [-1, 1, 1]}});
        shared().scene(json!([ball, {"type": "mesh", "scene": square, "transform": {"translation": [0, y - 0.5, 0]}}]))
    };
    let lights = json!([
        {"type": "point", "position": [1, 1, 2], "falloff": "linear", "range": 6}, {"type": "directional", "direction": [1, -1, -1]},
        {"type": "spot", "position": [0, 0, 2], "direction": [0, 0, -1], "outer_angle": 20, "cone": "angle", "intensity": 4}, {"type": "ambient", "intensity": 0.1},
    ]);
    let request = bare(json!({"position": [0, 0, 3], "target": [0, 0, 0]}), lights);
    let expected = shared().render(&scene_at(0.25), &with(request.clone(), json!({"technique": {"shadows": "none"}})));
    assert!(expected.mean().x > 0.05);
    for (language, source) in LAMBERT {
        let technique = json!({"type": "shader", "mode": "surface", "language": language, "source": source, "uniforms": {"lift": 0.25}});
        let error =
            shared().render(&scene_at(0.0), &with(request.clone(), json!({"technique": technique}))).rmse(&expected);
        assert!(error < 2e-3, "{language}: {error}");
    }
}

#[test]
fn the_clients_examples_all_draw_something() {
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../client-web/public/examples")).unwrap() {
        let path = entry.unwrap().path();
        let (source, language) = (std::fs::read_to_string(&path).unwrap(), path.extension().unwrap().to_str().unwrap());
        let mode = if source.contains("mainSurface") { "surface" } else { "screen" };
        let request = json!({"width": 48, "time": 1, "technique": {"type": "shader", "language": language, "mode": mode, "source": source}});
        assert!(shared().render("shadow-study", &request).coverage() > 0.05, "{path:?}");
    }
}
