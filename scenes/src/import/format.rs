//! Tells what a file is: by its content where that is certain, else by its name.

use farlight_protocol::{schema, text};

use super::{off, stl, zip_index};
use crate::files::extension;
use crate::radiance;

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
    Fbx,
    Usd,
    Collada,
    ThreeMf,
    Off,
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
        let named = Self::of_ending(&ending);
        match bytes {
            _ if matches!(ending.as_str(), "bin" | "mtl") && !bytes.starts_with(b"glTF") => Self::Unknown,
            [b'g', b'l', b'T', b'F', ..] => Self::Gltf,
            _ if zip_index::is_zip(bytes) => Self::of_zip(named, bytes),
            _ if bytes.starts_with(b"#?RADIANCE") || bytes.starts_with(b"#?RGBE") => Self::Panorama,
            _ if radiance::is_exr(bytes) => match radiance::size(bytes) {
                Ok([width, height]) if width / 2 == height => Self::Panorama,
                _ => Self::Picture,
            },
            _ if stl::has_binary_length(bytes) => Self::Stl,
            _ if bytes.starts_with(b"Kaydara FBX") => Self::Fbx,
            _ if bytes.starts_with(b"PXR-USDC") => Self::Usd,
            _ if bytes.starts_with(b"BLENDER") => Self::Foreign("Blender"),
            _ if image::ImageFormat::from_extension(&ending).is_some()
                && ending != "hdr"
                && image::guess_format(bytes).is_ok() =>
            {
                Self::Picture
            }
            _ if matches!(named, Some(Self::Foreign(_))) => named.unwrap_or(Self::Unknown),
            _ => Self::of_text(&ending, bytes),
        }
    }

    pub fn is_model(self) -> bool {
        self < Self::Zip
    }

    pub fn of_ending(ending: &str) -> Option<Self> {
        Some(match ending {
            "gltf" | "glb" => Self::Gltf,
            "obj" => Self::Obj,
            "ply" => Self::Ply,
            "stl" => Self::Stl,
            "fbx" => Self::Fbx,
            "usd" | "usda" | "usdc" | "usdz" => Self::Usd,
            "dae" | "zae" => Self::Collada,
            "3mf" => Self::ThreeMf,
            "off" | "coff" | "noff" => Self::Off,
            "zip" => Self::Zip,
            "tga" => Self::Picture,
            "blend" => Self::Foreign("Blender"),
            "3ds" | "max" => Self::Foreign("3ds Max"),
            "step" | "stp" => Self::Foreign("STEP"),
            "skp" => Self::Foreign("SketchUp"),
            "rar" | "7z" | "gz" | "tgz" | "tar" => Self::Foreign("non-zip archive"),
            "docx" | "xlsx" | "pptx" | "odt" | "ods" => Self::Foreign("office"),
            _ => return None,
        })
    }

    fn of_zip(named: Option<Self>, bytes: &[u8]) -> Self {
        if let Some(package @ (Self::Usd | Self::Collada | Self::ThreeMf | Self::Foreign(_))) = named {
            return package;
        }
        let names = zip_index::names(bytes);
        let is_usd = |name: &String| Self::of_ending(&extension(name)) == Some(Self::Usd);
        if names.iter().any(|name| name.starts_with("3D/") && extension(name) == "model") {
            Self::ThreeMf
        } else if named.is_none() && names.first().is_some_and(is_usd) && zip_index::is_aligned(bytes) {
            Self::Usd
        } else {
            Self::Zip
        }
    }

    fn of_text(ending: &str, bytes: &[u8]) -> Self {
        let start = text::decode(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
        let start = start.trim_start();
        let first_words = || start.split(['\n', '\r']).filter_map(|line| line.split_whitespace().next());
        let has_line = |keyword: &str| first_words().any(|word| word.eq_ignore_ascii_case(keyword));
        let begins = |keyword: &str| first_words().next().is_some_and(|word| word.eq_ignore_ascii_case(keyword));
        let is_json = start.starts_with('{') || ending == "json" || start.starts_with("//") || start.starts_with("/*");
        match Self::of_ending(ending) {
            None | Some(Self::Gltf) if is_json => Self::of_json(ending, bytes),
            _ if start.starts_with('{') => Self::of_json(ending, bytes),
            _ if begins("ply") => Self::Ply,
            _ if begins("solid") && has_line("facet") => Self::Stl,
            _ if begins("#usda") => Self::Usd,
            _ if start.starts_with('<') && start.contains("<COLLADA") => Self::Collada,
            _ if has_line("FBXHeaderExtension:") => Self::Fbx,
            Some(named) => named,
            None if matches!(ending, "html" | "pdf") => Self::Unknown,
            None if first_words().any(schema::is_fence) => Self::of_json(ending, bytes),
            None if ending == "md" => Self::Unknown,
            None if first_words().find(|word| !word.starts_with('#')).is_some_and(off::is_keyword) => Self::Off,
            None if (has_line("v") || has_line("mtllib")) && !start.contains('\0') => Self::Obj,
            None => Self::Unknown,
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
}
