// Enlarges a moving view's few pixels. Each frame's samples lie elsewhere within them, so the larger picture fills in
// over time (Karis, "High-Quality Temporal Supersampling", 2014).
//
// It works on colours as they are shown, on black if there is no background. In linear light, a lamp would glow wider with every frame.

@group(0) @binding(6) var past_picture: texture_2d<f32>;
@group(0) @binding(7) var smooth_sampler: sampler;

override HAS_ALPHA: bool = true;

// How fast a sample's weight falls with the square of its distance in traced pixels, at first.
const SHARPNESS = 1.5;

fn traced_color(pixel: vec2i) -> vec4f {
    return textureLoad(new_values, clamp(pixel, vec2i(0), vec2i(reprojection.traced_size) - 1), 0);
}

// Catmull-Rom filtering from five bilinear looks. Plain bilinear filtering would blur more with every frame.
fn past_color(uv: vec2f, is_flat: bool) -> vec4f {
    let size = vec2f(textureDimensions(past_picture));
    let center = floor(uv * size - 0.5) + 0.5;
    let t = uv * size - center;
    let before = -0.5 * t * (1.0 - t) * (1.0 - t);
    let after = -0.5 * t * t * (1.0 - t);
    let inner = 1.0 - before - after;
    let middle = t * (0.5 + t * (2.0 - 1.5 * t)) / inner;

    var sum = vec4f(0.0);
    var total = 0.0;
    for (var look = 0u; look < 5u; look++) {
        // The middle, and then before and after it on each axis.
        let is_outer = vec2(look == 1u || look == 2u, look >= 3u);
        let is_before = (look & 1u) == 1u;
        let weights = select(inner, select(after, before, is_before), is_outer);
        let place = center + select(middle, vec2f(select(2.0, -1.0, is_before)), is_outer);
        sum += textureSampleLevel(past_picture, smooth_sampler, place / size, 0.0) * (weights.x * weights.y);
        total += weights.x * weights.y;
        if is_flat {
            break;
        }
    }
    return sum / total;
}

// For each of the four samples from `corner`: how much it may colour a pixel on the surface `own`. With no past to show
// where an edge runs, this keeps it from being smeared.
fn kinship(own: Seen, corner: vec2i) -> vec4f {
    var shares = vec4f(1.0);
    for (var index = 0; index < 4; index++) {
        let is_stranger = own.age < 2.0 && !is_same_surface(own, seen_at(corner + vec2i(index & 1, index >> 1u)));
        shares = select(shares, vec4f(0.5), vec4(is_stranger) & (vec4i(0, 1, 2, 3) == vec4i(index)));
        if own.age >= 2.0 {
            break;
        }
    }
    return shares;
}

@fragment
fn enlarge(@builtin(position) position: vec4f) -> @location(0) vec4f {
    reprojection = reprojection_block;
    let scale = reprojection.picture_size / vec2f(reprojection.traced_size);
    let among_samples = position.xy / scale - reprojection.jitter;
    let own = seen_at(vec2i(round(among_samples)));
    let age = own.age - 1.0;
    // With no past, samples must fill the gaps between them. Later each need only reach its own large pixel.
    let area = scale.x * scale.y;
    let sharpness = mix(SHARPNESS, max(SHARPNESS, area), saturate(age / area));

    let corner = vec2i(floor(among_samples));
    let shares = kinship(own, corner);
    var sum = vec4f(0.0);
    var total = 0.0;
    var least = vec4f(1.0);
    var most = vec4f(0.0);
    for (var index = 0; index < 4; index++) {
        let pixel = corner + vec2i(index & 1, index >> 1u);
        let color = traced_color(pixel);
        let offset = vec2f(pixel) - among_samples;
        let weight = exp(-sharpness * dot(offset, offset)) * shares[index] + 1e-9;
        sum += color * weight;
        total += weight;
        least = min(least, color);
        most = max(most, color);
    }
    // A past that is unlike all new samples shows something that is gone, or a detail that is finer than they are.
    let leeway = (most - least + 0.01 * f32(own.depth != SKY_DEPTH)) * f32(reprojection.has_changes == 0u);
    let past = clamp(past_color(position.xy / reprojection.picture_size + own.motion, all(least == most)), least - leeway, most + leeway);
    // A third of what so many frames' samples weigh on average, since resampling has worn them.
    let past_weight = 0.33 * age * PI / sharpness;
    return saturate((sum + past * past_weight) / (total + past_weight));
}

@fragment
fn finish(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let color = textureLoad(new_values, vec2i(position.xy), 0);
    // PNG keeps colour apart from alpha. The power undoes the multiplication as sRGB has encoded it.
    return vec4f(color.rgb / select(1.0, pow(max(color.a, 1e-4), 1.0 / 2.2), HAS_ALPHA), color.a);
}
