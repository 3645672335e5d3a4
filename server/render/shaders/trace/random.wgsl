// Low-discrepancy random numbers: a pixel's samples cover each pair of dimensions evenly, and so converge faster than
// independent ones. Burley, "Practical Hash-based Owen Scrambling", 2020.

struct Random {
    // Changes with every draw, and is the same for that draw in all of a pixel's samples.
    seed: u32,
    reversed_index: u32,
    // Unless the mask is 0, the next draw's first number lies in this part of its range: see `sort_next_draw`.
    stratum: u32,
    strata_mask: u32,
}

fn random_for(seed: u32, index: u32) -> Random {
    return Random(seed, reverseBits(index), 0u, 0u);
}

// A pixel's part of a sequence that a square of 64 by 64 pixels shares. They take their parts along a Z curve, so
// neighbours' samples fill each other's gaps. That leaves blue noise, which the eye and the denoiser average away best.
// Ahmed and Wonka, "Screen-Space Blue-Noise Diffusion of Monte Carlo Sampling Error", 2020.
fn random_in_pixel(pixel: vec2u, sample_index: u32) -> Random {
    let in_square = vec2u(pixel.x, pixel.y + frame.band_top) % 64u;
    var spread = (in_square | (in_square << vec2u(4u))) & vec2u(0x0f0fu);
    spread = (spread | (spread << vec2u(2u))) & vec2u(0x3333u);
    spread = (spread | (spread << vec2u(1u))) & vec2u(0x5555u);
    let sample_bits = 32u - countLeadingZeros(frame.sample_count - 1u);
    return random_for(pixel_hash(pixel - in_square), ((spread.x | (spread.y << 1u)) << sample_bits) + sample_index);
}

// An aligned run of 2, 4 or 8 samples has one in each half, quarter or eighth of a draw's range. Their order is free.
// If neighbouring pixels take them in the same order, their rays go the same way at the same time, and fewer lanes wait
// for one that has met a large mesh. Only one draw of a path may be sorted, or two would correlate.
fn sort_next_draw(random: ptr<function, Random>, stratum: u32, strata_mask: u32) {
    random.stratum = stratum;
    random.strata_mask = strata_mask;
}

// A permutation in which each bit depends only on those below it. On a reversed number, that is Owen's scrambling.
fn scramble(bits: u32, seed: u32) -> u32 {
    var x = bits + seed;
    x ^= x * 0x6c50b47cu;
    x ^= x * 0xb82f1e52u;
    x ^= x * 0xc7afe638u;
    return x ^ (x * 0x8d22f6e6u);
}

// The second dimension of Sobol's sequence, reversed. Its matrix is Pascal's triangle modulo 2, which doubles up so.
fn second_sobol(index: u32) -> u32 {
    var x = index ^ ((index >> 1u) & 0x55555555u);
    x ^= (x >> 2u) & 0x33333333u;
    x ^= (x >> 4u) & 0x0f0f0f0fu;
    x ^= (x >> 8u) & 0x00ff00ffu;
    return x ^ (x >> 16u);
}

fn random_pair(random: ptr<function, Random>) -> vec2f {
    random.seed = hash(random.seed + 0x9e3779b9u);
    // Each draw takes the samples in an order of its own, so that draws do not correlate.
    let shuffled = reverseBits(scramble(random.reversed_index, random.seed));
    let x_seed = random.seed * 0x2c1b3c6du + 1u;
    let index = (shuffled & ~random.strata_mask) | ((random.stratum - x_seed) & random.strata_mask);
    random.strata_mask = 0u;
    let x = scramble(index, x_seed);
    let y = scramble(second_sobol(index), hash(random.seed));
    return vec2f(unit_float(reverseBits(x)), unit_float(reverseBits(y)));
}

// Directions around +Z whose density is cos θ / π.
fn sample_cosine(random: vec2f) -> vec3f {
    return vec3f(on_circle(TAU * random.x) * sqrt(random.y), sqrt(1.0 - random.y));
}

// Directions spread evenly over a cone around +Z, given the sine of its half-angle.
fn sample_cone(sine: f32, random: vec2f) -> vec3f {
    // 1 - cos θ, in a form that does not round to nothing for a narrow cone.
    let drop = random.y * sine * sine / (1.0 + sqrt(1.0 - sine * sine));
    return vec3f(on_circle(TAU * random.x) * sqrt(drop * (2.0 - drop)), 1.0 - drop);
}

fn sample_disc(random: vec2f) -> vec2f {
    return on_circle(TAU * random.x) * sqrt(random.y);
}

// The weights of a triangle's second and third corner, spread evenly over its area.
fn sample_triangle(random: vec2f) -> vec2f {
    return sqrt(random.x) * vec2f(1.0 - random.y, random.y);
}

// How much a sample should count when another strategy could have found it too (Veach's power heuristic).
fn mis_weight(density: f32, other_density: f32) -> f32 {
    // The square of a larger ratio would be infinite.
    return 1.0 / (1.0 + square(min(other_density / max(density, 1e-30), 1e18)));
}
