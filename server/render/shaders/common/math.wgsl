// Small helpers that every shader may use.

const PI = 3.14159265359;
const TAU = 6.28318530718;

fn square(x: f32) -> f32 {
    return x * x;
}

// Whether `value` is `choice`. `occurring` has a bit for each value that it can have. When that is a constant which
// settles the matter, the code for the other choices is left out.
fn is_choice(value: u32, choice: u32, occurring: u32) -> bool {
    return occurring == (1u << choice) || ((occurring & (1u << choice)) != 0u && value == choice);
}

fn max_component(v: vec3f) -> f32 {
    return max(v.x, max(v.y, v.z));
}

fn luminance(color: vec3f) -> f32 {
    return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

// Like normalize(), but a vector of no length gives `fallback` instead of NaN.
fn normalize_or(v: vec3f, fallback: vec3f) -> vec3f {
    let length_squared = dot(v, v);
    return select(fallback, v * inverseSqrt(length_squared), length_squared > 1e-36);
}

// From 0, where `count` unit vectors with this sum are all alike, to 1.
fn bumpiness(sum: vec3f, count: f32) -> f32 {
    return saturate(1.0 - dot(sum, sum) / square(max(count, 1.0)));
}

// The variance of the lightness within a pixel, from its `count_sums` (trace/sums.wgsl).
fn contrast_within(count: vec4f) -> f32 {
    return max(count.w / count.x - square(count.z / count.x), 0.0);
}

// For a ray's test against a box. A zero would make infinities, and their differences NaN; in an instance scaled to
// nothing, all three are 0.
fn inverse_of_direction(direction: vec3f) -> vec3f {
    let longest = max_component(abs(direction));
    let tiny = select(1.0, 1e-18 * longest, longest > 0.0);
    return 1.0 / select(direction, vec3f(tiny), abs(direction) < vec3f(tiny));
}

// Two unit vectors at right angles to `n`, and `n` itself, as columns.
// Duff et al., "Building an Orthonormal Basis, Revisited", 2017.
fn basis_around(n: vec3f) -> mat3x3f {
    let s = select(-1.0, 1.0, n.z >= 0.0);
    let a = -1.0 / (s + n.z);
    let b = n.x * n.y * a;
    return mat3x3f(vec3f(1.0 + s * n.x * n.x * a, s * b, -s * n.x), vec3f(b, s + n.y * n.y * a, -n.y), n);
}

fn on_circle(angle: f32) -> vec2f {
    return vec2f(cos(angle), sin(angle));
}

// Mixes the bits of a number thoroughly, by alternating shifts and odd multipliers.
fn hash(value: u32) -> u32 {
    var x = (value ^ (value >> 16u)) * 0x7feb352du;
    x = (x ^ (x >> 15u)) * 0x846ca68bu;
    return x ^ (x >> 16u);
}

// The top 24 bits as a number in [0, 1). More bits could round up to 1.
fn unit_float(bits: u32) -> f32 {
    return f32(bits >> 8u) / 16777216.0;
}

// The curve is 1.055 c^(1/2.4) − 0.055. This polynomial in the fourth root is within 0.02 of an 8-bit level of it, and
// far cheaper than pow() for a software driver.
fn srgb_from_linear(linear: vec3f) -> vec3f {
    let color = saturate(linear);
    let t = sqrt(sqrt(color));
    let curve = ((((-0.06395700 * t + 0.27527117) * t - 0.55895027) * t + 1.24398825) * t + 0.16533586) * t - 0.06169903;
    return select(curve, 12.92 * color, color <= vec3f(0.0031308));
}

// Where a direction lies in a latitude-longitude picture: +Y at the top, -Z in the middle.
fn panorama_uv(direction: vec3f) -> vec2f {
    // Straight up or down has no longitude, and atan2(0, 0) may be NaN.
    let ahead = select(-direction.z, 1.0, direction.x == 0.0 && direction.z == 0.0);
    return vec2f(0.5 + atan2(direction.x, ahead) / TAU, acos(clamp(direction.y, -1.0, 1.0)) / PI);
}

fn panorama_direction(uv: vec2f) -> vec3f {
    let around = on_circle((uv.x - 0.5) * TAU);
    let down = on_circle(uv.y * PI);
    return vec3f(down.y * around.y, down.x, -down.y * around.x);
}

// Point `index` of `count` that cover the unit square evenly.
fn hammersley(index: u32, count: u32) -> vec2f {
    return vec2f(unit_float(reverseBits(index)), (f32(index) + 0.5) / f32(count));
}

// A direction as a point in the square from -1 to 1, onto which an octahedron is unfolded (Meyer et al. 2010).
fn folded_direction(direction: vec3f) -> vec2f {
    let corner = direction / dot(abs(direction), vec3f(1.0));
    return select(corner.xy, (1.0 - abs(corner.yx)) * select(vec2f(-1.0), vec2f(1.0), corner.xy >= vec2f(0.0)), corner.z < 0.0);
}

fn unfolded_direction(folded: vec2f) -> vec3f {
    let z = 1.0 - abs(folded.x) - abs(folded.y);
    return normalize(vec3f(folded + select(vec2f(-1.0), vec2f(1.0), folded >= vec2f(0.0)) * min(z, 0.0), z));
}

// The set of `SECTORS` equal parts of 1 that lie between two numbers, as bits.
const SECTORS = 31.0;

fn sectors_between(start: f32, end: f32) -> u32 {
    let edges = vec2u(saturate(vec2f(start, max(start, end))) * SECTORS + 0.5);
    return (1u << edges.y) - (1u << edges.x);
}

// Numbers the pixels of each block of 4 by 4 so that neighbours are far apart (Bayer 1973). It lies between 0 and 1.
fn order_in_block(pixel: vec2u) -> f32 {
    let mixed = pixel.x ^ pixel.y;
    return (f32(((mixed & 1u) << 3u) | ((pixel.y & 1u) << 2u) | (mixed & 2u) | ((pixel.y & 2u) >> 1u)) + 0.5) / 16.0;
}
