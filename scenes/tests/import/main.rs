//! Importing, without a GPU: each kind of oddity that users' files have.

mod archives;
mod fixtures;
mod gltf;
mod limits;
mod mutations;
mod obj;
mod stl_and_ply;
