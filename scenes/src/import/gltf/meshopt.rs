//! EXT_meshopt_compression and KHR_meshopt_compression.

use bytemuck::{Pod, cast_slice, cast_slice_mut, pod_collect_to_vec};

use super::json::Json;
use crate::import::{Import, Result};

pub fn decode(extension: &Json<'_>, encoded: &[u8], import: &mut Import<'_>) -> Result<Vec<u8>> {
    let (count, stride) = (extension.get("count").required_index()?, extension.get("byteStride").required_index()?);
    import.reserve_geometry((count as u64).saturating_mul(stride as u64)).map_err(|error| error.at(&extension.path))?;
    // The C library asserts on these instead of failing, which would end the process.
    let decoded = match (extension.get("mode").text(), stride) {
        (Some("ATTRIBUTES"), 4..=256) if stride % 4 == 0 => attributes(encoded, count, stride / 4),
        (Some("TRIANGLES"), 2) if count % 3 == 0 => meshopt::decode_index_buffer::<u16>(encoded, count).map(bytes),
        (Some("TRIANGLES"), 4) if count % 3 == 0 => meshopt::decode_index_buffer::<u32>(encoded, count).map(bytes),
        (Some("INDICES"), 2) => meshopt::decode_index_sequence::<u16>(encoded, count).map(bytes),
        (Some("INDICES"), 4) => meshopt::decode_index_sequence::<u32>(encoded, count).map(bytes),
        _ => return Err(extension.fault("`mode`, `byteStride` and `count` do not go together")),
    };
    let mut decoded = decoded.map_err(|_| extension.fault("the compressed data is damaged"))?;
    match (extension.get("filter").text().unwrap_or("NONE"), stride) {
        ("NONE", _) => {}
        ("OCTAHEDRAL", 4) => filter(&mut decoded, meshopt::decode_filter_oct::<i8>),
        ("OCTAHEDRAL", 8) => filter(&mut decoded, meshopt::decode_filter_oct::<i16>),
        ("QUATERNION", 8) => filter(&mut decoded, meshopt::decode_filter_quat),
        ("EXPONENTIAL", _) if stride % 4 == 0 => filter(&mut decoded, meshopt::decode_filter_exp::<1>),
        ("COLOR", 4) => filter(&mut decoded, meshopt::decode_filter_color::<u8>),
        ("COLOR", 8) => filter(&mut decoded, meshopt::decode_filter_color::<u16>),
        _ => return Err(extension.get("filter").fault("is unknown, or does not suit `byteStride`")),
    }
    Ok(decoded)
}

fn bytes<T: Pod>(items: Vec<T>) -> Vec<u8> {
    cast_slice(&items).to_vec()
}

/// Goes through a copy, since bytes need not be aligned for `T`.
fn filter<T: Pod>(bytes: &mut [u8], apply: fn(&mut [T])) {
    let mut items: Vec<T> = pod_collect_to_vec(bytes);
    apply(&mut items);
    bytes.copy_from_slice(cast_slice_mut(&mut items));
}

/// The safe wrapper takes the stride from a type, so each possible stride gets one.
fn attributes(encoded: &[u8], count: usize, words: usize) -> meshopt::Result<Vec<u8>> {
    #[derive(Clone)]
    struct Vertex<const WORDS: usize>([[u8; 4]; WORDS]);
    impl<const WORDS: usize> Default for Vertex<WORDS> {
        fn default() -> Self {
            Self([[0; 4]; WORDS])
        }
    }
    fn decode<const WORDS: usize>(encoded: &[u8], count: usize) -> meshopt::Result<Vec<u8>> {
        Ok(meshopt::decode_vertex_buffer::<Vertex<WORDS>>(encoded, count)?
            .into_iter()
            .flat_map(|vertex| vertex.0)
            .flatten()
            .collect())
    }
    macro_rules! decoders {
        ($($words:literal)*) => { [$(decode::<$words>),*] };
    }
    let by_stride = decoders!(
        1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32
        33 34 35 36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63 64
    );
    by_stride[words - 1](encoded, count)
}
