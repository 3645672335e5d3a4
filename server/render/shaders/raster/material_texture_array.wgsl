// Takes the place of material_textures.wgsl for a material with more textures than that has bindings.

// No uniform buffer may stand beside a binding array.
@group(1) @binding(0) var<storage, read> bound: MaterialBlock;
@group(1) @binding(1) var textures: binding_array<texture_2d<f32>, 17>;
@group(1) @binding(2) var samplers: binding_array<sampler, 17>;

fn material_texel(slot: u32, point: MeshPoint, absent: vec4f) -> vec4f {
    let number = countOneBits(TEXTURE_SLOTS & ((1u << slot) - 1u));
    return textureSampleBias(textures[number], samplers[number], placed_uv(bound.placements[slot], point.uvs), frame.texture_bias);
}
