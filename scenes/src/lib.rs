//! Farlight's scenes: what they are made of, how they are read from users' files, edited and saved, and how a request looks at them.
//!
//! An upload is a set of [`Files`]. [`Scene::load`] imports them as its document says, and [`View::new`] poses the
//! scene and fills in whatever a request left open, so that a renderer has nothing left to decide.

pub mod builtin;
pub mod edit;
mod error;
mod export;
mod files;
mod graph;
mod import;
mod model;
mod outline;
mod panorama;
mod polygon;
mod radiance;
mod scene;
mod shapes;
pub mod stored;
mod view;
mod workpiece;

pub use error::{Fault, ImportError};
pub use export::Exported;
pub use files::Files;
pub use import::{Limits, UploadOptions, describe_upload, hold_trials_with, serve_trial, usd_names};
pub use model::*;
pub use panorama::{MOST_SUNS, Panorama, Sun};
pub use polygon::Triangulator;
pub use scene::{AnimationSummary, Scene};
pub use view::{Assets, Eye, Sequence, Shutter, View};
