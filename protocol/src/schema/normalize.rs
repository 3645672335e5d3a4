//! Rewrites derived schemas into one plain form, which validators, type generators and forms all read alike.

use serde_json::{Map, Value, json};

type Components = Map<String, Value>;

/// Merges each `allOf` into one closed object, and lets a missing field stand where null was allowed.
pub fn normalize(components: &mut Components) {
    let originals = components.clone();
    for schema in components.values_mut() {
        *schema = simplify(schema, &originals);
    }
}

/// Replaces every reference by the schema that it names.
pub(super) fn inline(schema: &Value, components: &Components) -> Value {
    map_children(dereference(schema, components), |child| inline(child, components))
}

fn simplify(schema: &Value, components: &Components) -> Value {
    let mut schema = map_children(without_null(schema), |child| simplify(child, components));
    if let Some(Value::Array(parts)) = take(&mut schema, "allOf") {
        let parts = parts.iter().map(|part| simplify(&dereference(part, components), components));
        schema = overlay(parts.reduce(intersect).unwrap_or_else(|| json!({})), &schema);
    }
    if schema.get("properties").is_some() {
        schema["additionalProperties"] = json!(false);
    }
    if let Some(default) = take(&mut schema, "default").filter(|default| !default.is_null()) {
        schema["default"] = shorten_floats(default);
    }
    schema
}

fn without_null(schema: &Value) -> Value {
    let mut schema = schema.clone();
    if let Some(first) = schema["type"].as_array().and_then(|types| types.first()) {
        schema["type"] = first.clone();
    }
    match super::alternatives(&schema) {
        [null, other] | [other, null] if null["type"] == "null" => {
            let other = other.clone();
            take(&mut schema, "oneOf");
            overlay(other, &schema)
        }
        _ => schema,
    }
}

/// The object that has the fields of both. A union stays a union, with the fields added to each variant.
fn intersect(mut first: Value, second: Value) -> Value {
    if second.get("oneOf").is_some() && first.get("oneOf").is_none() {
        return intersect(second, first);
    }
    if let Some(Value::Array(variants)) = first.get_mut("oneOf") {
        variants.iter_mut().for_each(|variant| *variant = intersect(variant.take(), second.clone()));
        return first;
    }
    let required: Vec<&Value> =
        [&first, &second].into_iter().filter_map(|part| part["required"].as_array()).flatten().collect();
    let mut merged = json!({ "type": "object", "required": required });
    merged["properties"] = overlay(first["properties"].clone(), &second["properties"]);
    merged["additionalProperties"] = json!(false);
    if let Some(description) = first.get("description").filter(|_| super::tag_of(&first).is_some()) {
        merged["description"] = description.clone();
    }
    merged
}

fn dereference(schema: &Value, components: &Components) -> Value {
    let mut schema = schema.clone();
    let name = take(&mut schema, "$ref");
    match name.as_ref().and_then(|name| components.get(name.as_str()?.rsplit('/').next()?)) {
        Some(target) => overlay(target.clone(), &schema),
        None => schema,
    }
}

fn map_children(mut schema: Value, change: impl Fn(&Value) -> Value) -> Value {
    for (key, value) in schema.as_object_mut().into_iter().flatten() {
        match (key.as_str(), value) {
            ("items" | "additionalProperties", item @ Value::Object(_)) => *item = change(item),
            ("oneOf", Value::Array(variants)) => variants.iter_mut().for_each(|child| *child = change(child)),
            ("properties", Value::Object(fields)) => fields.values_mut().for_each(|child| *child = change(child)),
            _ => {}
        }
    }
    schema
}

fn overlay(mut base: Value, top: &Value) -> Value {
    for (key, value) in top.as_object().into_iter().flatten() {
        base[key] = value.clone();
    }
    base
}

fn take(schema: &mut Value, key: &str) -> Option<Value> {
    schema.as_object_mut()?.shift_remove(key)
}

/// Defaults are `f32`s widened to `f64`: 0.6 would be published as 0.6000000238418579.
fn shorten_floats(mut value: Value) -> Value {
    match &mut value {
        Value::Number(number) if number.is_f64() => {
            return json!(number.as_f64().and_then(|wide| (wide as f32).to_string().parse::<f64>().ok()));
        }
        Value::Array(items) => items.iter_mut().for_each(|item| *item = shorten_floats(item.take())),
        Value::Object(fields) => fields.values_mut().for_each(|field| *field = shorten_floats(field.take())),
        _ => {}
    }
    value
}
