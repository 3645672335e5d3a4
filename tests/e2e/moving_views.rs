//! The tracers' frames of a moving view, which build on those before them.

use std::sync::Arc;

use farlight_protocol::{Message, RenderRequest, SceneDocument};
use farlight_render::{CardSettings, Frame, Renderer};
use farlight_scenes::{Files, Identity, Limits, Scene, Sequence, UploadOptions, View, builtin, describe_upload};
use glam::Vec4;

use crate::support::*;

const SIZE: [u32; 2] = [192, 128];

/// A stream without its socket, so that no frame's size depends on the clock.
struct Reel {
    renderer: Renderer,
    scene: Scene,
    identity: Arc<Identity>,
}

impl Reel {
    fn of(scene: Scene) -> Self {
        let ray_queries = std::env::var("FARLIGHT_RAY_QUERIES").ok().map(|way| way == "on");
        let settings =
            CardSettings { adapter: std::env::var("FARLIGHT_ADAPTER").ok(), ray_queries, ..CardSettings::default() };
        Self { renderer: Renderer::open(&settings), scene, identity: Arc::default() }
    }

    fn built_in(name: &str) -> Self {
        let (_, document): (_, SceneDocument) = builtin::scenes().into_iter().find(|(id, _)| *id == name).unwrap();
        Self::of(Scene::load(document, &Files::default(), &Limits::default()).unwrap())
    }

    fn render(&mut self, request: &Value, sequence: Option<Sequence>) -> Picture {
        let request = with(json!({"width": SIZE[0], "height": SIZE[1]}), request.clone());
        let view = View::new(&self.scene, &RenderRequest::from_value(request).unwrap(), &mut ()).unwrap();
        let made = self.renderer.render(Frame::new(View { sequence, ..view })).unwrap();
        let pixels = made.pixels.as_chunks::<4>().0.iter().map(|pixel| Vec4::from(pixel.map(f32::from))).collect();
        Picture { width: made.width as usize, height: made.height as usize, pixels }
    }

    fn moving(&mut self, request: &Value) -> Picture {
        let sequence = Sequence { identity: self.identity.clone(), traced_size: Some(SIZE.map(|side| side / 2)) };
        self.render(&with(request.clone(), json!({"samples": 1})), Some(sequence))
    }

    fn still(&mut self, request: &Value) -> Picture {
        self.render(request, Some(Sequence { identity: self.identity.clone(), traced_size: None }))
    }

    /// A moving frame with nothing before it.
    fn first_moving(&mut self, request: &Value) -> Picture {
        self.identity = Arc::default();
        self.moving(request)
    }
}

fn orbit(technique: &str, frame: u32) -> Value {
    json!({"technique": technique, "shading": "lambert", "camera": {"azimuth": 0.3 * frame as f32, "elevation": 8}})
}

#[test]
fn a_slow_orbit_gets_cleaner_and_sharper() {
    for (scene, technique, most) in
        [("cornell-box", "pathtrace", 0.7), ("shadow-study", "raytrace", 0.7), ("ice", "ice", 0.8)]
    {
        let mut reel = Reel::built_in(scene);
        let last = (0..=24).map(|frame| reel.moving(&orbit(technique, frame))).last().unwrap();
        let converged = reel.render(&with(orbit(technique, 24), json!({"samples": 32})), None);
        let (carried, alone) = (last.rmse(&converged), reel.first_moving(&orbit(technique, 24)).rmse(&converged));
        assert!(carried < most * alone, "{scene}: {carried} with the past, and {alone} without");
    }
}

#[test]
fn a_drag_starts_from_the_finished_picture_which_takes_nothing_from_the_past() {
    let (mut reel, request) = (Reel::built_in("cornell-box"), with(orbit("pathtrace", 0), json!({"samples": 32})));
    let alone = reel.moving(&request);
    let finished = reel.still(&request);
    assert!(finished == reel.render(&request, None));
    let (carried, alone) = (reel.moving(&request).rmse(&finished), alone.rmse(&finished));
    assert!(carried < 0.5 * alone, "{carried} with the past, and {alone} without");
}

#[test]
fn new_light_and_a_jump_of_the_camera_leave_no_ghost() {
    let mut reel = Reel::built_in("shadow-study");
    let dimmed = with(orbit("raytrace", 0), json!({"lights": [{"type": "ambient", "intensity": 0.3}]}));
    for request in [dimmed, orbit("raytrace", 300)] {
        reel.still(&orbit("raytrace", 0));
        let (after, converged) = (reel.moving(&request), reel.render(&request, None));
        let (carried, alone) = (after.rmse(&converged), reel.first_moving(&request).rmse(&converged));
        assert!(carried < 1.1 * alone, "{request}: {carried} with the past, and {alone} without");
    }
}

#[test]
fn what_moves_leaves_no_trail() {
    let mut files = Files::default();
    files.insert("square.zip", lively_square("translation").into());
    let (document, _) = describe_upload(&mut files, &UploadOptions::default(), &Limits::default()).unwrap();
    let mut document = serde_json::to_value(document).unwrap();
    // So close behind the square that depth and normals cannot tell them apart.
    let wall = json!({"type": "plane", "size": [9, 9], "material": {"base_color": [0.5, 0.5, 0.5]}, "transform": {"rotation": [90, 0, 0], "translation": [0, 0, -0.01]}});
    document["objects"].as_array_mut().unwrap().push(wall);
    let mut reel =
        Reel::of(Scene::load(SceneDocument::from_value(document).unwrap(), &files, &Limits::default()).unwrap());
    let camera =
        json!({"position": [1.5, 0.5, 2], "target": [1.5, 0.5, 0], "projection": "orthographic", "view_height": 2});
    for frame in 0..12 {
        let lights = json!([{"type": "ambient", "intensity": 1}]);
        let request = json!({"technique": "raytrace", "shading": "lambert", "camera": camera, "lights": lights, "environment": "none", "time": frame as f32 / 16.0});
        let (picture, left_edge) = (reel.moving(&request), 8 * frame);
        let is_red = |x: usize| picture.at(x, 64).x > picture.at(x, 64).y + 3.0;
        assert!(is_red(left_edge + 32) && !(0..left_edge.saturating_sub(3)).any(is_red), "frame {frame}");
    }
}

#[test]
fn a_stream_enlarges_its_moving_frames_and_ends_with_the_picture_of_rest() {
    let server = Server::start(&[]);
    let request = |frame: u32| with(orbit("pathtrace", frame), json!({"width": 800, "height": 400, "samples": 2}));
    let mut viewer = Viewer::open(&server, "cornell-box");
    viewer.view(1, &request(0));
    let (first, image) = viewer.frame();
    // The first frame traces no more pixels than 640 by 360.
    assert_eq!((first.width, first.samples, first.is_final, Picture::decode(&image).width), (800, 1, false, 800));
    viewer.acknowledge(first.frame);
    viewer.view(2, &request(1));
    assert!(Picture::decode(&viewer.settle(2).1) == server.render("cornell-box", &request(1)));
}
