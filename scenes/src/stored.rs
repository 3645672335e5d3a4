//! What is needed to [save](crate::Scene::save) a scene's geometry and to restore it.

pub use crate::workpiece::stored::{PieceId, PieceSink, PieceSource, Unreadable};
