use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::Color;

/// Light that arrives from far away, from every direction.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Environment {
    /// Darkness.
    None,
    /// The same radiance from every direction.
    Uniform {
        #[serde(default = "white")]
        #[schema(default = white)]
        color: Color,
        #[serde(flatten)]
        placement: Placement,
    },
    /// A photographer's studio with soft boxes.
    Studio(Placement),
    /// A clear sky over plain ground.
    Sky(Placement),
    /// An uploaded latitude-longitude panorama in Radiance format.
    Hdr {
        /// The id from `POST /environments`, or the name of an `.hdr` file uploaded with the scene.
        source: String,
        #[serde(flatten)]
        placement: Placement,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Placement {
    /// Multiplies the environment's radiance.
    #[schema(minimum = 0, maximum = 1e6)]
    pub intensity: f32,
    /// Turns the environment about Y, in degrees.
    #[schema(minimum = -360, maximum = 360)]
    pub rotation: f32,
}

/// What shows where there is no object. A colour or a gradient appears exactly as given, without tone mapping.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Background {
    Color(Color),
    Named(Backdrop),
    Gradient(Gradient),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Backdrop {
    Transparent,
    Environment,
    Gradient,
}

/// Colours that blend from the top of the picture to its bottom.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Gradient {
    pub top: Color,
    pub bottom: Color,
}

/// Ambient occlusion in `raster` and `raytrace`: what is near a point hides some of the environment from it, and
/// bounces its own colour instead.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Occlusion {
    /// 0 switches it off.
    #[schema(minimum = 0, maximum = 1)]
    pub strength: f32,
    /// How far it reaches, in scene units. By default that follows the size of what is in view.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub distance: Option<f32>,
    /// The lines across the picture along which `raster` searches from each pixel.
    #[schema(minimum = 1, maximum = 16)]
    pub slices: u32,
}

/// An unseen level plane that shows only the shadows that fall on it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Ground {
    /// The plane's Y; the scene's lowest point by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub height: Option<f32>,
    /// How dark a full shadow is.
    #[schema(minimum = 0, maximum = 1)]
    pub opacity: f32,
    /// Shows the soft shadow of an even sky instead of those of the lights and the environment.
    pub soft: bool,
}

fn white() -> Color {
    Color::WHITE
}

impl Default for Placement {
    fn default() -> Self {
        Self { intensity: 1.0, rotation: 0.0 }
    }
}

impl Default for Ground {
    fn default() -> Self {
        Self { height: None, opacity: 0.6, soft: false }
    }
}

impl Default for Gradient {
    fn default() -> Self {
        Self { top: Color([0.075, 0.085, 0.11]), bottom: Color([0.29, 0.305, 0.335]) }
    }
}

impl Default for Occlusion {
    fn default() -> Self {
        Self { strength: 1.0, distance: None, slices: 2 }
    }
}

impl Background {
    /// None unless it is a colour or a gradient.
    pub fn colors(self) -> Option<Gradient> {
        match self {
            Self::Color(color) => Some(Gradient { top: color, bottom: color }),
            Self::Named(Backdrop::Gradient) => Some(Gradient::default()),
            Self::Gradient(gradient) => Some(gradient),
            Self::Named(Backdrop::Transparent | Backdrop::Environment) => None,
        }
    }

    pub fn is_gradient(self) -> bool {
        matches!(self, Self::Named(Backdrop::Gradient) | Self::Gradient(_))
    }
}

impl Environment {
    pub fn placement(&self) -> Placement {
        match self {
            Self::None => Placement { intensity: 0.0, rotation: 0.0 },
            Self::Studio(placement) | Self::Sky(placement) => *placement,
            Self::Uniform { placement, .. } | Self::Hdr { placement, .. } => *placement,
        }
    }
}
