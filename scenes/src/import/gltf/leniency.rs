//! Rewrites glTF that is slightly out of the specification, wherever its meaning is plain.

use farlight_protocol::schema::parse_loose_json;
use farlight_protocol::{Invalid, text};
use serde_json::{Map, Value, json};

/// Fields that may be absent, for which exporters write −1.
const OPTIONAL_INDICES: [&str; 13] = [
    "bufferView",
    "camera",
    "index",
    "indices",
    "inverseBindMatrices",
    "material",
    "mesh",
    "sampler",
    "scene",
    "skeleton",
    "skin",
    "source",
    "texCoord",
];
/// As Python, JavaScript and C print them, each before those that it begins with.
const NOT_FINITE: [&str; 8] = ["-Infinity", "Infinity", "-NaN", "NaN", "-nan", "nan", "-inf", "inf"];
const PLACEMENT: [&str; 4] = ["matrix", "translation", "rotation", "scale"];

/// What is not a finite number becomes null. A GLB's text may be padded with zeros.
pub fn parse(bytes: &[u8]) -> Result<Value, Invalid> {
    let loosely = |_| parse_loose_json(without_not_finite(text::decode(bytes).trim_end_matches('\0')).as_bytes());
    serde_json::from_slice(bytes).or_else(loosely)
}

fn without_not_finite(mut rest: &str) -> String {
    let (mut text, mut is_quoted) = (String::with_capacity(rest.len()), false);
    while let Some(letter) = rest.chars().next() {
        let word = if is_quoted { None } else { NOT_FINITE.iter().find(|word| rest.starts_with(**word)) };
        let escaped = if is_quoted && letter == '\\' { rest[1..].chars().next().map_or(0, char::len_utf8) } else { 0 };
        let (part, after) = rest.split_at(word.map_or(letter.len_utf8() + escaped, |word| word.len()));
        text.push_str(if word.is_some() { "null" } else { part });
        (is_quoted, rest) = (is_quoted != (letter == '"'), after);
    }
    text
}

pub fn straighten(document: &mut Value) {
    if let Some(version) = document.pointer_mut("/asset/version").filter(|version| version.is_number()) {
        *version = version.to_string().into();
    }
    straighten_values(document);
    for accessor in items(document, "accessors") {
        // Nothing needs them.
        accessor.retain(|key, value| !matches!(key.as_str(), "min" | "max") || are_numbers(value));
    }
    for view in items(document, "bufferViews") {
        view.retain(|key, value| key != "target" && (key != "byteStride" || *value != 0));
    }
    for node in items(document, "nodes") {
        node.retain(|_, value| *value != json!([]));
        if PLACEMENT
            .iter()
            .any(|key| node.get(*key).and_then(Value::as_array).is_some_and(|own| own.contains(&Value::Null)))
        {
            node.retain(|key, _| !PLACEMENT.contains(&key.as_str()));
            node.insert("extensions".into(), json!({"KHR_node_visibility": {"visible": false, "is_lost": true}}));
        }
    }
    // The rest is what the `gltf` crate demands and nothing needs.
    for scene in items(document, "scenes") {
        scene.entry("nodes").or_insert(json!([]));
    }
    for lens in items(document, "cameras").flat_map(|camera| camera.values_mut()).filter_map(Value::as_object_mut) {
        ["znear", "zfar"].into_iter().for_each(|plane| _ = lens.entry(plane).or_insert(json!(1)));
    }
    for channels in items(document, "animations").filter_map(|animation| animation.get_mut("channels")?.as_array_mut())
    {
        // Channels' targets are read from the untyped document, which knows a pointer by its path.
        for target in channels.iter_mut().filter_map(|channel| channel.get_mut("target")?.as_object_mut()) {
            if !target.contains_key("node") {
                target.extend([("node".into(), json!(0)), ("path".into(), json!("pointer"))]);
            }
        }
    }
}

fn items<'a>(document: &'a mut Value, list: &str) -> impl Iterator<Item = &'a mut Map<String, Value>> + use<'a> {
    document.get_mut(list).and_then(Value::as_array_mut).into_iter().flatten().filter_map(Value::as_object_mut)
}

fn are_numbers(list: &Value) -> bool {
    list.as_array().is_some_and(|items| items.iter().all(Value::is_number))
}

/// The parser has limited the depth.
fn straighten_values(value: &mut Value) {
    match value {
        Value::Number(number) if number.is_f64() => {
            let whole = number.as_f64().filter(|own| own.fract() == 0.0 && own.is_sign_positive() && *own < 1e15);
            whole.into_iter().for_each(|whole| *number = (whole as u64).into());
        }
        Value::Array(items) => items.iter_mut().for_each(straighten_values),
        Value::Object(fields) => {
            let is_unset = |key: &str, value: &Value| OPTIONAL_INDICES.contains(&key) && value.as_f64() == Some(-1.0);
            fields.retain(|key, value| !value.is_null() && !is_unset(key, value));
            for (key, value) in fields.iter_mut().filter(|(key, _)| *key != "extras") {
                match key.as_str() {
                    "name" if value.is_number() => *value = value.to_string().into(),
                    "doubleSided" | "normalized" if !value.is_boolean() => {
                        *value = (*value == 1 || *value == "true").into()
                    }
                    "alphaMode" | "interpolation" => *value = value.as_str().unwrap_or_default().to_uppercase().into(),
                    _ => straighten_values(value),
                }
            }
        }
        _ => {}
    }
}
