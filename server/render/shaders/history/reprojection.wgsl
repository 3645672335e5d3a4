// Finds where each sample of a moving view lay in the frame before, and whether it was in view there.
//
// A point is given as (x · depth, y · depth, depth), where x and y run from -1 to 1 over the picture. An orthographic
// camera's x and y are not multiplied.

@group(0) @binding(0) var<uniform> reprojection_block: Reprojection;
// As in trace/sums.wgsl.
@group(0) @binding(1) var<storage, read> count_sums: array<vec4f>;
@group(0) @binding(2) var<storage, read> surface_sums: array<vec4f>;
// What a pass averages: this frame's, and the past's.
@group(0) @binding(3) var new_values: texture_2d<f32>;
@group(0) @binding(4) var old_values: texture_2d<f32>;
// A `Seen` for each traced pixel: this frame's for enlarge(), and else the past's.
@group(0) @binding(5) var surfaces: texture_2d<u32>;

override IS_MOVING: bool = true;

var<private> reprojection: Reprojection;

// In frames. A longer memory has less noise, but reflections lag and each resampling blurs a little.
const LONGEST_MEMORY = 32.0;
// What moves drags its shadows and reflections along, and they cannot be followed.
const MEMORY_AMONG_CHANGES = 4.0;
// As a share of the picture: a point that moves so far remembers one frame.
const JUMP = 0.1;
// On a surface that is seen aslant, depth changes by up to so many pixels' widths for each pixel.
const STEEPEST = 10.0;
const SKY_DEPTH = 1e30;

struct Seen {
    normal: vec3f,
    depth: f32,
    // From here to where it was in the past picture, as a share of the picture's size.
    motion: vec2f,
    // For how many frames it has been in view.
    age: f32,
}

fn pack_seen(seen: Seen) -> vec4u {
    return vec4u(pack4x8snorm(vec4f(seen.normal, 0.0)), bitcast<u32>(seen.depth), pack2x16float(seen.motion), bitcast<u32>(seen.age));
}

fn seen_at(pixel: vec2i) -> Seen {
    let words = textureLoad(surfaces, clamp(pixel, vec2i(0), vec2i(textureDimensions(surfaces)) - 1), 0);
    return Seen(unpack4x8snorm(words.x).xyz, bitcast<f32>(words.y), unpack2x16float(words.z), bitcast<f32>(words.w));
}

fn traced_index(pixel: vec2i) -> u32 {
    let inside = vec2u(clamp(pixel, vec2i(0), vec2i(reprojection.traced_size) - 1));
    return inside.y * reprojection.traced_size.x + inside.x;
}

// A moving frame has one sample, so its sum is its mean.
fn traced_depth(pixel: vec2i) -> f32 {
    let depth = surface_sums[traced_index(pixel)].w;
    return select(SKY_DEPTH, depth, depth > 0.0);
}

// The sky is a direction, and has `w` = 0.
fn point_at(uv: vec2f, depth: f32) -> vec4f {
    let centered = 2.0 * uv - 1.0;
    let is_sky = depth == SKY_DEPTH;
    let distance = select(depth, 1.0, is_sky);
    return vec4f(centered * select(distance, 1.0, reprojection.is_orthographic != 0u), distance, f32(!is_sky));
}

// Where a point was in the past picture, and at what depth.
fn in_past(point: vec4f) -> vec3f {
    let past = reprojection.past_from_now * point;
    let centered = past.xy / select(max(past.z, 1e-30), 1.0, reprojection.is_orthographic != 0u);
    return vec3f(clamp(0.5 * centered + 0.5, vec2f(-1.0), vec2f(2.0)), select(SKY_DEPTH, past.z, point.w != 0.0));
}

fn pixel_height_at(depth: f32) -> f32 {
    return reprojection.pixel_height * select(depth, 1.0, reprojection.is_orthographic != 0u);
}

