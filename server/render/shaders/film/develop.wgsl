// From the sum of a pixel's samples to its value in the file: mean, tone mapping, background, sRGB.

// PNG keeps colour apart from alpha.
override HAS_STRAIGHT_ALPHA: bool = false;

@group(0) @binding(0) var<uniform> development: Development;
@group(0) @binding(1) var sums: texture_2d<f32>;

@fragment
fn develop(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let mean = textureLoad(sums, vec2i(pixel.xy), 0) * development.inverse_samples;
    // Only the objects are tone-mapped, so that the background keeps exactly the colour asked for.
    let coverage = clamp(mean.a, 1e-6, 1.0);
    let objects = vec4f(tone_map(mean.rgb / coverage) * coverage, saturate(mean.a));
    let top = development.top_background;
    let background = top + (development.bottom_background - top) * (pixel.y / f32(textureDimensions(sums).y));
    var color = objects + background * (1.0 - objects.a);
    if HAS_STRAIGHT_ALPHA {
        color = vec4f(color.rgb / coverage, color.a);
    }
    if TONE_MAPPING == UNTOUCHED {
        return color;
    }
    return vec4f(srgb_from_linear(color.rgb), color.a);
}
