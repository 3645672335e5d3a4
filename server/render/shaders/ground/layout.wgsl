// The map of the ground's soft shadow is finest under the model, and coarser towards its rim.

// How far from the footprint's middle a texel lies. Both run from -1 to 1.
fn spread_out(in_map: vec2f) -> vec2f {
    return 0.5 * in_map * (1.0 + abs(in_map));
}

fn drawn_together(aside: vec2f) -> vec2f {
    return sign(aside) * 0.5 * (sqrt(1.0 + 8.0 * abs(aside)) - 1.0);
}
