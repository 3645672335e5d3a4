//! `farlight render`.

mod gather;
mod local;
mod references;
mod remote;

use std::cell::LazyCell;
use std::collections::HashSet;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use farlight_protocol::{Environment, Format, Message, RenderRequest, text};
use indicatif::{ProgressBar, ProgressStyle};

use self::gather::{Gathered, ending};
use self::local::Local;
use self::remote::Remote;
use super::Failure;
use crate::options::RenderOptions;

/// The steps of the progress bar for each model.
const STEPS: u64 = 1000;

struct Made {
    picture: Vec<u8>,
    warnings: Vec<String>,
}

enum Place {
    Here(Box<Local>),
    Server(Remote),
}

pub fn render(options: RenderOptions) -> Result<()> {
    if !options.model.exists() {
        return Err(Failure::Refused(format!("there is no file or folder {}", options.model.display())).into());
    }
    let request = request(&options)?;
    let pairs = models_and_outputs(&options, request.format)?;
    let place = match &options.server {
        Some(server) => Place::Server(Remote::new(server.clone(), options.token.clone())),
        None => Place::Here(Box::new(Local::new(&options.engine)?)),
    };
    // It draws nothing unless standard error is a terminal.
    let bar = if options.quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS * pairs.len() as u64) };
    bar.set_style(
        ProgressStyle::with_template("{spinner} [{bar:30}] {percent:>3}% {elapsed} {wide_msg}")?.progress_chars("=> "),
    );
    bar.enable_steady_tick(Duration::from_millis(100));
    let mut refused = 0;
    for (index, (model, output)) in (0..).zip(&pairs) {
        bar.set_position(index * STEPS);
        bar.set_message(model.display().to_string());
        match render_one(&place, model, output, &request, &options, &bar)
            .with_context(|| format!("cannot render {}", model.display()))
        {
            Ok(()) => {}
            // One bad model does not keep the rest of a folder from being done.
            Err(error) if options.model.is_dir() && matches!(error.downcast_ref(), Some(Failure::Refused(_))) => {
                bar.suspend(|| eprintln!("farlight: {error:#}"));
                refused += 1;
            }
            Err(error) => return Err(error).inspect_err(|_| bar.finish_and_clear()),
        }
    }
    bar.finish_and_clear();
    if refused == 0 {
        Ok(())
    } else {
        Err(Failure::Refused(format!("{refused} of {} models were refused", pairs.len())).into())
    }
}

fn render_one(
    place: &Place,
    model: &Path,
    output: &Path,
    request: &RenderRequest,
    options: &RenderOptions,
    bar: &ProgressBar,
) -> Result<()> {
    let panorama = if let Some(Environment::Hdr { source, .. }) = &request.environment { source.as_str() } else { "" };
    let (files, up) = (gather::gather(model, panorama)?, options.up.as_deref());
    let Made { picture, warnings } = match place {
        Place::Server(remote) => remote.render(files, request, up)?,
        Place::Here(local) => {
            let (bar, start) = (bar.clone(), bar.position());
            local.render(
                files,
                request,
                up,
                Box::new(move |done| bar.set_position(start + (done * STEPS as f32) as u64)),
            )?
        }
    };
    for warning in warnings.iter().filter(|_| !options.quiet) {
        bar.suspend(|| eprintln!("warning: {}: {warning}", model.display()));
    }
    if output == Path::new("-") {
        return Ok(std::io::stdout().write_all(&picture)?);
    }
    let written =
        output.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(output, picture));
    written.with_context(|| format!("cannot write {}", output.display()))
}

/// The file, then the output's ending, then the flags.
fn request(options: &RenderOptions) -> Result<RenderRequest> {
    let mut pairs = Vec::new();
    if let Some(path) = &options.request {
        let bytes = std::fs::read(path)
            .map_err(|error| Failure::Refused(format!("cannot read {}: {error}", path.display())))?;
        RenderRequest::from_json(&bytes).map_err(|fault| Failure::Refused(format!("{}: {fault}", path.display())))?;
        pairs.push(("request".to_owned(), text::decode(&bytes).into_owned()));
    }
    let file = options.output.as_ref().filter(|output| !options.model.is_dir() && !is_folder(output));
    let format = match file.map(|file| ending(file)).as_deref() {
        None | Some("") => None,
        Some("jpg" | "jpeg") => Some("jpeg"),
        Some("png") => Some("png"),
        Some("exr") => Some("exr"),
        Some(other) => {
            return Err(Failure::Usage(format!(
                "--output: a picture cannot be written as `.{other}`; use .png, .jpg or .exr"
            ))
            .into());
        }
    };
    pairs.extend(format.map(|format| ("format".to_owned(), format.to_owned())));
    pairs.extend(options.fields.0.iter().chain(&options.set).cloned());
    let request = RenderRequest::from_query(&pairs).map_err(|fault| Failure::Refused(fault.to_string()))?;
    match format.filter(|format| serde_json::json!(request.format) != *format) {
        Some(format) => Err(Failure::Usage(format!("--format: the ending of --output asks for {format}")).into()),
        None => Ok(request),
    }
}

/// One that does not exist yet ends in a slash.
fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Each model, and where its picture goes. Those of a folder keep their places within it.
fn models_and_outputs(options: &RenderOptions, format: Format) -> Result<Vec<(PathBuf, PathBuf)>> {
    let (source, target) = (&options.model, options.output.clone().unwrap_or_else(|| ".".into()));
    let models = if source.is_dir() { gather::models_in(source) } else { vec![source.clone()] };
    // Textures are pictures too, and often have a model's name.
    let parts =
        LazyCell::new(|| HashSet::<PathBuf>::from_iter(models.iter().flat_map(|model| gather::parts_of(model))));
    let beside = |picture: PathBuf, model: &Path| match picture.canonicalize().is_ok_and(|path| parts.contains(&path)) {
        true => picture.with_extension(format!("{}.{}", ending(model), format.extension())),
        false => picture,
    };
    if !source.is_dir() {
        let in_folder =
            || beside(target.join(source.file_name().unwrap_or_default()).with_extension(format.extension()), source);
        return Ok(vec![(source.clone(), if is_folder(&target) { in_folder() } else { target.clone() })]);
    }
    if target == Path::new("-") {
        return Err(
            Failure::Usage("--output: a folder's pictures cannot go to standard output; name a folder".into()).into()
        );
    }
    if models.is_empty() {
        return Err(Failure::Refused(format!("{} holds no model, document or zip", source.display())).into());
    }
    let output_of = |model: &PathBuf| {
        let has_twin =
            models.iter().any(|other| other != model && other.with_extension("") == model.with_extension(""));
        let ending =
            if has_twin { format!("{}.{}", ending(model), format.extension()) } else { format.extension().into() };
        beside(target.join(model.strip_prefix(source).unwrap_or(model)).with_extension(ending), model)
    };
    Ok(models.iter().map(|model| (model.clone(), output_of(model))).collect())
}

/// What to name as the model, where there could be doubt.
fn main_file(files: &Gathered) -> Option<String> {
    (files.len() > 1 && ending(files[0].0.as_ref()) != "zip").then(|| files[0].0.clone())
}
