use std::sync::Arc;

use crate::support::*;

fn sign_in(client: &Client, token: &str) -> Reply {
    client.post_json("session", &json!({"token": token}))
}

fn cookie_of(reply: &Reply) -> String {
    reply.header("set-cookie").split(';').next().unwrap().to_owned()
}

#[test]
fn the_teachers_link_works_once_and_earlier_scenes_become_theirs() {
    let server = Server::start(&[]);
    let earlier = server.upload(SQUARE_OBJ);
    let mut server = server.restart_with(&["--auth", "required"]);
    let unused = server.printed_after("It works once: ");
    let mut server = server.crash_and_restart();
    let link = server.printed_after("It works once: ");
    assert!(link.starts_with(&format!("http://{}/#sign-in=", server.address)));
    sign_in(&server, &unused).expect(401);
    server.with_token(link.rsplit('=').next().unwrap()).get("scenes").expect(401);

    let reply = sign_in(&server, &link).expect(200);
    assert!(["HttpOnly", "SameSite=Strict"].iter().all(|flag| reply.header("set-cookie").contains(flag)));
    sign_in(&server, &link).assert_problem(401, "used up");
    let scene =
        server.send("GET", &format!("scenes/{earlier}"), &[("cookie", &cookie_of(&reply))], &[]).expect(200).json();
    assert_eq!(
        (&scene["owner"]["id"], &reply.json()["user"]["role"]),
        (&reply.json()["user"]["id"], &json!("teacher"))
    );
    server.student("Student").get(&format!("scenes/{earlier}")).expect(404);
}

#[test]
fn a_public_address_demands_accounts() {
    let server = Server::start(&["--public-url", "https://class.example/farlight/"]);
    server.get("scenes").expect(401);
    let teacher = server.teacher();
    assert!(
        teacher.post("users", r#"{"name": "A"}"#).json()["link"]
            .as_str()
            .unwrap()
            .starts_with("https://class.example/farlight/#sign-in=fl_")
    );
    assert!(teacher.post("scenes", SQUARE_OBJ).header("location").starts_with("/farlight/api/v1/scenes/"));
    let cookie = sign_in(&server, teacher.token.as_ref().unwrap()).header("set-cookie").to_owned();
    assert!(cookie.contains("Secure") && cookie.contains("Path=/farlight/"), "{cookie}");
}

#[test]
fn a_cookie_works_only_from_the_servers_own_page_and_until_signing_out() {
    let server = Server::start(&["--auth", "required"]);
    let cookie = cookie_of(&sign_in(&server, server.student("A").token.as_ref().unwrap()));
    let own = format!("http://{}", server.address);
    for (origin, is_allowed) in
        [(own.as_str(), true), ("http://elsewhere.example", false), ("http://127.0.0.1:1", false), ("null", false)]
    {
        let headers = [("cookie", cookie.as_str()), ("origin", origin)];
        assert_eq!(
            server.send("POST", "scenes", &headers, SQUARE_OBJ.as_bytes()).status,
            if is_allowed { 201 } else { 403 }
        );
        assert_eq!(Viewer::connect(&server, "scenes/ice/stream", &headers).err(), (!is_allowed).then_some(403));
    }
    let mut viewer = Viewer::connect(&server, "scenes/ice/stream", &[("cookie", &cookie)]).unwrap();
    server.send("DELETE", "session", &[("cookie", &cookie)], &[]).expect(204);
    assert!(viewer.error()["status"] == 401 && viewer.is_closed());
    server.send("GET", "scenes", &[("cookie", &cookie)], &[]).expect(401);
}

#[test]
fn failed_sign_ins_are_limited_and_lock_nobody_out() {
    let server = Server::start(&["--auth", "required"]);
    let student = server.student("A");
    let guess = |attempt: u32| {
        if attempt.is_multiple_of(2) {
            sign_in(&server, "fl_guess")
        } else {
            server.with_token("fl_guess").get("scenes")
        }
    };
    assert!((0..10).all(|attempt| guess(attempt).status == 401));
    assert!((0..2).map(guess).all(|reply| reply.status == 429 && !reply.header("retry-after").is_empty()));
    student.get("scenes").expect(200);
}

#[test]
fn tokens_are_neither_stored_nor_logged_and_the_log_is_json_with_request_ids() {
    let (log, mut command) = (tempfile::NamedTempFile::new().unwrap(), program());
    command.env("FARLIGHT_LOG", "debug").stderr(log.reopen().unwrap());
    let server = Server::launch(
        command,
        Arc::new(tempfile::tempdir().unwrap()),
        &["--auth", "required", "--log-format", "json"],
    );
    let student = server.student("A");
    let token = student.token.clone().unwrap();
    let cookie = cookie_of(&sign_in(&server, &token));
    server.get(&format!("/api/v1/%23sign-in={token}?token={token}")).expect(404);
    let id = student.get("scenes").header("x-request-id").to_owned();

    let stored =
        std::fs::read_dir(server.data()).unwrap().filter_map(|entry| std::fs::read(entry.unwrap().path()).ok());
    let log = std::fs::read_to_string(log.path()).unwrap();
    for text in stored.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).chain([log.clone()]) {
        assert!(!text.contains(&token[3..]) && !text.contains(cookie.rsplit('_').next().unwrap()));
    }
    let mut lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    let line = lines.find(|line| line["span"]["id"] == id).unwrap();
    assert_eq!(
        (&line["path"], &line["status"], &line["span"]["user"]),
        (&json!("/api/v1/scenes"), &json!(200), &json!(student.id()))
    );
}

