//! What is needed to edit a scene: its objects as vertices, edges and polygons.

pub use crate::scene::ObjectLoader;
pub use crate::workpiece::{Corner, Face, Look, Object, PolyMesh, Workpiece};
