//! Turns a URL's query into JSON, reading each text as the type that the schema expects there.

use serde_json::{Value, json};

use super::validate::select_variant;
use super::{alternatives, is_tagged_union, parse_json, type_of};
use crate::{Invalid, text::excerpt};

/// No message nests deeper, and a bound keeps a long dotted name from exhausting the stack.
const MAX_DEPTH: usize = 8;

pub(super) fn to_json(pairs: &[(String, String)], schema: &Value) -> Result<Value, Invalid> {
    let (whole, mut fields): (Vec<_>, Vec<_>) = pairs.iter().partition(|(name, _)| name == "request");
    let mut root = match whole.last() {
        Some((name, text)) => parse_json(text.as_bytes()).map_err(|fault| fault.within(name))?,
        None => json!({}),
    };
    // A variant's `type` decides which other fields exist, so it goes in first.
    fields.sort_by_key(|(name, _)| name.trim_end_matches(".type").matches('.').count());
    for (name, text) in fields {
        let path: Vec<&str> = name.splitn(MAX_DEPTH, '.').collect();
        insert(&mut root, schema, &path, text).map_err(|reason| Invalid::new(excerpt(name), reason))?;
    }
    Ok(root)
}

fn insert(target: &mut Value, schema: &Value, path: &[&str], text: &str) -> Result<(), String> {
    let Some((step, rest)) = path.split_first() else {
        *target = read(text, schema)?;
        return Ok(());
    };
    if type_of(schema) == Some("array") {
        if target.is_null() {
            *target = json!([]);
        }
        let (Some(items), Ok(index @ ..256)) = (target.as_array_mut(), step.parse::<usize>()) else {
            return Err(format!("`{}` must be a position in the list, counted from 0", excerpt(step)));
        };
        items.resize(items.len().max(index + 1), Value::Null);
        return insert(&mut items[index], &schema["items"], rest, text);
    }
    if target.is_null() {
        *target = json!({});
    }
    // An unknown variant is reported by the validation that follows.
    let variant = match is_tagged_union(schema) {
        true => select_variant(target, schema).ok(),
        false => alternatives(schema).iter().find(|option| type_of(option) == Some("object")),
    };
    let schema = variant.unwrap_or(schema);
    let fields = target.as_object_mut().ok_or("adds a field to something that is not an object")?;
    let field = schema["properties"].get(step).unwrap_or(&schema["additionalProperties"]);
    insert(fields.entry(*step).or_insert(Value::Null), field, rest, text)
}

fn read(text: &str, schema: &Value) -> Result<Value, String> {
    let takes_list = std::iter::once(schema).chain(alternatives(schema)).any(|option| type_of(option) == Some("array"));
    Ok(match type_of(schema) {
        Some("string") => json!(text),
        _ if text.starts_with(['{', '[']) => parse_json(text.as_bytes()).map_err(|fault| fault.reason)?,
        _ if takes_list && text.contains(',') => text.split(',').map(scalar).collect(),
        Some("object") if text == "true" => json!({}),
        Some("object") if text == "false" => Value::Null,
        Some("number" | "integer" | "boolean") => scalar(text),
        None if alternatives(schema).iter().any(|option| type_of(option) == Some("number")) => scalar(text),
        _ => json!(text),
    })
}

fn scalar(text: &str) -> Value {
    match (text.trim().to_lowercase().parse::<bool>(), text.trim().parse::<f64>()) {
        (Ok(truth), _) => json!(truth),
        (_, Ok(number)) if number.is_finite() => serde_json::from_str(text).unwrap_or_else(|_| json!(number)),
        _ => json!(text),
    }
}
