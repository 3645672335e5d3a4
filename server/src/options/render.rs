//! The flags of `farlight render`. Each field of a render request is one, taken from its schema.

use std::path::PathBuf;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use farlight_protocol::{RenderRequest, schema};

use super::EngineOptions;
use super::values::web_address;

const AFTER_HELP: &str = "Examples:
  farlight render Duck.glb -o duck.png
  farlight render room.obj -o room.jpg --technique pathtrace --samples 256 --set camera.azimuth=40
  farlight render models/ -o thumbnails/ --width 256 --height 256
  farlight render Duck.glb -o duck.png --server https://example.org/farlight --token TOKEN

Exit codes: 0 done; 1 any other failure; 2 wrong usage; 3 a model or the request was refused;
4 the server cannot be reached, or refused the token.";

#[derive(Args)]
#[command(after_help = AFTER_HELP)]
pub struct RenderOptions {
    /// A glTF, GLB, OBJ, STL, PLY, FBX, USD, 3MF, COLLADA or OFF file, a scene document, a zip, or a folder of these
    pub model: PathBuf,
    /// The picture, whose ending chooses the format, or `-` for standard output; for a folder of models, a folder
    /// [default: the model's name in the current folder]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// A file with a render request as JSON, which the other flags add to
    #[arg(long, value_name = "FILE")]
    pub request: Option<PathBuf>,
    /// Any field of the request, with dots for nesting, such as `technique.shadows=pcss`
    #[arg(long, value_name = "FIELD=VALUE", value_parser = assignment)]
    pub set: Vec<(String, String)>,
    /// The axis that is up in the file
    #[arg(long, value_parser = ["y", "z"])]
    pub up: Option<String>,
    /// Render on this Farlight server instead of here
    #[arg(long, env = "FARLIGHT_SERVER", value_name = "URL", value_parser = web_address)]
    pub server: Option<String>,
    /// The token for that server
    #[arg(long, env = "FARLIGHT_TOKEN", hide_env_values = true)]
    pub token: Option<String>,
    /// Show no progress and no warnings
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub fields: RequestFields,
    #[command(flatten, next_help_heading = "Rendering without a server")]
    pub engine: EngineOptions,
}

/// As a query would give them.
pub struct RequestFields(pub Vec<(String, String)>);

fn flags() -> Vec<Arg> {
    let request = schema::of::<RenderRequest>();
    let flag = |(name, field): (&String, &serde_json::Value)| {
        let help = field["description"].as_str().unwrap_or_default().replace('\n', " ");
        let flag = Arg::new(name.clone()).long(name.replace('_', "-")).help(help).help_heading("The picture");
        let choices =
            field["enum"].as_array().into_iter().flatten().filter_map(|choice| Some(choice.as_str()?.to_owned()));
        let flag = flag.allow_negative_numbers(true).value_name(match field["type"].as_str() {
            Some("number" | "integer") => "NUMBER",
            Some("string") => "NAME",
            Some(_) => "JSON",
            None => "NAME|JSON",
        });
        if field["enum"].is_array() { flag.value_parser(choices.collect::<Vec<_>>()) } else { flag }
    };
    request["properties"].as_object().into_iter().flatten().map(flag).collect()
}

impl Args for RequestFields {
    fn augment_args(command: Command) -> Command {
        command.args(flags())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for RequestFields {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |flag: Arg| Some((flag.get_id().to_string(), matches.get_one::<String>(flag.get_id().as_str())?.clone()));
        Ok(Self(flags().into_iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|fields| *self = fields)
    }
}

fn assignment(text: &str) -> Result<(String, String), String> {
    let (field, value) = text.split_once('=').ok_or("give FIELD=VALUE, such as camera.azimuth=40")?;
    Ok((field.trim().to_owned(), value.to_owned()))
}
