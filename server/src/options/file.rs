//! The TOML file. Its keys are the flags' names, and it sets their defaults, so flags and variables win over it.

use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::Command;
use farlight_protocol::text;
use toml::Value;

/// One file serves all commands, each of which takes the keys that it has.
pub fn apply(mut program: Command, path: &Path) -> Result<Command> {
    let bytes = std::fs::read(path).with_context(|| format!("--config: cannot read {}", path.display()))?;
    let text = text::decode(&bytes).replace("\r\n", "\n").replace('\r', "\n");
    let table: toml::Table = text.parse().with_context(|| format!("{} is not valid TOML", path.display()))?;
    let settable = |name| program.find_subcommand(name).into_iter().flat_map(Command::get_arguments);
    let known: Vec<clap::Arg> =
        settable("serve").chain(settable("worker")).filter(|flag| flag.get_id() != "config").cloned().collect();
    for (key, value) in table {
        let name = key.to_lowercase().replace('_', "-");
        let Some(flag) = known.iter().find(|flag| flag.get_long() == Some(&name)) else {
            let nearest =
                known.iter().filter_map(clap::Arg::get_long).min_by_key(|long| strsim::levenshtein(long, &name));
            bail!("{}: unknown key `{key}`; the nearest is `{}`", path.display(), nearest.unwrap_or_default());
        };
        let mut value = match value {
            Value::String(text) => text,
            Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => value.to_string(),
            _ => bail!("{}: `{key}` must be a string or a number", path.display()),
        };
        // A path in the file means the same from whichever folder the program is run.
        if flag.get_value_names().is_some_and(|names| names.iter().any(|name| name == "DIR" || name == "FILE")) {
            let in_home = Path::new(&value).strip_prefix("~").ok().and_then(|rest| Some(dirs::home_dir()?.join(rest)));
            value = in_home.unwrap_or_else(|| path.with_file_name("").join(&value)).to_string_lossy().into_owned();
        }
        let trial =
            Command::new("").no_binary_name(true).arg(flag.clone()).try_get_matches_from([format!("--{name}={value}")]);
        if let Err(error) = trial {
            let reason = error.to_string();
            bail!(
                "{}: `{key}`: {}",
                path.display(),
                reason.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ")
            );
        }
        program = with_default(program, &name, &value);
    }
    Ok(program)
}

fn with_default(command: Command, name: &str, value: &str) -> Command {
    let set = |flag: clap::Arg| match flag.get_long() == Some(name) {
        true => flag.default_value(value.to_owned()).hide_default_value(true),
        false => flag,
    };
    command.mut_args(set).mut_subcommands(|inner| with_default(inner, name, value))
}
