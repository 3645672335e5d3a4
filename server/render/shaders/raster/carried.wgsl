// A way round a cost that only a software driver has.
//
// Lavapipe fetches each number of a uniform separately for each pixel, which was half the time of a simple fragment.
// A flat output of the vertex stage costs it next to nothing. So there, the numbers that nearly every fragment needs
// travel that way. Elsewhere nothing reads them, and the driver drops them.

override CARRIES_UNIFORMS: bool = false;

alias Carried = array<vec4f, 9>;

fn pack_uniforms() -> Carried {
    return Carried(
        vec4f(frame.eye, frame.scene_radius),
        vec4f(first_light.position, first_light.outer_cosine),
        vec4f(first_light.direction, first_light.cosine_span),
        vec4f(first_light.intensity, frame.exposure),
        vec4f(first_map.origin, first_map.spread),
        vec4f(first_map.x_axis, first_map.near),
        vec4f(first_map.z_axis, shadows.map_size),
        vec4f(shadows.constant_bias, shadows.slope_bias, shadows.normal_bias, frame.surface_tolerance),
        bound.material.base_color,
    );
}

// Gives the material. What is overwritten here is never fetched.
fn unpack_uniforms(carried: Carried) -> Material {
    load_uniforms();
    var material = bound.material;
    if CARRIES_UNIFORMS {
        frame.eye = carried[0].xyz;
        frame.scene_radius = carried[0].w;
        first_light.position = carried[1].xyz;
        first_light.outer_cosine = carried[1].w;
        first_light.direction = carried[2].xyz;
        first_light.cosine_span = carried[2].w;
        first_light.intensity = carried[3].xyz;
        frame.exposure = carried[3].w;
        first_map.origin = carried[4].xyz;
        first_map.spread = carried[4].w;
        first_map.x_axis = carried[5].xyz;
        first_map.near = carried[5].w;
        first_map.z_axis = carried[6].xyz;
        shadows.map_size = carried[6].w;
        first_map.y_axis = cross(first_map.x_axis, first_map.z_axis) * select(1.0, -1.0, map_is(first_map, CUBE));
        first_map.first_layer = 0u;
        shadows.constant_bias = carried[7].x;
        shadows.slope_bias = carried[7].y;
        shadows.normal_bias = carried[7].z;
        frame.surface_tolerance = carried[7].w;
        material.base_color = carried[8];
    }
    return material;
}
