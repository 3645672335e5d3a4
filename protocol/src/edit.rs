//! Changes to a scene's objects and to their vertices, edges and faces. All coordinates are the world's.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Invalid, MaterialOverride, Message, SceneObject, Selection, Vector};

/// Edits that are applied together or not at all, and undone as one step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct EditBatch {
    /// If given, the batch is refused with 409 unless the scene is still at this revision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision: Option<u64>,
    /// Names a drag. A batch with the same name as the latest one takes its place, so send the whole drag so far
    /// each time, and it is one step to undo.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_length = 1, max_length = 100)]
    pub gesture: Option<String>,
    #[schema(max_items = 10000)]
    pub edits: Vec<Edit>,
}

/// The body of an undo or a redo.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct HistoryStep {
    /// If given, the step is refused with 409 unless the scene is still at this revision.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub revision: Option<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "op", rename_all = "snake_case")]
pub enum Edit {
    /// Moves the selection, or without one the whole object.
    Translate {
        object: u32,
        selection: Option<Selection>,
        by: Vector,
    },
    /// Turns the selection, or without one the whole object.
    Rotate {
        object: u32,
        selection: Option<Selection>,
        axis: Vector,
        /// Degrees, anticlockwise when the axis points at you.
        angle: f32,
        /// By default the middle of what is turned.
        pivot: Option<Vector>,
    },
    /// Scales the selection, or without one the whole object, along X, Y and Z.
    Scale {
        object: u32,
        selection: Option<Selection>,
        by: Vector,
        /// By default the middle of what is scaled.
        pivot: Option<Vector>,
    },
    SetVertex {
        object: u32,
        vertex: u32,
        position: Vector,
    },
    AddVertex {
        object: u32,
        position: Vector,
    },
    AddEdge {
        object: u32,
        #[schema(min_items = 2, max_items = 2)]
        vertices: [u32; 2],
    },
    /// Joins vertices into a face, and makes the edges that it lacks. Seen from the front they run anticlockwise.
    AddFace {
        object: u32,
        #[schema(min_items = 3, max_items = 1000)]
        vertices: Vec<u32>,
    },
    /// Deletes the selection and all that is built on it, and then what this leaves with nothing built on it.
    Delete {
        object: u32,
        selection: Selection,
    },
    /// Pulls faces out on new side walls, edges into new faces, and vertices into new edges.
    Extrude {
        object: u32,
        selection: Selection,
        /// How far, and which way.
        by: Option<Vector>,
        /// Instead of `by`: how far along the mean normal of the selection.
        distance: Option<f32>,
    },
    /// Splits edges in half, triangles into four, and other faces into a quad for each corner. Without a selection,
    /// the whole object.
    Subdivide {
        object: u32,
        selection: Option<Selection>,
    },
    /// Makes the selection's vertices one, which keeps the lowest of their ids.
    Merge {
        object: u32,
        selection: Selection,
        /// By default their mean.
        at: Option<Vector>,
    },
    /// Turns faces front to back. Without a selection, all of the object's.
    Flip {
        object: u32,
        selection: Option<Selection>,
    },
    /// Adds a shape, or a file or stored scene, described as in a scene document.
    AddObject {
        source: Box<SceneObject>,
    },
    RemoveObject {
        object: u32,
    },
    RenameObject {
        object: u32,
        #[schema(min_length = 1, max_length = 200)]
        name: String,
    },
    /// Changes the given fields in the materials of the selected faces, or without a selection of the whole object.
    SetMaterial {
        object: u32,
        selection: Option<Selection>,
        material: MaterialOverride,
    },
}

/// `document` is a scene document with the files that it places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ExportFormat {
    Glb,
    Obj,
    Document,
    Stl,
    Ply,
}

impl Message for EditBatch {
    fn check(&self) -> Result<(), Invalid> {
        if self.edits.is_empty() {
            return Err(Invalid::new("edits", "is empty; give at least one edit"));
        }
        let mut numbered = self.edits.iter().enumerate();
        numbered.try_for_each(|(index, edit)| edit.check().map_err(|fault| fault.within(format!("edits[{index}]"))))
    }
}

impl Message for HistoryStep {
    fn check(&self) -> Result<(), Invalid> {
        Ok(())
    }
}

impl Edit {
    fn check(&self) -> Result<(), Invalid> {
        match self {
            Self::Rotate { axis, .. } if axis.is_zero() => {
                Err(Invalid::new("axis", "has no length; [0, 1, 0] turns about Y"))
            }
            Self::Scale { selection: None, by, .. } if by.0.contains(&0.0) => Err(Invalid::new(
                "by",
                "has a zero, which flattens the object for good; select its vertices to do that",
            )),
            Self::Extrude { by, distance, .. } if by.is_some() == distance.is_some() => {
                Err(Invalid::new("by", "give either this or `distance`"))
            }
            Self::AddObject { source } => source.check().map_err(|fault| fault.within("source")),
            _ => Ok(()),
        }
    }
}
