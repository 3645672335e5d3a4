// Gradient noise (Perlin 1985, with the fade curve of 2002), for the ice's bumps and the snow's drifts.

fn lattice_gradient(corner: vec2f) -> vec2f {
    let place = bitcast<vec2u>(vec2i(corner));
    let bits = hash(place.x + place.y * 0x9e3779b9u);
    return vec2f(vec2u(bits & 0xffffu, bits >> 16u)) / 32767.5 - 1.0;
}

// The noise's slope along both axes (xy), and its value (z).
fn perlin(point: vec2f) -> vec3f {
    let corner = floor(point);
    let f = point - corner;
    let fade = f * f * f * (f * (f * 6.0 - 15.0) + 10.0);
    let fade_slope = 30.0 * f * f * (f - 1.0) * (f - 1.0);
    let a = ramp(corner, f, vec2f(0.0, 0.0));
    let b = ramp(corner, f, vec2f(1.0, 0.0));
    let c = ramp(corner, f, vec2f(0.0, 1.0));
    let d = ramp(corner, f, vec2f(1.0, 1.0));
    let low = mix(a, b, fade.x);
    let high = mix(c, d, fade.x);
    // The weights change too, which adds to the slope.
    let from_weights = fade_slope * vec2f(mix(b.z - a.z, d.z - c.z, fade.y), high.z - low.z);
    return mix(low, high, fade.y) + vec3f(from_weights, 0.0);
}

// One corner's own slope, and the height that it gives the point.
fn ramp(corner: vec2f, within: vec2f, step: vec2f) -> vec3f {
    let gradient = lattice_gradient(corner + step);
    return vec3f(gradient, dot(gradient, within - step));
}

// Three octaves, each finer and fainter than the one before.
fn fractal_noise(point: vec2f) -> vec3f {
    return perlin(point) + 0.5 * perlin(point * 2.7 + 11.3) + 0.25 * perlin(point * 7.1 + 23.7);
}

// The noise is projected along X, Y and Z, and each counts as far as the surface faces that way. It gives a slope
// (xyz) and a value (w).
fn triplanar_noise(point: vec3f, normal: vec3f) -> vec4f {
    let x = fractal_noise(point.yz);
    let y = fractal_noise(point.zx + 5.2);
    let z = fractal_noise(point.xy + 9.1);
    return mat3x4f(vec4f(0.0, x), vec4f(y.y, 0.0, y.x, y.z), vec4f(z.xy, 0.0, z.z)) * (normal * normal);
}
