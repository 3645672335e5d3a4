//! Gets the JSON and the binary chunk out of a `.gltf` or `.glb` file.

use bytes::Bytes;
use farlight_protocol::schema::parse_json;
use gltf::json::Root;
use serde_json::{Value, json};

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
    let mut value = parse_json(&text).map_err(ImportError::broken)?;
    match value["asset"]["version"].as_str() {
        Some(version) if version.starts_with('2') => {}
        Some(version) => {
            return Err(ImportError::unsupported(format!(
                "asset.version: glTF {version} cannot be read; export as glTF 2.0"
            )));
        }
        None => return Err(ImportError::broken("asset.version: is missing, so this is not a glTF file")),
    }
    allow_what_the_specification_allows(&mut value);
    Ok((value, binary_chunk))
}

pub fn typed(value: &Value) -> Result<Root> {
    serde_path_to_error::deserialize(value).map_err(|error| ImportError::broken(error.inner()).at(error.path()))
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

/// The `gltf` crate demands a few fields that are optional.
fn allow_what_the_specification_allows(document: &mut Value) {
    fn items<'a>(parent: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
        parent.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten()
    }
    for scene in items(document, "scenes").filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(json!([]));
    }
    for animation in items(document, "animations") {
        if let Some(channels) = animation.get_mut("channels").and_then(Value::as_array_mut) {
            // Channels' targets are read from the untyped document, which knows a pointer by its path.
            for target in channels.iter_mut().filter_map(|channel| channel.get_mut("target")?.as_object_mut()) {
                if !target.contains_key("node") {
                    target.extend([("node".into(), json!(0)), ("path".into(), json!("pointer"))]);
                }
            }
        }
    }
}
