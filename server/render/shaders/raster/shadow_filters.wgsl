// Pass two of shadow mapping, second part: the five methods, built up from single comparisons.

const NO_SHADOWS = 0u;
const HARD = 1u;
const PCF = 2u;
const NOISE = 3u;
const PCSS = 4u;
const PCSS_NOISE = 5u;
override SHADOW_METHOD: u32 = HARD;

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
    return sqrt(-2.0 * log(1.0 - unit_float(first))) * on_circle(TAU * unit_float(hash(first)));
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
    let center = map_position(window, receiver.position * axes);
    let start = center - 0.5 * size;
    var lit = 0.0;
    for (var row = 0u; row <= shadows.kernel_size; row++) {
        for (var column = 0u; column <= shadows.kernel_size; column++) {
            let texel = floor(start) + vec2f(f32(column), f32(row));
            let covered = min(texel + 1.0, start + size) - max(texel, start);
            lit += covered.x * covered.y * compare(window, receiver, axes * vec3f((texel + 0.5 - center) * receiver.texel, 0.0));
        }
    }
    return lit / (size * size);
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

fn filter_disc(window: MapWindow, receiver: Receiver, radius: f32, scramble: Scramble) -> f32 {
    let axes = basis_around(receiver.along);
    var lit = 0.0;
    for (var index = 0u; index < shadows.filter_samples; index++) {
        lit += compare(window, receiver, axes * vec3f(disc_offset(scramble, index, shadows.filter_samples) * radius, 0.0));
    }
    return lit / f32(shadows.filter_samples);
}

// Half the penumbra's width, by similar triangles: light size × (receiver − blocker) / blocker.
fn penumbra_radius(window: MapWindow, receiver: Receiver, light_radius: f32, gap: f32) -> f32 {
    if window.is_parallel {
        // The sun's radius is the sine of an angle.
        return gap * light_radius * inverseSqrt(1.0 - light_radius * light_radius);
    }
    return light_radius * gap / max(receiver.distance - gap, light_radius);
}

// The mean gap to the blockers within `radius`; 0 if there are none.
fn search_blockers(window: MapWindow, receiver: Receiver, light_radius: f32, radius: f32, scramble: Scramble) -> f32 {
    let axes = basis_around(receiver.along);
    // The centre is always read, so that a thin blocker keeps its shadow.
    var sum = blocker_gap(window, receiver, vec3f(0.0));
    var count = f32(sum > 0.0);
    for (var index = 1u; index < shadows.search_samples; index++) {
        var offset = disc_offset(scramble, index - 1u, shadows.search_samples - 1u);
        // Crowded towards the centre: most penumbrae are much narrower than the widest.
        offset *= min(length(offset), 1.0) * radius;
        let gap = blocker_gap(window, receiver, axes * vec3f(offset, 0.0));
        // A blocker whose own penumbra ends short of here hides none of the light.
        let counts = gap > 0.0 && length(offset) < 1.5 * penumbra_radius(window, receiver, light_radius, gap) + receiver.texel;
        sum += select(0.0, gap, counts);
        count += f32(counts);
    }
    return sum / max(count, 1.0);
}

// Fernando, "Percentage-Closer Soft Shadows", 2005.
fn filter_soft(map: ShadowMap, position: vec3f, normal: vec3f, slack: f32, light_radius: f32, scramble: Scramble) -> f32 {
    var window = window_around(map, position, FAR_AWAY);
    var receiver = receiver_at(window, position, normal, slack);
    // With the light among the objects, a blocker is taken to be at least a fifth of the way to the receiver.
    let nearest = select(max(map.nearest_blocker, 0.2 * receiver.distance), 0.0, window.is_parallel);
    let widest = shadows.search_radius * penumbra_radius(window, receiver, light_radius, max(receiver.distance - nearest, 0.0));
    // A Gaussian's tail reaches past its disc.
    let overreach = select(1.0, 1.5, SHADOW_METHOD == PCSS_NOISE);

    window = window_around(map, position, widest * overreach);
    receiver = receiver_at(window, position, normal, slack);
    let gap = search_blockers(window, receiver, light_radius, max(widest, receiver.texel), scramble);
    if gap == 0.0 {
        return 1.0;
    }
    let radius = penumbra_radius(window, receiver, light_radius, gap);
    window = window_around(map, position, radius * overreach);
    receiver = receiver_at(window, position, normal, slack);
    // Narrower than a texel, the filter would show the map's stair steps.
    return filter_disc(window, receiver, max(radius, receiver.texel), scramble);
}

// The share of a light that reaches `position`, on a face with the normal `face_normal`.
fn shadow_factor(map: ShadowMap, light: Light, position: vec3f, face_normal: vec3f, slack: f32, pixel: vec2f) -> f32 {
    if SHADOW_METHOD == NO_SHADOWS || map_is(map, NO_MAP) {
        return 1.0;
    }
    let axes = mat3x3f(map.x_axis, map.y_axis, map.z_axis);
    let point = (position - map.origin) * axes;
    let normal = face_normal * axes;
    if SHADOW_METHOD == PCSS || SHADOW_METHOD == PCSS_NOISE {
        return filter_soft(map, point, normal, slack, light.radius, scramble_for(pixel));
    }
    let window = window_around(map, point, 0.0);
    let receiver = receiver_at(window, point, normal, slack);
    switch SHADOW_METHOD {
        case PCF: {
            return filter_grid(window, receiver);
        }
        case NOISE: {
            return filter_gaussian(window, receiver, scramble_for(pixel));
        }
        default: {
            // Williams 1978.
            return compare(window, receiver, vec3f(0.0));
        }
    }
}
