//! Reads users' files. Every size that a file declares is checked against [`Limits`] before memory is taken for it.

mod archive;
mod document;
mod format;
mod gltf;
mod normals;
mod numbers;
mod obj;
mod pictures;
mod ply;
mod polygons;
mod stl;
mod upload;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

pub(crate) use document::place_objects;
pub(crate) use pictures::decode_all;
pub use upload::{UploadOptions, describe_upload};

use crate::{Files, Image, ImportError, Panorama};

type Result<T, E = ImportError> = std::result::Result<T, E>;

/// More warnings than this would bury the first ones.
const MAX_WARNINGS: usize = 50;
const MAX_PANORAMAS: usize = 8;
/// Placements of a mesh with one material.
const MAX_INSTANCES: u64 = 250_000;

#[derive(Clone, Copy, Debug)]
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
    images_by_path: HashMap<String, Option<Arc<Image>>>,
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
        }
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

    /// The upload's panoramas by path.
    pub(crate) fn panoramas(&mut self) -> Result<BTreeMap<String, Arc<Panorama>>> {
        let mut panoramas = BTreeMap::new();
        for (path, bytes) in self.files.iter().filter(|(_, bytes)| bytes.starts_with(b"#?R")).take(MAX_PANORAMAS) {
            let panorama = Panorama::decode(bytes).map_err(|error| error.at(path))?;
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
