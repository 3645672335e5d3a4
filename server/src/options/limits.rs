//! What the server refuses to go beyond, in all and for each student.

use clap::{Args, value_parser};
use farlight_protocol::{Invalid, RenderRequest};
use serde::Serialize;
use utoipa::ToSchema;

use super::values::size;

/// What the server refuses to go beyond.
#[derive(Args, Clone, Copy, Serialize, ToSchema)]
pub struct Limits {
    /// Size of an upload, and of what a zip in it unpacks to
    #[arg(long = "max-upload", env = "FARLIGHT_MAX_UPLOAD", value_name = "SIZE", default_value = "256MiB", value_parser = size)]
    pub max_upload_bytes: u64,
    /// Triangles in a scene, counting every instance
    #[arg(long, env = "FARLIGHT_MAX_TRIANGLES", value_name = "COUNT", default_value_t = 10_000_000, value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    pub max_triangles: u64,
    /// Size of a scene's textures once decoded
    #[arg(long = "max-textures", env = "FARLIGHT_MAX_TEXTURES", value_name = "SIZE", default_value = "1GiB", value_parser = size)]
    pub max_texture_bytes: u64,
    /// Pixels along a side of a picture, up to 8192
    #[arg(long, env = "FARLIGHT_MAX_SIDE", value_name = "PIXELS", default_value_t = 8192, value_parser = value_parser!(u32).range(1..=8192))]
    pub max_side: u32,
    /// Samples a pixel, up to 65536
    #[arg(long, env = "FARLIGHT_MAX_SAMPLES", value_name = "COUNT", default_value_t = 16384, value_parser = value_parser!(u32).range(1..=65536))]
    pub max_samples: u32,
    /// Pictures that may be waiting or under way at once
    #[arg(long, env = "FARLIGHT_MAX_QUEUE", value_name = "COUNT", default_value_t = 256, value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub max_queue: u32,
}

/// What each student may use. Visitors who came by a link share one such allowance, and teachers have none.
#[derive(Args, Clone, Copy, Serialize, ToSchema)]
pub struct Quotas {
    /// Disk space for a student's scenes, pictures and job results
    #[arg(long = "user-storage", env = "FARLIGHT_USER_STORAGE", value_name = "SIZE", default_value = "1GiB", value_parser = size)]
    pub storage_bytes: u64,
    /// GPU memory for a student's frames under way, with their scenes
    #[arg(long = "user-gpu-memory", env = "FARLIGHT_USER_GPU_MEMORY", value_name = "SIZE", default_value = "1.5GiB", value_parser = size)]
    pub gpu_memory_bytes: u64,
    /// A student's open streams
    #[arg(long = "user-streams", env = "FARLIGHT_USER_STREAMS", value_name = "COUNT", default_value_t = 8, value_parser = value_parser!(u32).range(1..=100_000))]
    pub streams: u32,
    /// A student's requests that may be waiting or under way at once
    #[arg(long = "user-queue", env = "FARLIGHT_USER_QUEUE", value_name = "COUNT", default_value_t = 16, value_parser = value_parser!(u32).range(1..=100_000))]
    pub queue: u32,
    /// A student's unfinished jobs
    #[arg(long = "user-jobs", env = "FARLIGHT_USER_JOBS", value_name = "COUNT", default_value_t = 8, value_parser = value_parser!(u32).range(1..=100_000))]
    pub jobs: u32,
}

impl Limits {
    pub fn for_import(&self) -> farlight_scenes::Limits {
        farlight_scenes::Limits {
            max_bytes: self.max_upload_bytes,
            max_triangles: self.max_triangles,
            max_texture_bytes: self.max_texture_bytes,
        }
    }

    pub fn check(&self, request: &RenderRequest) -> Result<(), Invalid> {
        let Limits { max_side, max_samples, .. } = *self;
        let [width, height] = request.size();
        let measures = [
            ("width", width, max_side),
            ("height", height, max_side),
            ("samples", request.sample_count(), max_samples),
        ];
        match measures.into_iter().find(|(_, asked, most)| asked > most) {
            Some((field, asked, most)) => {
                Err(Invalid::new(field, format!("must be at most {most} on this server, not {asked}")))
            }
            None => Ok(()),
        }
    }
}
