//! Importing, without a GPU: each kind of oddity that users' files have.

mod archives;
mod collada;
mod fbx;
mod fixtures;
mod gltf;
mod kinds;
mod limits;
mod mutations;
mod obj;
mod pictures;
mod stl_and_ply;
mod three_mf_and_off;
mod usd;
mod writers;