#[test]
fn a_copy_is_ones_own_and_a_removed_users_scenes_go_to_the_teacher() {
    let server = Server::start(&["--auth", "required"]);
    let (first, second) = (server.student("A"), server.student("B"));
    let id = first.upload(SQUARE_OBJ);
    first
        .post_json(
            &format!("scenes/{id}/edits"),
            &json!({"edits": [{"op": "translate", "object": 0, "by": [5, 0, 0]}]}),
        )
        .expect(200);
    first.patch(&id, &json!({"sharing": "class"})).expect(200);
    let copy = second.post(&format!("scenes/{id}/copy"), "").id();
    let teacher = server.teacher();
    teacher.delete(&format!("users/{}", teacher.id())).assert_problem(409, "yourself");
    teacher.delete(&format!("users/{}", first.id())).expect(204);
    first.get("scenes").expect(401);
    assert_eq!(teacher.get(&format!("scenes/{id}")).json()["owner"]["name"], "Teacher");
    teacher.delete(&format!("scenes/{id}")).expect(204);

    let server = server.crash_and_restart();
    let second = server.with_token(second.token.as_ref().unwrap());
    let summary = second.get(&format!("scenes/{copy}")).json();
    assert_eq!(
        (&summary["sharing"], &summary["owner"]["name"], &summary["bounds"]["min"][0]),
        (&json!("private"), &json!("B"), &json!(5.0))
    );
    assert_eq!(second.post(&format!("scenes/{copy}/undo"), "").json()["bounds"]["min"][0], 0.0);
}

#[test]
fn two_servers_on_one_host_keep_their_own_cookies() {
    let servers = [(); 2].map(|()| Server::start(&["--auth", "required"]));
    let cookie_for = |server: &Server, name| cookie_of(&sign_in(server, server.student(name).token.as_ref().unwrap()));
    let cookies = [cookie_for(&servers[0], "A"), cookie_for(&servers[1], "B")];
    let who = |server: &Server, jar: &str| {
        server.send("GET", "session", &[("cookie", jar)], &[]).json()["user"]["name"].clone()
    };
    assert_ne!(cookies[0].split_once('=').unwrap().0, cookies[1].split_once('=').unwrap().0);
    assert_eq!(servers.each_ref().map(|server| who(server, &cookies.join("; "))), ["A", "B"]);

    // Under the name that was released.
    let earlier = format!("farlight_session={}", cookie_for(&servers[0], "C").split_once('=').unwrap().1);
    let jar = format!("{earlier}; {}", cookies[0]);
    assert_eq!([who(&servers[0], &earlier), who(&servers[0], &jar)], ["C", "A"]);
    servers[0].send("DELETE", "session", &[("cookie", &jar)], &[]).expect(204);
    assert!(who(&servers[0], &earlier).is_null());
}
