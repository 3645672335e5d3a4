// picture_texel() by the card's own samplers. texel_heaps.wgsl has the other version.

@group(2) @binding(0) var pictures: binding_array<texture_2d<f32>, 1024>;
// One for each way to wrap across, to wrap down, and to magnify.
@group(2) @binding(1) var samplers: binding_array<sampler, 18>;

fn picture_texel(picture: Picture, uv: vec2f) -> vec4f {
    let way = picture.wraps.x + 3u * picture.wraps.y + 9u * u32(picture.is_nearest);
    // A ray that has missed reads a picture too, from a cell that holds none, and nothing checks an array's bounds.
    return textureSampleLevel(pictures[min(picture.place, 1023u)], samplers[min(way, 17u)], uv, 0.0);
}
