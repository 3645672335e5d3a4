// Pass two of shadow mapping, second part: the five methods, built up from single comparisons.

const NO_SHADOWS = 0u;
const HARD = 1u;
const PCF = 2u;
const NOISE = 3u;
const PCSS = 4u;
const PCSS_NOISE = 5u;
override SHADOW_METHOD: u32 = HARD;

// PCF's grid is 3 by 3.
override HAS_USUAL_KERNEL: bool = false;

// A Gaussian's tail reaches past its disc.
override OVERREACH: f32 = select(1.0, 1.5, SHADOW_METHOD == PCSS_NOISE);

const GOLDEN_ANGLE = 2.39996323;

// What makes one pixel's pattern of offsets differ from its neighbours' and from the last sample's.
struct Scramble {
    seed: u32,
    // In [0, 1), spread evenly over neighbouring pixels.
    turn: f32,
    // In [0, 1), spread evenly over a pixel's samples.
    shift: f32,
}

fn scramble_for(pixel: vec2f) -> Scramble {
    let in_picture = floor(pixel) + vec2f(0.0, f32(frame.band_top));
    // Interleaved gradient noise (Jimenez 2014).
    let gradient = fract(52.9829189 * fract(dot(in_picture, vec2f(0.06711056, 0.00583715))));
    let seed = pixel_hash(vec2u(pixel));
    let sample = f32(frame.sample_index) / f32(frame.sample_count);
    let turn = fract(gradient + sample + unit_float(hash(frame.seed)));
    return Scramble(hash(seed + frame.sample_index), turn, unit_float(seed + frame.sample_index * 0x9e3779b9u));
}

// Two independent normal deviates from two uniform ones (Box and Muller 1958).
fn gaussian_offset(seed: u32, index: u32) -> vec2f {
    let first = hash(seed + index * 0x9e3779b9u);
    // A GPU's logarithm may be a little above 0 just below 1.
    return sqrt(max(-2.0 * log(1.0 - unit_float(first)), 0.0)) * on_circle(TAU * unit_float(hash(first)));
}

// Point `index` of `count` that cover the unit disc: evenly, along a sunflower's spiral (Vogel 1979), or at random
// with a Gaussian whose deviation of 1/2 is the disc's own.
fn disc_offset(scramble: Scramble, index: u32, count: u32) -> vec2f {
    if SHADOW_METHOD == PCSS_NOISE {
        return 0.5 * gaussian_offset(scramble.seed + count, index);
    }
    return sqrt((f32(index) + scramble.shift) / f32(count)) * on_circle(f32(index) * GOLDEN_ANGLE + scramble.turn * TAU);
}

// Reeves, Salesin and Cook 1987. The grid slides smoothly with the receiver, so texels at its edge count in part.
fn filter_grid(window: MapWindow, receiver: Receiver) -> f32 {
    let axes = face_of(window, receiver.position).axes;
    let size = f32(shadows.kernel_size);
    // Ground in the plane of a spot's own position lies infinitely far to the side.
    let center = clamp(map_position(window, receiver.position * axes), vec2f(-1e6), vec2f(1e6));
    let start = center - 0.5 * size;
    var sums = vec2f(0.0);
    for (var row = 0u; row <= shadows.kernel_size; row++) {
        for (var column = 0u; column <= shadows.kernel_size; column++) {
            let texel = floor(start) + vec2f(f32(column), f32(row));
            let covered = min(texel + 1.0, start + size) - max(texel, start);
            let lit = compare(window, receiver, axes * vec3f((texel + 0.5 - center) * receiver.texel, 0.0));
            sums += vec2f(lit, 1.0) * (covered.x * covered.y);
        }
    }
    return sums.x / sums.y;
}

// The same for a grid of 3 by 3 under the sun, which is the default picture's. There the receiver's plane is a plane in
// the map too, and four texels are compared at once.
fn filter_usual_grid(window: MapWindow, receiver: Receiver) -> f32 {
    let center = map_position(window, receiver.position);
    let first = floor(center - 1.5);
    let part = center - 1.5 - first;
    let slope = receiver.slope.xy * receiver.texel;
    var lit = 0.0;
    for (var index = 0u; index < 4u; index++) {
        let block = vec2f(f32(index & 1u), f32(index >> 1u));
        let corner = first + 2.0 * block + 1.0;
        // With Y up they come as lower left, lower right, upper right and upper left.
        let stored = textureGather(0, shadow_depths, gathering_sampler, vec2f(corner.x, shadows.map_size - corner.y) / shadows.map_size, window.layer);
        let across = corner.x - center.x + vec4f(-0.5, 0.5, 0.5, -0.5);
        let upward = corner.y - center.y + vec4f(-0.5, -0.5, 0.5, 0.5);
        let own_surface = max(across * slope.x + upward * slope.y, vec4f(0.0));
        let gap = receiver.distance - (1.0 - stored) * window.far;
        let is_blocked = (stored > vec4f(0.0)) & (gap > receiver.bias + shadows.slope_bias * own_surface);
        let lower = mix(1.0 - part, vec2f(1.0), block);
        let upper = mix(vec2f(1.0), part, block);
        let covered = vec4f(lower.x, upper.x, upper.x, lower.x) * vec4f(lower.y, lower.y, upper.y, upper.y);
        lit += dot(select(covered, vec4f(0.0), is_blocked), vec4f(1.0));
    }
    return select(1.0, lit / 9.0, all(center == clamp(center, vec2f(0.0), vec2f(shadows.map_size))));
}

