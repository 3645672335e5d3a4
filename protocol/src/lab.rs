//! Measuring what techniques cost, and how wrong they are.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use crate::{Invalid, Message, RenderRequest, Technique};

/// One view, made with each of several techniques.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Comparison {
    #[serde(default)]
    pub request: RenderRequest,
    #[schema(min_items = 1, max_items = 12)]
    pub techniques: Vec<Technique>,
    #[serde(default)]
    pub reference: Reference,
    /// How often each is timed.
    #[serde(default = "three")]
    #[schema(default = three, minimum = 1, maximum = 15)]
    pub repeats: u32,
}

/// One view, made with each of several values of one parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Study {
    #[serde(default)]
    pub request: RenderRequest,
    /// A field of the request with dots for nesting, such as `technique.shadows.map_size`; or `coverage`, which zooms
    /// until the scene covers that share of the picture.
    #[schema(min_length = 1, max_length = 200)]
    pub parameter: String,
    #[schema(min_items = 1, max_items = 32)]
    pub values: Vec<Value>,
    #[serde(default)]
    pub reference: Reference,
    /// How often each is timed.
    #[serde(default = "three")]
    #[schema(default = three, minimum = 1, maximum = 15)]
    pub repeats: u32,
}

/// What counts as the true picture: a converged `raytrace` by default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Reference {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub technique: Option<Technique>,
    /// 128 by default, and 512 for `pathtrace`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 65536)]
    pub samples: Option<u32>,
    /// An id from `POST /images`, in place of a render. It sets the size, unless the request does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub image: Option<String>,
}

/// How far a picture is from the reference.
#[derive(Clone, Copy, Debug, Serialize, ToSchema)]
pub struct Errors {
    /// Root mean square error over red, green and blue, in levels from 0 to 255.
    pub rmse: f64,
    /// Peak signal-to-noise ratio in decibels; 100 at most, which is what equal pictures get.
    pub psnr: f64,
    /// Structural similarity, which follows what people notice: 1 for equal pictures, and less for others.
    pub ssim: f64,
}

fn three() -> u32 {
    3
}

fn check(request: &RenderRequest, reference: &Reference) -> Result<(), Invalid> {
    if reference.image.is_some() && (reference.technique.is_some() || reference.samples.is_some()) {
        return Err(Invalid::new("reference.image", "give either this or `technique` and `samples`"));
    }
    request.check().map_err(|fault| fault.within("request"))
}

impl Message for Comparison {
    fn check(&self) -> Result<(), Invalid> {
        check(&self.request, &self.reference)
    }
}

impl Message for Study {
    fn check(&self) -> Result<(), Invalid> {
        check(&self.request, &self.reference)
    }
}
