// For each pixel, sums over its samples. denoise.wgsl turns them into a picture.

// Light (all of it unless it is to be denoised), and coverage.
@group(1) @binding(6) var<storage, read_write> light_sums: array<vec4f>;
// Samples, those that met a surface, and the lightness of their exact light with its square.
@group(1) @binding(7) var<storage, read_write> count_sums: array<vec4f>;
// Normal and depth.
@group(1) @binding(8) var<storage, read_write> surface_sums: array<vec4f>;
// Light with noise in it, and the square of its luminance.
@group(1) @binding(9) var<storage, read_write> noisy_sums: array<vec4f>;
// A guess at the noisy light's shape, which has no noise; and in `w`, which is no sum, the pixel's error.
@group(1) @binding(10) var<storage, read_write> guess_sums: array<vec4f>;

struct List {
    // Set when the driver cut a loop short.
    was_cut_short: u32,
    count: atomic<u32>,
    // Those that go on: x in the low half of a word, and y in the high half.
    pixels: array<u32>,
}
@group(1) @binding(11) var<storage, read_write> list: List;

override HAS_ONE_SAMPLE: bool = false;
override KEEPS_SURFACES: bool = false;
override IS_DENOISED: bool = false;

// One stray infinity would spoil its pixel for good, and the denoiser would spread it.
fn finite_or_zero(light: vec3f) -> vec3f {
    return select(vec3f(0.0), light, (bitcast<vec3u>(light) & vec3u(0x7fffffffu)) < vec3u(0x7e000000u));
}

struct Sums {
    light: vec4f,
    count: vec4f,
    surface: vec4f,
    noisy: vec4f,
    guess: vec3f,
}

fn add_sample(sums: ptr<function, Sums>, sample: Sample) {
    let exact = finite_or_zero(sample.exact);
    let noisy = finite_or_zero(sample.noisy);
    let is_surface = f32(sample.depth > 0.0);
    // About as a display shows it. Coverage is mixed in, so that a black thing's edge differs from its background.
    // So is the sky's unshadowed light, since the denoiser keeps the edges of textures as they were sampled.
    let unshadowed = finite_or_zero(sample.sky_light) * (DIM_LIGHT * frame.environment_level * frame.exposure);
    let lightness = sqrt(clamp(luminance(exact + unshadowed), 0.0, 1e12)) + sample.coverage - 1.0;
    sums.light += vec4f(exact + select(noisy, vec3f(0.0), IS_DENOISED), sample.coverage);
    sums.count += vec4f(1.0, is_surface, lightness, square(lightness));
    sums.surface += vec4f(sample.normal, sample.depth);
    // Later steps take the noise to fall as fast as that of well-spread samples. Bounced light's does not, so it counts more.
    let of_bounced = f32(min(frame.sample_count - 1u, 24u)) / 3.0 * square(min(sample.bounced, 1e12));
    // The limit keeps the sum of squares finite. The denoiser has the same one.
    sums.noisy += vec4f(noisy, square(min(luminance(noisy), 1e12)) + of_bounced);
    sums.guess += finite_or_zero(sample.albedo + sample.sky_light) * is_surface;
}

// The squared error that a pixel is likely to show after denoising, where white is 1.
fn error_of(sums: Sums) -> f32 {
    let n = sums.count.x;
    let of_exact = contrast_within(sums.count);
    let brightness = luminance(sums.light.rgb + sums.noisy.rgb) / n;
    let of_noisy = max(sums.noisy.w / n - square(min(luminance(sums.noisy.rgb) / n, 1e12)), 0.0) / (4.0 * brightness + 0.01);
    // The denoiser takes out nearly all noise where a pixel's samples have one normal, and little elsewhere.
    let left = mix(1e-4, 1.0, smoothstep(0.0, 0.02, bumpiness(sums.surface.xyz, sums.count.y)));
    // Well-spread samples converge faster than the 1 / n of independent ones.
    return (of_exact + left * of_noisy) / (n * sqrt(n));
}

fn pixel_index(pixel: vec2u) -> u32 {
    return pixel.y * u32(frame.picture_size.x) + pixel.x;
}

fn last_pixel() -> vec2u {
    return vec2u(u32(frame.picture_size.x), frame.band_rows) - 1u;
}

fn check_loops() {
    if !loops_still_run() {
        list.was_cut_short = 1u;
    }
}

fn store_sums(pixel: vec2u, added: Sums) {
    let index = pixel_index(pixel);
    var sums = added;
    if !HAS_ONE_SAMPLE {
        sums.light += light_sums[index];
        sums.count += count_sums[index];
    }
    light_sums[index] = sums.light;
    count_sums[index] = sums.count;
    if KEEPS_SURFACES {
        if !HAS_ONE_SAMPLE {
            sums.surface += surface_sums[index];
        }
        surface_sums[index] = sums.surface;
    }
    if IS_DENOISED {
        if !HAS_ONE_SAMPLE {
            sums.noisy += noisy_sums[index];
            sums.guess += guess_sums[index].rgb;
        }
        noisy_sums[index] = sums.noisy;
        guess_sums[index] = vec4f(sums.guess, error_of(sums));
    }
}
