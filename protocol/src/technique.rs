use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::{Shader, ShaderMode, Shadows, schema};

/// The algorithm that makes the picture.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Technique {
    /// Rasterisation on the GPU, with shadow maps and image-based light.
    Raster(Raster),
    /// Ray tracing on the GPU: exact shadows, soft where a light has a radius, with mirrors and glass.
    Raytrace(Raytrace),
    /// Path tracing on the GPU: adds indirect light, glowing meshes and the environment's shadows.
    Pathtrace(Pathtrace),
    /// The classic pipeline on the CPU: matrices, clipping and a z-buffer. It has no shadows.
    Software(Software),
    /// Ray casting on the CPU: one ray a sample, to the nearest surface. It has no shadows.
    Raycast(Raycast),
    /// Everything is made of ice, and stands on snow. Shapes are sphere-traced, and meshes ray-traced.
    Ice(Ice),
    /// Your own GLSL or WGSL, run for every pixel or on the scene's meshes.
    Shader(Shader),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Raster {
    pub shadows: Shadows,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Raytrace {
    /// The most reflections along a ray. Passing through glass does not count.
    #[schema(maximum = 32)]
    pub bounces: u32,
    /// Smooths the noise of soft shadows and blurred reflections, and keeps edges and textures.
    pub denoise: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Pathtrace {
    /// Indirect bounces: 0 gives direct light only. Passing through glass does not count.
    #[schema(maximum = 64)]
    pub bounces: u32,
    /// Smooths noise, and keeps edges and textures.
    pub denoise: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Software {
    pub fill: Fill,
}

/// How a triangle's pixels are found: between its edges row by row, by testing its whole bounding box, or by walking
/// back and forth within it. All give the same pixels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Fill {
    #[default]
    Scanline,
    Barycentric,
    Zigzag,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Raycast {
    /// By default one for each core.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 256)]
    pub threads: Option<u32>,
    /// Without it, a ray that meets an object's bounding sphere is tested against every one of its triangles.
    pub bvh: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Ice {
    /// Index of refraction: 1 bends nothing, and real ice has 1.31.
    #[schema(minimum = 1, maximum = 5)]
    pub ior: f32,
    /// How far noise bends the surface's normal; 0 is smooth.
    #[schema(minimum = 0, maximum = 2)]
    pub roughness: f32,
    /// Degrees that the camera circles its target in each second of `time`.
    #[schema(minimum = -180, maximum = 180)]
    pub orbit_speed: f32,
    /// How quickly the ice turns blue and cloudy with depth; 0 is perfectly clear.
    #[schema(minimum = 0, maximum = 5)]
    pub cloudiness: f32,
    /// How much the corners of the picture darken.
    #[schema(minimum = 0, maximum = 1)]
    pub vignette: f32,
    /// Snow lies at the scene's lowest point, or at `ground.height`.
    pub snow: bool,
}

/// One line of the catalogue of techniques.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct TechniqueEntry {
    #[serde(rename = "type")]
    pub name: String,
    pub description: String,
    /// Samples a pixel when the request names none.
    pub default_samples: u32,
    /// JSON Schema of the request's `technique` object, with no references left in it.
    #[schema(value_type = Object)]
    pub schema: Value,
}

impl Default for Technique {
    fn default() -> Self {
        Self::Raster(Raster::default())
    }
}

impl Default for Raytrace {
    fn default() -> Self {
        Self { bounces: 3, denoise: true }
    }
}

impl Default for Pathtrace {
    fn default() -> Self {
        Self { bounces: 4, denoise: true }
    }
}

impl Default for Raycast {
    fn default() -> Self {
        Self { threads: None, bvh: true }
    }
}

impl Default for Ice {
    fn default() -> Self {
        Self { ior: 1.31, roughness: 0.6, orbit_speed: 12.0, cloudiness: 1.0, vignette: 0.0, snow: true }
    }
}

impl Technique {
    /// Its `type`.
    pub fn name(&self) -> String {
        serde_json::json!(self)["type"].as_str().unwrap_or_default().to_owned()
    }

    pub fn shader(&self) -> Option<&Shader> {
        if let Self::Shader(shader) = self { Some(shader) } else { None }
    }

    pub fn needs_adapter(&self) -> bool {
        !matches!(self, Self::Software(_) | Self::Raycast(_))
    }

    pub fn default_samples(&self) -> u32 {
        match self {
            Self::Raster(_) | Self::Shader(Shader { mode: ShaderMode::Surface, .. }) => 4,
            Self::Ice(_) => 8,
            Self::Raytrace(_) => 16,
            Self::Pathtrace(_) => 32,
            Self::Software(_) | Self::Raycast(_) | Self::Shader(_) => 1,
        }
    }

    /// The techniques that can be used, the default first.
    pub fn catalogue(has_adapter: bool) -> Vec<TechniqueEntry> {
        let entry = |variant: &Value| {
            let name = schema::tag_of(variant)?;
            let default: Self = serde_json::from_value(serde_json::json!({ "type": name })).ok()?;
            (has_adapter || !default.needs_adapter()).then_some(TechniqueEntry {
                name: name.to_owned(),
                description: variant["description"].as_str()?.to_owned(),
                default_samples: default.default_samples(),
                schema: variant.clone(),
            })
        };
        schema::alternatives(&schema::of::<Self>()).iter().filter_map(entry).collect()
    }
}
