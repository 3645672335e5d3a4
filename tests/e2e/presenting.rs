use crate::support::*;

#[test]
fn followers_get_the_teachers_frames_which_are_rendered_once() {
    let server = Server::start(&["--auth", "required"]);
    let (teacher, student) = (server.teacher(), server.student("A"));
    let follow = || Viewer::connect(&student, "presentation/stream", &[]).unwrap();
    let (mut followers, mut stalled) = ([(); 3].map(|()| follow()), follow());
    followers
        .iter_mut()
        .for_each(|follower| assert_eq!(follower.error(), json!({"type": "presentation", "active": false})));

    let mut presenter = Viewer::open(&teacher, &teacher.scene(json!([{"type": "torus"}])));
    presenter.send(json!({"type": "present", "active": true}));
    followers.iter_mut().for_each(|follower| assert_eq!(follower.error()["active"], true));
    let (mut frames, mut last) = (0, Vec::new());
    for seq in 1..=4 {
        presenter.view(seq, &json!({"width": 48, "technique": "software", "camera": {"azimuth": 20 * seq}}));
        let (headers, picture) = presenter.settle(seq);
        followers.iter_mut().for_each(|follower| assert!(follower.settle(seq).1 == picture));
        (frames, last) = (frames + headers.len() as u64, picture);
    }
    assert!(teacher.metric("frames_total") <= frames + 4);
    assert_eq!(student.get("presentation").json(), json!({"active": true, "presenter": "The teacher", "followers": 4}));
    let mut late = follow();
    assert!(late.error()["active"] == true && late.settle(4).1 == last);
    late.view(1, &json!({}));
    assert_eq!(late.error()["status"], 403);
    assert_eq!(stalled.error()["active"], false);

    let class = teacher.get("class").json();
    let stream = &class["members"][2]["streams"][0]["id"];
    assert!(teacher.get(&format!("class/streams/{stream}/picture")).body == last);
    drop(presenter);
    followers.iter_mut().for_each(|follower| assert_eq!(follower.error()["active"], false));
}
