//! Reads untyped JSON while keeping track of the path, so that a fault can be located.

use serde_json::Value;

use crate::import::{ImportError, Result};

/// A value that may be absent.
#[derive(Clone)]
pub struct Json<'a> {
    value: &'a Value,
    pub path: String,
}

impl<'a> Json<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: String::new() }
    }

    pub fn get(&self, key: &str) -> Self {
        let value = &self.value[key];
        let path = if self.path.is_empty() { key.to_owned() } else { format!("{}.{key}", self.path) };
        Self { value, path }
    }

    pub fn at(&self, index: usize) -> Self {
        Self { value: &self.value[index], path: format!("{}[{index}]", self.path) }
    }

    pub fn extension(&self, name: &str) -> Self {
        self.get("extensions").get(name)
    }

    pub fn items(&self) -> impl Iterator<Item = Self> + use<'a> {
        let list = self.clone();
        (0..self.value.as_array().map_or(0, Vec::len)).map(move |index| list.at(index))
    }

    pub fn exists(&self) -> bool {
        !self.value.is_null()
    }

    pub fn text(&self) -> Option<&'a str> {
        self.value.as_str()
    }

    pub fn is_true(&self) -> bool {
        self.value == true
    }

    pub fn is_false(&self) -> bool {
        self.value == false
    }

    pub fn number(&self) -> Result<Option<f32>> {
        self.read("a number", |value| Some(value.as_f64()? as f32).filter(|number| number.is_finite()))
    }

    pub fn number_or(&self, default: f32) -> Result<f32> {
        Ok(self.number()?.unwrap_or(default))
    }

    pub fn fraction_or(&self, default: f32) -> Result<f32> {
        Ok(self.number_or(default)?.clamp(0.0, 1.0))
    }

    pub fn numbers_or<const N: usize>(&self, mut numbers: [f32; N]) -> Result<[f32; N]> {
        for (number, item) in numbers.iter_mut().zip(self.items()) {
            *number = item.number_or(*number)?;
        }
        Ok(numbers)
    }

    pub fn index(&self) -> Result<Option<usize>> {
        self.read("a whole number, at least 0", |value| value.as_u64()?.try_into().ok())
    }

    pub fn required_index(&self) -> Result<usize> {
        self.index()?.ok_or_else(|| self.fault("is missing"))
    }

    pub fn fault(&self, reason: impl std::fmt::Display) -> ImportError {
        ImportError::broken(reason).at(&self.path)
    }

    fn read<T>(&self, expected: &str, convert: impl FnOnce(&Value) -> Option<T>) -> Result<Option<T>> {
        self.exists().then(|| convert(self.value).ok_or_else(|| self.fault(format!("must be {expected}")))).transpose()
    }
}
