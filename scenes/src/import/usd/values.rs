//! Attributes as plain numbers and text, whichever of USD's many types they have.

use bytemuck::{Pod, cast_slice};
use openusd::gf::f16;
use openusd::schemas::geom::{Imageable, Xformable};
use openusd::sdf::Value;
use openusd::usd::{Attribute, Prim, SchemaBase, SchemaKind, TimeCode};

use super::assets::plain;
use crate::ImportError;
use crate::import::mending::colors;

pub fn fault(error: impl std::fmt::Display) -> ImportError {
    let reason = String::from_iter(plain(&format!("{error:#}")).chars().take(400));
    ImportError::broken(format!("the USD file cannot be read: {reason}"))
}

/// Reads at one moment. What is absent or unreadable is empty.
#[derive(Clone, Copy)]
pub struct Values {
    pub time: TimeCode,
}

impl Values {
    pub fn at(time: f64) -> Self {
        Self { time: TimeCode::new(time) }
    }

    pub fn of(self, attribute: &Attribute) -> Option<Value> {
        attribute.get_at(self.time).ok().flatten()
    }

    pub fn numbers(self, prim: &Prim, name: &str) -> Vec<f64> {
        self.of(&prim.attribute(name)).map(numbers).unwrap_or_default()
    }

    pub fn text(self, prim: &Prim, name: &str) -> Option<String> {
        self.of(&prim.attribute(name)).and_then(text)
    }

    /// Linear, from 0 to 1, and opaque.
    pub fn colors(self, prim: &Prim, name: &str) -> Vec<[f32; 4]> {
        let Some(value) = self.of(&prim.attribute(name)) else { return Vec::new() };
        let width = if matches!(value, Value::Vec4f(_) | Value::Vec4fVec(_)) { 4 } else { 3 };
        let color = |own: &[f64]| [own[0], own[1], own[2], 1.0].map(|channel| channel as f32);
        let mut colors = Vec::from_iter(numbers(value).chunks_exact(width).map(color));
        colors::average_out(&mut colors);
        colors::to_linear_fractions(&mut colors);
        colors
    }

    pub fn varies(self, prim: &Prim, name: &str) -> bool {
        prim.attribute(name).num_time_samples().is_ok_and(|count| count > 1)
    }
}

pub fn text(value: Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text),
        Value::Token(token) => Some(token.into()),
        Value::AssetPath(path) => Some(path.resolved_path().unwrap_or(path.asset_path()).to_owned()),
        _ => None,
    }
}

/// All components of all elements. A quaternion's real part comes first.
pub fn numbers(value: Value) -> Vec<f64> {
    fn flat<Component: Pod + Into<f64>>(elements: &[impl Pod]) -> Vec<f64> {
        cast_slice::<_, Component>(elements).iter().map(|component| (*component).into()).collect()
    }
    match value {
        Value::Int(own) => vec![own.into()],
        Value::Half(own) => vec![own.into()],
        Value::Float(own) => vec![own.into()],
        Value::Double(own) => vec![own],
        Value::Vec2f(own) => flat::<f32>(&[own]),
        Value::Vec3f(own) => flat::<f32>(&[own]),
        Value::Vec4f(own) => flat::<f32>(&[own]),
        Value::Vec3d(own) => flat::<f64>(&[own]),
        Value::IntVec(own) => flat::<i32>(&own),
        Value::UintVec(own) => flat::<u32>(&own),
        Value::Int64Vec(own) => own.into_iter().map(|number| number as f64).collect(),
        Value::FloatVec(own) => flat::<f32>(&own),
        Value::DoubleVec(own) => own,
        Value::Vec2hVec(own) => flat::<f16>(&own),
        Value::Vec2fVec(own) => flat::<f32>(&own),
        Value::Vec2dVec(own) => flat::<f64>(&own),
        Value::Vec3hVec(own) => flat::<f16>(&own),
        Value::Vec3fVec(own) => flat::<f32>(&own),
        Value::Vec3dVec(own) => flat::<f64>(&own),
        Value::Vec4fVec(own) => flat::<f32>(&own),
        Value::QuathVec(own) => flat::<f16>(&own),
        Value::QuatfVec(own) => flat::<f32>(&own),
        _ => Vec::new(),
    }
}

/// Lets the library work out the transform of a prim of any type.
pub struct Placeable<'a>(pub &'a Prim);

impl SchemaBase for Placeable<'_> {
    const KIND: SchemaKind = SchemaKind::ConcreteTyped;

    fn prim(&self) -> &Prim {
        self.0
    }
}

impl Imageable for Placeable<'_> {}
impl Xformable for Placeable<'_> {}
