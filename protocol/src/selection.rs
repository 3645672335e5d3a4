//! Selections, and picking them in a picture.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Invalid, Message, Vector};

/// Elements of one object, by id. An id never changes and is never used again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(default)]
pub struct Selection {
    pub vertices: Vec<u32>,
    pub edges: Vec<u32>,
    pub faces: Vec<u32>,
}

/// Part of an object, or the whole of it if no element is listed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ObjectSelection {
    pub object: u32,
    #[serde(flatten)]
    pub elements: Selection,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ElementKind {
    Object,
    #[default]
    Face,
    Edge,
    Vertex,
}

/// A selection to be measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct MeasureRequest {
    pub selection: Vec<ObjectSelection>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Measured {
    /// The selection, less what no longer exists.
    pub selection: Vec<ObjectSelection>,
    /// The box around it; absent if nothing is left. Its middle is the default pivot.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Bounds>,
}

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Bounds {
    pub min: Vector,
    pub max: Vector,
}

/// One line of a scene's list of objects.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ObjectSummary {
    pub id: u32,
    pub name: String,
    /// How many it has of each.
    pub vertices: u32,
    pub edges: u32,
    pub faces: u32,
    /// Where the object's own origin lies.
    pub origin: Vector,
    /// Absent if it has no vertices.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bounds: Option<Bounds>,
    /// The first of its materials, with every field filled in.
    pub material: crate::MaterialOverride,
}

/// A vertex, edge or face with its neighbours: the vertices that it is made of, and the edges and faces that touch it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Element {
    pub id: u32,
    /// A vertex's position, or the mean of an edge's or face's vertices.
    pub position: Vector,
    #[serde(flatten)]
    pub adjacent: Selection,
}

impl Selection {
    pub fn is_empty(&self) -> bool {
        self.vertices.is_empty() && self.edges.is_empty() && self.faces.is_empty()
    }
}

impl Message for MeasureRequest {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}
