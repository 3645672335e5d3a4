// The rasteriser's ambient occlusion is worked out in a picture of its own: the whole view, in few enough pixels.
// guides.wgsl draws its surfaces, search.wgsl finds what shelters them, and lookup.wgsl reads the result.

// In multiples of the environment's mean.
const BRIGHTEST_BOUNCE = 4.5;

struct Spot {
    // 0 where there is no surface.
    depth: f32,
    normal: vec3f,
    face_normal: vec3f,
    // Before the search: the radiance that it reflects, and in `w` the share of that which is sunlight.
    // After it: a `Shelter`, with the open share in `w`.
    light: vec4f,
    // For a wide sun, the share that reaches it. For another, the share that is bounced here from out of sight.
    sun_shares: vec2f,
}

fn pack_spot(spot: Spot) -> vec4u {
    let normals = vec4f(folded_direction(spot.normal), folded_direction(spot.face_normal));
    return vec4u(bitcast<u32>(spot.depth), pack4x8snorm(normals), pack_light(spot.light), pack2x16unorm(spot.sun_shares));
}

// The root gives dark colours finer steps.
fn pack_light(light: vec4f) -> u32 {
    return pack4x8unorm(vec4f(sqrt(max(light.rgb, vec3f(0.0)) / BRIGHTEST_BOUNCE), light.w));
}

fn unpack_spot(words: vec4u) -> Spot {
    let normals = unpack4x8snorm(words.y);
    let light = unpack4x8unorm(words.z);
    return Spot(
        bitcast<f32>(words.x), unfolded_direction(normals.xy), unfolded_direction(normals.zw),
        vec4f(light.rgb * light.rgb * BRIGHTEST_BOUNCE, light.w), unpack2x16unorm(words.w),
    );
}

// In the camera's axes: right, down and ahead.
fn as_seen(direction: vec3f) -> vec3f {
    return direction * mat3x3f(frame.right, -frame.up, frame.forward);
}

// A point from which others are measured in the widths of its pixel, so that nothing depends on the scene's scale.
struct Origin {
    // From the picture's middle.
    pixel: vec2f,
    depth: f32,
    pixels_a_unit: f32,
}

fn pixels_a_unit(depth: f32, size: vec2f) -> f32 {
    return 0.5 * size.y / (frame.half_height * select(depth, 1.0, IS_ORTHOGRAPHIC));
}

// To what lies at `depth`, so many pixels aside.
fn offset_to(origin: Origin, aside: vec2f, depth: f32) -> vec3f {
    let growth = select((depth - origin.depth) / origin.depth, 0.0, IS_ORTHOGRAPHIC);
    return vec3f(aside + (origin.pixel + aside) * growth, (depth - origin.depth) * origin.pixels_a_unit);
}
