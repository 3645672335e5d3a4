// Makes the next mipmap level. Through an sRGB view the hardware averages in linear light, as it should.

@group(0) @binding(0) var larger: texture_2d<f32>;
@group(0) @binding(1) var smooth_sampler: sampler;

// Samples four times as many texels, for levels that are magnified again and must not look blocky.
override IS_WIDE: bool = false;

@fragment
fn downsample(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let size = vec2f(max(textureDimensions(larger) / 2u, vec2u(1u)));
    if !IS_WIDE {
        return textureSampleLevel(larger, smooth_sampler, pixel.xy / size, 0.0);
    }
    var sum = vec4f(0.0);
    for (var corner = 0u; corner < 4u; corner++) {
        let offset = vec2f(f32(corner & 1u), f32(corner >> 1u)) - 0.5;
        sum += textureSampleLevel(larger, smooth_sampler, (pixel.xy + offset) / size, 0.0);
    }
    return sum / 4.0;
}
