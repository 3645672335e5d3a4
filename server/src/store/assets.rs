//! Files that were uploaded apart from any scene.

use anyhow::Result;
use rusqlite::{Transaction, params};
use serde::Serialize;
use utoipa::ToSchema;

use super::users::HEIR;
use super::{OverQuota, Store, word};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum AssetKind {
    /// A panorama.
    Environment,
    Image,
}

/// An uploaded panorama or image.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Asset {
    pub id: String,
    pub name: String,
    /// The size at which it is used.
    pub width: u32,
    pub height: u32,
    #[serde(skip)]
    pub owner: Option<String>,
    #[serde(skip)]
    pub hash: String,
}

impl Store {
    pub fn save_asset(&self, kind: AssetKind, asset: &Asset, contents: &[u8]) -> Result<()> {
        self.writing(asset.owner.as_deref(), &[contents], |transaction, hashes| {
            transaction.execute(
                "INSERT INTO assets (id, owner, kind, name, hash, bytes, width, height) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
                params![asset.id, asset.owner, word(kind), asset.name, hashes[0], contents.len() as i64, asset.width, asset.height],
            )?;
            Ok(())
        })
    }

    /// The newest first.
    pub fn assets(&self, kind: AssetKind) -> Result<Vec<Asset>> {
        self.select_assets("ORDER BY rowid DESC", params![word(kind)])
    }

    pub fn asset(&self, kind: AssetKind, id: &str) -> Result<Option<Asset>> {
        Ok(self.select_assets("AND id = ?2", params![word(kind), id])?.pop())
    }

    pub fn asset_file(&self, kind: AssetKind, id: &str) -> Result<Option<Vec<u8>>> {
        let _guard = self.collecting.read();
        self.asset(kind, id)?.map(|asset| self.blobs.read(&asset.hash)).transpose()
    }

    /// To the first of `takers` whose quota has room for it, or else to a teacher.
    pub fn give_asset<'a>(&self, id: &str, takers: impl IntoIterator<Item = Option<&'a str>>) -> Result<()> {
        for taker in takers {
            let give = |transaction: &Transaction<'_>, _: &[String]| {
                Ok(transaction.execute("UPDATE assets SET owner = ?2 WHERE id = ?1", params![id, taker]).map(drop)?)
            };
            match self.writing(taker, &[], give) {
                Err(error) if error.is::<OverQuota>() => {}
                outcome => return outcome,
            }
        }
        let to_teacher = format!("UPDATE assets SET owner = {HEIR} WHERE id = ?2");
        Ok(self.database().execute(&to_teacher, params![None::<&str>, id]).map(drop)?)
    }

    pub fn delete_asset(&self, id: &str) -> Result<()> {
        self.database().execute("DELETE FROM assets WHERE id = ?1", [id])?;
        self.collect_files()
    }

    fn select_assets(&self, clause: &'static str, parameters: impl rusqlite::Params) -> Result<Vec<Asset>> {
        let query = format!("SELECT id, name, width, height, owner, hash FROM assets WHERE kind = ?1 {clause}");
        self.select(&query, parameters, |(id, name, width, height, owner, hash)| {
            Ok(Asset { id, name, width, height, owner, hash })
        })
    }
}
