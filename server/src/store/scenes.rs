use anyhow::Result;
use farlight_protocol::{Bounds, EditBatch, SceneDocument, Vector};
use farlight_scenes::{Files, Scene};
use rusqlite::params;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Store;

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
    pub history: History,
    #[serde(flatten)]
    pub facts: Facts,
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
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct Animation {
    pub name: String,
    /// Seconds.
    pub duration: f32,
}

impl SceneRecord {
    pub fn new(id: String, revision: u64, document: SceneDocument, facts: Facts) -> Self {
        let name = document.name.clone().unwrap_or_else(|| id.clone());
        Self { summary: Summary { id, name, revision, builtin: false, history: History::default(), facts }, document }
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
        self.writing(|| {
            let hashed: Vec<(&str, String)> =
                files.iter().map(|(path, bytes)| Ok((path, self.blobs.write(bytes)?))).collect::<Result<_>>()?;
            let mut database = self.database();
            let transaction = database.transaction()?;
            let History { undo, redo } = summary.history;
            transaction.execute(
                "INSERT INTO scenes (id, revision, document, facts, applied_batches, undone_batches) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
                 ON CONFLICT DO UPDATE SET revision = ?2, document = ?3, facts = ?4, applied_batches = ?5, undone_batches = ?6",
                params![summary.id, summary.revision as i64, serde_json::to_string(document)?, serde_json::to_string(&summary.facts)?, undo, redo],
            )?;
            transaction.execute("DELETE FROM edit_batches WHERE scene_id = ?1 AND position >= ?2", params![summary.id, undo + redo])?;
            if let HistoryChange::Append(batch) = change {
                let values = params![summary.id, undo - 1, serde_json::to_string(batch)?];
                transaction.execute("INSERT OR REPLACE INTO edit_batches VALUES (?1, ?2, ?3)", values)?;
            }
            for (path, hash) in hashed {
                transaction.execute(
                    "INSERT OR REPLACE INTO scene_files VALUES (?1, ?2, ?3)",
                    params![summary.id, path, hash],
                )?;
            }
            Ok(transaction.commit()?)
        })
    }

    /// The newest first.
    pub fn scenes(&self) -> Result<Vec<SceneRecord>> {
        self.select_scenes("ORDER BY rowid DESC", [])
    }

    pub fn scene(&self, id: &str) -> Result<Option<SceneRecord>> {
        Ok(self.select_scenes("WHERE id = ?1", [id])?.pop())
    }

    pub fn scene_files(&self, id: &str) -> Result<Files> {
        let _guard = self.collecting.read();
        let rows: Vec<(String, String)> = {
            let database = self.database();
            let mut query = database.prepare("SELECT path, hash FROM scene_files WHERE scene_id = ?1 ORDER BY path")?;
            query.query_map([id], |row| row.try_into())?.collect::<Result<_, _>>()?
        };
        let mut files = Files::default();
        for (path, hash) in rows {
            files.insert(&path, self.blobs.read(&hash)?.into());
        }
        Ok(files)
    }

    /// Counted from 0, in the order that they were applied.
    pub fn batches(&self, id: &str, range: std::ops::Range<u32>) -> Result<Vec<EditBatch>> {
        let database = self.database();
        let mut query = database.prepare_cached(
            "SELECT batch FROM edit_batches WHERE scene_id = ?1 AND position >= ?2 AND position < ?3 ORDER BY position",
        )?;
        query
            .query_and_then(params![id, range.start, range.end], |row| {
                Ok(serde_json::from_str(&row.get::<_, String>(0)?)?)
            })?
            .collect()
    }

    pub fn delete_scene(&self, id: &str) -> Result<()> {
        self.database().execute("DELETE FROM scenes WHERE id = ?1", [id])?;
        self.collect_files()
    }

    fn select_scenes(&self, clause: &'static str, parameters: impl rusqlite::Params) -> Result<Vec<SceneRecord>> {
        let database = self.database();
        let mut query = database.prepare_cached(&format!(
            "SELECT id, revision, document, facts, applied_batches, undone_batches FROM scenes {clause}"
        ))?;
        let rows = query.query_and_then(parameters, |row| {
            let (id, revision, document, facts, undo, redo): (String, i64, String, String, u32, u32) =
                row.try_into()?;
            let mut record =
                SceneRecord::new(id, revision as u64, serde_json::from_str(&document)?, serde_json::from_str(&facts)?);
            record.summary.history = History { undo, redo };
            Ok(record)
        })?;
        rows.collect()
    }
}