fn filter_gaussian(window: MapWindow, receiver: Receiver, scramble: Scramble) -> f32 {
    let axes = face_of(window, receiver.position).axes;
    var lit = 0.0;
    for (var index = 0u; index < shadows.filter_samples; index++) {
        let offset = gaussian_offset(scramble.seed, index) * (shadows.sigma * receiver.texel);
        lit += compare(window, receiver, axes * vec3f(offset, 0.0));
    }
    return lit / f32(shadows.filter_samples);
}

// Each offset stands for a point of the light, seen past a blocker `gap` away. It counts by the cosine of that
// direction, and so not at all below the surface's horizon, which the light's irradiance has allowed for already.
fn filter_disc(window: MapWindow, receiver: Receiver, normal: vec3f, radius: f32, gap: f32, scramble: Scramble) -> f32 {
    let axes = basis_around(receiver.along);
    var sums = vec2f(0.0);
    for (var index = 0u; index < shadows.filter_samples; index++) {
        let offset = axes * vec3f(disc_offset(scramble, index, shadows.filter_samples) * radius, 0.0);
        let cosine = max(dot(normal, offset / gap - receiver.along), 1e-4);
        sums += vec2f(compare(window, receiver, offset), 1.0) * cosine;
    }
    return sums.x / sums.y;
}

// Half the penumbra's width, by similar triangles: light size × (receiver − blocker) / blocker.
fn penumbra_radius(window: MapWindow, receiver: Receiver, light_radius: f32, gap: f32) -> f32 {
    if window.is_parallel {
        // The sun's radius is the sine of an angle.
        return gap * light_radius * inverseSqrt(1.0 - light_radius * light_radius);
    }
    return light_radius * gap / max(receiver.distance - gap, max(light_radius, 1e-30));
}

// A blocker's gap, and 1, both weighted towards blockers near the receiver. A map holds only the fronts of things,
// which are farther off than the outlines that make the penumbra; a plain mean would make every shadow too soft.
fn weighted_gap(gap: f32, receiver: Receiver) -> vec2f {
    return select(vec2f(0.0), vec2f(gap, 1.0) * square(square(receiver.distance / max(gap, receiver.texel))), gap > 0.0);
}

// The mean gap to the blockers within `radius`; 0 if there are none.
fn search_blockers(window: MapWindow, receiver: Receiver, light_radius: f32, radius: f32, scramble: Scramble) -> f32 {
    let axes = basis_around(receiver.along);
    // The centre is always read, so that a thin blocker keeps its shadow.
    var sums = weighted_gap(blocker_gap(window, receiver, vec3f(0.0)), receiver);
    for (var index = 1u; index < shadows.search_samples; index++) {
        var offset = disc_offset(scramble, index - 1u, shadows.search_samples - 1u);
        // Crowded towards the centre: most penumbrae are much narrower than the widest.
        offset *= sqrt(min(length(offset), 1.0)) * radius;
        let gap = blocker_gap(window, receiver, axes * vec3f(offset, 0.0));
        // A blocker whose own penumbra ends short of here hides none of the light.
        let reach = 1.3 * OVERREACH * penumbra_radius(window, receiver, light_radius, gap) + receiver.texel;
        sums += weighted_gap(select(0.0, gap, length(offset) < reach), receiver);
    }
    return sums.x / max(sums.y, 1e-30);
}

// Fernando, "Percentage-Closer Soft Shadows", 2005.
fn filter_soft(map: ShadowMap, position: vec3f, normal: vec3f, smooth_normal: vec3f, slack: f32, light_radius: f32, scramble: Scramble) -> f32 {
    var window = window_around(map, position, FAR_AWAY);
    var receiver = receiver_at(window, position, normal, slack);
    // With the light among the objects, a blocker is taken to be at least a fifth of the way to the receiver.
    let nearest = select(max(map.nearest_blocker, 0.2 * receiver.distance), 0.0, window.is_parallel);
    let widest = shadows.search_radius * penumbra_radius(window, receiver, light_radius, max(receiver.distance - nearest, 0.0));

    window = window_around(map, position, widest * OVERREACH);
    receiver = receiver_at(window, position, normal, slack);
    let gap = search_blockers(window, receiver, light_radius, max(widest, receiver.texel), scramble);
    if gap == 0.0 {
        return 1.0;
    }
    let radius = penumbra_radius(window, receiver, light_radius, gap);
    window = window_around(map, position, radius * OVERREACH);
    receiver = receiver_at(window, position, normal, slack);
    // Narrower than a texel, the filter would show the map's stair steps.
    return filter_disc(window, receiver, smooth_normal, max(radius, receiver.texel), gap, scramble);
}

// The share of a light that reaches a point.
fn shadow_factor(map: ShadowMap, light: Light, at: Shaded, slack: f32) -> f32 {
    if SHADOW_METHOD == NO_SHADOWS || map_is(map, NO_MAP) {
        return 1.0;
    }
    let axes = mat3x3f(map.x_axis, map.y_axis, map.z_axis);
    let point = (at.position - map.origin) * axes;
    let normal = at.face_normal * axes;
    if SHADOW_METHOD == PCSS || SHADOW_METHOD == PCSS_NOISE {
        return filter_soft(map, point, normal, at.smooth_normal * axes, slack, light.radius, scramble_for(at.pixel));
    }
    let window = window_around(map, point, 0.0);
    let receiver = receiver_at(window, point, normal, slack);
    switch SHADOW_METHOD {
        case PCF: {
            if HAS_USUAL_KERNEL && (MAP_KINDS & ~(1u << NO_MAP)) == (1u << CASCADES) {
                return filter_usual_grid(window, receiver);
            }
            return filter_grid(window, receiver);
        }
        case NOISE: {
            return filter_gaussian(window, receiver, scramble_for(at.pixel));
        }
        default: {
            // Williams 1978.
            return compare(window, receiver, vec3f(0.0));
        }
    }
}
