//! The edits of format version 1, each of which is kept until the state that it leads to is stored.

use anyhow::Result;
use rusqlite::params;

use super::{Draft, Store};

impl Store {
    pub fn scenes_with_batches(&self) -> Result<Vec<String>> {
        self.select("SELECT DISTINCT scene_id FROM edit_batches", [], |(id,)| Ok(id))
    }

    /// The JSON of the one that is applied to the state at `position`.
    pub fn batch(&self, scene: &str, position: u32) -> Result<Option<String>> {
        let query = "SELECT batch FROM edit_batches WHERE scene_id = ?1 AND position = ?2";
        Ok(self.select(query, params![scene, position], |(batch,)| Ok(batch))?.pop())
    }

    /// No quota applies: the work was accepted long ago.
    pub fn replace_batch(&self, scene: &str, position: u32, states: &Draft<'_>) -> Result<()> {
        self.writing(None, &Vec::from_iter(states.files()), |transaction, _| {
            states.write(transaction)?;
            transaction
                .execute("DELETE FROM edit_batches WHERE scene_id = ?1 AND position = ?2", params![scene, position])?;
            Ok(())
        })
    }
}
