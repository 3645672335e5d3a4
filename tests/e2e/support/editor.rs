use serde_json::{Value, json};

use super::{Client, Reply};

/// One scene of a server, to be edited.
pub struct Editor<'a> {
    pub server: &'a Client,
    pub id: String,
}

impl<'a> Editor<'a> {
    pub fn upload(server: &'a Client, contents: impl AsRef<[u8]>) -> Self {
        Self { server, id: server.upload(contents) }
    }

    /// From −0.5 to 0.5. Its faces look along +X, −X, +Y, −Y, +Z and −Z.
    pub fn cube(server: &'a Client) -> Self {
        Self { server, id: server.scene(json!([{"type": "box"}])) }
    }

    pub fn of(server: &'a Client, id: &str) -> Self {
        Self { server, id: id.to_owned() }
    }

    pub fn summary(&self) -> Value {
        self.server.get(&format!("scenes/{}", self.id)).expect(200).json()
    }

    /// `undo` or `redo`.
    #[track_caller]
    pub fn step(&self, verb: &str) -> Value {
        self.post(verb, json!({})).expect(200).json()
    }

    pub fn get(&self, route: &str) -> Reply {
        self.server.get(&format!("scenes/{}/{route}", self.id))
    }

    pub fn post(&self, route: &str, body: Value) -> Reply {
        self.server.post_json(&format!("scenes/{}/{route}", self.id), &body)
    }

    /// Applies one edit, by default to object 0, and gives its result.
    #[track_caller]
    pub fn edit(&self, mut edit: Value) -> Value {
        if edit["op"] != "add_object" && edit.get("object").is_none() {
            edit["object"] = json!(0);
        }
        self.post("edits", json!({"edits": [edit]})).expect(200).json()["results"][0].take()
    }

    /// The `vertices`, `edges` or `faces` of object 0.
    pub fn list(&self, kind: &str) -> Vec<Value> {
        self.get(&format!("objects/0/{kind}?limit=1000")).expect(200).json()["items"].as_array().unwrap().clone()
    }

    pub fn counts(&self) -> [usize; 3] {
        ["vertices", "edges", "faces"].map(|kind| self.list(kind).len())
    }

    pub fn positions(&self) -> Vec<[f32; 3]> {
        let position = |vertex: &Value| serde_json::from_value(vertex["position"].clone()).unwrap();
        self.list("vertices").iter().map(position).collect()
    }
}
