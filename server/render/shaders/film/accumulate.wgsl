// Adds one sample to the sum of those before it. 32-bit targets cannot be blended into, so two take turns.

@group(0) @binding(0) var newest: texture_2d<f32>;
@group(0) @binding(1) var earlier: texture_2d<f32>;

override IS_FIRST: bool = false;

@fragment
fn accumulate(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let sample = textureLoad(newest, vec2i(pixel.xy), 0);
    if IS_FIRST {
        return sample;
    }
    return sample + textureLoad(earlier, vec2i(pixel.xy), 0);
}
