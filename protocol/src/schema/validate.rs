//! Checks JSON against a normalised schema, and says how to mend the first fault.

use serde_json::{Map, Value, json};

use super::{alternatives, is_tagged_union, tag_field, tag_of, type_of};
use crate::{Invalid, text::excerpt};

/// Checks `value`, and spells out its shorthands: null for a missing field, `"pcss"` for `{"type": "pcss"}`,
/// and `16.0` for `16`.
pub(super) fn conform(value: &mut Value, schema: &Value) -> Result<(), Invalid> {
    if is_tagged_union(schema) {
        let variant = select_variant(value, schema)?;
        return conform(value, variant);
    }
    let variant = alternatives(schema).iter().find(|variant| type_of(variant) == Some(json_type(value)));
    if let Some(variant) = variant {
        return conform(value, variant);
    }
    match (type_of(schema), &mut *value) {
        (None, _) if alternatives(schema).is_empty() => Ok(()),
        (Some("object"), Value::Object(fields)) => conform_object(fields, schema),
        (Some("array"), Value::Array(items)) => conform_array(items, schema),
        (Some("string"), Value::String(text)) => check_text(text, schema),
        (Some("number" | "integer"), Value::Number(_)) => conform_number(value, schema),
        (Some("boolean"), Value::Bool(_)) => Ok(()),
        _ => Err(mismatch(value, schema)),
    }
}

pub(super) fn select_variant<'a>(value: &mut Value, union: &'a Value) -> Result<&'a Value, Invalid> {
    let field = tag_field(&union["oneOf"][0]);
    if value.is_string() {
        *value = json!({ field: value.take() });
    }
    let Value::Object(fields) = value else { return Err(mismatch(value, union)) };
    let tags: Vec<&str> = alternatives(union).iter().filter_map(tag_of).collect();
    if let Some(default) = union["default"].get(field) {
        fields.entry(field).or_insert_with(|| default.clone());
    }
    let Some(tag) = fields.get(field).and_then(Value::as_str) else {
        return Err(Invalid::new(field, format!("must be one of {}", list(&tags))));
    };
    let variant = alternatives(union).iter().find(|variant| tag_of(variant) == Some(tag));
    variant.ok_or_else(|| Invalid::new(field, unknown_value(tag, &tags)))
}

fn conform_object(fields: &mut Map<String, Value>, schema: &Value) -> Result<(), Invalid> {
    let Some(known) = schema["properties"].as_object() else {
        let each = &schema["additionalProperties"];
        return fields
            .iter_mut()
            .try_for_each(|(name, value)| conform(value, each).map_err(|fault| fault.within(excerpt(name))));
    };
    for (name, value) in fields.iter_mut() {
        let Some(field_schema) = known.get(name) else {
            let names: Vec<&str> = known.keys().map(String::as_str).collect();
            let advice =
                format!("the nearest valid name is `{}`. Fields here: {}", nearest(name, &names), list(&names));
            return Err(Invalid::new(excerpt(name), format!("unknown field; {advice}")));
        };
        if !value.is_null() {
            conform(value, field_schema).map_err(|fault| fault.within(name))?;
        }
    }
    fields.retain(|_, value| !value.is_null());
    let mut required = schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
    match required.find(|name| !fields.contains_key(*name)) {
        Some(name) => Err(Invalid::new(name, format!("is missing; give {}", expectation(&known[name])))),
        None => Ok(()),
    }
}

fn conform_array(items: &mut [Value], schema: &Value) -> Result<(), Invalid> {
    check_count(items.len(), &schema["minItems"], &schema["maxItems"], "items")?;
    let mut numbered = items.iter_mut().enumerate();
    numbered.try_for_each(|(index, item)| {
        conform(item, &schema["items"]).map_err(|fault| fault.within(format!("[{index}]")))
    })
}

fn check_text(text: &str, schema: &Value) -> Result<(), Invalid> {
    let choices = choices(schema);
    if !choices.is_empty() && !choices.contains(&text) {
        return Err(Invalid::new("", unknown_value(text, &choices)));
    }
    check_count(text.chars().count(), &schema["minLength"], &schema["maxLength"], "characters")
}

fn check_count(count: usize, least: &Value, most: &Value, unit: &str) -> Result<(), Invalid> {
    let (least, most) = (least.as_u64().unwrap_or(0), most.as_u64().unwrap_or(u64::MAX));
    let rule = match count as u64 {
        count if (least..=most).contains(&count) => return Ok(()),
        _ if least == most => format!("exactly {least}"),
        count if count < least => format!("at least {least}"),
        _ => format!("at most {most}"),
    };
    Err(Invalid::new("", format!("must have {rule} {unit}, not {count}")))
}

fn conform_number(value: &mut Value, schema: &Value) -> Result<(), Invalid> {
    let number = value.as_f64().unwrap_or(f64::NAN);
    let is_integer = type_of(schema) == Some("integer");
    if is_integer && number.fract() != 0.0 {
        return Err(mismatch(value, schema));
    }
    let widest = match schema["format"].as_str() {
        Some("int32") => f64::from(u32::MAX),
        // The largest whole number that JavaScript holds exactly.
        Some("int64") => 9_007_199_254_740_991.0,
        _ => 1e15,
    };
    let (least, most) = (schema["minimum"].as_f64().unwrap_or(-widest), schema["maximum"].as_f64().unwrap_or(widest));
    let rule = match schema["exclusiveMinimum"].as_f64() {
        Some(floor) if number as f32 <= floor as f32 => format!("above {floor}"),
        _ if number < least => format!("at least {least}"),
        _ if number > most => format!("at most {most}"),
        _ => {
            if is_integer {
                *value = json!(number as i64);
            }
            return Ok(());
        }
    };
    Err(Invalid::new("", format!("must be {rule}, not {value}")))
}

fn mismatch(value: &Value, schema: &Value) -> Invalid {
    Invalid::new("", format!("must be {}, not {}", expectation(schema), excerpt(&value.to_string())))
}

fn expectation(schema: &Value) -> String {
    match type_of(schema) {
        _ if is_tagged_union(schema) => format!("an object with `{}`", tag_field(&schema["oneOf"][0])),
        None => alternatives(schema).iter().map(expectation).collect::<Vec<_>>().join(" or "),
        Some("string") if !choices(schema).is_empty() => format!("one of {}", list(&choices(schema))),
        Some("array") if schema["minItems"].is_u64() => format!("a list of {} numbers", schema["minItems"]),
        Some("array") => "a list".into(),
        Some("integer") => "a whole number".into(),
        Some("boolean") => "true or false".into(),
        Some("object") => "an object".into(),
        Some(other) => format!("a {other}"),
    }
}

fn json_type(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(_) => "array",
        Value::Object(_) => "object",
    }
}

fn choices(schema: &Value) -> Vec<&str> {
    schema["enum"].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
}

fn unknown_value(given: &str, choices: &[&str]) -> String {
    format!(
        "unknown value `{}`; the nearest is `{}`. Use one of {}",
        excerpt(given),
        nearest(given, choices),
        list(choices)
    )
}

fn nearest<'a>(given: &str, names: &[&'a str]) -> &'a str {
    let given = excerpt(given).to_lowercase();
    let likeness = |name: &&&str| (strsim::jaro_winkler(&given, name) * 1e6) as u32;
    names.iter().max_by_key(likeness).copied().unwrap_or_default()
}

fn list(names: &[&str]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}
