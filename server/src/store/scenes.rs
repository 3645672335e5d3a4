use anyhow::Result;
use farlight_protocol::{Bounds, EditBatch, SceneDocument, Vector};
use farlight_scenes::{Files, Scene};
use rusqlite::params;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Store, from_word, word};

/// A scene's summary with its document.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct SceneRecord {
    #[serde(flatten)]
    pub summary: Summary,
    pub document: SceneDocument,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Summary {
    pub id: String,
    pub name: String,
    /// Starts at 1, and grows with every change.
    pub revision: u64,
    /// Built-in scenes cannot be changed or deleted; editing one makes a copy.
    pub builtin: bool,
    /// Absent for a built-in scene, and while nobody signs in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub owner: Option<Owner>,
    pub sharing: Sharing,
    pub history: History,
    #[serde(flatten)]
    pub facts: Facts,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Owner {
    pub id: String,
    pub name: String,
}

/// Who may view and copy a scene, besides its owner and the teachers: nobody, everybody who has signed in, or anybody
/// who knows its id.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Sharing {
    Private,
    Class,
    Link,
}

/// What importing a scene found. It is stored, so that listing scenes imports none.
#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Facts {
    /// Counting every instance.
    pub triangles: u64,
    /// At time 0.
    pub bounds: Bounds,
    /// What was missing from the files, or could not be drawn.
    pub warnings: Vec<String>,
    /// How many cameras the files hold, for `camera.index`.
    pub cameras: u32,
    pub animations: Vec<Animation>,
    /// Names for the request's `variant`.
    pub variants: Vec<String>,
}

/// How many batches of edits can be undone, and redone.
#[derive(Clone, Copy, Debug, Default, Serialize, ToSchema)]
pub struct History {
    pub undo: u32,
    pub redo: u32,
}

