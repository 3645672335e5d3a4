//! Finding what lies at a place in a picture.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{ElementKind, Invalid, Message, ObjectSelection, RenderRequest, Vector};

/// A click or a box in a picture. Pixels count from the top left, and (0, 0) is the first pixel's centre.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct PickRequest {
    /// The picture: its size and camera are what matters.
    pub request: RenderRequest,
    pub element: ElementKind,
    pub x: Option<f32>,
    pub y: Option<f32>,
    /// Instead of `x` and `y`: two opposite corners, as x, y, x, y. What lies wholly inside is picked; an object, if
    /// any of its vertices does.
    #[serde(rename = "box")]
    #[schema(min_items = 4, max_items = 4)]
    pub area: Option<[f32; 4]>,
    /// Picks what is hidden behind surfaces too.
    pub through: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Picked {
    /// Empty if nothing is there.
    pub selection: Vec<ObjectSelection>,
    /// What the ray through a clicked pixel meets first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hit: Option<Hit>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Hit {
    pub object: u32,
    pub face: u32,
    pub position: Vector,
    /// Of the face's front.
    pub normal: Vector,
    pub distance: f32,
}

impl Message for PickRequest {
    fn check(&self) -> Result<(), Invalid> {
        match (self.x, self.y, self.area) {
            (Some(_), Some(_), None) | (None, None, Some(_)) => {
                self.request.check().map_err(|fault| fault.within("request"))
            }
            _ => Err(Invalid::new("x", "give either `x` and `y`, or `box`")),
        }
    }
}
