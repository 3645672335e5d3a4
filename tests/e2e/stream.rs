use farlight_protocol::Format;

use crate::support::*;

fn orbit(azimuth: u64) -> Value {
    json!({"width": 160, "height": 90, "camera": {"azimuth": azimuth}})
}

fn rest_picture(scene: &str, request: &Value) -> Vec<u8> {
    shared().post_json(&format!("scenes/{scene}/render"), request).expect(200).body
}

#[test]
fn a_view_is_refined_to_the_picture_that_rest_gives_and_then_nothing_follows() {
    let mut viewer = Viewer::open(shared(), "shadow-study");
    viewer.view(7, &orbit(20));
    let (headers, image) = viewer.settle(7);
    let (first, last) = (&headers[0], headers.last().unwrap());
    assert_eq!((first.frame, first.seq, first.format, first.samples, first.is_final), (1, 7, Format::Jpeg, 1, false));
    assert_eq!(
        (last.frame, last.width, last.height, last.format, last.samples),
        (headers.len() as u64, 160, 90, Format::Png, 4)
    );
    assert!(image == rest_picture("shadow-study", &orbit(20)));
    viewer.assert_silent();
}

#[test]
fn a_viewer_that_stops_acknowledging_gets_two_frames_and_later_only_the_newest_view() {
    let mut viewer = Viewer::open(shared(), "shadow-study");
    viewer.view(1, &orbit(1));
    viewer.frame();
    viewer.view(2, &orbit(2));
    viewer.frame();
    (3..=30).for_each(|seq| viewer.view(seq, &orbit(seq)));
    rest_picture("shadow-study", &orbit(0));
    viewer.assert_silent();
    viewer.acknowledge(2);
    assert!(viewer.settle(30).0.iter().all(|header| header.seq == 30));
}

#[test]
fn a_burst_of_200_views_is_answered_by_at_most_20_frames() {
    let mut viewer = Viewer::open(shared(), "shadow-study");
    (1..=200).for_each(|seq| viewer.view(seq, &orbit(seq)));
    let (headers, image) = viewer.settle(200);
    assert!(headers.len() <= 20, "{} frames", headers.len());
    assert!(headers.is_sorted_by_key(|header| header.seq));
    assert!(image == rest_picture("shadow-study", &orbit(200)));
}

#[test]
fn each_viewer_has_its_own_camera_and_all_see_a_change() {
    let id = shared().scene(json!([{"type": "box", "size": [1, 2, 3]}]));
    let mut viewers = [0, 90].map(|azimuth| (Viewer::open(shared(), &id), orbit(azimuth)));
    viewers.iter_mut().for_each(|(viewer, request)| viewer.view(1, request));
    for change in [None, Some(json!({"background": [1, 0, 0]}))] {
        change.iter().for_each(|change| _ = shared().patch(&id, change).expect(200));
        for (viewer, request) in &mut viewers {
            assert!(viewer.settle(1).1 == rest_picture(&id, request));
        }
    }
    shared().send("DELETE", &format!("scenes/{id}"), &[], &[]).expect(204);
    for (viewer, _) in &mut viewers {
        assert_eq!(viewer.error()["status"], 404);
        assert!(viewer.is_closed());
    }
}

#[test]
fn errors_leave_the_stream_open() {
    let mut viewer = Viewer::open(shared(), "cornell-box");
    let cases = [
        ("not JSON".to_owned(), "JSON"),
        (json!({"type": "veiw"}).to_string(), "`view`"),
        (json!({"type": "ack", "frame": 5}).to_string(), "has not been sent"),
        (json!({"type": "view", "seq": 1, "request": {"width": 9999}}).to_string(), "`request.width`"),
        (json!({"type": "view", "seq": 2, "request": {"camera": {"index": 4}}}).to_string(), "`camera.index`"),
    ];
    for (message, cause) in cases {
        viewer.send(message);
        let error = viewer.error();
        assert!(error["type"] == "error" && error["detail"].as_str().unwrap().contains(cause), "{error}");
    }
    viewer.view(3, &orbit(0));
    assert!(viewer.settle(3).0.iter().all(|header| header.seq == 3));
}

#[test]
fn a_long_render_refines_progressively_holds_nobody_up_and_yields_to_a_new_view() {
    let server = Server::start(&[]);
    let endless =
        json!({"width": 128, "samples": 16000, "shading": "lambert", "environment": "none", "technique": "pathtrace"});
    let mut viewer = Viewer::open(&server, "cornell-box");
    viewer.view(1, &endless);
    let counts = [(); 4].map(|()| {
        let header = viewer.frame().0;
        viewer.acknowledge(header.frame);
        assert!(!header.is_final);
        header.samples
    });
    assert!(counts.is_sorted_by(|a, b| a < b), "{counts:?}");
    server.render("cornell-box", &json!({"width": 32, "shading": "flat"}));
    assert_eq!(server.metric("queued_frames"), 1, "the long render is still going");
    viewer.view(2, &with(endless, json!({"samples": 2})));
    viewer.settle(2);
    eventually(|| server.metric("queued_frames") == 0);
}

#[test]
fn a_render_stops_when_its_client_hangs_up() {
    use std::io::Write;
    let server = Server::start(&[]);
    let mut socket = std::net::TcpStream::connect(&server.address).unwrap();
    write!(socket, "GET /api/v1/scenes/cornell-box/render?technique=pathtrace&shading=lambert&samples=16000 HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
    eventually(|| server.metric("queued_frames") == 1);
    drop(socket);
    eventually(|| server.metric("queued_frames") == 0);
    assert_eq!(server.metric("frames_total"), 0);
}

#[test]
fn frames_shrink_while_a_slow_view_moves() {
    if shared().get("info").json()["adapter"]["software"] != true {
        return skipped("no picture is sure to be slow on a GPU");
    }
    let mut viewer = Viewer::open(shared(), "shadow-study");
    let widths = Vec::from_iter((1..=8).map(|seq| {
        viewer.view(seq, &with(orbit(seq), json!({"width": 2000, "height": 1500})));
        let header = std::iter::repeat_with(|| viewer.frame().0).find(|header| header.seq == seq).unwrap();
        viewer.acknowledge(header.frame);
        header.width
    }));
    assert!((500..2000).contains(&widths[7]), "{widths:?}");
}

#[test]
fn a_clients_close_is_answered() {
    assert_eq!(Viewer::open(shared(), "ice").close(1000), Some(1000));
}
