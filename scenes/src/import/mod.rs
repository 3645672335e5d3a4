//! Reads users' files. Every size that a file declares is checked against [`Limits`] before memory is taken for it.

mod archive;
mod collada;
mod document;
mod fbx;
mod format;
mod gltf;
mod maps;
mod mending;
mod normals;
mod numbers;
mod obj;
mod off;
mod pictures;
mod ply;
mod polygons;
mod side_files;
mod stl;
mod three_mf;
mod tree;
mod trial;
mod trial_child;
mod upload;
mod usd;
mod xml;
mod zip_index;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use farlight_protocol::Environment;
use serde::{Deserialize, Serialize};

pub(crate) use document::place_objects;
pub(crate) use pictures::decode_all;
pub use trial::hold_trials_with;
pub use trial_child::serve_trial;
pub use upload::{UploadOptions, describe_upload};
pub use usd::usd_names;

use self::format::Format;
use crate::files::file_name;
use crate::{Files, Image, ImportError, Panorama, radiance};

type Result<T, E = ImportError> = std::result::Result<T, E>;

/// More warnings than this would bury the first ones.
const MAX_WARNINGS: usize = 50;
const MAX_DOCUMENT_BYTES: usize = 16 << 20;
const MAX_PANORAMAS: usize = 8;
/// Placements of a mesh with one material.
const MAX_INSTANCES: u64 = 250_000;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    /// Of an upload, and again of what an archive in it unpacks to.
    pub max_bytes: u64,
    /// Counting every instance.
    pub max_triangles: u64,
    /// Of all of a scene's textures, decoded at four bytes a pixel.
    pub max_texture_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_bytes: 256 << 20, max_triangles: 10_000_000, max_texture_bytes: 1 << 30 }
    }
}

impl Limits {
    /// What a library may take to read a file whose triangles and bytes are within the limits.
    fn max_parser_bytes(&self) -> u64 {
        self.max_triangles.saturating_mul(200).max(self.max_bytes.saturating_mul(4)).max(64 << 20)
    }
}

/// What importing one scene has used and found so far.
pub(crate) struct Import<'a> {
    files: &'a Files,
    limits: &'a Limits,
    warnings: Vec<String>,
    triangles: u64,
    instances: u64,
    geometry_bytes: u64,
    texture_bytes: u64,
    /// Of what the scene keeps besides meshes and textures.
    kept_bytes: usize,
    images: Vec<Arc<Image>>,
    images_by_path: HashMap<(String, pictures::Content), Option<Arc<Image>>>,
    /// The files within 3MF, USDZ and ZAE files, by the paths of those.
    packages: HashMap<String, Files>,
    unpacked_bytes: u64,
}

impl<'a> Import<'a> {
    pub(crate) fn new(files: &'a Files, limits: &'a Limits) -> Self {
        Self {
            files,
            limits,
            warnings: Vec::new(),
            triangles: 0,
            instances: 0,
            geometry_bytes: 0,
            texture_bytes: 0,
            kept_bytes: 0,
            images: Vec::new(),
            images_by_path: HashMap::new(),
            packages: HashMap::new(),
            unpacked_bytes: 0,
        }
    }

    /// Whether readers may correct what they read. Edits of format version 1 fit only what its readers gave.
    pub(crate) fn mends(&self) -> bool {
        !self.files.are_read_as_version_1()
    }

    /// Reads with other files in place of the upload's, and the same limits.
    fn among<T>(&mut self, files: &Files, read: impl FnOnce(&mut Import<'_>) -> T) -> T {
        let (own_files, limits) = (self.files, self.limits);
        let mut inner = Import { files, limits, ..std::mem::replace(self, Self::new(own_files, limits)) };
        let outcome = read(&mut inner);
        *self = Import { files: own_files, limits, ..inner };
        outcome
    }

    /// For what a file has and Farlight does not read.
    fn leave_out(&mut self, path: &str, what: &str) {
        self.warn(format!("{path}: {what} are not read"));
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if self.warnings.len() < MAX_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Refuses a file that would add this many triangles and instances to those already placed.
    fn check_room(&self, triangles: u64, instances: u64) -> Result<()> {
        let (triangles, most) = (self.triangles.saturating_add(triangles), self.limits.max_triangles);
        if triangles > most {
            return Err(ImportError::too_large(format!(
                "the scene has at least {triangles} triangles, counting every instance; the limit is {most}. Simplify the model"
            )));
        }
        if self.instances.saturating_add(instances) > MAX_INSTANCES {
            return Err(ImportError::too_large(format!(
                "the scene places meshes more than {MAX_INSTANCES} times, which is the limit"
            )));
        }
        Ok(())
    }

    /// Counts vertex and animation data that is about to be unpacked.
    fn reserve_geometry(&mut self, bytes: u64) -> Result<()> {
        // Three vertices a triangle, each with every attribute.
        let most = self.limits.max_triangles.saturating_mul(256).max(1 << 20);
        self.geometry_bytes = self.geometry_bytes.saturating_add(bytes);
        match self.geometry_bytes <= most {
            true => Ok(()),
            false => Err(ImportError::too_large(format!(
                "the scene's vertex data unpacks to more than the limit of {} MiB",
                most >> 20
            ))),
        }
    }

    /// The upload's panoramas by path. Call it once the models have found their textures.
    pub(crate) fn panoramas(&mut self, environment: Option<&Environment>) -> Result<BTreeMap<String, Arc<Panorama>>> {
        let (files, textures, mut panoramas) = (self.files, self.files.found(), BTreeMap::new());
        let is_named = |path: &str| matches!(environment, Some(Environment::Hdr { source, .. }) if file_name(source).eq_ignore_ascii_case(file_name(path)));
        let is_panorama = |(path, bytes): &(&str, &bytes::Bytes)| match radiance::is_exr(bytes) {
            true => is_named(path) || (Format::of(path, bytes) == Format::Panorama && !textures.contains(*path)),
            false => bytes.starts_with(b"#?R"),
        };
        for (path, bytes) in files.iter().filter(is_panorama).take(MAX_PANORAMAS) {
            let panorama = match Panorama::decode(bytes) {
                Err(error) if radiance::is_exr(bytes) && !is_named(path) => {
                    self.warn(format!("panorama `{path}` is left out: {error}"));
                    continue;
                }
                outcome => outcome.map_err(|error| error.at(path))?,
            };
            self.kept_bytes += size_of_val(panorama.pixels.as_slice());
            panoramas.insert(path.to_owned(), Arc::new(panorama));
        }
        Ok(panoramas)
    }

    /// Decodes the textures. Gives the warnings, and the bytes that all but the meshes take.
    pub(crate) fn finish(mut self) -> (Vec<String>, usize) {
        let images = std::mem::take(&mut self.images);
        decode_all(&images);
        for image in &images {
            if let Err(reason) = image.pixels() {
                self.warn(format!("texture `{}` cannot be decoded and is left out: {reason}", image.name));
            }
        }
        (self.warnings, self.texture_bytes as usize + self.kept_bytes)
    }
}
