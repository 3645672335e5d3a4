//! Every route and stream message, as an anonymous visitor, the owner, another student and a teacher.

use std::collections::BTreeSet;

use crate::support::*;

/// The status for each of the four, where 2 stands for any success.
type Statuses = [u16; 4];

/// Makes a new thing of the owner's for each caller, and gives the id that stands for `{id}`.
type Subject<'a> = &'a dyn Fn() -> String;

const OPEN: Statuses = [2, 2, 2, 2];
const MEMBERS: Statuses = [401, 2, 2, 2];
const OWNER: Statuses = [401, 2, 404, 2];
const SELF: Statuses = [401, 2, 403, 2];
const TEACHERS: Statuses = [401, 403, 403, 2];

struct Class {
    server: Server,
    people: [Client; 4],
}

impl Class {
    fn new() -> Self {
        let server = Server::start(&["--auth", "required"]);
        Self { people: [(*server).clone(), server.student("Owner"), server.student("Other"), server.teacher()], server }
    }

    /// One with something to undo and to redo.
    fn scene(&self, sharing: &str) -> String {
        let owner = &self.people[1];
        let id = owner.scene(json!([{"type": "box"}]));
        owner.patch(&id, &json!({"sharing": sharing})).expect(200);
        for route in ["edits", "edits", "undo"] {
            owner.post(&format!("scenes/{id}/{route}"), if route == "edits" { EDIT } else { "" }).expect(200);
        }
        id
    }

    #[track_caller]
    fn check(&self, route: &str, body: &[u8], expected: Statuses, subject: Subject) {
        let (method, path) = route.split_once(' ').unwrap();
        let statuses = self.people.each_ref().map(|person| {
            let path = path.replace("{id}", &subject()).replace("{object}/{kind}", "0/faces").replace("{number}", "0");
            match path.ends_with("/stream") {
                true => Viewer::connect(person, &path, &[]).err().unwrap_or(2),
                false => {
                    Some(person.send(method, &path, &[], body).status).filter(|status| *status >= 300).unwrap_or(2)
                }
            }
        });
        assert_eq!(statuses, expected, "{route}");
    }
}

const EDIT: &str = r#"{"edits": [{"op": "translate", "object": 0, "by": [0, 1, 0]}]}"#;
const TINY: &str = r#"{"width": 16, "technique": "software"}"#;

