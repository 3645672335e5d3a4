// Turns the tracers' sums into a picture, and on the way removes noise with an edge-avoiding à-trous wavelet filter
// (Dammertz et al. 2010) whose strength follows each pixel's variance (Schied et al. 2017).
//
// Only the noisy part of the light is filtered, after dividing it by a guess that has its textures, bumps and
// reflections but no noise. What is left is smooth, and multiplying by the guess again brings the detail back.
// The numbers here and in denoise.rs were fitted for the least error on sample models at 1 to 128 samples.

@group(0) @binding(0) var<uniform> denoising: Denoising;
// As in sums.wgsl.
@group(0) @binding(1) var<storage, read> light_sums: array<vec4f>;
@group(0) @binding(2) var<storage, read> count_sums: array<vec4f>;
@group(0) @binding(3) var<storage, read> surface_sums: array<vec4f>;
@group(0) @binding(4) var<storage, read> noisy_sums: array<vec4f>;
@group(0) @binding(5) var<storage, read> guess_sums: array<vec4f>;
// Noisy light over the guess, and the variance of its luminance.
@group(0) @binding(6) var illumination: texture_2d<f32>;
// For smooth_illumination(): normal, and depth, which is 0 where there is no surface. For compose(): the illumination as
// it was before smoothing.
@group(0) @binding(7) var companion: texture_2d<f32>;

override IS_DENOISED: bool = false;

// Dividing by a darker guess would blow noise up.
const DARKEST_GUESS = 0.01;

fn index_of(pixel: vec4f) -> u32 {
    return u32(pixel.y) * denoising.size.x + u32(pixel.x);
}

// The mean over all samples, in which those that missed count as black.
fn mean_guess(index: u32, count: vec4f) -> vec3f {
    return (guess_sums[index].rgb + DARKEST_GUESS * (count.y + 1e-3)) / count.x;
}

// The normal is not normalised: where a pixel has several, their mean is shorter, and unlike that of a smooth one.
@fragment
fn gather_surfaces(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    return surface_sums[index_of(pixel)] / max(count_sums[index_of(pixel)].y, 1.0);
}

@fragment
fn gather_illumination(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let count = count_sums[index_of(pixel)];
    let mean = noisy_sums[index_of(pixel)] / count.x;
    let guess = mean_guess(index_of(pixel), count);
    // Limited as each sample's is in sums.wgsl, so that its square is finite.
    let brightness = min(luminance(mean.rgb), 1e12);
    // The mean of well-spread samples varies less than that of independent ones. One sample is taken to be all noise.
    let spread = max(mean.a - square(brightness), 0.0) / (max(count.x - 1.0, 1.0) * pow(count.x, 0.8));
    // On a bumpy pixel, and with many samples, much of what looks like noise is detail.
    let noise = spread / ((1.0 + 8.0 * bumpiness(surface_sums[index_of(pixel)].xyz, count.y)) * (1.0 + count.x / 64.0));
    return vec4f(mean.rgb / guess, select(noise, mean.a, count.x < 2.0) / square(luminance(guess)));
}

fn neighbour(center: vec2i, index: i32, spacing: i32) -> vec2i {
    // The eight places around the fifth of nine.
    let place = index + index / 4;
    return center + (vec2i(place % 3, place / 3) - 1) * spacing;
}

fn squared_difference(first: vec4f, second: vec4f) -> f32 {
    return luminance((first.rgb - second.rgb) * (first.rgb - second.rgb));
}

// One pass of 3 by 3 taps. Each pass doubles their spacing, so a few passes reach far.
@fragment
fn smooth_illumination(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let center = vec2i(pixel.xy);
    let last = vec2i(denoising.size) - 1;
    let strength = denoising.strength;
    let spacing = denoising.spacing;
    let surface = textureLoad(companion, center, 0);
    let light = textureLoad(illumination, center, 0);
    // Depth may change by several pixels' widths for each pixel, on a surface that is seen aslant.
    let inverse_depth_range = 1.0 / (12.0 * f32(spacing) * (denoising.pixel_size.x * surface.w + denoising.pixel_size.y) + 1e-30);

    var sum = light;
    var total = 1.0;
    for (var index = 0; index < 8; index++) {
        let place = neighbour(center, index, spacing);
        let inside = clamp(place, vec2i(0), last);
        let other_surface = textureLoad(companion, inside, 0);
        let other = textureLoad(illumination, inside, 0);
        let turn = other_surface.xyz - surface.xyz;
        let unlikeness = strength.normals * dot(turn, turn) + abs(other_surface.w - surface.w) * inverse_depth_range
            + squared_difference(other, light) / (strength.own_variances * light.a + strength.other_variances * other.a + 1e-30);
        let kernel = strength.kernel * select(1.0, strength.kernel, all(place != center));
        let weight = select(0.0, kernel / square(1.0 + min(unlikeness, 1e15)), other_surface.w > 0.0 && all(place == inside));
        sum += other * vec4f(vec3f(weight), weight * weight);
        total += weight;
        // The sky has nothing to smooth. See loops.wgsl for why this comes last.
        if surface.w == 0.0 {
            break;
        }
    }
    return sum / vec4f(vec3f(total), total * total);
}

// Where detail is as fine as the pixels, smoothing errs about as much as the samples do. The two errors are unlike,
// so a mixture has less than either. A few samples are too noisy for that, and so is a pixel whose samples disagree.
fn unsmoothed_share(index: u32, count: vec4f, relative_variance: f32) -> f32 {
    let detail = bumpiness(surface_sums[index].xyz, count.y) + 10.0 * contrast_within(count);
    return mix(0.1, 0.5, smoothstep(0.0, 0.05, detail)) * smoothstep(1.0, 5.0, log2(count.x)) / (1.0 + 100.0 * relative_variance);
}

// The mean of a pixel's samples.
@fragment
fn compose(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let count = count_sums[index_of(pixel)];
    var mean = light_sums[index_of(pixel)] / count.x;
    if IS_DENOISED {
        let at = vec2i(pixel.xy);
        let smoothed = textureLoad(illumination, at, 0);
        let raw = textureLoad(companion, at, 0);
        let relative_variance = raw.a / (square(luminance(smoothed.rgb)) + 1e-30);
        let light = mix(smoothed, raw, unsmoothed_share(index_of(pixel), count, relative_variance));
        mean += vec4f(light.rgb * mean_guess(index_of(pixel), count), 0.0);
    }
    return mean;
}
