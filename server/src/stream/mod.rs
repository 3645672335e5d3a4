//! Frames over WebSockets.

mod follower;
mod line;
mod pace;
mod viewer;
mod window;

pub use self::follower::follow;
pub use self::line::Line;
pub use self::viewer::view;

pub const MAX_MESSAGE_BYTES: usize = 8 << 20;