const READING: [(&str, &str); 12] = [
    ("GET scenes/{id}", ""),
    ("GET scenes/{id}/render?width=16&technique=software", ""),
    ("POST scenes/{id}/render", TINY),
    ("POST scenes/{id}/resolve", ""),
    ("GET scenes/{id}/stream", ""),
    ("POST scenes/{id}/pick", r#"{"x": 1, "y": 1}"#),
    ("POST scenes/{id}/measure", r#"{"selection": []}"#),
    ("GET scenes/{id}/objects", ""),
    ("GET scenes/{id}/objects/{object}/{kind}", ""),
    ("GET scenes/{id}/export", ""),
    (
        "POST scenes/{id}/compare",
        r#"{"request": {"width": 16}, "techniques": ["software"], "reference": {"technique": "raycast", "samples": 1}}"#,
    ),
    (
        "POST scenes/{id}/study",
        r#"{"request": {"width": 16, "technique": "software"}, "parameter": "samples", "values": [1], "reference": {"technique": "raycast", "samples": 1}}"#,
    ),
];
const CHANGING: [(&str, &str); 5] = [
    ("PATCH scenes/{id}", r#"{"name": "Changed"}"#),
    ("POST scenes/{id}/edits", EDIT),
    ("POST scenes/{id}/undo", ""),
    ("POST scenes/{id}/redo", ""),
    ("DELETE scenes/{id}", ""),
];

fn check_scene_routes(class: &Class, sharing: &str) {
    let (reading, changing, using) = match sharing {
        "private" => (OWNER, OWNER, OWNER),
        "class" => (MEMBERS, SELF, MEMBERS),
        _ => (OPEN, SELF, MEMBERS),
    };
    let id = class.scene(sharing);
    READING.iter().for_each(|(route, body)| class.check(route, body.as_bytes(), reading, &|| id.clone()));
    CHANGING.iter().for_each(|(route, body)| class.check(route, body.as_bytes(), changing, &|| class.scene(sharing)));
    class.check("POST scenes/{id}/copy", b"", using, &|| id.clone());
    class.check("POST jobs", format!(r#"{{"scene": "{id}", "frames": [{TINY}]}}"#).as_bytes(), using, &String::new);

    // Placing a scene in another would be a way to read it.
    let (placed, placing) =
        (json!({"type": "mesh", "scene": id}), using.map(|status| if status == 404 { 422 } else { status }));
    let document = json!({"objects": [placed]}).to_string();
    ["POST scenes", "POST render?width=16&technique=software"]
        .iter()
        .for_each(|route| class.check(route, document.as_bytes(), placing, &String::new));
    class.check(
        "POST scenes/ice/edits",
        json!({"edits": [{"op": "add_object", "source": placed}]}).to_string().as_bytes(),
        placing,
        &String::new,
    );
    let (other, own) = (&class.people[2], class.people[2].scene(json!([])));
    assert_eq!(other.patch(&own, &json!({"objects": [placed]})).status == 200, sharing != "private");

    let is_listed =
        |person: &Client| person.get("scenes").json().as_array().unwrap().iter().any(|scene| scene["id"] == id);
    assert_eq!([1, 2, 3].map(|person| is_listed(&class.people[person])), [true, sharing == "class", true]);
}

#[test]
fn every_route_answers_each_kind_of_caller_as_it_should() {
    let class = Class::new();
    ["private", "class", "link"].iter().for_each(|sharing| check_scene_routes(&class, sharing));
    let [_, owner, _, teacher] = &class.people;
    let (panorama, image) = (hdr(|_, _| [1.0; 3]), png([1, 1], |_, _| [0; 4]));
    let job = || {
        let id = owner.post("jobs", format!(r#"{{"scene": "ice", "frames": [{TINY}]}}"#)).id();
        owner.get(&format!("jobs/{id}/events")).expect(200);
        id
    };
    let mut viewer = Viewer::open(owner, "ice");
    viewer.view(1, &serde_json::from_str(TINY).unwrap());
    viewer.settle(1);
    let stream =
        || teacher.get("class").json()["members"][1]["streams"].as_array().unwrap().last().unwrap()["id"].to_string();
    let newcomer = || teacher.post("users", r#"{"name": "New"}"#).id();
    let (none, own_id) = (&String::new, &|| owner.id());
    let others: &[(&str, &[u8], Statuses, Subject)] = &[
        ("GET /healthz", b"", OPEN, none),
        ("GET /readyz", b"", OPEN, none),
        ("GET /metrics", b"", TEACHERS, none),
        ("GET info", b"", OPEN, none),
        ("GET techniques", b"", OPEN, none),
        ("GET openapi.json", b"", OPEN, none),
        ("GET session", b"", OPEN, none),
        ("POST session", br#"{"token": "wrong"}"#, [401; 4], none),
        ("DELETE session", b"", OPEN, none),
        ("GET scenes", b"", MEMBERS, none),
        ("GET scenes/ice", b"", MEMBERS, none),
        ("POST shaders/check", b"{}", MEMBERS, none),
        ("GET environments", b"", MEMBERS, none),
        ("POST environments", &panorama, MEMBERS, none),
        ("DELETE environments/{id}", b"", OWNER, &|| owner.post("environments", &panorama).id()),
        ("GET images", b"", MEMBERS, none),
        ("POST images", &image, MEMBERS, none),
        ("DELETE images/{id}", b"", OWNER, &|| owner.post("images", &image).id()),
        ("GET jobs", b"", MEMBERS, none),
        ("GET jobs/{id}", b"", OWNER, &job),
        ("DELETE jobs/{id}", b"", OWNER, &job),
        ("POST jobs/{id}/cancel", b"", OWNER, &job),
        ("GET jobs/{id}/events", b"", OWNER, &job),
        ("GET jobs/{id}/frames/{number}", b"", OWNER, &job),
        ("GET jobs/{id}/result", b"", OWNER, &job),
        ("GET presentation", b"", MEMBERS, none),
        ("GET class", b"", TEACHERS, none),
        ("GET class/streams/{id}/picture", b"", TEACHERS, &stream),
        ("GET presentation/stream", b"", MEMBERS, none),
        ("GET users", b"", TEACHERS, none),
        ("POST users", br#"{"name": "New", "role": "teacher"}"#, TEACHERS, none),
        ("POST users/import", b"Name\nSomebody", TEACHERS, none),
        ("PATCH users/{id}", br#"{"name": "Renamed"}"#, TEACHERS, own_id),
        ("DELETE users/{id}", b"", TEACHERS, &newcomer),
        ("DELETE users/{id}/work", b"", TEACHERS, own_id),
        ("POST users/{id}/tokens", b"", SELF, own_id),
        ("DELETE users/{id}/tokens", b"", TEACHERS, &newcomer),
    ];
    others.iter().for_each(|(route, body, expected, subject)| class.check(route, body, *expected, subject));
    for list in ["jobs", "images", "environments"] {
        let lengths = [2, 3].map(|person| class.people[person].get(list).json().as_array().unwrap().len());
        assert!(lengths[0] <= 2 && lengths[1] > lengths[0], "{list}: {lengths:?}");
    }

    let listed =
        others.iter().map(|(route, ..)| *route).chain(READING.iter().chain(&CHANGING).map(|(route, _)| *route));
    let checked: BTreeSet<&str> = listed
        .chain(["POST scenes/{id}/copy", "POST jobs", "POST scenes", "POST render"])
        .map(|route| route.split('?').next().unwrap())
        .collect();
    for (path, methods) in class.server.get("openapi.json").json()["paths"].as_object().unwrap() {
        for method in methods.as_object().unwrap().keys() {
            let route = format!("{} {}", method.to_uppercase(), path.trim_start_matches("/api/v1/"));
            assert!(checked.contains(route.as_str()), "{route} is not checked here");
        }
    }
}

#[test]
fn every_stream_message_is_answered_as_its_sender_deserves() {
    let class = Class::new();
    let id = class.scene("link");
    let saved = json!({"type": "shader", "source": "void mainImage(out vec4 c, vec2 p) { c = vec4(1); }"});
    class.people[1].patch(&id, &json!({"technique": saved})).expect(200);
    for (index, person) in class.people.iter().enumerate() {
        let mut viewer = Viewer::open(person, &id);
        viewer.view(1, &json!({"width": 16, "technique": saved}));
        viewer.settle(1);
        viewer.view(2, &json!({"width": 16, "technique": "shader"}));
        if index == 0 {
            assert_eq!(viewer.error()["status"], 401)
        } else {
            drop(viewer.settle(2))
        }
        viewer.send(json!({"type": "present", "active": true}));
        if index == 3 {
            drop(viewer.settle(2))
        } else {
            assert_eq!(viewer.error()["status"], TEACHERS[index])
        }
        assert_eq!(class.people[1].get("presentation").json()["active"], index == 3);
    }
    assert!(class.server.get(&format!("scenes/{id}")).json().get("owner").is_none());
}

#[test]
fn losing_access_closes_open_streams() {
    let class = Class::new();
    let ([guest, owner, other, teacher], id) = (&class.people, class.scene("link"));
    let [mut guests, mut owners, mut others] = [guest, owner, other].map(|person| Viewer::open(person, &id));
    let assert_closed =
        |viewer: &mut Viewer, status: u16| assert!(viewer.error()["status"] == status && viewer.is_closed());
    owner.patch(&id, &json!({"sharing": "class"})).expect(200);
    assert_closed(&mut guests, 401);
    owner.patch(&id, &json!({"sharing": "private"})).expect(200);
    assert_closed(&mut others, 404);
    owners.assert_silent();
    teacher.delete(&format!("users/{}/tokens", owner.id())).expect(204);
    assert_closed(&mut owners, 401);
    owner.get("scenes").assert_problem(401, "revoked");
    teacher.get(&format!("scenes/{id}")).expect(200);

    let mut others = Viewer::open(other, "ice");
    class.server.command(&["user", "revoke", "Other"]);
    assert_closed(&mut others, 401);
}
