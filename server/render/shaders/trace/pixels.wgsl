// One invocation adds a few samples to one pixel. Keeping it that short is what lets a long render be interrupted.

override HAS_LENS: bool = false;

const TILE_SIDE = 8u;
// A dispatch is this many workgroups high, and neighbouring tiles lie in different rows of it. A software driver
// gives each thread some rows, and they should all get both the easy and the hard parts of the picture.
const DISPATCH_ROWS = 16u;

// With one sample a pixel, an invocation may take a square of pixels instead, and `own` counts such squares.
fn pixel_of_path(own: vec2u, number: u32) -> vec2u {
    if !HAS_ONE_SAMPLE {
        return own;
    }
    return min(own * tracing.square_side + vec2u(number & 1u, number >> 1u), last_pixel());
}

// The latest samples of a square, the newest first. Storing each at once would hold up the lanes that are still tracing.
var<private> ended: array<Sample, 4>;

fn end_path(sums: ptr<function, Sums>, sample: Sample) {
    if HAS_ONE_SAMPLE {
        ended = array(sample, ended[0], ended[1], ended[2]);
    } else {
        add_sample(sums, sample);
    }
}

fn store_square(own: vec2u, count: u32) {
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        var sums: Sums;
        add_sample(&sums, ended[0]);
        store_sums(pixel_of_path(own, count - 1u - turn), sums);
        ended = array(ended[1], ended[2], ended[3], ended[3]);
        if turn == count - 1u {
            break;
        }
    }
}

// The plain way would be a loop over samples around a loop over bounces. But neighbouring pixels run in step, and
// those whose paths end early would idle. So a path that ends is replaced by the next one at once.
fn trace_paths(own: vec2u) {
    let count = tracing.sample_count * tracing.square_side * tracing.square_side;
    // Counted from the picture's top, so that a strip has the same samples as the whole.
    let in_tile = vec2u(own.x, own.y + frame.band_top) % TILE_SIDE;
    tile_order = hash(pixel_hash(own - in_tile) + tracing.first_sample);
    run_mask = select(0u, count - 1u, !HAS_ONE_SAMPLE && ((count | tracing.first_sample) & (count - 1u)) == 0u);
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
                if started > 0u {
                    end_path(&sums, sample);
                }
                let pixel = pixel_of_path(own, started);
                let in_run = select(started, 0u, HAS_ONE_SAMPLE);
                sample = Sample(vec3f(0.0), vec3f(0.0), 1.0, vec3f(1.0), vec3f(0.0), vec3f(0.0), 0.0, 0.0);
                random = random_in_pixel(pixel, tracing.first_sample + in_run);
                var lens = vec2f(0.0);
                if HAS_LENS {
                    lens = sample_disc(random_pair(&random)) * frame.aperture;
                }
                path = start_path(camera_ray(vec2f(pixel) + tracing.pixel_offsets[in_run].xy, lens));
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
    end_path(&sums, sample);
    if HAS_ONE_SAMPLE {
        store_square(own, count);
    } else {
        store_sums(own, sums);
    }
}

// Where an invocation stands among the pixels of the pass, which are counted tile by tile or along the list.
fn place_in_pass(group: vec3u, lane: u32) -> u32 {
    // With the row's four bits reversed, each half of the rows has every other tile.
    let tile = group.x * DISPATCH_ROWS + (reverseBits(group.y) >> 28u);
    return tracing.pixels.x + tile * (TILE_SIDE * TILE_SIDE) + lane;
}

// The pixel of one invocation, and in `z` whether it has one.
fn own_pixel(group: vec3u, lane: u32) -> vec3u {
    let place = place_in_pass(group, lane);
    let tile = place / (TILE_SIDE * TILE_SIDE);
    // Eight lanes in a row make a block of 4 by 2 pixels, whose rays mostly visit the same nodes.
    let in_tile = vec2u((lane & 3u) | ((lane >> 1u) & 4u), ((lane >> 2u) & 1u) | ((lane >> 3u) & 6u));
    var pixel = (tracing.first_tile + vec2u(tile % tracing.tiles_across, tile / tracing.tiles_across)) * TILE_SIDE + in_tile;
    if IS_DENOISED && tracing.is_listed != 0u && place < tracing.pixels.y {
        pixel = vec2u(list.pixels[place] & 0xffffu, list.pixels[place] >> 16u);
    }
    return vec3u(pixel, u32(place < tracing.pixels.y && all(pixel * tracing.square_side <= last_pixel())));
}

@compute @workgroup_size(TILE_SIDE * TILE_SIDE)
fn trace_tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    load_tracing();
    let pixel = own_pixel(group, lane);
    if pixel.z != 0u {
        trace_paths(pixel.xy);
        check_loops();
    }
}
