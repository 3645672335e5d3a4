//! How much each user has stored. A file counts for everyone and everything that has it, though the disk holds one copy.

use std::collections::HashMap;
use std::fmt;

use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, params};

use super::Store;

#[derive(Debug)]
pub struct OverQuota {
    needed: u64,
    quota: u64,
}

/// Edited geometry is the server's way to keep work safe, so it is free up to this many quotas, or at least this
/// many bytes. The rest counts, or edits alone could fill the disk.
const QUOTAS_OF_GEOMETRY: u64 = 4;
const LEAST_FREE_GEOMETRY: u64 = 1 << 30;

/// Each owner's bytes in one pass over each table, for the owners that `filter` lets through. `?1` is the free geometry.
fn usage_query(filter: &str) -> String {
    format!(
        "WITH own_scenes AS (
            SELECT id, owner, applied_batches, octet_length(document) + octet_length(facts) AS bytes FROM scenes WHERE {filter}),
        own_jobs AS (SELECT id, owner, geometry_bytes FROM jobs WHERE {filter})
        SELECT owner, sum(bytes) + max(0, sum(geometry) - ?1) FROM (
            SELECT owner, bytes, 0 AS geometry FROM own_scenes
            UNION ALL SELECT owner, scene_files.bytes, 0 FROM own_scenes CROSS JOIN scene_files ON id = scene_id
            UNION ALL SELECT owner, iif(position <= applied_batches, states.bytes, 0), geometry_bytes
                FROM own_scenes CROSS JOIN states ON id = scene_id
            UNION ALL SELECT owner, octet_length(batch), 0 FROM own_scenes CROSS JOIN edit_batches ON id = scene_id
            UNION ALL SELECT owner, bytes, 0 FROM assets WHERE {filter}
            UNION ALL SELECT owner, 0, geometry_bytes FROM own_jobs
            UNION ALL SELECT owner, bytes + octet_length(request), 0 FROM own_jobs CROSS JOIN job_frames ON id = job_id
            UNION ALL SELECT owner, bytes, 0 FROM (
                SELECT DISTINCT owner, hash, bytes FROM own_jobs CROSS JOIN job_files ON id = job_id
                WHERE hash NOT IN (SELECT hash FROM scene_files) AND hash NOT IN (SELECT hash FROM assets))
        ) GROUP BY owner"
    )
}

impl Store {
    pub fn usage(&self, user: &str) -> Result<u64> {
        self.usage_in(&self.database(), user)
    }

    /// By users' ids. Those who have stored nothing are left out.
    pub fn usage_of_all(&self) -> Result<HashMap<String, u64>> {
        let rows =
            self.select(&usage_query("owner IS NOT NULL"), [self.free_geometry()], |(owner, bytes): (String, i64)| {
                Ok((owner, bytes as u64))
            })?;
        Ok(HashMap::from_iter(rows))
    }

    /// Refuses an upload before any work goes into it.
    pub fn check_quota(&self, owner: Option<&str>, bytes: u64) -> Result<()> {
        let database = self.database();
        let Some((user, quota)) = self.quota_of(&database, owner)? else { return Ok(()) };
        let needed = self.usage_in(&database, user)? + bytes;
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
        let (before, outcome, needed) = (self.usage_in(database, user)?, change()?, self.usage_in(database, user)?);
        if needed > quota.max(before) { Err(OverQuota { needed, quota }.into()) } else { Ok(outcome) }
    }

    fn usage_in(&self, database: &Connection, user: &str) -> Result<u64> {
        let mut query = database.prepare_cached(&usage_query("owner = ?2"))?;
        let bytes = query.query_row(params![self.free_geometry(), user], |row| row.get::<_, i64>(1)).optional()?;
        Ok(bytes.unwrap_or(0) as u64)
    }

    fn free_geometry(&self) -> i64 {
        let bytes = self.quota.unwrap_or(u64::MAX).saturating_mul(QUOTAS_OF_GEOMETRY).max(LEAST_FREE_GEOMETRY);
        i64::try_from(bytes).unwrap_or(i64::MAX)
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
