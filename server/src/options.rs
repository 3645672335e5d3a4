//! The command line. Every flag can also be set as a `FARLIGHT_*` variable.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum, value_parser};
use serde::Serialize;
use utoipa::ToSchema;

/// Keeps 3D scenes on the GPU and sends pictures of them to browsers and scripts.
#[derive(Parser)]
#[command(name = "farlight", version)]
pub enum Command {
    /// Serve the web client and the API
    Serve(ServeOptions),
    /// List the graphics adapters, and render a test frame on the one that would be used
    Doctor(GpuOptions),
}

#[derive(Args)]
pub struct ServeOptions {
    /// Address and port to listen on. It must be a loopback address; port 0 takes a free port
    #[arg(long, env = "FARLIGHT_BIND", value_name = "ADDRESS", default_value = "127.0.0.1:8080", value_parser = address)]
    pub bind: SocketAddr,
    /// Folder that keeps uploads [default: `farlight` in your user data folder]
    #[arg(long, env = "FARLIGHT_DATA", value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// How users sign in
    #[arg(long, env = "FARLIGHT_AUTH", value_enum, default_value = "none")]
    pub auth: Auth,
    #[command(flatten)]
    pub gpu: GpuOptions,
    /// Memory for parsed scenes; beyond it the least recently used are read from disk again when needed
    #[arg(long, env = "FARLIGHT_SCENE_MEMORY", value_name = "SIZE", default_value = "2GiB", value_parser = size)]
    pub scene_memory: u64,
    #[command(flatten, next_help_heading = "Limits")]
    pub limits: Limits,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Auth {
    /// Nobody signs in, so only this machine may connect
    None,
}

#[derive(Args)]
pub struct GpuOptions {
    /// The adapter's number in `farlight doctor`, or part of its name [default: the best one]
    #[arg(long, env = "FARLIGHT_ADAPTER", value_name = "NAME")]
    pub adapter: Option<String>,
    /// GPU memory for scenes, shadow maps and pictures together; the least recently used make room
    #[arg(long, env = "FARLIGHT_GPU_MEMORY", value_name = "SIZE", default_value = "4GiB", value_parser = size)]
    pub gpu_memory: u64,
}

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

impl GpuOptions {
    pub fn settings(&self) -> farlight_render::Settings {
        farlight_render::Settings {
            adapter: self.adapter.clone().filter(|name| !name.is_empty()),
            memory_budget: self.gpu_memory,
        }
    }
}

impl Limits {
    pub fn for_import(&self) -> farlight_scenes::Limits {
        farlight_scenes::Limits {
            max_bytes: self.max_upload_bytes,
            max_triangles: self.max_triangles,
            max_texture_bytes: self.max_texture_bytes,
        }
    }
}

fn address(text: &str) -> Result<SocketAddr, String> {
    // `localhost` may name both kinds of address, and clients try IPv4 at least.
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "give an address and a port, such as 127.0.0.1:8080".into())
}

/// Bytes, or a number with a unit. K, M and G count in 1024s however they are spelled.
fn size(text: &str) -> Result<u64, String> {
    let lowered = text.trim().to_lowercase();
    let (number, unit) = lowered.split_at(lowered.find(char::is_alphabetic).unwrap_or(lowered.len()));
    let power =
        ["", "k", "m", "g", "t"].iter().position(|prefix| *prefix == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("give a size such as 512MiB or 2GiB".into()),
    }
}
