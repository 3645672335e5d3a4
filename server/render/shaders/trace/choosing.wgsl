// Between two rounds of samples, lists the pixels that are not clean yet.

// A pixel is clean if it has no more error than one whose samples spread this much would have at the very end.
const HARMLESS_SPREAD = 4.0 / 255.0;
// With 4 samples or fewer, the error at edges is so great that more goes unnoticed elsewhere.
const HARMLESS_SPREAD_OF_FEW = 12.0 / 255.0;

var<workgroup> chosen_in_tile: atomic<u32>;
var<workgroup> tile_start: u32;

fn index_beside(pixel: vec2u, offset: vec2i) -> u32 {
    return pixel_index(vec2u(clamp(vec2i(pixel) + offset, vec2i(0), vec2i(last_pixel()))));
}

// A pixel's own few samples may all have missed a thin wire or a rare light that its neighbours found.
fn worst_error_around(pixel: vec2u) -> f32 {
    var worst = 0.0;
    for (var index = 0; index < 9; index++) {
        worst = max(worst, guess_sums[index_beside(pixel, vec2i(index % 3, index / 3) - 1)].w);
    }
    return worst;
}

fn lightness_beside(pixel: vec2u, offset: vec2i) -> f32 {
    let count = count_sums[index_beside(pixel, offset)];
    return count.z / max(count.x, 1.0);
}

// A level or upright edge can pass between the samples of all its pixels. It shows only as a step from one to the next.
fn error_of_unseen_edge(pixel: vec2u) -> f32 {
    let count = count_sums[pixel_index(pixel)];
    let across = lightness_beside(pixel, vec2i(-1, 0)) + lightness_beside(pixel, vec2i(1, 0));
    let down = lightness_beside(pixel, vec2i(0, -1)) + lightness_beside(pixel, vec2i(0, 1));
    let steps = vec2f(across, down) - 2.0 * count.z / count.x;
    return dot(steps, steps) / (12.0 * count.x * count.x);
}

// A tile's pixels stay together in the list, so that neighbouring lanes still follow like rays.
@compute @workgroup_size(TILE_SIDE * TILE_SIDE)
fn choose_pixels(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    load_tracing();
    let pixel = own_pixel(group, lane);
    let total = f32(frame.sample_count);
    let harmless = select(HARMLESS_SPREAD, HARMLESS_SPREAD_OF_FEW, total <= 4.0);
    let goes_on = pixel.z != 0u && worst_error_around(pixel.xy) + error_of_unseen_edge(pixel.xy) > square(harmless) / (total * sqrt(total));
    var place = 0u;
    if goes_on {
        place = atomicAdd(&chosen_in_tile, 1u);
    }
    workgroupBarrier();
    if lane == 0u {
        tile_start = atomicAdd(&list.count, atomicLoad(&chosen_in_tile));
    }
    workgroupBarrier();
    if goes_on {
        list.pixels[tile_start + place] = pixel.x | (pixel.y << 16u);
    }
}
