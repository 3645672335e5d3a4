use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How the rasteriser decides what a light can see.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Shadows {
    /// Every light reaches every surface that faces it.
    None,
    /// One depth comparison.
    Hard(ShadowMap),
    /// Percentage-closer filtering: the mean of comparisons over a grid of texels.
    Pcf(Pcf),
    /// The mean of comparisons at random Gaussian offsets.
    Noise(Noise),
    /// Percentage-closer soft shadows: the penumbra grows with the light's radius and the blocker's distance.
    Pcss(Pcss),
    /// Soft shadows with Gaussian offsets in both the blocker search and the filter.
    PcssNoise(Pcss),
}

/// What all shadow-map methods share. Biases are in texels, so they hold at any scene scale.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct ShadowMap {
    /// Texels along a side of each map. By default 2048, and less when there are many lights.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 16, maximum = 8192)]
    pub map_size: Option<u32>,
    /// Moves the receiver towards the light by this many texel widths.
    #[schema(minimum = 0, maximum = 64)]
    pub constant_bias: f32,
    /// How much of the receiver's slope each comparison allows for: 1 follows its plane exactly.
    #[schema(minimum = 0, maximum = 8)]
    pub slope_bias: f32,
    /// Lifts the receiver off its surface by this many texel widths.
    #[schema(minimum = 0, maximum = 16)]
    pub normal_bias: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Pcf {
    #[serde(flatten)]
    pub map: ShadowMap,
    /// Comparisons along a side of the grid.
    #[schema(minimum = 1, maximum = 15)]
    pub kernel_size: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Noise {
    #[serde(flatten)]
    pub map: ShadowMap,
    /// Standard deviation of the offsets, in texels.
    #[schema(minimum = 0, maximum = 64)]
    pub sigma: f32,
    /// Comparisons for each pixel sample.
    #[schema(minimum = 1, maximum = 256)]
    pub filter_samples: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Pcss {
    #[serde(flatten)]
    pub map: ShadowMap,
    /// Radius of the blocker search, as a multiple of the widest penumbra possible. Below 1 it cuts penumbrae off.
    #[schema(exclusive_minimum = 0, maximum = 4)]
    pub search_radius: f32,
    /// Depths read in the blocker search.
    #[schema(minimum = 1, maximum = 256)]
    pub search_samples: u32,
    /// Comparisons for each pixel sample.
    #[schema(minimum = 1, maximum = 256)]
    pub filter_samples: u32,
}

impl Default for Shadows {
    fn default() -> Self {
        Self::Pcf(Pcf::default())
    }
}

impl Default for ShadowMap {
    fn default() -> Self {
        Self { map_size: None, constant_bias: 0.5, slope_bias: 1.0, normal_bias: 0.75 }
    }
}

impl Default for Pcf {
    fn default() -> Self {
        Self { map: ShadowMap::default(), kernel_size: 3 }
    }
}

impl Default for Noise {
    fn default() -> Self {
        Self { map: ShadowMap::default(), sigma: 2.0, filter_samples: 16 }
    }
}

impl Default for Pcss {
    fn default() -> Self {
        Self { map: ShadowMap::default(), search_radius: 1.0, search_samples: 16, filter_samples: 24 }
    }
}

impl Shadows {
    pub fn map(&self) -> Option<ShadowMap> {
        match self {
            Self::None => None,
            Self::Hard(map) => Some(*map),
            Self::Pcf(Pcf { map, .. }) | Self::Noise(Noise { map, .. }) => Some(*map),
            Self::Pcss(pcss) | Self::PcssNoise(pcss) => Some(pcss.map),
        }
    }
}
