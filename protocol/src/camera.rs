use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Invalid, Vector};

/// Where the picture is taken from. Give a `position`, or orbit angles about the target.
/// What is left out is fitted to the scene.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Camera {
    /// Start from the scene's camera of this number, counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<u32>,
    /// The eye.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Vector>,
    /// The point looked at; the middle of the scene by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<Vector>,
    /// The direction that is up in the picture; +Y by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub up: Option<Vector>,
    /// Vertical field of view in degrees; 40 by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 179)]
    pub fov_y: Option<f32>,
    /// Orbit angle about Y in degrees: 0 looks from +Z, 90 from +X.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub azimuth: Option<f32>,
    /// Orbit angle above the horizon in degrees.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -90, maximum = 90)]
    pub elevation: Option<f32>,
    /// Orbit distance from the target; by default the whole scene just fits.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub distance: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub projection: Option<Projection>,
    /// Height of an orthographic view in scene units; by default what `fov_y` covers at the target.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub view_height: Option<f32>,
    /// Nothing nearer than this is drawn, which cuts a model open.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub near: Option<f32>,
    /// Radius of the lens in scene units. Above 0 it blurs what is out of focus, given enough `samples`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    pub aperture: Option<f32>,
    /// Distance to the plane in focus; that of the target by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub focus_distance: Option<f32>,
    /// Seconds from `time` for which the shutter is open. Above 0 it blurs what moves, given enough `samples`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 3600)]
    pub shutter: Option<f32>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Projection {
    #[default]
    Perspective,
    Orthographic,
}

impl Camera {
    pub fn orbits(&self) -> bool {
        self.azimuth.or(self.elevation).or(self.distance).is_some()
    }

    pub(crate) fn check(&self) -> Result<(), Invalid> {
        if self.position.is_some() && self.orbits() {
            return Err(Invalid::new("position", "give either this or `azimuth`, `elevation` and `distance`"));
        }
        if self.position.is_some() && self.position == self.target {
            return Err(Invalid::new("target", "equals `position`; move one, so that the camera has a direction"));
        }
        if self.up.is_some_and(Vector::is_zero) {
            return Err(Invalid::new("up", "has no length; the usual value is [0, 1, 0]"));
        }
        Ok(())
    }
}
