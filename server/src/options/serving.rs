//! The flags of the commands that keep running: `serve` and `worker`.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};
use farlight_render::{CardSettings, DriverProfile};

use super::values::{address, duration, size, web_address};
use super::{DataOptions, Limits, LogFormat, Quotas};

#[derive(Args)]
pub struct ServeOptions {
    /// Address and port to listen on. Any but a loopback address demands accounts; port 0 takes a free port
    #[arg(long, env = "FARLIGHT_BIND", value_name = "ADDRESS", default_value = "127.0.0.1:8080", value_parser = address)]
    pub bind: SocketAddr,
    #[command(flatten)]
    pub data: DataOptions,
    /// Whether users sign in [default: `none` on loopback without --public-url, else `required`]
    #[arg(long, env = "FARLIGHT_AUTH", value_enum)]
    pub auth: Option<Auth>,
    /// The address at which users reach the server through a proxy, with any path
    #[arg(long, env = "FARLIGHT_PUBLIC_URL", value_name = "URL", value_parser = web_address)]
    pub public_url: Option<String>,
    /// Memory for parsed scenes; beyond it the least recently used are read from disk again when needed
    #[arg(long, env = "FARLIGHT_SCENE_MEMORY", value_name = "SIZE", default_value = "2GiB", value_parser = size)]
    pub scene_memory: u64,
    /// How long a connection may stay silent or stalled; a stream is pinged after this, and gets as long again
    #[arg(long, env = "FARLIGHT_IDLE_TIMEOUT", value_name = "TIME", default_value = "30s", value_parser = duration)]
    pub idle_timeout: Duration,
    /// How long a finished job and its pictures are kept
    #[arg(long, env = "FARLIGHT_JOB_LIFETIME", value_name = "TIME", default_value = "24h", value_parser = duration)]
    pub job_lifetime: Duration,
    #[arg(long, env = "FARLIGHT_LOG_FORMAT", value_enum, default_value = "text", help = "How the log is written")]
    pub log_format: LogFormat,
    #[command(flatten, next_help_heading = "Rendering")]
    pub engine: EngineOptions,
    #[command(flatten, next_help_heading = "Limits")]
    pub limits: Limits,
    #[command(flatten, next_help_heading = "Quotas for each student")]
    pub quotas: Quotas,
    #[command(flatten, next_help_heading = "Workers on other machines")]
    pub nats: NatsOptions,
    /// Pieces of one job that may be with the workers at once; at least the number of workers
    #[arg(long, env = "FARLIGHT_JOB_WINDOW", value_name = "COUNT", default_value_t = 16, value_parser = value_parser!(u32).range(1..=1000))]
    pub job_window: u32,
}

