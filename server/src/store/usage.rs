//! How much each user has stored. A file counts for everyone and everything that has it, though the disk holds one copy.

use std::collections::HashMap;
use std::fmt;

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension};

use super::Store;

#[derive(Debug)]
pub struct OverQuota {
    needed: u64,
    quota: u64,
}

/// Each user's bytes, in one pass over each table. `?1` narrows it to one user, unless it is null.
const USAGE: &str = "WITH
    own_scenes AS (SELECT id, owner, octet_length(document) + octet_length(facts) AS bytes FROM scenes WHERE owner = coalesce(?1, owner)),
    own_jobs AS (SELECT id, owner FROM jobs WHERE owner = coalesce(?1, owner))
    SELECT owner, sum(bytes) FROM (
        SELECT owner, bytes FROM own_scenes
        UNION ALL SELECT owner, scene_files.bytes FROM own_scenes CROSS JOIN scene_files ON id = scene_id
        UNION ALL SELECT owner, octet_length(batch) FROM own_scenes CROSS JOIN edit_batches ON id = scene_id
        UNION ALL SELECT owner, bytes FROM assets WHERE owner = coalesce(?1, owner)
        UNION ALL SELECT owner, bytes + octet_length(request) FROM own_jobs CROSS JOIN job_frames ON id = job_id
        UNION ALL SELECT owner, bytes FROM (SELECT DISTINCT owner, hash, bytes FROM own_jobs CROSS JOIN job_files ON id = job_id
            WHERE hash NOT IN (SELECT hash FROM scene_files UNION SELECT hash FROM assets))
    ) GROUP BY owner";

fn usage(database: &Connection, user: &str) -> Result<u64> {
    Ok(database.prepare_cached(USAGE)?.query_row([user], |row| row.get::<_, i64>(1)).optional()?.unwrap_or(0) as u64)
}

impl Store {
    pub fn usage(&self, user: &str) -> Result<u64> {
        usage(&self.database(), user)
    }

    /// By users' ids. Those who have stored nothing are left out.
    pub fn usage_of_all(&self) -> Result<HashMap<String, u64>> {
        let rows = self.select(USAGE, [None::<&str>], |(owner, bytes): (String, i64)| Ok((owner, bytes as u64)))?;
        Ok(HashMap::from_iter(rows))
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
