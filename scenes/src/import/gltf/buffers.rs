//! Buffers and the views into them.

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use bytes::Bytes;
use farlight_protocol::text::excerpt;

use super::{Reader, item, meshopt};
use crate::import::{ImportError, Result};

impl Reader<'_, '_> {
    /// A view's bytes, decompressed if need be.
    pub(super) fn view(&mut self, index: usize) -> Result<Bytes> {
        if let Some(bytes) = self.views.get(&index) {
            return Ok(bytes.clone());
        }
        item(&self.root.buffer_views, "bufferViews", index)?;
        let view = self.json.get("bufferViews").at(index);
        let compression = ["EXT_meshopt_compression", "KHR_meshopt_compression"].map(|name| view.extension(name));
        let compression = compression.iter().find(|extension| extension.exists());
        let stored = compression.unwrap_or(&view);
        let buffer = self.buffer(stored.get("buffer").required_index()?)?;
        let (offset, length) =
            (stored.get("byteOffset").index()?.unwrap_or(0), stored.get("byteLength").required_index()?);
        let Some(end) = offset.checked_add(length).filter(|end| *end <= buffer.len()) else {
            return Err(stored.fault(format!(
                "{length} bytes from offset {offset} do not fit its buffer, which has {}",
                buffer.len()
            )));
        };
        let mut bytes = buffer.slice(offset..end);
        if let Some(compression) = compression {
            bytes = meshopt::decode(compression, &bytes, self.import)?.into();
        }
        self.views.insert(index, bytes.clone());
        Ok(bytes)
    }

    fn buffer(&mut self, index: usize) -> Result<Bytes> {
        if let Some(bytes) = self.buffers.get(&index) {
            return Ok(bytes.clone());
        }
        let missing = |uri| {
            ImportError::broken(format!(
                "`{}` is not in the upload; send it with the model, as multipart or in a zip",
                excerpt(uri)
            ))
        };
        let bytes = match &item(&self.root.buffers, "buffers", index)?.uri {
            None => self
                .binary_chunk
                .clone()
                .ok_or_else(|| ImportError::broken("is missing, and the file has no binary chunk")),
            Some(uri) => data_uri(uri).unwrap_or_else(|| {
                self.import.files.find(uri, self.path).map(|(_, bytes)| bytes.clone()).ok_or_else(|| missing(uri))
            }),
        };
        let bytes = bytes.map_err(|error| error.at(format!("buffers[{index}].uri")))?;
        self.buffers.insert(index, bytes.clone());
        Ok(bytes)
    }
}

/// None if the URI is of another kind.
pub(super) fn data_uri(uri: &str) -> Option<Result<Bytes>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let (kind, data) = uri.strip_prefix("data:")?.split_once(',')?;
    let unescaped = || percent_encoding::percent_decode_str(data);
    if !kind.ends_with("base64") {
        return Some(Ok(unescaped().collect()));
    }
    let decoded = BASE64
        .decode(data)
        .or_else(|_| BASE64.decode(unescaped().filter(|byte| !byte.is_ascii_whitespace()).collect::<Vec<_>>()));
    Some(
        decoded
            .map(Bytes::from)
            .map_err(|error| ImportError::broken(format!("the embedded data is not valid base64: {error}"))),
    )
}
