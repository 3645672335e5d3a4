// The mean of a finished picture's four samples a pixel. They are stored as sRGB, and light must be averaged linearly.

@group(0) @binding(0) var samples: texture_multisampled_2d<f32>;

fn linear_from_srgb(encoded: vec3f) -> vec3f {
    return select(pow((encoded + 0.055) / 1.055, vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}

fn light_of(pixel: vec2i, index: i32) -> vec3f {
    return linear_from_srgb(textureLoad(samples, pixel, index).rgb);
}

@fragment
fn resolve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let pixel = vec2i(position.xy);
    let sum = light_of(pixel, 0) + light_of(pixel, 1) + light_of(pixel, 2) + light_of(pixel, 3);
    return vec4f(srgb_from_linear(0.25 * sum), 1.0);
}