/// What saving a scene does to its stored batches. Those beyond its history are always dropped.
#[derive(Clone, Copy)]
pub enum HistoryChange<'a> {
    Keep,
    /// As the last one that is applied.
    Append(&'a EditBatch),
    /// The scene with this id has them.
    CopyFrom(&'a str),
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Animation {
    pub name: String,
    /// Seconds.
    pub duration: f32,
}

impl SceneRecord {
    pub fn new(id: String, revision: u64, owner: Option<Owner>, document: SceneDocument, facts: Facts) -> Self {
        let name = document.name.clone().unwrap_or_else(|| id.clone());
        let (sharing, history) = (Sharing::Private, History::default());
        Self { summary: Summary { id, name, revision, builtin: false, owner, sharing, history, facts }, document }
    }
}

impl Summary {
    pub fn owner_id(&self) -> Option<&str> {
        self.owner.as_ref().map(|owner| owner.id.as_str())
    }
}

impl Owner {
    pub(super) fn of(id: Option<String>, name: Option<String>) -> Option<Self> {
        id.zip(name).map(|(id, name)| Self { id, name })
    }
}

impl Facts {
    pub fn of(scene: &Scene) -> Self {
        let model = scene.model();
        Self {
            triangles: model.triangles(),
            bounds: Bounds { min: Vector(model.bounds.min.into()), max: Vector(model.bounds.max.into()) },
            warnings: scene.warnings().to_vec(),
            cameras: model.cameras.len() as u32,
            animations: scene
                .animations()
                .into_iter()
                .map(|found| Animation { name: found.name, duration: found.duration })
                .collect(),
            variants: scene.variants(),
        }
    }
}

impl Store {
    /// Adds the scene, or replaces it. `files` are added to those that it has.
    pub fn save_scene(
        &self,
        SceneRecord { summary, document }: &SceneRecord,
        files: &Files,
        change: HistoryChange<'_>,
    ) -> Result<()> {
        let contents: Vec<&[u8]> = files.iter().map(|(_, bytes)| bytes.as_ref()).collect();
        self.writing(summary.owner_id(), &contents, |transaction, hashes| {
            let History { undo, redo } = summary.history;
            let (document, facts) = (serde_json::to_string(document)?, serde_json::to_string(&summary.facts)?);
            transaction.execute(
                "INSERT INTO scenes (id, revision, document, facts, applied_batches, undone_batches, sharing, owner)
                 VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)
                 ON CONFLICT DO UPDATE SET revision = ?2, document = ?3, facts = ?4, applied_batches = ?5, undone_batches = ?6, sharing = ?7",
                params![summary.id, summary.revision as i64, document, facts, undo, redo, word(summary.sharing), summary.owner_id()],
            )?;
            transaction.execute("DELETE FROM edit_batches WHERE scene_id = ?1 AND position >= ?2", params![summary.id, undo + redo])?;
            match change {
                HistoryChange::Keep => 0,
                HistoryChange::Append(batch) => {
                    let values = params![summary.id, undo - 1, serde_json::to_string(batch)?];
                    transaction.execute("INSERT OR REPLACE INTO edit_batches VALUES (?1, ?2, ?3)", values)?
                }
                HistoryChange::CopyFrom(original) => transaction.execute(
                    "INSERT INTO edit_batches SELECT ?1, position, batch FROM edit_batches WHERE scene_id = ?2 AND position < ?3",
                    params![summary.id, original, undo],
                )?,
            };
            for ((path, bytes), hash) in files.iter().zip(hashes) {
                let values = params![summary.id, path, hash, bytes.len() as i64];
                transaction.execute("INSERT OR REPLACE INTO scene_files VALUES (?1, ?2, ?3, ?4)", values)?;
            }
            Ok(())
        })
    }

    /// The newest first.
    pub fn scenes(&self) -> Result<Vec<SceneRecord>> {
        self.select_scenes("ORDER BY scenes.rowid DESC", [])
    }

    pub fn scene(&self, id: &str) -> Result<Option<SceneRecord>> {
        Ok(self.select_scenes("WHERE scenes.id = ?1", [id])?.pop())
    }

    /// Paths and hashes.
    pub fn scene_file_hashes(&self, id: &str) -> Result<Vec<(String, String)>> {
        self.select("SELECT path, hash FROM scene_files WHERE scene_id = ?1 ORDER BY path", [id], Ok)
    }

    pub fn scene_files(&self, id: &str) -> Result<Files> {
        let _guard = self.collecting.read();
        let mut files = Files::default();
        for (path, hash) in self.scene_file_hashes(id)? {
            files.insert(&path, self.blobs.read(&hash)?.into());
        }
        Ok(files)
    }

    /// Counted from 0, in the order that they were applied.
    pub fn batches(&self, id: &str, range: std::ops::Range<u32>) -> Result<Vec<EditBatch>> {
        let query =
            "SELECT batch FROM edit_batches WHERE scene_id = ?1 AND position >= ?2 AND position < ?3 ORDER BY position";
        self.select(query, params![id, range.start, range.end], |(batch,): (String,)| Ok(serde_json::from_str(&batch)?))
    }

    pub fn delete_scene(&self, id: &str) -> Result<()> {
        self.database().execute("DELETE FROM scenes WHERE id = ?1", [id])?;
        self.collect_files()
    }

    fn select_scenes(&self, clause: &'static str, parameters: impl rusqlite::Params) -> Result<Vec<SceneRecord>> {
        let query = format!(
            "SELECT scenes.id, revision, document, facts, applied_batches, undone_batches, sharing, owner, users.name
            FROM scenes LEFT JOIN users ON users.id = owner {clause}"
        );
        self.select(&query, parameters, |row: (_, i64, String, String, _, _, _, _, _)| {
            let (id, revision, document, facts, undo, redo, sharing, owner, owner_name) = row;
            let (document, facts) = (serde_json::from_str(&document)?, serde_json::from_str(&facts)?);
            let mut record = SceneRecord::new(id, revision as u64, Owner::of(owner, owner_name), document, facts);
            (record.summary.history, record.summary.sharing) = (History { undo, redo }, from_word(sharing)?);
            Ok(record)
        })
    }
}
