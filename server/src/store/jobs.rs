//! Jobs, the files that they have pinned, and their frames.

use std::collections::HashSet;
use std::time::Duration;

use anyhow::{Context, Result};
use farlight_protocol::{JobState, RenderRequest};
use rusqlite::params;
use serde::Serialize;
use utoipa::ToSchema;

use super::{Owner, Store, from_word, word};

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Job {
    pub id: String,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub owner: Option<Owner>,
    pub scene: String,
    /// Of the scene, which all frames show.
    pub revision: u64,
    pub state: JobState,
    /// Frames that are finished.
    pub done: u32,
    pub total: u32,
    /// The highest number among them, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub latest_frame: Option<u32>,
    /// Why it failed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The speed of its animated PNG or GIF, unless another is asked for.
    pub fps: f32,
    /// In seconds since 1970.
    pub created_at: i64,
    /// When a finished job will be deleted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expires_at: Option<i64>,
    /// The hash of the scene as it was.
    #[serde(skip)]
    pub bundle: String,
}

pub struct JobFrame {
    pub label: String,
    pub request: RenderRequest,
    /// Of its picture, once there is one.
    pub hash: Option<String>,
}

/// What a job keeps of its scene.
pub struct JobFiles {
    /// The JSON that names the others.
    pub bundle: Vec<u8>,
    /// The hashes of all that it names.
    pub pinned: HashSet<String>,
    /// Those among them that hold an edited scene's geometry, and may not be stored yet.
    pub geometry: Vec<Vec<u8>>,
}

impl Job {
    pub fn owner_id(&self) -> Option<&str> {
        self.owner.as_ref().map(|owner| owner.id.as_str())
    }
}

impl Store {
    pub fn save_job(&self, job: &Job, frames: &[JobFrame], files: &JobFiles) -> Result<()> {
        let (owner, geometry_bytes) = (job.owner_id(), files.geometry.iter().map(Vec::len).sum::<usize>() as i64);
        let contents = Vec::from_iter([&files.bundle].into_iter().chain(&files.geometry).map(Vec::as_slice));
        self.writing(owner, &contents, |transaction, hashes| {
            let (bundle, geometry) = (&hashes[0], &hashes[1..]);
            transaction.execute(
                "INSERT INTO jobs (id, owner, name, scene_id, revision, bundle, fps, state, geometry_bytes)
                 VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9)",
                params![
                    job.id,
                    owner,
                    job.name,
                    job.scene,
                    job.revision as i64,
                    bundle,
                    job.fps,
                    word(job.state),
                    geometry_bytes
                ],
            )?;
            for hash in files.pinned.iter().chain([bundle]) {
                let bytes =
                    self.blobs.path(hash)?.metadata().context("a file of the scene was deleted meanwhile")?.len();
                let counted = if geometry.contains(hash) { 0 } else { bytes as i64 };
                transaction
                    .execute("INSERT OR IGNORE INTO job_files VALUES (?1, ?2, ?3)", params![job.id, hash, counted])?;
            }
            let mut insert = transaction.prepare("INSERT INTO job_frames VALUES (?1, ?2, NULL, 0, ?3, ?4)")?;
            for (number, frame) in (0u32..).zip(frames) {
                insert.execute(params![job.id, number, frame.label, serde_json::to_string(&frame.request)?])?;
            }
            Ok(())
        })
    }

    /// The newest first.
    pub fn jobs(&self) -> Result<Vec<Job>> {
        self.select_jobs("ORDER BY jobs.rowid DESC", [])
    }

    pub fn job(&self, id: &str) -> Result<Option<Job>> {
        Ok(self.select_jobs("AND jobs.id = ?1", [id])?.pop())
    }

    pub fn job_frame(&self, id: &str, number: u32) -> Result<Option<JobFrame>> {
        let query = "SELECT label, request, hash FROM job_frames WHERE job_id = ?1 AND number = ?2";
        let read = |(label, request, hash): (_, String, _)| {
            Ok(JobFrame { label, request: serde_json::from_str(&request)?, hash })
        };
        Ok(self.select(query, params![id, number], read)?.pop())
    }

    pub fn missing_frames(&self, id: &str) -> Result<Vec<u32>> {
        self.select(
            "SELECT number FROM job_frames WHERE job_id = ?1 AND hash IS NULL ORDER BY number",
            [id],
            |(number,)| Ok(number),
        )
    }

    /// Only a frame's first picture counts, and only while the job runs.
    pub fn save_job_frame(&self, job: &Job, number: u32, picture: &[u8]) -> Result<()> {
        self.writing(job.owner_id(), &[picture], |transaction, hashes| {
            let query = "UPDATE job_frames SET hash = ?3, bytes = ?4 WHERE job_id = ?1 AND number = ?2 AND hash IS NULL
                AND (SELECT state FROM jobs WHERE id = ?1) = 'running'";
            Ok(transaction.execute(query, params![job.id, number, hashes[0], picture.len() as i64]).map(drop)?)
        })
    }

    /// A finished job keeps its state. One that finishes now is kept for `lifetime`.
    pub fn set_job_state(&self, id: &str, state: JobState, error: Option<&str>, lifetime: Duration) -> Result<()> {
        let query = "UPDATE jobs SET state = ?2, error = ?3, expires_at = unixepoch() + ?4 WHERE id = ?1 AND expires_at IS NULL";
        let seconds = state.is_finished().then_some(lifetime.as_secs_f64().ceil() as i64);
        Ok(self.database().execute(query, params![id, word(state), error, seconds]).map(drop)?)
    }

    pub fn delete_job(&self, id: &str) -> Result<()> {
        self.database().execute("DELETE FROM jobs WHERE id = ?1", [id])?;
        self.collect_files()
    }

    pub fn delete_expired_jobs(&self) -> Result<()> {
        Ok(self.database().execute("DELETE FROM jobs WHERE expires_at < unixepoch()", []).map(drop)?)
    }

    fn select_jobs(&self, clause: &'static str, parameters: impl rusqlite::Params) -> Result<Vec<Job>> {
        let frames = "FROM job_frames WHERE job_id = jobs.id";
        let query = format!(
            "SELECT jobs.id, jobs.name, owner, users.name, scene_id, revision, state, (SELECT count(hash) {frames}),
                (SELECT count(*) {frames}), (SELECT max(number) {frames} AND hash IS NOT NULL), error, fps, jobs.created_at,
                expires_at, bundle
            FROM jobs LEFT JOIN users ON users.id = owner WHERE coalesce(expires_at >= unixepoch(), 1) {clause}"
        );
        self.select(&query, parameters, |row| {
            let (
                id,
                name,
                owner,
                owner_name,
                scene,
                revision,
                state,
                done,
                total,
                latest_frame,
                error,
                fps,
                created_at,
                expires_at,
                bundle,
            ) = row;
            let (owner, state, revision) =
                (Owner::of(owner, owner_name), from_word(state)?, i64::cast_unsigned(revision));
            Ok(Job {
                id,
                name,
                owner,
                scene,
                revision,
                state,
                done,
                total,
                latest_frame,
                error,
                fps,
                created_at,
                expires_at,
                bundle,
            })
        })
    }
}
