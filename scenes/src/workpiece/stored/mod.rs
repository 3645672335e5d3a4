//! Format version 2: a workpiece as pieces that are named by their content, and that name each other.
//!
//! Two states of a scene share every piece that the edits between them left alone, so each state can be stored whole
//! and costs only what changed. Nothing here needs a reader of users' files, nor an edit applied again.
//!
//! A piece is a record in MessagePack with named fields, a page of little-endian numbers, a list of other pieces'
//! ids, or a picture's file. A later field needs `serde(default)`; `tests/e2e/released.rs` opens a sample.

mod id;
mod ledger;
mod materials;
mod meshes;
mod objects;
mod pieces;
mod rigs;

pub use self::id::PieceId;
pub(crate) use self::ledger::Ledger;
pub(crate) use self::objects::WorkpieceRecord;
pub use self::pieces::{PieceSink, PieceSource, Unreadable};
pub(crate) use self::pieces::{Reader, Writer};
