//! What a zip archive holds, as far as that shows without unpacking it.

use std::io::Cursor;

use farlight_protocol::text;

pub const MAX_ENTRIES: usize = 10_000;

pub fn is_zip(bytes: &[u8]) -> bool {
    matches!(bytes, [b'P', b'K', 3 | 5, 4 | 6, ..])
}

/// Whether its first file is stored as it is and at a multiple of 64 bytes, as USDZ demands.
pub fn is_aligned(bytes: &[u8]) -> bool {
    let field = |at: usize| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
    let (method, name_length, extra_length) = (field(8), field(26), field(28));
    method == Some(0) && name_length.zip(extra_length).is_some_and(|(name, extra)| (30 + name + extra) % 64 == 0)
}

/// In the archive's own order. Nothing if it cannot be read.
pub fn names(bytes: &[u8]) -> Vec<String> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Vec::new() };
    let indices = 0..archive.len().min(MAX_ENTRIES);
    indices.filter_map(|index| Some(text::decode(archive.by_index_raw(index).ok()?.name_raw()).into_owned())).collect()
}
