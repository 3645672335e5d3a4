//! Scenes and environments that are generated rather than uploaded.

mod environments;
mod scenes;

pub(crate) use environments::KEY_DIRECTION;
pub use environments::{sky, studio};
pub use scenes::scenes;
