//! KHR_draco_mesh_compression.

use std::sync::Arc;

use draco_core::{DataType, DecodeLimits, DecoderBuffer, MeshDecoder};
use gltf::json::Accessor;

use super::accessors::{full_scale, shape};
use super::json::Json;
use super::{Reader, item};
use crate::import::Result;

/// A primitive's decompressed data.
pub struct Draco<'a> {
    extension: Json<'a>,
    mesh: draco_core::Mesh,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn draco(&mut self, primitive: &Json<'a>) -> Result<Option<Draco<'a>>> {
        let extension = primitive.extension("KHR_draco_mesh_compression");
        if !extension.exists() {
            return Ok(None);
        }
        let bytes = self.view(extension.get("bufferView").required_index()?)?;
        // The accessors' counts have passed the limits already, so the compressed data is held to them.
        let count = |index: Option<usize>| {
            index.and_then(|index| item(&self.root.accessors, "", index).ok()).map(|accessor| accessor.count.0)
        };
        let corners = count(primitive.get("indices").index()?)
            .or(count(primitive.get("attributes").get("POSITION").index()?))
            .unwrap_or(0);
        let limits = DecodeLimits::default()
            .with_max_faces(corners)
            .with_max_points(corners.saturating_mul(3))
            .with_max_decoded_bytes(corners.saturating_mul(512));
        let decode = || {
            let mut mesh = draco_core::Mesh::new();
            MeshDecoder::new()
                .decode(&mut DecoderBuffer::new(&bytes).with_limits(limits), &mut mesh)
                .map(|_| mesh)
                .map_err(|error| error.to_string())
        };
        // A decoder's panic on damaged data is the file's fault, not the server's.
        let decoded = std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
            .unwrap_or_else(|_| Err("it is damaged".into()));
        let mesh =
            decoded.map_err(|reason| extension.fault(format!("the compressed data cannot be decoded: {reason}")))?;
        self.import.reserve_geometry(mesh.num_points() as u64 * 64)?;
        Ok(Some(Draco { extension, mesh }))
    }
}

impl Draco<'_> {
    pub fn indices(&self) -> Vec<u32> {
        self.mesh.faces().iter().flatten().map(|point| point.0).collect()
    }

    /// The attribute's values and their width. None if it is stored outside the compressed data.
    pub fn attribute(&self, name: &str, accessor: &Accessor) -> Result<Option<(Arc<[f32]>, usize)>> {
        let id = self.extension.get("attributes").get(name);
        let Some(number) = id.index()? else { return Ok(None) };
        let attribute =
            self.mesh.attribute_by_unique_id(number as u32).ok_or_else(|| id.fault("is not in the compressed data"))?;
        let (width, component) = shape(accessor)?;
        let full = if attribute.data_type() == DataType::Float32 { 1.0 } else { full_scale(accessor, component) };
        Ok(Some((
            attribute.read_f32s(self.mesh.num_points(), width).into_iter().map(|value| value / full).collect(),
            width,
        )))
    }
}
