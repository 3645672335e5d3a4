//! Every shader, in every variant, can be translated for Metal and for DX12.

use std::path::Path;

use farlight_protocol::{self as protocol, Language, ShaderMode};
use naga::TypeInner;
use naga::back::{hlsl, msl, pipeline_constants};
use naga::valid::{Capabilities, ValidationFlags, Validator};

use crate::gpu::{Shader, module_source};
use crate::techniques::{ice, raster, shader, trace};
use crate::{film, gpu, resident};

/// The parts of each module.
static MODULES: [&[&Shader]; 20] = [
    &[&gpu::WHOLE_TARGET],
    &[&gpu::DOWNSAMPLE],
    &[&film::ACCUMULATE],
    &[&film::DEVELOP],
    &[&resident::PREFILTER],
    &[&resident::LOBE_ALBEDOS],
    &[&raster::RASTER],
    &[&raster::RASTER_WITH_ARRAY],
    &[&raster::RESOLVE],
    &[&raster::SHADOW_PASS],
    &[&raster::TINT_PASS],
    &[&raster::SEARCH],
    &[&raster::CONTACT],
    &[&trace::TRACE, &trace::TREES, &trace::TEXEL_HEAPS],
    &[&trace::TRACE, &trace::TREES, &trace::TEXTURE_ARRAY],
    &[&trace::TRACE, &trace::RAY_QUERIES, &trace::TEXTURE_ARRAY],
    &[&trace::DENOISE],
    &[&trace::HISTORY],
    &[&ice::ICE, &trace::TREES, &trace::TEXEL_HEAPS],
    &[&ice::ICE, &trace::RAY_QUERIES, &trace::TEXEL_HEAPS],
];

/// All that a pipeline may set an `override` to. Of a set of bits: none, all, and each alone.
fn values(name: &str, is_switch: bool) -> Vec<f64> {
    let choices = |count: u32| (0..count).map(f64::from).collect();
    let bits =
        |count: u32| [0, (1 << count) - 1].into_iter().chain((0..count).map(|bit| 1 << bit)).map(f64::from).collect();
    match name {
        _ if is_switch => choices(2),
        "SHADING" => choices(12),
        "BACKGROUND" | "SUN_COUNT" => choices(3),
        "TONE_MAPPING" => choices(5),
        "WIDE_SUNS" => bits(2),
        "SHADOW_METHOD" => choices(6),
        "HANDEDNESS" => vec![1.0, -1.0],
        "LIGHT_KINDS" | "FALLOFFS" | "CONES" => bits(3),
        "MAP_KINDS" => bits(4),
        "SHAPE_KINDS" => bits(5),
        "FEATURES" => bits(12),
        "TEXTURE_SLOTS" => bits(19),
        // It follows from another.
        "OVERREACH" => Vec::new(),
        _ => panic!("list the values of the override {name} here"),
    }
}

fn translate(module: &naga::Module, constants: &naga::back::PipelineConstants, name: &str) {
    let has_type = |wanted: fn(&TypeInner) -> bool| module.types.iter().any(|(_, kind)| wanted(&kind.inner));
    let has_ray_queries = has_type(|kind| matches!(kind, TypeInner::RayQuery { .. }));
    let optional = Capabilities::RAY_QUERY
        | Capabilities::TEXTURE_AND_SAMPLER_BINDING_ARRAY
        | Capabilities::TEXTURE_AND_SAMPLER_BINDING_ARRAY_NON_UNIFORM_INDEXING;
    let info = Validator::new(ValidationFlags::all(), Capabilities::default() | optional).validate(module).expect(name);
    let (module, info) = pipeline_constants::process_overrides(module, &info, None, constants).expect(name);

    let has_arrays = has_type(|kind| matches!(kind, TypeInner::BindingArray { .. }));
    let lang_version = if has_ray_queries || has_arrays { (3, 0) } else { (2, 1) };
    let options = msl::Options { lang_version, fake_missing_bindings: true, ..Default::default() };
    let (metal, entries) = msl::write_string(&module, &info, &options, &Default::default()).expect(name);
    assert!(metal.contains("metal_stdlib") && entries.entry_point_names.iter().all(Result::is_ok), "{name}");

    // 5.1 is the highest model that FXC, which DX12 falls back on, compiles.
    let shader_model = if has_ray_queries { hlsl::ShaderModel::V6_5 } else { hlsl::ShaderModel::V5_1 };
    let options = hlsl::Options { shader_model, fake_missing_bindings: true, ..Default::default() };
    let mut direct = String::new();
    let entries =
        hlsl::Writer::new(&mut direct, &options, &Default::default()).write(&module, &info, None).expect(name);
    assert_eq!(entries.entry_point_names.iter().flatten().count(), module.entry_points.len(), "{name}");
}

#[test]
fn our_shaders_translate_with_each_value_of_each_override() {
    for parts in MODULES {
        let source = module_source(parts);
        let module =
            naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)));
        let domains = Vec::from_iter(module.overrides.iter().filter_map(|(_, constant)| {
            let (name, is_switch) =
                (constant.name.clone()?, module.types[constant.ty].inner.scalar() == Some(naga::Scalar::BOOL));
            Some((values(&name, is_switch), name)).filter(|(values, _)| !values.is_empty())
        }));
        // naga keeps both sides of a branch, so values need not be tried in all their combinations.
        for round in 0..domains.iter().map(|(values, _)| values.len()).max().unwrap_or(1) {
            let constants = domains.iter().map(|(values, name)| (name.clone(), values[round % values.len()])).collect();
            translate(&module, &constants, &format!("{} with {constants:?}", parts[0].label));
        }
    }
}

#[test]
fn what_is_put_around_users_shaders_translates() {
    let cases = [
        (Language::Glsl, ShaderMode::Screen, "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p); }"),
        (Language::Glsl, ShaderMode::Surface, "void mainSurface(out vec4 c, Fragment f) { c = f.color; }"),
        (Language::Wgsl, ShaderMode::Screen, "fn mainImage(p: vec2f) -> vec4f { return p.xyxy; }"),
        (Language::Wgsl, ShaderMode::Surface, "fn mainSurface(f: Fragment) -> vec4f { return f.color; }"),
    ];
    for (language, mode, source) in cases {
        let user = protocol::Shader { language, mode, source: source.into(), ..Default::default() };
        shader::compile(&user)
            .unwrap()
            .modules
            .iter()
            .for_each(|module| translate(module, &Default::default(), source));
    }
}

#[test]
fn no_shader_file_is_left_out() {
    let all = MODULES.map(module_source).concat();
    let folders =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("shaders").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let ours = folders.filter(|folder| !folder.ends_with("user") && !folder.ends_with("tests"));
    for file in ours.flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path()) {
        assert!(all.contains(&std::fs::read_to_string(&file).unwrap()), "{} is in none of MODULES", file.display());
    }
}
