use anyhow::Result;
use rusqlite::{OptionalExtension, params};
use serde::Serialize;
use utoipa::ToSchema;

use super::Store;

/// An uploaded panorama. Use it as `{"type": "hdr", "source": id}`.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct EnvironmentSummary {
    pub id: String,
    pub name: String,
    /// The size at which it is used.
    pub width: u32,
    pub height: u32,
}

impl Store {
    pub fn save_environment(&self, summary: &EnvironmentSummary, contents: &[u8]) -> Result<()> {
        self.writing(|| {
            let hash = self.blobs.write(contents)?;
            let values = params![summary.id, summary.name, hash, summary.width, summary.height];
            self.database().execute(
                "INSERT INTO environments (id, name, hash, width, height) VALUES (?1, ?2, ?3, ?4, ?5)",
                values,
            )?;
            Ok(())
        })
    }

    /// The newest first.
    pub fn environments(&self) -> Result<Vec<EnvironmentSummary>> {
        let database = self.database();
        let mut query = database.prepare("SELECT id, name, width, height FROM environments ORDER BY rowid DESC")?;
        let summary = |(id, name, width, height)| EnvironmentSummary { id, name, width, height };
        Ok(query.query_map([], |row| row.try_into().map(summary))?.collect::<Result<_, _>>()?)
    }

    pub fn environment_file(&self, id: &str) -> Result<Option<Vec<u8>>> {
        let _guard = self.collecting.read();
        let hash: Option<String> = self
            .database()
            .query_row("SELECT hash FROM environments WHERE id = ?1", [id], |row| row.get(0))
            .optional()?;
        hash.map(|hash| self.blobs.read(&hash)).transpose()
    }

    /// Says whether there was one.
    pub fn delete_environment(&self, id: &str) -> Result<bool> {
        let deleted = self.database().execute("DELETE FROM environments WHERE id = ?1", [id])?;
        self.collect_files()?;
        Ok(deleted > 0)
    }
}
