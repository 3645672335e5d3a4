//! Decides what an upload is: which file leads, and which document describes it.

use farlight_protocol::{Environment, Geometry, Message, Placement, SceneDocument, UpAxis};

use super::format::Format;
use super::side_files::is_side_file;
use super::{ImportError, Limits, Result, archive};
use crate::files::{extension, file_stem};
use crate::{Files, radiance};

pub(super) const READABLE: &str =
    "glTF, GLB, OBJ, STL, PLY, FBX, USD, 3MF, COLLADA, OFF, a scene document, or a zip of these";

/// Each is looked for in all the others.
const MOST_LAYERS_COMPARED: usize = 64;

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
        let has_model = found
            .iter()
            .any(|(format, path)| format.is_model() && !is_side_file(*format, path, contents(files, path), files));
        if found.iter().any(|(format, _)| *format == Format::Zip) && (depth == 0 || !has_model) {
            *files = archive::unpack_all(files, &mut room)?;
            found = classify(files);
        }
    }
    let candidates = Vec::from_iter(found.iter().filter(|(format, _)| format.is_model()));
    let named = options.main.as_ref().map(|main| {
        let path = files.find(main, "").map(|(path, _)| path);
        let model = candidates.iter().find(|(_, model)| Some(model.as_str()) == path);
        model.ok_or_else(|| ImportError::broken(format!("`main`: the upload has no model called `{main}`")))
    });
    let (side_files, models): (Vec<&(Format, String)>, Vec<_>) = candidates
        .iter()
        .partition(|(format, path)| found.len() > 1 && is_side_file(*format, path, contents(files, path), files));
    // With no model at all, a faulty document is best refused as one.
    let has_foreign = found.iter().any(|(format, _)| matches!(format, Format::Foreign(_)));
    let faulty = side_files.iter().find(|(format, path)| *format == Format::Document && extension(path) == "json");
    let Some((format, path)) = named.transpose()?.or(models.first()).or(faulty.filter(|_| !has_foreign)) else {
        return Err(refusal(&found));
    };

    let mut warnings = Vec::new();
    if let Some((_, other)) = faulty.filter(|_| options.main.is_none() && *format != Format::Document)
        && let Err(fault) = read_document(files, other)
    {
        warnings.push(format!("a file that is no scene document is ignored: {fault}"));
    }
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
        // These say themselves which axis is up.
        let up =
            options.up.filter(|_| !matches!(format, Format::Fbx | Format::Usd | Format::Collada | Format::ThreeMf));
        let mesh = Geometry::Mesh { file: Some(path.clone()), scene: None, up, scene_index: options.scene_index };
        let is_texture = |path: &str| radiance::is_exr(contents(files, path)) && files.mention(path);
        let panorama = found.iter().find(|(format, path)| *format == Format::Panorama && !is_texture(path));
        let environment =
            panorama.map(|(_, source)| Environment::Hdr { source: source.clone(), placement: Placement::default() });
        SceneDocument { objects: vec![mesh.into()], environment, ..SceneDocument::default() }
    };
    document.name.get_or_insert_with(|| file_stem(path));
    Ok((document, warnings))
}

fn contents<'a>(files: &'a Files, path: &str) -> &'a [u8] {
    files.find(path, "").map(|(_, bytes)| bytes.as_ref()).unwrap_or_default()
}

pub(super) fn read_document(files: &Files, path: &str) -> Result<SceneDocument> {
    let bytes = contents(files, path);
    if bytes.len() > super::MAX_DOCUMENT_BYTES {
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
    // A USD layer that another refers to is a part of that one.
    let layers = files.only(|path| Format::of_ending(&extension(path)) == Some(Format::Usd));
    let is_part =
        |path: &str| layers.contains(path) && layers.iter().nth(MOST_LAYERS_COMPARED).is_none() && layers.mention(path);
    found.sort_by_cached_key(|(format, path)| (*format, is_part(path), path.matches('/').count()));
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
