// Pass one of shadow mapping: the depth of the scene as a light sees it.

@group(0) @binding(0) var<uniform> light_view: LightView;

@group(1) @binding(0) var<uniform> cutout: Cutout;
@group(1) @binding(1) var base_color: texture_2d<f32>;
@group(1) @binding(2) var base_color_sampler: sampler;

@vertex
fn solid_vertex(@location(0) position: vec3f, instance: Instance) -> @builtin(position) vec4f {
    return light_view.clip_from_world * vec4f(world_position(instance, position), 1.0);
}

struct CutoutFragment {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
    @location(1) alpha: f32,
}

@vertex
fn cutout_vertex(@location(0) position: vec3f, extras: Extras, instance: Instance) -> CutoutFragment {
    let uv = vec3f(select(extras.uvs.xy, extras.uvs.zw, cutout.uv_set > 0.0), 1.0);
    let clip = light_view.clip_from_world * vec4f(world_position(instance, position), 1.0);
    return CutoutFragment(clip, vec2f(dot(cutout.to_u, uv), dot(cutout.to_v, uv)), extras.color.a);
}

@fragment
fn cutout_fragment(fragment: CutoutFragment) {
    if textureSample(base_color, base_color_sampler, fragment.uv).a * fragment.alpha < cutout.threshold {
        discard;
    }
}
