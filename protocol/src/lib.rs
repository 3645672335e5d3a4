//! What Farlight's clients and server say to each other: render requests, scene documents and stream messages.
//!
//! Defaults and limits are stated once, on the types. [`schema`] turns them into the JSON Schemas that check
//! incoming JSON, describe the API and give the web client its controls.

mod camera;
mod document;
mod edit;
mod environment;
mod invalid;
mod job;
mod lab;
mod light;
mod pick;
mod request;
pub mod schema;
mod selection;
mod shader;
mod shadows;
pub mod stream;
mod technique;
pub mod text;
mod vector;

pub use camera::{Camera, Projection};
pub use document::{Geometry, MaterialOverride, SceneDocument, SceneObject, Transform, UpAxis};
pub use edit::{Edit, EditBatch, ExportFormat, HistoryStep};
pub use environment::{Backdrop, Background, Environment, Gradient, Ground, Occlusion, Placement};
pub use invalid::Invalid;
pub use job::{AnimationRange, JobRequest, JobState, MAX_FRAMES, Sweep, Turntable};
pub use lab::{Comparison, Errors, Reference, Study};
pub use light::{Cone, Falloff, Light, LightKind, MAX_LIGHTS};
pub use pick::{Hit, PickRequest, Picked};
pub use request::{Display, Format, Look, Masking, Pose, RenderRequest, Scattering, Shading, ToneMapping};
pub use schema::Message;
pub use selection::{
    Bounds, Element, ElementKind, MeasureRequest, Measured, ObjectSelection, ObjectSummary, Selection,
};
pub use shader::{CHANNELS, Diagnostic, Language, Shader, ShaderMode, Uniform, UniformKind, UniformValue};
pub use shadows::{Noise, Pcf, Pcss, ShadowMap, Shadows};
pub use technique::{Fill, Ice, Pathtrace, Raster, Raycast, Raytrace, Software, Technique, TechniqueEntry};
pub use vector::{Rounded, Vector};

/// A colour in linear RGB.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Color(pub [f32; 3]);

impl Color {
    pub const BLACK: Self = Self([0.0; 3]);
    pub const WHITE: Self = Self([1.0; 3]);
}
