use anyhow::Result;
use farlight_protocol::SceneDocument;
use farlight_scenes::Files;
use rusqlite::params;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Draft, Facts, Store, from_word, states, word};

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
    /// Whether other people's copies can undo its edits.
    pub share_history: bool,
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

/// How many batches of edits can be undone, and redone.
#[derive(Clone, Copy, Debug, Default, Serialize, ToSchema)]
pub struct History {
    pub undo: u32,
    pub redo: u32,
}

/// What saving a scene does to its stored states.
#[derive(Clone, Copy)]
pub enum HistoryChange<'a> {
    Keep,
    Write(&'a Draft<'a>),
    /// The scene with this id has them.
    CopyFrom(&'a str),
    /// It has other objects now. Its old files go too.
    Clear,
}

impl SceneRecord {
    pub fn new(id: String, revision: u64, owner: Option<Owner>, document: SceneDocument, facts: Facts) -> Self {
        let name = document.name.clone().unwrap_or_else(|| id.clone());
        let (sharing, history) = (Sharing::Private, History::default());
        let summary =
            Summary { id, name, revision, builtin: false, owner, sharing, share_history: true, history, facts };
        Self { summary, document }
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

impl Store {
    /// Adds the scene, or replaces it. `files` are added to those that it has.
    pub fn save_scene(
        &self,
        SceneRecord { summary, document }: &SceneRecord,
        files: &Files,
        change: HistoryChange<'_>,
    ) -> Result<()> {
        let mut contents: Vec<&[u8]> = files.iter().map(|(_, bytes)| bytes.as_ref()).collect();
        if let HistoryChange::Write(draft) = change {
            contents.extend(draft.files());
        }
        self.writing(summary.owner_id(), &contents, |transaction, hashes| {
            let History { undo, redo } = summary.history;
            let (document, facts) = (serde_json::to_string(document)?, serde_json::to_string(&summary.facts)?);
            let (revision, sharing) = (summary.revision as i64, word(summary.sharing));
            let query = "INSERT INTO scenes (id, revision, document, facts, applied_batches, undone_batches, sharing, share_history, owner)
                VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9) ON CONFLICT DO UPDATE SET
                revision = ?2, document = ?3, facts = ?4, applied_batches = ?5, undone_batches = ?6, sharing = ?7, share_history = ?8";
            let values = params![summary.id, revision, document, facts, undo, redo, sharing, summary.share_history, summary.owner_id()];
            transaction.prepare_cached(query)?.execute(values)?;
            let empty = |table: &str| transaction.execute(&format!("DELETE FROM {table} WHERE scene_id = ?1"), [&summary.id]).map(drop);
            match change {
                HistoryChange::Keep => {}
                HistoryChange::Write(draft) => {
                    draft.write(transaction)?;
                    empty("edit_batches")?;
                }
                HistoryChange::CopyFrom(original) => states::copy(transaction, original, &summary.id, undo)?,
                HistoryChange::Clear => ["states", "edit_batches", "scene_files"].into_iter().try_for_each(empty)?,
            }
            for ((path, bytes), hash) in files.iter().zip(hashes) {
                let values = params![summary.id, path, hash, bytes.len() as i64];
                transaction.execute("INSERT OR REPLACE INTO scene_files VALUES (?1, ?2, ?3, ?4)", values)?;
            }
            Ok(())
        })
    }

    /// Stores what opening the scene found, whatever the quota.
    pub fn correct_scene(&self, Summary { id, revision, history, facts, sharing, .. }: &Summary) -> Result<()> {
        let query = "UPDATE scenes SET revision = ?2, applied_batches = ?3, undone_batches = ?4, facts = ?5, sharing = ?6 WHERE id = ?1";
        let values =
            params![id, *revision as i64, history.undo, history.redo, serde_json::to_string(facts)?, word(sharing)];
        Ok(self.database().execute(query, values).map(drop)?)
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
        self.scene_files_among(id, |_| true)
    }

    /// Those whose paths are `wanted`.
    pub fn scene_files_among(&self, id: &str, wanted: impl Fn(&str) -> bool) -> Result<Files> {
        let _guard = self.collecting.read();
        let mut files = Files::default();
        for (path, hash) in self.scene_file_hashes(id)?.into_iter().filter(|(path, _)| wanted(path)) {
            files.insert(&path, self.blobs.read(&hash)?.into());
        }
        Ok(files)
    }

    pub fn delete_scene(&self, id: &str) -> Result<()> {
        self.database().execute("DELETE FROM scenes WHERE id = ?1", [id])?;
        self.collect_files()
    }

    fn select_scenes(&self, clause: &'static str, parameters: impl rusqlite::Params) -> Result<Vec<SceneRecord>> {
        let query = format!(
            "SELECT scenes.id, revision, document, facts, applied_batches, undone_batches, sharing, share_history, owner, users.name
            FROM scenes LEFT JOIN users ON users.id = owner {clause}"
        );
        self.select(&query, parameters, |row: (_, i64, String, String, _, _, _, _, _, _)| {
            let (id, revision, document, facts, undo, redo, sharing, share_history, owner, owner_name) = row;
            let (document, facts) = (serde_json::from_str(&document)?, serde_json::from_str(&facts)?);
            let mut record = SceneRecord::new(id, revision as u64, Owner::of(owner, owner_name), document, facts);
            (record.summary.history, record.summary.sharing) = (History { undo, redo }, from_word(sharing)?);
            record.summary.share_history = share_history;
            Ok(record)
        })
    }
}
