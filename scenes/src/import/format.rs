//! Tells what a file is: by its content where that is certain, else by its name.

use farlight_protocol::text;

use super::stl;
use crate::files::extension;

/// Enough to get past a header of comments.
const SNIFFED_BYTES: usize = 1 << 16;

/// In order of preference, when an upload holds several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Document,
    Gltf,
    Obj,
    Ply,
    Stl,
    Zip,
    Panorama,
    Picture,
    /// A known format that cannot be read, by name.
    Foreign(&'static str),
    Unknown,
}

impl Format {
    pub fn of(path: &str, bytes: &[u8]) -> Self {
        let ending = extension(path);
        match bytes {
            _ if matches!(ending.as_str(), "bin" | "mtl") && !bytes.starts_with(b"glTF") => Self::Unknown,
            [b'g', b'l', b'T', b'F', ..] => Self::Gltf,
            [b'P', b'K', 3 | 5, 4 | 6, ..] => Self::foreign(&ending).unwrap_or(Self::Zip),
            _ if bytes.starts_with(b"#?RADIANCE") || bytes.starts_with(b"#?RGBE") => Self::Panorama,
            _ if stl::has_binary_length(bytes) => Self::Stl,
            _ if bytes.starts_with(b"Kaydara FBX") => Self::Foreign("FBX"),
            _ if bytes.starts_with(b"BLENDER") => Self::Foreign("Blender"),
            _ if image::ImageFormat::from_extension(&ending).is_some()
                && ending != "hdr"
                && image::guess_format(bytes).is_ok() =>
            {
                Self::Picture
            }
            _ => Self::foreign(&ending).unwrap_or_else(|| Self::of_text(&ending, bytes)),
        }
    }

    pub fn is_model(self) -> bool {
        self <= Self::Stl
    }

    fn of_text(ending: &str, bytes: &[u8]) -> Self {
        let start = text::decode(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
        let start = start.trim_start();
        let first_words = || start.split(['\n', '\r']).filter_map(|line| line.split_whitespace().next());
        let has_line = |keyword: &str| first_words().any(|word| word.eq_ignore_ascii_case(keyword));
        let begins = |keyword: &str| first_words().next().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        match ending {
            _ if start.starts_with('{') => Self::of_json(ending, bytes),
            _ if begins("ply") => Self::Ply,
            _ if begins("solid") && has_line("facet") => Self::Stl,
            "gltf" | "glb" => Self::Gltf,
            "obj" => Self::Obj,
            "ply" => Self::Ply,
            "stl" => Self::Stl,
            "zip" => Self::Zip,
            "tga" => Self::Picture,
            "md" | "html" | "pdf" => Self::Unknown,
            _ if (has_line("v") || has_line("mtllib")) && !start.contains('\0') => Self::Obj,
            _ => Self::Unknown,
        }
    }

    fn of_json(ending: &str, bytes: &[u8]) -> Self {
        let text = text::decode(bytes);
        match ending {
            _ if text.contains("\"asset\"") => Self::Gltf,
            _ if text.contains("\"objects\"") => Self::Document,
            "gltf" | "glb" => Self::Gltf,
            _ => Self::Unknown,
        }
    }

    fn foreign(ending: &str) -> Option<Self> {
        Some(Self::Foreign(match ending {
            "fbx" => "FBX",
            "blend" => "Blender",
            "dae" => "COLLADA",
            "3ds" | "max" => "3ds Max",
            "3mf" => "3MF",
            "usd" | "usda" | "usdc" | "usdz" => "USD",
            "step" | "stp" => "STEP",
            "skp" => "SketchUp",
            "rar" | "7z" | "gz" | "tgz" | "tar" => "non-zip archive",
            _ => return None,
        }))
    }
}
