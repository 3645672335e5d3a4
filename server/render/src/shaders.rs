//! Which WGSL files make up each shader module.

/// WGSL has no imports, so a module is its files joined together.
#[derive(Debug)]
pub struct Shader {
    pub label: &'static str,
    /// A module whose files come first.
    base: Option<&'static Shader>,
    parts: &'static [&'static str],
}

macro_rules! shader {
    ($label:literal $(after $base:ident)?: $($file:literal),+ $(,)?) => {
        Shader { label: $label, base: [$(Some(&$base),)? None][0], parts: &[$(include_str!(concat!("../shaders/", $file, ".wgsl"))),+] }
    };
}

pub static RASTER: Shader = shader!("raster":
    "common/math", "common/whole_target", "common/frame", "common/lights", "common/material", "common/microfacets",
    "common/thin_film", "common/brdf", "common/environment", "common/unlit_views", "raster/instances",
    "raster/material_textures", "raster/shadow_lookup", "raster/shadow_filters", "raster/direct_light",
    "raster/refraction", "film/tone_mapping", "raster/carried", "raster/meshes", "raster/backdrops",
    "raster/fine_meshes",
);
pub static TRACE: Shader = shader!("trace":
    "common/math", "common/frame", "common/lights", "common/material", "common/microfacets", "common/thin_film",
    "common/brdf", "common/environment", "common/unlit_views", "trace/loops", "trace/heap", "trace/bvh", "trace/intersect",
    "trace/hit_point", "trace/random", "trace/scatter", "trace/light_sampling", "trace/connect", "trace/path",
    "trace/pixels",
);
pub static ICE: Shader =
    shader!("ice" after TRACE: "ice/noise", "ice/shapes", "ice/boundaries", "ice/snow", "ice/light_paths");
pub static WHOLE_TARGET: Shader = shader!("whole target": "common/whole_target");
/// What users' WGSL is joined with.
pub static USER_INPUTS: Shader = shader!("user inputs": "user/inputs");
pub static DENOISE: Shader = shader!("denoise": "common/math", "common/whole_target", "trace/denoise");
pub static SHADOW_PASS: Shader = shader!("shadow pass": "raster/instances", "raster/shadow_pass");
pub static PREFILTER: Shader =
    shader!("prefilter": "common/math", "common/whole_target", "common/microfacets", "environment/prefilter");
pub static LOBE_ALBEDOS: Shader =
    shader!("lobe albedos": "common/math", "common/whole_target", "common/microfacets", "environment/lobe_albedos");
pub static ACCUMULATE: Shader = shader!("accumulate": "common/whole_target", "film/accumulate");
pub static DOWNSAMPLE: Shader = shader!("downsample": "common/whole_target", "film/downsample");
pub static DEVELOP: Shader =
    shader!("develop": "common/math", "common/whole_target", "film/tone_mapping", "film/develop");

impl Shader {
    pub fn source(&self) -> String {
        self.base.map(Self::source).unwrap_or_default() + &self.parts.join("\n")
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

#[cfg(test)]
pub mod tests {
    use wgpu::naga;

    use super::*;

    pub static SAMPLERS: Shader = shader!("samplers" after TRACE: "tests/samplers");

    fn parse(shader: &Shader) -> naga::Module {
        let source = shader.source();
        let module =
            naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        let mut validator =
            naga::valid::Validator::new(naga::valid::ValidationFlags::all(), naga::valid::Capabilities::default());
        validator.validate(&module).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        module
    }

    /// Checks that a WGSL struct has these fields at these offsets, and this size once rounded up as in an array.
    pub fn assert_layout(shader: &Shader, name: &str, size: usize, fields: &[(&str, usize)]) {
        let module = parse(shader);
        let found = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).unwrap().1;
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is not a struct") };
        assert_eq!(*span as usize, size, "size of {name}");
        let members: Vec<_> =
            members.iter().map(|member| (member.name.as_deref().unwrap(), member.offset as usize)).collect();
        let is_data = |(name, _): &&(&str, usize)| *name != "padding";
        assert_eq!(Vec::from_iter(members.iter().filter(is_data)), Vec::from_iter(fields.iter().filter(is_data)));
    }

    #[test]
    fn every_shader_is_valid_without_optional_capabilities() {
        for shader in [
            &RASTER,
            &TRACE,
            &ICE,
            &DENOISE,
            &SHADOW_PASS,
            &PREFILTER,
            &LOBE_ALBEDOS,
            &ACCUMULATE,
            &DOWNSAMPLE,
            &DEVELOP,
        ] {
            assert!(!parse(shader).entry_points.is_empty());
        }
    }
}
