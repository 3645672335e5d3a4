//! WGSL has no imports, so a module is its files joined together.

use super::structs::Struct;

pub struct Shader {
    pub label: &'static str,
    /// A module whose source comes first.
    pub base: Option<&'static Shader>,
    /// An extension of WGSL that it needs.
    pub enables: Option<&'static str>,
    /// Those that it shares with Rust, without the ones within them.
    pub structs: &'static [&'static Struct],
    /// Further source that is written by Rust.
    pub generated: fn() -> String,
    pub files: &'static [&'static str],
}

/// `shader!("label" after BASE, with Struct: "folder/file", …)`
macro_rules! shader {
    ($label:literal $(after $base:ident)? $(, with $($shared:ident)&+)?: $($file:literal),+ $(,)?) => {
        $crate::gpu::Shader {
            label: $label,
            base: [$(Some(&$base),)? None][0],
            enables: None,
            structs: &[$($($shared::STRUCT),+)?],
            generated: String::new,
            files: &[$(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $file, ".wgsl"))),+],
        }
    };
}
pub(crate) use shader;

pub static WHOLE_TARGET: Shader = shader!("whole target": "common/whole_target");

/// Of a module that is made of these parts. A shader that calls a function of which there are several versions is joined
/// with one of them so.
pub fn module_source(parts: &[&Shader]) -> String {
    let directives = parts.iter().filter_map(|part| part.enables).map(|extension| format!("enable {extension};\n"));
    directives.chain(parts.iter().map(|part| part.source())).collect()
}

impl Shader {
    fn source(&self) -> String {
        let structs: String = self.structs.iter().map(|shared| shared.in_wgsl("")).collect();
        [self.base.map(Self::source).unwrap_or_default(), structs, (self.generated)(), self.files.join("\n")].join("\n")
    }
}

impl PartialEq for Shader {
    fn eq(&self, other: &Self) -> bool {
        self.label == other.label
    }
}

impl Eq for Shader {}

impl std::hash::Hash for Shader {
    fn hash<Hasher: std::hash::Hasher>(&self, hasher: &mut Hasher) {
        self.label.hash(hasher);
    }
}
