//! The command line. A server's flags can also be set as `FARLIGHT_*` variables, or in a TOML file.

mod file;
mod limits;
mod render;
mod serving;
mod values;

use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Args, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

pub use self::limits::{Limits, Quotas};
pub use self::render::RenderOptions;
pub use self::serving::{Auth, EngineOptions, NatsOptions, ProfileChoice, RayQueries, ServeOptions, WorkerOptions};

/// Keeps 3D scenes on the GPU and sends pictures of them to browsers and scripts.
#[derive(Parser)]
#[command(name = "farlight", version)]
pub enum Command {
    /// Serve the web client and the API
    Serve(Box<ServeOptions>),
    /// Render a model, or a folder of models, here or on a server
    Render(Box<RenderOptions>),
    /// Render the frames of a server's jobs, taken from NATS
    Worker(Box<WorkerOptions>),
    /// Add, list and revoke users. It works while the server runs
    User(UserOptions),
    /// Write all of a server's data to one file. It works while the server runs
    Backup(BackupOptions),
    /// Unpack a backup into an empty data folder
    Restore(BackupOptions),
    /// Verify the database and every stored file, and list what any damage affects. It works while the server runs
    Check(DataOptions),
    /// List the graphics adapters, and render a test frame on the one that would be used
    Doctor(DoctorOptions),
    /// Print a script that completes commands and flags in a shell
    Completions { shell: clap_complete::Shell },
    #[command(hide = true)]
    ShaderProcess(ShaderProcessOptions),
    #[command(hide = true)]
    ImportProcess,
}

#[derive(Args)]
pub struct DataOptions {
    /// Folder that keeps the data [default: `farlight` in your user data folder]
    #[arg(long, env = "FARLIGHT_DATA", value_name = "DIR", global = true)]
    data: Option<PathBuf>,
    /// A TOML file whose keys are these flags' names. Flags and variables win over it
    #[arg(long, env = "FARLIGHT_CONFIG", value_name = "FILE", global = true)]
    config: Option<PathBuf>,
}

#[derive(Args)]
pub struct UserOptions {
    #[command(subcommand)]
    pub action: UserAction,
    #[command(flatten)]
    pub data: DataOptions,
    /// The server's address, with which links begin
    #[arg(long, env = "FARLIGHT_PUBLIC_URL", value_name = "URL", global = true, value_parser = values::web_address)]
    pub public_url: Option<String>,
}

#[derive(Subcommand)]
pub enum UserAction {
    /// Add a student or a teacher, and print only their token
    Add {
        name: String,
        /// Make them a teacher
        #[arg(long)]
        teacher: bool,
    },
    /// Add the students of a CSV, .xlsx, .xls or .ods file, and print their sign-in links as CSV
    Import {
        roster: PathBuf,
        /// A CSV file's encoding, such as GBK or windows-1251 [default: Unicode, or else a guess]
        #[arg(long, value_name = "NAME")]
        encoding: Option<String>,
        /// Only print the names as they are read
        #[arg(long)]
        preview: bool,
    },
    /// Print a token that can only read /metrics. It replaces the one before
    MetricsToken {
        /// End the token instead
        #[arg(long)]
        revoke: bool,
    },
    /// List everybody's id, role and name
    List,
    /// Print a further token for a user, given by name or id
    Token { user: String },
    /// End all of a user's tokens, links, sign-ins and streams. Their scenes stay
    Revoke { user: String },
}

#[derive(Args)]
pub struct BackupOptions {
    /// The backup, which is a zip
    pub file: PathBuf,
    #[command(flatten)]
    pub data: DataOptions,
}

#[derive(Args)]
pub struct DoctorOptions {
    /// Test a new card in about a minute: check each technique's picture, and measure how many viewers it carries
    #[arg(long)]
    pub full: bool,
    /// Print the results as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub engine: EngineOptions,
}

#[derive(Args)]
pub struct ShaderProcessOptions {
    pub memory: u64,
    pub driver_profile: ProfileChoice,
    pub adapter: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    /// One object on each line
    Json,
}

/// Ends the program if the command line is wrong, or asks for help.
pub fn parse() -> Result<Command> {
    let mut matches = Command::command().get_matches();
    let config = matches.subcommand().and_then(|(_, flags)| flags.try_get_one::<PathBuf>("config").ok()?);
    if let Some(path) = config {
        matches = file::apply(Command::command(), path)?.get_matches();
    }
    Ok(Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()))
}

impl Command {
    pub fn log_format(&self) -> LogFormat {
        match self {
            Self::Serve(options) => options.log_format,
            Self::Worker(options) => options.log_format,
            _ => LogFormat::Text,
        }
    }
}

impl DataOptions {
    pub fn folder(&self) -> Result<PathBuf> {
        let usual = || Some(dirs::data_dir()?.join("farlight"));
        self.data.clone().or_else(usual).context("there is no user data folder; give one with --data")
    }
}
