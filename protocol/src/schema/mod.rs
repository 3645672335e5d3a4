//! JSON Schemas of the messages, and the reading of JSON and queries against them.
//!
//! Serde loses the path to a fault inside a tagged enum and knows no ranges, so input is first checked against the
//! same schema that the API description publishes.

mod normalize;
mod primitives;
mod query;
mod validate;

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};
use utoipa::ToSchema;

pub use normalize::normalize;

use crate::{Invalid, text};

const MOST_FENCES: usize = 16;

/// Something that users write in JSON.
pub trait Message: DeserializeOwned + ToSchema + 'static {
    /// Checks the rules that span several fields, which a schema cannot state.
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }

    /// Reads JSON in any usual encoding. An empty text stands for `{}`.
    fn from_json(bytes: &[u8]) -> Result<Self, Invalid> {
        Self::from_value(parse_json(bytes)?)
    }

    /// Reads a query such as `width=640&camera.position=0,1,3&technique.shadows=pcss`.
    /// The parameter `request` may hold a whole message as JSON, which the others then add to.
    fn from_query(pairs: &[(String, String)]) -> Result<Self, Invalid> {
        Self::from_value(query::to_json(pairs, &of::<Self>())?)
    }

    fn from_value(mut value: Value) -> Result<Self, Invalid> {
        validate::conform(&mut value, &of::<Self>())?;
        let message: Self = serde_json::from_value(value).map_err(|error| Invalid::new("", error.to_string()))?;
        message.check()?;
        Ok(message)
    }
}

/// Parses JSON in any usual encoding. An empty text stands for `{}`.
pub fn parse_json(bytes: &[u8]) -> Result<Value, Invalid> {
    match text::decode(bytes).trim_end() {
        "" => Ok(json!({})),
        text => serde_json::from_str(text).map_err(|error| Invalid::new("", format!("not valid JSON: {error}"))),
    }
}

/// Like [`parse_json`], but also takes comments, trailing commas and a Markdown fence, as people and chat programs
/// write them.
pub fn parse_loose_json(bytes: &[u8]) -> Result<Value, Invalid> {
    parse_json(bytes).or_else(|fault| {
        let mut text = within_fence(&text::decode(bytes));
        json_strip_comments::strip(&mut text).map_err(|_| fault.clone())?;
        if text.trim().is_empty() { Err(fault) } else { parse_json(text.as_bytes()) }
    })
}

/// The first fenced block that holds JSON. What is before it becomes empty lines, so that a fault is reported on its own line.
fn within_fence(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace('\r', "\n") + "\n";
    let lines = Vec::from_iter(text.split_inclusive('\n'));
    let fences = Vec::from_iter((0..lines.len()).filter(|number| is_fence(lines[*number])));
    let blocks = fences.chunks(2).map(|pair| pair[0] + 1..pair.get(1).copied().unwrap_or(lines.len()));
    let mut blocks = blocks.map(|block| "\n".repeat(block.start) + &lines[block].concat()).take(MOST_FENCES);
    blocks.find(|block| block.trim_start().starts_with(['{', '/'])).unwrap_or(text.clone())
}

/// Whether the line begins or ends a block of code in Markdown.
pub fn is_fence(line: &str) -> bool {
    ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence))
}

/// The schema of `T` with every reference replaced by what it names.
pub fn of<T: ToSchema + 'static>() -> Arc<Value> {
    static KNOWN: LazyLock<Mutex<HashMap<TypeId, Arc<Value>>>> = LazyLock::new(Mutex::default);
    let build = || {
        let mut named = vec![(T::name().into_owned(), T::schema())];
        T::schemas(&mut named);
        let mut components: Map<String, Value> =
            named.into_iter().map(|(name, schema)| (name, json!(schema))).collect();
        normalize(&mut components);
        Arc::new(normalize::inline(&components[T::name().as_ref()], &components))
    };
    KNOWN.lock().unwrap_or_else(PoisonError::into_inner).entry(TypeId::of::<T>()).or_insert_with(build).clone()
}

pub(crate) fn alternatives(schema: &Value) -> &[Value] {
    schema["oneOf"].as_array().map_or(&[], Vec::as_slice)
}

/// The field that tells a tagged union's variants apart.
fn tag_field(variant: &Value) -> &'static str {
    if variant["properties"].get("op").is_some() { "op" } else { "type" }
}

/// The value of that field which selects this variant.
pub(crate) fn tag_of(variant: &Value) -> Option<&str> {
    variant["properties"][tag_field(variant)]["enum"][0].as_str()
}

fn is_tagged_union(schema: &Value) -> bool {
    alternatives(schema).first().and_then(tag_of).is_some()
}

/// A schema's JSON type, leaving aside that it may allow null.
fn type_of(schema: &Value) -> Option<&str> {
    schema["type"].as_str().or_else(|| schema["type"][0].as_str())
}
