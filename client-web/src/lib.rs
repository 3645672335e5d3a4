//! Farlight's browser client, embedded so that one binary holds everything.
//!
//! Debug builds read the files from disk instead, so that a change shows on reload.

use std::borrow::Cow;

#[derive(rust_embed::Embed)]
#[folder = "public"]
struct Public;

pub struct Asset {
    pub bytes: Cow<'static, [u8]>,
    pub media_type: String,
    pub sha256: [u8; 32],
}

/// `path` is relative to the site's root, such as `index.html`.
pub fn asset(path: &str) -> Option<Asset> {
    let file = Public::get(path)?;
    Some(Asset {
        media_type: file.metadata.mimetype().to_owned(),
        sha256: file.metadata.sha256_hash(),
        bytes: file.data,
    })
}
