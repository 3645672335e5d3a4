//! Shaders that users write.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Message;

pub const CHANNELS: usize = 4;

const STARTER: &str = "void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = fragCoord / iResolution.xy;
    fragColor = vec4(uv, 0.5 + 0.5 * sin(iTime), 1.0);
}
";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Shader {
    pub language: Language,
    pub mode: ShaderMode,
    #[schema(max_length = 100000)]
    pub source: String,
    /// Values for the uniforms that the source declares, by name. Others are passed over.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub uniforms: BTreeMap<String, UniformValue>,
    /// `iChannel0` to 3: `noise`, `gray_noise`, `checker`, or an id from `POST /images`. `noise` by default.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schema(max_items = 4)]
    pub channels: Vec<String>,
    /// `iMouse`, in pixels from the bottom left: where the pointer is, and where it was pressed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 4, max_items = 4)]
    pub mouse: Option<[f32; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Language {
    Glsl,
    Wgsl,
}

/// `screen` runs `mainImage` for every pixel. `surface` runs `mainVertex` and `mainSurface` on the scene's meshes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ShaderMode {
    Screen,
    Surface,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum UniformValue {
    Switch(bool),
    Number(f32),
    Vector(Vec<f32>),
}

/// A uniform that a shader declares, with what a control for it needs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Uniform {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: UniformKind,
    /// One number for each component.
    pub default: Vec<f32>,
    pub min: f32,
    pub max: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum UniformKind {
    Bool,
    Int,
    Float,
    Vec2,
    Vec3,
    Vec4,
}

/// A fault in a shader.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Diagnostic {
    /// In the user's own source, from 1. Absent if the fault has no one place.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    /// In characters, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
    pub message: String,
}

impl Default for Shader {
    fn default() -> Self {
        Self {
            language: Language::Glsl,
            mode: ShaderMode::Screen,
            source: STARTER.into(),
            uniforms: BTreeMap::new(),
            channels: Vec::new(),
            mouse: None,
        }
    }
}

impl Message for Shader {}

impl UniformValue {
    pub fn numbers(&self) -> Vec<f32> {
        match self {
            Self::Switch(is_on) => vec![f32::from(*is_on)],
            Self::Number(number) => vec![*number],
            Self::Vector(numbers) => numbers.clone(),
        }
    }
}

impl UniformKind {
    pub fn components(self) -> usize {
        match self {
            Self::Bool | Self::Int | Self::Float => 1,
            Self::Vec2 => 2,
            Self::Vec3 => 3,
            Self::Vec4 => 4,
        }
    }
}

impl Diagnostic {
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self { line: None, column: None, message: message.into() }
    }

    /// At a byte of `source`.
    pub fn at(source: &str, offset: usize, message: impl Into<String>) -> Self {
        let before = &source[..source.floor_char_boundary(offset)];
        let (line, start) = (before.matches('\n').count(), before.rfind('\n').map_or(0, |end| end + 1));
        let column = before[start..].chars().count();
        Self { line: Some(line as u32 + 1), column: Some(column as u32 + 1), message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((line, column)) = self.line.zip(self.column) {
            write!(formatter, "line {line}, column {column}: ")?;
        }
        formatter.write_str(&self.message)
    }
}