// Whether two samples about a pixel apart lie on one surface.
fn is_same_surface(own: Seen, other: Seen) -> bool {
    let is_near = abs(own.depth - other.depth) <= STEEPEST * pixel_height_at(min(own.depth, other.depth));
    return is_near && (dot(own.normal, other.normal) > 0.5 || own.depth == SKY_DEPTH);
}

fn has_changed(point: vec4f) -> bool {
    let position = (reprojection.world_from_now * point).xyz;
    let margin = pixel_height_at(point.z);
    return point.w != 0.0 && all(position > reprojection.changed_min - margin) && all(position < reprojection.changed_max + margin);
}

// Of a point that was in view all along.
fn memory_for(point: vec4f) -> f32 {
    let among_changes = select(MEMORY_AMONG_CHANGES, 0.0, has_changed(point));
    return select(LONGEST_MEMORY, among_changes, reprojection.has_changes != 0u) * f32(reprojection.has_past);
}

fn sample_uv(pixel: vec2i) -> vec2f {
    return (vec2f(pixel) + reprojection.jitter) / vec2f(reprojection.traced_size);
}

fn traced_normal(pixel: vec2i) -> vec3f {
    return normalize_or(surface_sums[traced_index(pixel)].xyz, vec3f(0.0));
}

// The four past samples around a sample's place.
struct PastSamples {
    corner: vec2i,
    // Bilinear, and 0 for those that saw another surface.
    weights: vec4f,
    // Of the oldest that saw the same.
    age: f32,
}

fn past_samples(normal: vec3f, point: vec4f, shift: vec2f) -> PastSamples {
    let past = in_past(point);
    let own = Seen(normal, past.z, vec2f(0.0), 0.0);
    let place = past.xy * vec2f(textureDimensions(surfaces)) - shift;
    let corner = vec2i(floor(place));
    let others = array(seen_at(corner), seen_at(corner + vec2i(1, 0)), seen_at(corner + vec2i(0, 1)), seen_at(corner + 1));
    let is_same = vec4(is_same_surface(own, others[0]), is_same_surface(own, others[1]), is_same_surface(own, others[2]), is_same_surface(own, others[3]));
    let counts = vec4f(is_same) * f32(all(past.xy == saturate(past.xy)));
    let ages = vec4f(others[0].age, others[1].age, others[2].age, others[3].age) * counts;
    let t = vec4f(1.0 - fract(place), fract(place));
    return PastSamples(corner, (t.xzxz * t.yyww + 1e-3) * counts, max(max(ages.x, ages.y), max(ages.z, ages.w)));
}

@fragment
fn follow_surfaces(@builtin(position) position: vec4f) -> @location(0) vec4u {
    reprojection = reprojection_block;
    let pixel = vec2i(position.xy);
    let depth = traced_depth(pixel);
    if !IS_MOVING {
        let mean_depth = select(depth / count_sums[traced_index(pixel)].y, depth, depth == SKY_DEPTH);
        return pack_seen(Seen(traced_normal(pixel), mean_depth, vec2f(0.0), LONGEST_MEMORY));
    }
    // A silhouette moves with what is in front, also in the pixels just beside it.
    let beside = vec4f(traced_depth(pixel - 1), traced_depth(pixel + vec2i(1, -1)), traced_depth(pixel + vec2i(-1, 1)), traced_depth(pixel + 1));
    let nearest = min(min(beside.x, beside.y), min(beside.z, beside.w));
    let uv = sample_uv(pixel);
    let front = point_at(uv, select(depth, nearest, depth - nearest > STEEPEST * pixel_height_at(nearest)));
    let age = past_samples(traced_normal(pixel), point_at(uv, depth), reprojection.past_jitter).age;
    let motion = in_past(front).xy - uv;
    // After a jump, surfaces are seen at another size and angle, and reflect something else.
    let memory = min(memory_for(front), JUMP / max(length(motion), 1e-6));
    return pack_seen(Seen(traced_normal(pixel), depth, motion, 1.0 + min(age, memory)));
}
