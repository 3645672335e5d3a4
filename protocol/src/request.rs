use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Background, Camera, Environment, Ground, Invalid, Light, Message, ObjectSelection, Occlusion, Technique};

/// One picture. Every field is optional: `{}` gives a framed and lit view of any scene.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct RenderRequest {
    /// Pixels across. With one side given the picture is 16:9; with neither it is 1280 by 720.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    pub width: Option<u32>,
    /// Pixels down.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1)]
    pub height: Option<u32>,
    pub format: Format,
    /// JPEG quality.
    #[schema(minimum = 1, maximum = 100)]
    pub quality: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub camera: Option<Camera>,
    /// Replaces the scene's lights.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 64)]
    pub lights: Option<Vec<Light>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub environment: Option<Environment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub background: Option<Background>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ground: Option<Ground>,
    pub look: Look,
    pub shading: Shading,
    pub masking: Masking,
    pub scattering: Scattering,
    pub occlusion: Occlusion,
    /// The light, counted from 0, whose map `light_depth` shows and to which `shadow` is narrowed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 63)]
    pub debug_light: Option<u32>,
    pub tone_mapping: ToneMapping,
    /// Brightens the picture in stops: each one doubles the light.
    #[schema(minimum = -40, maximum = 40)]
    pub exposure: f32,
    /// Samples a pixel, box-filtered in linear light; 1 is the pixel's centre. The default is the technique's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 65536)]
    pub samples: Option<u32>,
    /// Has `raster` shade each surface once a pixel, and take its 4 samples only of edges (MSAA). That is the default
    /// when `samples` is not given. It has no effect with another number of samples, a lens, or a debug view.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub multisample: Option<bool>,
    /// Chooses the random numbers. The same request gives the same bytes on one adapter.
    pub seed: u32,
    /// Seconds: into the scene's animation, which loops, and for `ice` and shaders.
    pub time: f32,
    /// The animation to play, by name or by number from 0. By default, all that do not move the same thing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub animation: Option<String>,
    pub pose: Pose,
    /// The set of materials to use (KHR_materials_variants), by name or by number from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variant: Option<String>,
    /// By default the scene's own, or else `raster`; `software` on a server without an adapter.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(default = Technique::default)]
    pub technique: Option<Technique>,
    pub display: Display,
    /// What to highlight. Whatever does not exist is passed over.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub selection: Vec<ObjectSelection>,
}

/// `exr` holds linear light, or a debug view's plain numbers, as 32-bit floats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Format {
    Png,
    Jpeg,
    Exr,
}

/// How a surface gets its colour: `pbr`, `lambert` or `flat`. The others are debug views.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Shading {
    Pbr,
    Lambert,
    Flat,
    FaceNormals,
    Normals,
    Depth,
    Uv,
    Albedo,
    Shadow,
    LightDepth,
    ObjectId,
    Occlusion,
}

/// `wireframe` shows hidden edges too and `hidden_line` removes them; `vertices` is `solid_edges` with dots. Edges are
/// the polygons' own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Display {
    Solid,
    Wireframe,
    HiddenLine,
    SolidEdges,
    Vertices,
}

/// The Smith masking term of `pbr`: height-correlated, or Schlick-GGX with k = α/2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Masking {
    HeightCorrelated,
    SchlickGgx,
}

/// Whether `pbr` keeps the light that bounces several times between a rough surface's facets. `single` is the textbook
/// model, in which rough metals are too dark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Scattering {
    Multiple,
    Single,
}

/// How what the request and the scene leave open is filled in. `showcase` stands the model on a soft shadow before a
/// gradient, and passes over a file's camera that shows it tiny or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Look {
    Plain,
    Showcase,
}

/// `rest` draws the model with no animation applied, whatever `time` and `animation` are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Pose {
    Animated,
    Rest,
}

/// How linear light is fitted to the display: Khronos PBR Neutral, ACES, a plain clamp, or AgX. sRGB encoding follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ToneMapping {
    Neutral,
    Aces,
    None,
    Agx,
}

impl Default for RenderRequest {
    fn default() -> Self {
        Self {
            width: None,
            height: None,
            format: Format::Png,
            quality: 90,
            camera: None,
            lights: None,
            environment: None,
            background: None,
            ground: None,
            look: Look::Plain,
            shading: Shading::Pbr,
            masking: Masking::HeightCorrelated,
            scattering: Scattering::Multiple,
            occlusion: Occlusion::default(),
            debug_light: None,
            tone_mapping: ToneMapping::Neutral,
            exposure: 0.0,
            samples: None,
            multisample: None,
            seed: 0,
            time: 0.0,
            animation: None,
            pose: Pose::Animated,
            variant: None,
            technique: None,
            display: Display::Solid,
            selection: Vec::new(),
        }
    }
}

impl RenderRequest {
    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        let scaled = |side: u32, ratio: f64| ((f64::from(side) * ratio).round() as u32).max(1);
        match (self.width, self.height) {
            (Some(width), Some(height)) => [width, height],
            (Some(width), None) => [width, scaled(width, 9.0 / 16.0)],
            (None, Some(height)) => [scaled(height, 16.0 / 9.0), height],
            (None, None) => [1280, 720],
        }
    }

    /// Whether edges or a selection are drawn over the picture.
    pub fn has_overlay(&self) -> bool {
        self.display != Display::Solid || !self.selection.is_empty()
    }

    /// Whether `multisample` is asked for, or is the default, and suits the technique and the samples.
    pub fn is_multisampled(&self) -> bool {
        let is_raster = matches!(self.technique, None | Some(Technique::Raster(_)));
        self.multisample.unwrap_or(self.samples.is_none()) && is_raster && self.sample_count() == 4
    }

    pub fn sample_count(&self) -> u32 {
        match self.shading {
            // The mean of two objects' ids is no id, and the mean of their depths lies on neither.
            Shading::ObjectId => 1,
            Shading::Depth => self.samples.unwrap_or(1),
            _ => self.samples.unwrap_or_else(|| self.technique.clone().unwrap_or_default().default_samples()),
        }
    }
}

impl Message for RenderRequest {
    fn check(&self) -> Result<(), Invalid> {
        if self.format == Format::Exr && self.has_overlay() {
            return Err(Invalid::new("format", "`exr` holds light, not edges or a selection; use `png` for those"));
        }
        self.camera.iter().try_for_each(Camera::check).map_err(|fault| fault.within("camera"))?;
        Light::check_all(self.lights.as_deref())
    }
}

impl Display {
    pub fn shows_surfaces(self) -> bool {
        !matches!(self, Self::Wireframe | Self::HiddenLine)
    }
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Jpeg => "jpg",
            Self::Exr => "exr",
        }
    }

    pub fn media_type(self) -> &'static str {
        match self {
            Self::Png => "image/png",
            Self::Jpeg => "image/jpeg",
            Self::Exr => "image/x-exr",
        }
    }
}

impl Shading {
    /// Whether lights and environment play a part.
    pub fn is_lit(self) -> bool {
        matches!(self, Self::Pbr | Self::Lambert)
    }

    /// Whether pixels hold numbers to be read as they are, so that sRGB encoding would falsify them.
    pub fn is_data(self) -> bool {
        !matches!(self, Self::Pbr | Self::Lambert | Self::Flat | Self::Albedo)
    }
}
