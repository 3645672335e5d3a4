// One invocation adds a few samples to one pixel. Keeping it that short is what lets a long render be interrupted.

// For each pixel, sums over its samples.
// Light (all of it unless it is to be denoised), and coverage.
@group(1) @binding(5) var<storage, read_write> light_sums: array<vec4f>;
// Light with noise in it, and the square of its luminance.
@group(1) @binding(6) var<storage, read_write> noisy_sums: array<vec4f>;
@group(1) @binding(7) var<storage, read_write> albedo_sums: array<vec4f>;
// Normal and depth.
@group(1) @binding(8) var<storage, read_write> surface_sums: array<vec4f>;
// Set when the driver cut a loop short.
@group(1) @binding(9) var<storage, read_write> was_cut_short: u32;

override IS_DENOISED: bool = false;
override HAS_LENS: bool = false;

const TILE_SIDE = 8u;
// A dispatch is this many workgroups high, and neighbouring tiles lie in different rows of it. A software driver
// gives each thread some rows, and they should all get both the easy and the hard parts of the picture.
const DISPATCH_ROWS = 16u;

// One stray infinity would spoil its pixel for good, and the denoiser would spread it.
fn finite_or_zero(light: vec3f) -> vec3f {
    return select(vec3f(0.0), light, (bitcast<vec3u>(light) & vec3u(0x7fffffffu)) < vec3u(0x7e000000u));
}

struct Sums {
    light: vec4f,
    noisy: vec4f,
    albedo: vec4f,
    surface: vec4f,
}

fn add_sample(sums: ptr<function, Sums>, sample: Sample) {
    let noisy = finite_or_zero(sample.noisy);
    sums.light += vec4f(finite_or_zero(sample.exact) + select(noisy, vec3f(0.0), IS_DENOISED), sample.coverage);
    // The limit keeps the sum of squares finite. The denoiser has the same one.
    sums.noisy += vec4f(noisy, square(min(luminance(noisy), 1e12)));
    sums.albedo += vec4f(sample.albedo, 1.0) * f32(sample.depth > 0.0);
    sums.surface += vec4f(sample.normal, sample.depth);
}

// The plain way would be a loop over samples around a loop over bounces. But neighbouring pixels run in step, and
// those whose paths end early would idle. So a path that ends is replaced by the pixel's next one at once.
fn trace_pixel(pixel: vec2u) -> Sums {
    let seed = pixel_hash(pixel);
    let count = tracing.sample_count;
    // Counted from the picture's top, so that a strip has the same samples as the whole.
    let in_tile = vec2u(pixel.x, pixel.y + frame.band_top) % TILE_SIDE;
    tile_order = hash(pixel_hash(pixel - in_tile) + tracing.first_sample);
    run_mask = select(0u, count - 1u, ((count | tracing.first_sample) & (count - 1u)) == 0u);
    var sums: Sums;
    var sample: Sample;
    var path: Path;
    var random: Random;
    var started = 0u;
    var is_alive = false;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        var hit: Hit;
        // Until a path meets a surface.
        for (var turn = 0u; turn < MOST_TURNS; turn++) {
            if !is_alive {
                add_sample(&sums, sample);
                sample = Sample(vec3f(0.0), vec3f(0.0), 1.0, vec3f(1.0), vec3f(0.0), 0.0);
                random = random_for(seed, tracing.first_sample + started);
                var lens = vec2f(0.0);
                if HAS_LENS {
                    lens = sample_disc(random_pair(&random)) * frame.aperture;
                }
                path = start_path(camera_ray(vec2f(pixel) + tracing.pixel_offsets[started].xy, lens));
                started++;
            }
            hit = find_surface(path, &random);
            let is_ground = meets_ground(path, hit);
            if hit.instance == 0u || is_ground {
                escape(&sample, path);
            }
            is_alive = hit.instance != 0u || is_ground;
            if is_alive || started == count {
                break;
            }
        }
        if is_alive {
            is_alive = visit_surface(&sample, &path, hit, &random);
        }
        if !is_alive && started == count {
            break;
        }
    }
    add_sample(&sums, sample);
    return sums;
}

// The pixel of one invocation, and in `z` whether it is part of this dispatch.
fn tile_pixel(group: vec3u, lane: u32) -> vec3u {
    // With the row's four bits reversed, each half of the rows has every other tile.
    let tile = tracing.first_tile + group.x * DISPATCH_ROWS + (reverseBits(group.y) >> 28u);
    // Eight lanes in a row make a block of 4 by 2 pixels, whose rays mostly visit the same nodes.
    let in_tile = vec2u((lane & 3u) | ((lane >> 1u) & 4u), ((lane >> 2u) & 1u) | ((lane >> 3u) & 6u));
    let pixel = vec2u(tile % tracing.tiles_across, tile / tracing.tiles_across) * TILE_SIDE + in_tile;
    return vec3u(pixel, u32(tile < tracing.end_tile && pixel.x < u32(frame.picture_size.x) && pixel.y < frame.band_rows));
}

fn store_sums(pixel: vec2u, sums: Sums) {
    if !loops_still_run() {
        was_cut_short = 1u;
    }
    let index = pixel.y * u32(frame.picture_size.x) + pixel.x;
    light_sums[index] += sums.light;
    if IS_DENOISED {
        noisy_sums[index] += sums.noisy;
        albedo_sums[index] += sums.albedo;
        surface_sums[index] += sums.surface;
    }
}

@compute @workgroup_size(TILE_SIDE * TILE_SIDE)
fn trace_tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    load_tracing();
    let pixel = tile_pixel(group, lane);
    if pixel.z != 0u {
        store_sums(pixel.xy, trace_pixel(pixel.xy));
    }
}
