// Finds how much of the sky each pixel's neighbours hide from it.
//
// A line across the picture stands for a slice through the pixel's hemisphere (Jimenez et al., "Practical Real-Time
// Strategies for Accurate Indirect Occlusion", 2016). Each neighbour on it hides a wedge of that slice rather than all
// below it, so that light passes behind thin things and they have no halo (Therrien et al., "Screen Space Indirect
// Lighting with Visibility Bitmask", 2023).

@group(1) @binding(0) var spots: texture_storage_2d_array<rgba32uint, read>;

// Along each half of a line.
const STEPS = 6u;
// The picture shows only the fronts of things. They are taken to be this thick, for each pixel that they lie aside.
const THICKNESS_GUESS = 1.5;
// The sine of the angle above a face from which on a neighbour is not that face itself, but for rounding.
const LEAST_RISE = 0.08;

fn spot_at(pixel: vec2i) -> Spot {
    let is_inside = all(vec2u(pixel) < vec2u(frame.picture_size));
    var spot = unpack_spot(textureLoad(spots, select(vec2i(0), pixel, is_inside), 0));
    spot.depth *= f32(is_inside);
    return spot;
}

fn origin_at(pixel: vec2f, depth: f32) -> Origin {
    return Origin(pixel - 0.5 * frame.picture_size, depth, pixels_a_unit(depth, frame.picture_size));
}

// Within 0.004°, and much cheaper than a driver's (Abramowitz and Stegun 4.4.45).
fn quick_acos(cosine: f32) -> f32 {
    let x = abs(cosine);
    let angle = sqrt(1.0 - x) * (((-0.0187293 * x + 0.0742610) * x - 0.2121144) * x + 1.5707288);
    return select(angle, PI - angle, cosine < 0.0);
}

// The light that falls on the surface from half a slice, between V and the angle from V with this cosine. `normal` is
// the surface's within the slice: along V, and aside.
fn light_up_to(any_cosine: f32, normal: vec2f) -> f32 {
    let cosine = clamp(any_cosine, -1.0, 1.0);
    let sine = sqrt(1.0 - cosine * cosine);
    return sine * sine * normal.x + (quick_acos(cosine) - sine * cosine) * normal.y;
}

// In shares of the light that would fall from an even sky.
struct Found {
    whole: f32,
    hidden: f32,
    bounced: vec3f,
}

fn search_half_slice(pixel: vec2i, own: Spot, origin: Origin, heading: vec2f, jitter: f32) -> Found {
    let v = select(-normalize(vec3f(origin.pixel, origin.depth * origin.pixels_a_unit)), vec3f(0.0, 0.0, -1.0), IS_ORTHOGRAPHIC);
    let aside = normalize(vec3f(heading, 0.0) - v * dot(heading, v.xy));
    let normal = vec2f(max(dot(own.normal, v), 0.02), dot(own.normal, aside));
    let horizon = -normalize(normal).y;
    let whole = max(light_up_to(horizon, normal), 1e-6);
    let reach = frame.occlusion_distance * origin.pixels_a_unit;

    var covered = 0u;
    var bounced = vec3f(0.0);
    for (var step = 0u; step < STEPS; step++) {
        // Steps are shortest near the pixel, where creases are.
        let pixels = 1.0 + min(reach, 0.5 * frame.picture_size.y) * square((f32(step) + jitter) / f32(STEPS));
        let shift = round(heading * pixels);
        let other = spot_at(pixel + vec2i(shift));
        let front = offset_to(origin, shift, other.depth);
        let distance = length(front);
        let edges = vec2f(dot(front, v) / distance, dot(normalize(front - v * (THICKNESS_GUESS * pixels)), v));
        let start = light_up_to(max(edges.x, horizon), normal) / whole;
        let end = light_up_to(max(edges.y, horizon), normal) / whole;
        let counts = other.depth > 0.0 && dot(front, own.face_normal) > LEAST_RISE * distance;
        let wedge = select(0u, sectors_between(mix(end, start, occlusion_fade(distance / reach)), end), counts);
        // If the picture shows it from the other side, the sun is not on the side that is turned here.
        let sunless = select(1.0 - other.light.w, 1.0, dot(other.normal, front) < 0.0);
        bounced += other.light.rgb * (sunless * f32(countOneBits(wedge & ~covered)));
        covered |= wedge;
    }
    return Found(whole, f32(countOneBits(covered)) * whole / SECTORS, bounced * (whole / SECTORS));
}

@fragment
fn search(@builtin(position) position: vec4f) -> @location(0) vec4u {
    load_frame();
    let pixel = vec2i(position.xy);
    let words = textureLoad(spots, pixel, 0);
    let own = unpack_spot(words);
    if own.depth == 0.0 {
        discard;
    }
    let origin = origin_at(position.xy, own.depth);
    // Each block of 4 by 4 pixels has all turns and lengths of step between them.
    let order = order_in_block(vec2u(pixel));
    var sum: Found;
    for (var half = 0u; half < 2u * frame.occlusion_slices; half++) {
        let heading = on_circle(PI * (f32(half) + order) / f32(frame.occlusion_slices));
        let found = search_half_slice(pixel, own, origin, heading, fract(7.0 * order + 0.382 * f32(half)));
        sum = Found(sum.whole + found.whole, sum.hidden + found.hidden, sum.bounced + found.bounced);
    }
    return vec4u(words.xy, pack_light(vec4f(sum.bounced, sum.whole - sum.hidden) / sum.whole), words.w);
}

// The mean over four pixels' width, on the pixel's own surface.
fn smoothed(position: vec2f, axis: vec2f) -> vec4u {
    load_frame();
    let words = textureLoad(spots, vec2i(position), 0);
    let own = unpack_spot(words);
    if own.depth == 0.0 {
        discard;
    }
    let origin = origin_at(position, own.depth);
    var light = own.light;
    var sun_shares = own.sun_shares;
    var total = 1.0;
    for (var index = 0; index < 4; index++) {
        let steps = f32(index - 2 + index / 2);
        let other = spot_at(vec2i(floor(position + axis * steps)));
        let off_plane = abs(dot(offset_to(origin, axis * steps, other.depth), own.face_normal));
        let likeness = saturate(2.0 - off_plane) * saturate(4.0 * dot(other.normal, own.normal) - 2.0);
        let weight = select(0.0, likeness / abs(steps), other.depth > 0.0);
        light += other.light * weight;
        sun_shares += other.sun_shares * weight;
        total += weight;
    }
    return vec4u(words.xy, pack_light(light / total), pack2x16unorm(sun_shares / total));
}

@fragment
fn smooth_across(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return smoothed(position.xy, vec2f(1.0, 0.0));
}

@fragment
fn smooth_down(@builtin(position) position: vec4f) -> @location(0) vec4u {
    return smoothed(position.xy, vec2f(0.0, 1.0));
}