#[derive(Args)]
pub struct WorkerOptions {
    #[command(flatten)]
    pub nats: NatsOptions,
    #[command(flatten)]
    pub data: DataOptions,
    /// Disk space for scenes' files, which are kept in `cache` in the data folder
    #[arg(long, env = "FARLIGHT_CACHE_SIZE", value_name = "SIZE", default_value = "8GiB", value_parser = size)]
    pub cache_size: u64,
    /// Start even with no graphics adapter. Jobs that need one may then fail
    #[arg(long, env = "FARLIGHT_WITHOUT_ADAPTER", value_name = "BOOL", action = clap::ArgAction::Set, num_args = 0..=1)]
    #[arg(default_value_t = false, default_missing_value = "true")]
    pub without_adapter: bool,
    #[arg(long, env = "FARLIGHT_LOG_FORMAT", value_enum, default_value = "text", help = "How the log is written")]
    pub log_format: LogFormat,
    #[command(flatten, next_help_heading = "Rendering")]
    pub engine: EngineOptions,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Auth {
    /// Nobody signs in, so only this machine may connect
    None,
    /// Everybody needs a token or a sign-in link
    Required,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ProfileChoice {
    /// Whichever suits each adapter
    Auto,
    /// A GPU: several steps in flight, timed by the card
    Hardware,
    /// A driver that runs on the CPU, and is spared what it is slow at
    Software,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum RayQueries {
    /// On a card that has them. A driver on the CPU is faster without
    Auto,
    /// Do not start without them
    On,
    /// Walk a BVH in the shader
    Off,
}

#[derive(Args, Clone)]
pub struct GpuOptions {
    /// The adapter's number in `farlight doctor`, or part of its name, vendor or driver. Several numbers with commas,
    /// or `all` for every hardware adapter, share the work [default: the best one]
    #[arg(long, env = "FARLIGHT_ADAPTER", value_name = "NAME")]
    pub adapter: Option<String>,
    /// Which kind of driver to render for. Pictures are alike; only their speed differs
    #[arg(long, env = "FARLIGHT_DRIVER_PROFILE", value_name = "PROFILE", value_enum, default_value = "auto")]
    pub driver_profile: ProfileChoice,
    /// Whether the tracers use the adapter's ray hardware
    #[arg(long, env = "FARLIGHT_RAY_QUERIES", value_name = "WHEN", value_enum, default_value = "auto")]
    pub ray_queries: RayQueries,
    /// Memory on each card for scenes, shadow maps and pictures together; the least recently used make room
    /// [default: 3/4 of the card's, 1/2 if it is shared with the CPU, 4GiB if it is not known]
    #[arg(long, env = "FARLIGHT_GPU_MEMORY", value_name = "SIZE", value_parser = size)]
    pub gpu_memory: Option<u64>,
    /// How long a card may take to answer before /healthz fails and its device is rebuilt [default: 10s, and 10m
    /// for a software adapter]
    #[arg(long, env = "FARLIGHT_GPU_TIMEOUT", value_name = "TIME", value_parser = duration)]
    pub gpu_timeout: Option<Duration>,
}

#[derive(Args, Clone)]
pub struct EngineOptions {
    #[command(flatten)]
    pub gpu: GpuOptions,
    /// Processes that compile and run users' shaders; they start when first needed
    #[arg(long, env = "FARLIGHT_SHADER_PROCESSES", value_name = "COUNT", default_value_t = 4, value_parser = value_parser!(u32).range(1..=64))]
    pub shader_processes: u32,
    /// Memory for each of those processes
    #[arg(long, env = "FARLIGHT_SHADER_MEMORY", value_name = "SIZE", default_value = "3GiB", value_parser = size)]
    pub shader_memory: u64,
    /// How long a shader may take to compile, or for one strip of a picture, before its process is killed
    #[arg(long, env = "FARLIGHT_SHADER_STALL", value_name = "TIME", default_value = "4s", value_parser = duration)]
    pub shader_stall: Duration,
    /// How long a shader may take for a whole picture
    #[arg(long, env = "FARLIGHT_SHADER_TIME", value_name = "TIME", default_value = "30s", value_parser = duration)]
    pub shader_time: Duration,
}

#[derive(Args, Clone)]
pub struct NatsOptions {
    /// A NATS server with JetStream, through which workers get the frames of jobs. It may hold `user:password@` or `token@`
    #[arg(long, env = "FARLIGHT_NATS", value_name = "URL", hide_env_values = true)]
    pub nats: Option<String>,
    /// A NATS credentials file, or one with an NKey seed
    #[arg(long, env = "FARLIGHT_NATS_CREDS", value_name = "FILE")]
    pub nats_creds: Option<PathBuf>,
    /// The certificate authority that signed the NATS server's certificate; it makes TLS mandatory
    #[arg(long, env = "FARLIGHT_NATS_CA", value_name = "FILE")]
    pub nats_ca: Option<PathBuf>,
    /// A client certificate for NATS
    #[arg(long, env = "FARLIGHT_NATS_CERT", value_name = "FILE")]
    pub nats_cert: Option<PathBuf>,
    /// That certificate's key
    #[arg(long, env = "FARLIGHT_NATS_KEY", value_name = "FILE")]
    pub nats_key: Option<PathBuf>,
}

impl ProfileChoice {
    pub fn profile(self) -> Option<DriverProfile> {
        match self {
            Self::Auto => None,
            Self::Hardware => Some(DriverProfile::HARDWARE),
            Self::Software => Some(DriverProfile::SOFTWARE),
        }
    }
}

impl GpuOptions {
    pub fn settings(&self) -> CardSettings {
        CardSettings {
            adapter: self.adapter.clone().filter(|name| !name.is_empty()),
            memory_budget: self.gpu_memory,
            profile: self.driver_profile.profile(),
            ray_queries: match self.ray_queries {
                RayQueries::Auto => None,
                RayQueries::On => Some(true),
                RayQueries::Off => Some(false),
            },
            timeout: self.gpu_timeout,
            is_sandboxed: false,
        }
    }
}
