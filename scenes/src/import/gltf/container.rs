//! Gets the JSON and the binary chunk out of a `.gltf` or `.glb` file.

use bytes::Bytes;
use gltf::json::Root;
use serde_json::{Value, json};

use super::leniency;
use crate::import::{ImportError, Result};

/// Each JSON value takes some hundred bytes once parsed, however few it takes in the file.
const MAX_JSON_VALUES: usize = 8_000_000;

pub fn open(bytes: &Bytes) -> Result<(Value, Option<Bytes>)> {
    let (text, binary_chunk) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes.clone(), None) };
    if text.iter().filter(|byte| matches!(byte, b',' | b'[' | b'{')).count() > MAX_JSON_VALUES {
        return Err(ImportError::too_large(format!(
            "the JSON holds more than {MAX_JSON_VALUES} values, which is the limit"
        )));
    }
    let mut value = leniency::parse(&text).map_err(ImportError::broken)?;
    leniency::straighten(&mut value);
    match value["asset"]["version"].as_str() {
        Some(version) if version.starts_with('2') => {}
        Some(version) => {
            return Err(ImportError::unsupported(format!(
                "asset.version: glTF {version} cannot be read; export as glTF 2.0"
            )));
        }
        None => return Err(ImportError::broken("asset.version: is missing, so this is not a glTF file")),
    }
    Ok((value, binary_chunk))
}

/// Materials are read from the untyped document alone, which is more forgiving.
pub fn typed(value: &mut Value) -> Result<Root> {
    let materials = value.get_mut("materials").and_then(Value::as_array_mut);
    let materials =
        materials.map(|own| Vec::from_iter(own.iter_mut().map(|material| std::mem::replace(material, json!({})))));
    let root = serde_path_to_error::deserialize(&*value);
    materials.into_iter().for_each(|materials| value["materials"] = materials.into());
    root.map_err(|error| ImportError::broken(error.inner()).at(error.path()))
}

fn split_glb(bytes: &Bytes) -> Result<(Bytes, Option<Bytes>)> {
    let declared =
        bytes.get(8..).and_then(|rest| rest.first_chunk()).map_or(0, |length| u32::from_le_bytes(*length) as usize);
    if declared < 20 || declared > bytes.len() {
        return Err(ImportError::broken(format!(
            "the GLB is cut short or damaged: it has {} bytes, and its header says {declared}",
            bytes.len()
        )));
    }
    let glb = gltf::Glb::from_slice(&bytes[..declared])
        .map_err(|error| ImportError::broken(format!("the GLB is damaged: {error}")))?;
    Ok((bytes.slice_ref(&glb.json), glb.bin.map(|chunk| bytes.slice_ref(&chunk))))
}
