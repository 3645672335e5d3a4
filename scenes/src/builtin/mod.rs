//! Scenes and environments that are generated rather than uploaded.

mod environments;
mod images;
mod scenes;

pub(crate) use environments::key_light;
pub use environments::{sky, studio};
pub use images::images;
pub use scenes::scenes;
