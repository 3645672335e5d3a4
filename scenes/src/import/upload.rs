//! Decides what an upload is: which file leads, and which document describes it.

use farlight_protocol::{Environment, Geometry, Message, Placement, SceneDocument, UpAxis};

use super::format::Format;
use super::{ImportError, Limits, Result, archive};
use crate::Files;
use crate::files::{extension, file_stem};

const READABLE: &str = "glTF, GLB, OBJ, STL, PLY, a scene document, or a zip of these";

#[derive(Clone, Debug, Default)]
pub struct UploadOptions {
    /// The file to load, where there are several models.
    pub main: Option<String>,
    pub up: Option<UpAxis>,
    pub scene_index: Option<u32>,
}

/// Unpacks archives in `files`, and gives the scene's document with any warnings about the choice made.
pub fn describe_upload(
    files: &mut Files,
    options: &UploadOptions,
    limits: &Limits,
) -> Result<(SceneDocument, Vec<String>)> {
    if files.iter().all(|(_, bytes)| bytes.is_empty()) {
        return Err(ImportError::broken(format!("the upload is empty; send {READABLE}")));
    }
    let mut room = limits.max_bytes;
    let mut found = classify(files);
    // Sketchfab puts the author's zip inside its own.
    for depth in 0..2 {
        let has_model = found.iter().any(|(format, _)| format.is_model());
        if found.iter().any(|(format, _)| *format == Format::Zip) && (depth == 0 || !has_model) {
            *files = archive::unpack_all(files, &mut room)?;
            found = classify(files);
        }
    }
    let models: Vec<&(Format, String)> = found.iter().filter(|(format, _)| format.is_model()).collect();
    let named = options.main.as_ref().map(|main| {
        let path = files.find(main, "").map(|(path, _)| path);
        let model = models.iter().find(|(_, model)| Some(model.as_str()) == path);
        model.ok_or_else(|| ImportError::broken(format!("`main`: the upload has no model called `{main}`")))
    });
    let Some((format, path)) = named.transpose()?.or(models.first()) else { return Err(refusal(&found)) };

    let mut warnings = Vec::new();
    let mut document = if *format == Format::Document {
        read_document(files, path)?
    } else {
        if models.len() > 1 && options.main.is_none() {
            let others: Vec<&str> = models[1..].iter().take(10).map(|(_, path)| path.as_str()).collect();
            warnings.push(format!(
                "the upload holds several models and `{path}` is shown; `main` chooses among `{}`",
                others.join("`, `")
            ));
        }
        let mesh =
            Geometry::Mesh { file: Some(path.clone()), scene: None, up: options.up, scene_index: options.scene_index };
        let panorama = found.iter().find(|(format, _)| *format == Format::Panorama);
        let environment =
            panorama.map(|(_, source)| Environment::Hdr { source: source.clone(), placement: Placement::default() });
        SceneDocument { objects: vec![mesh.into()], environment, ..SceneDocument::default() }
    };
    document.name.get_or_insert_with(|| file_stem(path));
    Ok((document, warnings))
}

pub(super) fn read_document(files: &Files, path: &str) -> Result<SceneDocument> {
    let bytes = files.find(path, "").map(|(_, bytes)| bytes.as_ref()).unwrap_or_default();
    if bytes.len() > 16 << 20 {
        return Err(ImportError::too_large("a scene document may have at most 16 MiB").at(path));
    }
    SceneDocument::from_json(bytes).map_err(|fault| ImportError::broken(fault).at(path))
}

/// Every file's format, the likeliest to be the main one first.
fn classify(files: &Files) -> Vec<(Format, String)> {
    let mut found: Vec<(Format, String)> =
        files.iter().map(|(path, bytes)| (Format::of(path, bytes), path.to_owned())).collect();
    // A lone JSON file is meant as a document, and is best refused as one.
    if let ([(format @ Format::Unknown, path)], Some((_, bytes))) = (found.as_mut_slice(), files.iter().next())
        && (extension(path) == "json" || bytes.trim_ascii_start().starts_with(b"{"))
    {
        *format = Format::Document;
    }
    found.sort_by_key(|(format, path)| (*format, path.matches('/').count()));
    found
}

fn refusal(found: &[(Format, String)]) -> ImportError {
    if found.is_empty() {
        return ImportError::broken(format!("the archive is empty; send {READABLE}"));
    }
    let foreign = found.iter().find(|(format, _)| matches!(format, Format::Foreign(_)));
    match (foreign, found) {
        (Some((Format::Foreign(name), path)), _) => {
            ImportError::unsupported(format!("{name} files cannot be read; export or repack the model as {READABLE}"))
                .at(path)
        }
        (_, [(Format::Panorama, path)]) => {
            ImportError::unsupported("this is a panorama, not a model; send it to POST /environments").at(path)
        }
        (_, [(_, path)]) => {
            ImportError::unsupported(format!("not a model in a known format; send {READABLE}")).at(path)
        }
        _ => {
            let names: Vec<&str> = found.iter().take(10).map(|(_, path)| path.as_str()).collect();
            ImportError::unsupported(format!("no model among `{}`; send {READABLE}", names.join("`, `")))
        }
    }
}
