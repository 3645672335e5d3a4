// picture_texel() where a shader can bind only a few textures: all their texels lie one after another, and are
// filtered by hand. texture_array.wgsl has the other version.

// Colours in sRGB, and everything else as plain numbers.
@group(2) @binding(0) var color_texels: texture_2d_array<f32>;
@group(2) @binding(1) var data_texels: texture_2d_array<f32>;

const WRAP_MIRROR = 1u;
const WRAP_CLAMP = 2u;

// Brings a texel's column and row into the picture, as a sampler's address modes would.
fn wrapped(texel: vec2f, size: vec2f, modes: vec2u) -> vec2u {
    let period = select(size, 2.0 * size, modes == vec2u(WRAP_MIRROR));
    let repeated = texel - period * floor((texel + 0.5) / period);
    let inside = select(min(repeated, 2.0 * size - 1.0 - repeated), texel, modes == vec2u(WRAP_CLAMP));
    return vec2u(clamp(inside, vec2f(0.0), size - 1.0));
}

fn stored_texel(picture: Picture, address: u32) -> vec4f {
    let at = folded(address);
    if picture.is_srgb {
        return textureLoad(color_texels, at.xy, at.z, 0);
    }
    return textureLoad(data_texels, at.xy, at.z, 0);
}

fn picture_texel(picture: Picture, uv: vec2f) -> vec4f {
    let size = vec2f(picture.size);
    let position = uv * size - 0.5;
    let low = wrapped(floor(position), size, picture.wraps);
    let high = wrapped(floor(position) + 1.0, size, picture.wraps);
    let blend = select(fract(position), round(fract(position)), picture.is_nearest);
    let rows = picture.place + vec2u(low.y, high.y) * picture.size.x;
    let top = mix(stored_texel(picture, rows.x + low.x), stored_texel(picture, rows.x + high.x), blend.x);
    let bottom = mix(stored_texel(picture, rows.y + low.x), stored_texel(picture, rows.y + high.x), blend.x);
    return mix(top, bottom, blend.y);
}
