//! Schemas of the three-number types, whose limits lie on the items where the derive macro cannot put them.

use utoipa::openapi::schema::{ArrayBuilder, ObjectBuilder, Schema, Type};
use utoipa::openapi::{RefOr, extensions::ExtensionsBuilder};
use utoipa::{PartialSchema, ToSchema};

use crate::{Color, Vector};

fn triple(description: &str, kind: &str, minimum: f64, maximum: f64) -> RefOr<Schema> {
    let item = ObjectBuilder::new().schema_type(Type::Number).minimum(Some(minimum)).maximum(Some(maximum));
    ArrayBuilder::new()
        .description(Some(description))
        .items(item)
        .min_items(Some(3))
        .max_items(Some(3))
        .extensions(Some(ExtensionsBuilder::new().add("x-kind", kind).build()))
        .into()
}

impl PartialSchema for Vector {
    fn schema() -> RefOr<Schema> {
        // Squared lengths must stay finite in 32-bit floats.
        triple("X, Y and Z: right-handed, with Y up.", "vector", -1e15, 1e15)
    }
}

impl PartialSchema for Color {
    fn schema() -> RefOr<Schema> {
        triple("Red, green and blue in linear light, where 1 is full strength.", "color", 0.0, 1e6)
    }
}

impl ToSchema for Vector {}
impl ToSchema for Color {}
