use std::path::Path;

use serde_json::{Value, json};
use ureq::http::{HeaderMap, Request};

use super::{Picture, zip};

/// Somebody who sends requests to a server.
#[derive(Clone)]
pub struct Client {
    pub address: String,
    pub token: Option<String>,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Client {
    pub fn with_token(&self, token: &str) -> Self {
        Self { token: Some(token.to_owned()), ..self.clone() }
    }

    pub fn id(&self) -> String {
        self.get("session").json()["user"]["id"].as_str().unwrap().to_owned()
    }

    pub fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &[], &[])
    }

    /// A path that does not start with a slash lies under `/api/v1/`.
    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        self.try_send(method, path, headers, body).unwrap()
    }

    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let prefix = if path.starts_with('/') { "" } else { "/api/v1/" };
        let request = Request::builder().method(method).uri(format!("http://{}{prefix}{path}", self.address));
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, *value));
        let request = self
            .token
            .iter()
            .fold(request, |request, token| request.header("authorization", format!("Bearer {token}")));
        let agent: ureq::Agent = ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let response =
            if body.is_empty() { agent.run(request.body(()).unwrap()) } else { agent.run(request.body(body).unwrap()) };
        let (parts, body) = response?.into_parts();
        Ok(Reply {
            status: parts.status.as_u16(),
            headers: parts.headers,
            body: body.into_with_config().read_to_vec()?,
        })
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], &[])
    }

    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Reply {
        self.send("POST", path, &[], body.as_ref())
    }

    pub fn post_json(&self, path: &str, body: &Value) -> Reply {
        self.post(path, body.to_string())
    }

    pub fn patch(&self, scene: &str, change: &Value) -> Reply {
        self.send("PATCH", &format!("scenes/{scene}"), &[], change.to_string().as_bytes())
    }

    /// Gives the new scene's id.
    #[track_caller]
    pub fn upload(&self, contents: impl AsRef<[u8]>) -> String {
        self.post("scenes", contents).id()
    }

    #[track_caller]
    pub fn scene(&self, objects: Value) -> String {
        self.upload(json!({"objects": objects}).to_string())
    }

    /// Uploads the files beside `main` with it.
    pub fn upload_folder(&self, main: &Path) -> Reply {
        let paths = std::fs::read_dir(main.parent().unwrap()).unwrap().map(|entry| entry.unwrap().path());
        let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
        let files: Vec<_> =
            paths.filter(|path| path.is_file()).map(|path| (name(&path), std::fs::read(path).unwrap())).collect();
        let main: String = name(main).bytes().map(|byte| format!("%{byte:02x}")).collect();
        self.post(&format!("scenes?main={main}"), zip(&files))
    }

    #[track_caller]
    pub fn render(&self, scene: &str, request: &Value) -> Picture {
        self.post_json(&format!("scenes/{scene}/render"), request).picture()
    }

    pub fn metric(&self, name: &str) -> u64 {
        self.measure(name) as u64
    }

    pub fn measure(&self, name: &str) -> f64 {
        let text = String::from_utf8(self.get("/metrics").body).unwrap();
        text.lines().find_map(|line| line.strip_prefix(&format!("farlight_{name} "))).unwrap().parse().unwrap()
    }
}

impl Reply {
    #[track_caller]
    pub fn expect(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}", String::from_utf8_lossy(&self.body[..self.body.len().min(500)]));
        self
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    pub fn id(self) -> String {
        self.expect(201).json()["id"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn picture(self) -> Picture {
        Picture::decode(&self.expect(200).body)
    }

    /// Checks that this is a problem document with this status, whose detail says `cause`.
    #[track_caller]
    pub fn assert_problem(self, status: u16, cause: &str) {
        let reply = self.expect(status);
        assert_eq!(reply.header("content-type"), "application/problem+json");
        let problem = reply.json();
        assert_eq!(problem["status"], status);
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem} does not say {cause}");
    }
}
