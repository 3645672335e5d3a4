use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Color, Invalid, Vector};

/// The most lights in one picture. All of them may cast shadows.
pub const MAX_LIGHTS: usize = 64;

/// A light. A Lambertian surface under a point light has the value albedo / π × intensity × cos θ / d².
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Light {
    #[serde(rename = "type")]
    pub kind: LightKind,
    /// Where a point or spot light stands.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Vector>,
    /// The way the light travels. By default a spot aims at the middle of the scene, and the sun shines down.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Vector>,
    pub color: Color,
    /// Candela for point, spot and headlight; lux for the sun; radiance for ambient light.
    #[schema(minimum = 0, maximum = 1e30)]
    pub intensity: f32,
    /// Radius of the glowing sphere, which softens shadows. For the sun, the disc's angular radius in degrees.
    #[schema(minimum = 0)]
    pub radius: f32,
    /// Half-angle in degrees inside which a spot is at full strength.
    #[schema(minimum = 0, maximum = 180)]
    pub inner_angle: f32,
    /// Half-angle in degrees beyond which a spot gives no light.
    #[schema(exclusive_minimum = 0, maximum = 180)]
    pub outer_angle: f32,
    pub cone: Cone,
    pub falloff: Falloff,
    /// The distance at which the light has faded out. The `linear` falloff needs it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0)]
    pub range: Option<f32>,
    /// Constant term of the `polynomial` falloff.
    #[schema(minimum = 0)]
    pub constant: f32,
    /// Linear term of the `polynomial` falloff.
    #[schema(minimum = 0)]
    pub linear: f32,
    /// Quadratic term of the `polynomial` falloff.
    #[schema(minimum = 0)]
    pub quadratic: f32,
    /// Whether objects block this light.
    pub cast_shadows: bool,
}

/// `directional` is the sun, `headlight` a point light that follows the camera, and `ambient` reaches every
/// surface alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum LightKind {
    Point,
    Spot,
    Directional,
    Headlight,
    Ambient,
}

/// How a light dims with distance d: 1/d², 1 − d/range, or 1/(constant + linear·d + quadratic·d²).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Falloff {
    InverseSquare,
    Linear,
    Polynomial,
}

/// How a spot dims from its inner to its outer angle: linearly in the cosine, as the square of that, or
/// linearly in the angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Cone {
    Cosine,
    CosineSquared,
    Angle,
}

impl Default for Light {
    fn default() -> Self {
        Self {
            kind: LightKind::Point,
            position: None,
            direction: None,
            color: Color::WHITE,
            intensity: 1.0,
            radius: 0.0,
            inner_angle: 0.0,
            outer_angle: 45.0,
            cone: Cone::Cosine,
            falloff: Falloff::InverseSquare,
            range: None,
            constant: 1.0,
            linear: 0.0,
            quadratic: 0.0,
            cast_shadows: true,
        }
    }
}

impl Light {
    pub(crate) fn check_all(lights: Option<&[Self]>) -> Result<(), Invalid> {
        let mut numbered = lights.unwrap_or_default().iter().enumerate();
        numbered.try_for_each(|(index, light)| light.check().map_err(|fault| fault.within(format!("lights[{index}]"))))
    }

    fn check(&self) -> Result<(), Invalid> {
        let refuse = |field, reason: &str| Err(Invalid::new(field, reason));
        if matches!(self.kind, LightKind::Point | LightKind::Spot) && self.position.is_none() {
            return refuse("position", "is missing; point and spot lights need one, such as [2, 3, 2]");
        }
        if self.direction.is_some_and(Vector::is_zero) {
            return refuse("direction", "has no length; [0, -1, 0] shines straight down");
        }
        if self.kind == LightKind::Spot && self.inner_angle > self.outer_angle {
            return refuse("inner_angle", &format!("must be at most `outer_angle`, which is {}", self.outer_angle));
        }
        if self.kind == LightKind::Directional && self.radius > 45.0 {
            return refuse("radius", "is an angle for a directional light, and must be at most 45 degrees");
        }
        match self.falloff {
            Falloff::Linear if self.range.is_none() => {
                refuse("range", "is missing; the `linear` falloff needs the distance at which it reaches zero")
            }
            Falloff::Polynomial if self.constant + self.linear + self.quadratic == 0.0 => {
                refuse("constant", "one of `constant`, `linear` and `quadratic` must be above 0")
            }
            _ => Ok(()),
        }
    }
}
