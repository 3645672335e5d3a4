//! One student's mistake must not stop the class.

use crate::support::*;

const PLAIN: &str = "void mainImage(out vec4 color, in vec2 at) { color = vec4(at.x / 8.0); }";

fn running(language: &str, mode: &str, source: &str) -> Value {
    json!({"width": 320, "technique": {"type": "shader", "language": language, "mode": mode, "source": source}})
}

fn children(server: &Server) -> Vec<u32> {
    let threads = std::fs::read_dir(format!("/proc/{}/task", server.process.id())).unwrap();
    let lists = threads.filter_map(|thread| std::fs::read_to_string(thread.unwrap().path().join("children")).ok());
    lists.flat_map(|list| Vec::from_iter(list.split_whitespace().map(|id| id.parse::<u32>().unwrap()))).collect()
}

#[test]
fn errors_are_at_the_users_own_line_and_column() {
    let cases = [
        (
            "glsl",
            "#define TWO 2.0\nuniform float a;\nvoid mainImage(out vec4 c, vec2 p) {\n\tc =   vec4(TWO) /* é */ * oops;\n}",
            (4, 28),
            "oops",
        ),
        ("glsl", "void mainImage(out vec4 c, vec2 p) {\r\n  c = vec4(1)\r\n}\r\n", (3, 1), "syntax"),
        ("glsl", "void mainImage(out vec4 c, vec2 p) {\n  c = texture(p);\n}", (2, 7), "`texture`"),
        ("glsl", "void mainImage(out vec4 c, vec2 p) {\n  c = vec4(1);\n", (2, 15), "`}`"),
        ("glsl", "\n  uniform mat4 m;\nvoid mainImage(out vec4 c, vec2 p) {}", (2, 3), "a uniform must"),
        ("wgsl", "var<uniform> a: f32;\nfn mainImage(p: vec2f) -> vec4f {\n  /* é */ return oops;\n}", (3, 18), "oops"),
        ("wgsl", "fn mainImage(p: vec2f) -> vec4f {\n  return p * 2.0;\n}", (2, 10), ""),
    ];
    for (language, source, (line, column), word) in cases {
        let problem =
            shared().post_json("shaders/check", &json!({"language": language, "source": source})).expect(422).json();
        let fault = &problem["diagnostics"][0];
        assert_eq!((&fault["line"], &fault["column"]), (&json!(line), &json!(column)), "{problem}");
        assert!(
            fault["message"].as_str().unwrap().contains(word)
                && problem["detail"].as_str().unwrap().contains(&format!("line {line}")),
            "{problem}"
        );
    }
    shared()
        .post_json("shaders/check", &json!({"source": "float f() { return 1.; }"}))
        .assert_problem(422, "mainImage");
    shared().post_json("shaders/check", &json!({"source": " ".repeat(100_001)})).assert_problem(422, "at most 100000");
}

/// Each mistake gets a 422, and all the while another viewer's stream of a shader goes on.
fn survives_mistakes(server: &Server) {
    let image =
        |body: String| format!("void mainImage(out vec4 color, vec2 at) {{ float x = at.x; {body} color = vec4(x); }}");
    let mistakes = [
        (running("glsl", "screen", &image("while (true) { x += 1.; }".into())), "never end"),
        (
            running(
                "glsl",
                "screen",
                &image("for (int i = 0; i >= 0; i += int(iTime)) do x = sin(x); while (x < 2.);".into()),
            ),
            "never end",
        ),
        (
            running(
                "wgsl",
                "screen",
                "fn mainImage(at: vec2f) -> vec4f { var x = 0.0; loop { continuing { x += 1.0; } } return vec4f(x); }",
            ),
            "never end",
        ),
        (
            running(
                "glsl",
                "surface",
                "void mainVertex(inout Vertex v) { for (;;) v.position.x++; } void mainSurface(out vec4 c, Fragment f) {}",
            ),
            "never end",
        ),
        (running("glsl", "screen", &image(format!("x = {}x{};", "(".repeat(5000), ")".repeat(5000)))), "nested"),
        (
            running(
                "wgsl",
                "screen",
                &format!("fn mainImage(at: vec2f) -> vec4f {{ {}{} }}", "{".repeat(5000), "}".repeat(5000)),
            ),
            "nested",
        ),
        (running("glsl", "screen", &image(format!("x = {}x;", "- ".repeat(40_000)))), ""),
        (
            running(
                "glsl",
                "screen",
                "float f(float x) { return f(x); } void mainImage(out vec4 c, vec2 p) { c = vec4(f(1.)); }",
            ),
            "ecursion",
        ),
    ];
    let mut other = Viewer::open(server, "ice");
    for (seq, (request, cause)) in (1..).zip(mistakes) {
        std::thread::scope(|scope| {
            scope.spawn(|| server.post_json("scenes/ice/render", &request).assert_problem(422, cause));
            other.view(seq, &with(running("glsl", "screen", PLAIN), json!({"width": 16, "time": seq})));
            other.settle(seq);
        });
    }
}

#[test]
fn mistakes_are_refused_while_another_stream_runs() {
    survives_mistakes(shared());
}

#[test]
fn mistakes_are_refused_on_a_driver_that_never_ends_a_loop() {
    let Ok(driver) = std::env::var("FARLIGHT_SWIFTSHADER") else { return skipped("FARLIGHT_SWIFTSHADER is not set") };
    survives_mistakes(&Server::start_with(
        &["--adapter", "swiftshader"],
        &[("VK_ICD_FILENAMES", &driver), ("VK_DRIVER_FILES", &driver)],
    ));
}

#[test]
fn a_compiler_that_runs_away_is_stopped_by_time_or_by_memory() {
    let doublings: String = (0..60).map(|step| format!("#define M{} M{step} M{step}\n", step + 1)).collect();
    let bomb = json!({"source": format!("#define M0 float aVeryLongNameThatFillsMemoryQuickly{};\n{doublings}M60\n{PLAIN}", "x".repeat(900))});
    Server::start(&["--shader-stall", "300ms"])
        .post_json("shaders/check", &bomb)
        .assert_problem(422, "stopped after 300ms");
    let server = Server::start(&["--shader-memory", "1GiB"]);
    server.post_json("shaders/check", &bomb).assert_problem(422, "used up its memory");
    server.render("ice", &running("glsl", "screen", PLAIN));
}

#[test]
fn a_picture_that_would_take_too_long_is_refused() {
    let server = Server::start(&["--shader-time", "200ms"]);
    server
        .post_json(
            "scenes/ice/render",
            &with(running("glsl", "screen", PLAIN), json!({"width": 4000, "samples": 16000})),
        )
        .assert_problem(422, "fewer pixels");
}

#[test]
fn the_process_stays_warm_is_replaced_if_it_dies_and_ends_with_the_server() {
    let (server, request) = (Server::start(&[]), running("glsl", "screen", PLAIN));
    let pictures = [(); 3].map(|()| server.render("ice", &request));
    let first = children(&server);
    assert_eq!((first.len(), server.metric("shader_processes_total")), (1, 1));
    let is_gone = |id: u32| {
        std::fs::read_to_string(format!("/proc/{id}/status"))
            .map_or(true, |status| status.contains("zombie") && status.contains("Threads:\t1\n"))
    };
    signal(first[0], "KILL");
    eventually(|| is_gone(first[0]));
    assert_eq!(server.render("ice", &request), pictures[0]);
    let second = children(&server);
    assert!(second.len() == 1 && second != first);
    drop(server);
    eventually(|| is_gone(second[0]));
}
