// Glass and blended surfaces as a light sees them. Each multiplies the map by the share of light that it lets through.

@group(0) @binding(0) var<uniform> light_view: LightView;

struct TintFragment {
    @builtin(position) clip: vec4f,
    @location(0) to_light: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(3) color: vec4f,
    @location(4) thickness: f32,
}

fn tint_fragment_at(position: vec3f, normal: vec3f, extras: Extras, instance: Instance) -> TintFragment {
    let world = world_position(instance, position);
    return TintFragment(
        light_view.clip_from_world * vec4f(world, 1.0), light_view.source.xyz - world * light_view.source.w,
        world_normal(instance, normal), extras.uvs, extras.color, instance.thickness,
    );
}

@vertex
fn plain_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, instance: Instance) -> TintFragment {
    return tint_fragment_at(position, normal, NO_EXTRAS, instance);
}

@vertex
fn full_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, extras: Extras, instance: Instance) -> TintFragment {
    return tint_fragment_at(position, normal, extras, instance);
}

@fragment
fn tint_fragment(fragment: TintFragment) -> @location(0) vec4f {
    let to_light = normalize_or(fragment.to_light, vec3f(0.0, 1.0, 0.0));
    var point: MeshPoint;
    point.normal = normalize_or(fragment.normal, to_light);
    point.uvs = fragment.uvs;
    point.color = fragment.color;
    // That much is in the map of depths.
    let is_solid = !uses(HAS_TRANSMISSION) && base_color_at(bound.material, point).a >= SOLID_ALPHA;
    // Each of a solid's two faces stands for half of its thickness.
    let through = light_through(bound.material, point, to_light, 0.5 * fragment.thickness * texel(THICKNESS, point).g);
    return vec4f(select(through, vec3f(1.0), is_solid), 1.0);
}
