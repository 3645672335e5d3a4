//! What importers hand over to be made into meshes.

use serde::{Deserialize, Serialize};

/// What the file described. Points and lines become small solids, so that every technique can draw them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Topology {
    #[default]
    Triangles,
    Lines,
    Points,
}

/// Attributes as an importer has them, possibly shared by many meshes.
#[derive(Clone, Copy, Default)]
pub(crate) struct Vertices<'a> {
    pub positions: &'a [[f32; 3]],
    pub normals: &'a [[f32; 3]],
    pub tangents: &'a [[f32; 4]],
    pub uvs: [&'a [[f32; 2]]; 2],
    pub colors: &'a [[f32; 4]],
    /// The radius of the object, by which points and lines are sized. By default that of the mesh alone.
    pub reach: Option<f32>,
}

impl Topology {
    pub(crate) fn corners(self) -> usize {
        match self {
            Self::Triangles => 3,
            Self::Lines => 2,
            Self::Points => 1,
        }
    }

    /// The vertices of a solid that lie around each of its anchors.
    pub(crate) fn vertices_around(self) -> usize {
        match self {
            Self::Triangles => 1,
            Self::Lines => 3,
            Self::Points => 4,
        }
    }

    /// How many triangles one element counts as against the limit.
    pub(crate) fn cost(self) -> u64 {
        match self {
            Self::Triangles => 1,
            Self::Lines => 6,
            Self::Points => 4,
        }
    }
}
