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

/// What shows where there is no object. A colour appears exactly as given, without tone mapping.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(untagged)]
pub enum Background {
    Color(Color),
    Named(Backdrop),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Backdrop {
    Transparent,
    Environment,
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
        Self { height: None, opacity: 0.6 }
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
