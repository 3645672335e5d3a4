// Turns the tracers' sums into a picture, and on the way removes noise with an edge-avoiding à-trous wavelet filter
// (Dammertz et al. 2010) whose strength follows each pixel's variance (Schied et al. 2017).
//
// Only the noisy part of the light is filtered, after dividing it by the albedo, so that textures and the shadows of
// point lights stay as sharp as they were. As samples come in, the variance falls and the filter fades out.

@group(0) @binding(0) var<uniform> denoising: Denoising;
@group(0) @binding(1) var<storage, read> light_sums: array<vec4f>;
@group(0) @binding(2) var<storage, read> noisy_sums: array<vec4f>;
@group(0) @binding(3) var<storage, read> albedo_sums: array<vec4f>;
@group(0) @binding(4) var<storage, read> surface_sums: array<vec4f>;
// Illumination, and the variance of its luminance.
@group(0) @binding(5) var illumination: texture_2d<f32>;
// Normal, and depth; 0 where there is no surface.
@group(0) @binding(6) var guides: texture_2d<f32>;

override IS_DENOISED: bool = false;

// How many standard deviations two pixels may differ by and still be taken for the same.
const TOLERANCE = 4.0;
// Without a limit, a highlight far brighter than white would bleed into everything around it.
const MOST_BORROWED_VARIANCE = 0.1;
// Dividing by a darker albedo would blow noise up.
const DARKEST_ALBEDO = 0.03;

fn index_of(pixel: vec4f) -> u32 {
    return u32(pixel.y) * denoising.size.x + u32(pixel.x);
}

fn samples_at(pixel: vec4f) -> f32 {
    let tile = (u32(pixel.y) / 8u) * ((denoising.size.x + 7u) / 8u) + u32(pixel.x) / 8u;
    return f32(denoising.samples + select(0u, denoising.samples_ahead, tile < denoising.ahead_tiles));
}

// The mean over all samples, in which those that missed count as black.
fn albedo_at(pixel: vec4f) -> vec3f {
    let sums = albedo_sums[index_of(pixel)];
    return (sums.rgb + DARKEST_ALBEDO * max(sums.a, 1e-3)) / samples_at(pixel);
}

@fragment
fn gather_guides(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let sums = surface_sums[index_of(pixel)];
    return vec4f(normalize_or(sums.xyz, vec3f(0.0)), sums.w / max(albedo_sums[index_of(pixel)].a, 1.0));
}

@fragment
fn gather_illumination(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let samples = samples_at(pixel);
    let mean = noisy_sums[index_of(pixel)] / samples;
    let albedo = albedo_at(pixel);
    // Limited as each sample's is in pixels.wgsl, so that its square is finite.
    let brightness = min(luminance(mean.rgb), 1e12);
    // The variance of the mean. One sample says nothing about it, and is taken to be all noise.
    let spread = select(max(mean.a - square(brightness), 0.0) / (samples - 1.0), mean.a, samples < 2.0);
    return vec4f(mean.rgb / albedo, spread / square(luminance(albedo)));
}

// How much a neighbour `distance` pixels away belongs to the same smooth surface.
fn likeness(own: vec4f, other: vec4f, distance: f32) -> f32 {
    let pixel_size = denoising.pixel_size.x * own.w + denoising.pixel_size.y;
    // Depth may change by several pixels' widths for each pixel, on a surface that is seen aslant.
    let depth_gap = abs(own.w - other.w) / (6.0 * distance * pixel_size + 1e-30);
    let agreement = square(square(square(square(saturate(dot(own.xyz, other.xyz))))));
    return agreement * saturate(1.5 - depth_gap);
}

struct Tap {
    light: vec4f,
    // By place and likeness alone.
    weight: f32,
}

fn tap(center: vec2i, own: vec4f, x: i32, y: i32) -> Tap {
    let pixel = center + vec2i(x, y) * denoising.spacing;
    let inside = clamp(pixel, vec2i(0), vec2i(denoising.size) - 1);
    let kernel = select(0.5, 0.25, x != 0 && y != 0) * f32(all(pixel == inside));
    let distance = f32(denoising.spacing) * length(vec2f(f32(x), f32(y)));
    return Tap(textureLoad(illumination, inside, 0), kernel * likeness(own, textureLoad(guides, inside, 0), distance));
}

// One pass of 3 by 3 taps. Each pass doubles their spacing, so a few passes reach far.
@fragment
fn smooth_illumination(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let center = vec2i(pixel.xy);
    let own = textureLoad(guides, center, 0);
    let light = textureLoad(illumination, center, 0);
    let taps = array(
        tap(center, own, -1, -1), tap(center, own, 0, -1), tap(center, own, 1, -1), tap(center, own, -1, 0),
        tap(center, own, 1, 0), tap(center, own, -1, 1), tap(center, own, 0, 1), tap(center, own, 1, 1),
    );
    // A pixel's own variance is itself noisy: all its samples may have missed a light that its neighbours found.
    var pooled = vec2f(light.a, 1.0);
    for (var index = 0; index < 8; index++) {
        pooled += vec2f(taps[index].light.a, 1.0) * taps[index].weight;
    }
    let variance = max(min(pooled.x / pooled.y, MOST_BORROWED_VARIANCE), 0.25 * light.a);
    let inverse_tolerance = inverseSqrt(variance + 1e-30) / TOLERANCE;

    var sum = light;
    var total = 1.0;
    for (var index = 0; index < 8; index++) {
        let other = taps[index];
        let weight = other.weight * exp(-abs(luminance(other.light.rgb - light.rgb)) * inverse_tolerance);
        sum += other.light * vec4f(vec3f(weight), weight * weight);
        total += weight;
    }
    return sum / vec4f(vec3f(total), total * total);
}

// The mean of a pixel's samples.
@fragment
fn compose(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    var mean = light_sums[index_of(pixel)] / samples_at(pixel);
    if IS_DENOISED {
        mean += vec4f(textureLoad(illumination, vec2i(pixel.xy), 0).rgb * albedo_at(pixel), 0.0);
    }
    return mean;
}
