//! How much each user has stored. A file counts for everyone and everything that has it, though the disk holds one copy.

use std::fmt;

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

use super::Store;

#[derive(Debug)]
pub struct OverQuota {
    needed: u64,
    quota: u64,
}

const USAGE: &str = "SELECT
    (SELECT coalesce(sum(octet_length(document) + octet_length(facts)), 0) FROM scenes WHERE owner = ?1)
    + (SELECT coalesce(sum(bytes), 0) FROM scene_files WHERE scene_id IN (SELECT id FROM scenes WHERE owner = ?1))
    + (SELECT coalesce(sum(octet_length(batch)), 0) FROM edit_batches WHERE scene_id IN (SELECT id FROM scenes WHERE owner = ?1))
    + (SELECT coalesce(sum(bytes), 0) FROM assets WHERE owner = ?1)
    + (SELECT coalesce(sum(bytes + octet_length(request)), 0) FROM job_frames WHERE job_id IN (SELECT id FROM jobs WHERE owner = ?1))
    + (SELECT coalesce(sum(bytes), 0) FROM (SELECT DISTINCT hash, bytes FROM job_files
        WHERE job_id IN (SELECT id FROM jobs WHERE owner = ?1)
        AND hash NOT IN (SELECT hash FROM scene_files UNION SELECT hash FROM assets)))";

fn usage(database: &Connection, user: &str) -> Result<u64> {
    Ok(database.prepare_cached(USAGE)?.query_row([user], |row| row.get::<_, i64>(0))? as u64)
}

impl Store {
    pub fn usage(&self, user: &str) -> Result<u64> {
        usage(&self.database(), user)
    }

    /// Refuses an upload before any work goes into it.
    pub fn check_quota(&self, owner: Option<&str>, bytes: u64) -> Result<()> {
        let database = self.database();
        let Some((user, quota)) = self.quota_of(&database, owner)? else { return Ok(()) };
        let needed = usage(&database, user)? + bytes;
        if needed > quota { Err(OverQuota { needed, quota }.into()) } else { Ok(()) }
    }

    /// A change that takes no more room is always allowed.
    pub(super) fn within_quota<T>(
        &self,
        database: &Connection,
        owner: Option<&str>,
        change: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let Some((user, quota)) = self.quota_of(database, owner)? else { return change() };
        let (before, outcome, needed) = (usage(database, user)?, change()?, usage(database, user)?);
        if needed > quota.max(before) { Err(OverQuota { needed, quota }.into()) } else { Ok(outcome) }
    }

    fn quota_of<'a>(&self, database: &Connection, owner: Option<&'a str>) -> Result<Option<(&'a str, u64)>> {
        let student = database.query_row("SELECT 1 FROM users WHERE id = ?1 AND role = 'student'", [owner], |_| Ok(()));
        Ok(student.optional()?.and(owner.zip(self.quota)))
    }
}

impl fmt::Display for OverQuota {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [needed, quota] = [self.needed, self.quota].map(|bytes| bytes as f64 / f64::from(1 << 20));
        write!(
            formatter,
            "this would take {needed:.2} MiB of storage, and the quota is {quota:.2} MiB; delete some scenes, pictures or jobs"
        )
    }
}

impl std::error::Error for OverQuota {}
