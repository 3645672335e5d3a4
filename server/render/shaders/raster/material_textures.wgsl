// The rasteriser's textures: each material binds those that it has, in the order of their slots.

@group(1) @binding(0) var<uniform> bound: MaterialBlock;
@group(1) @binding(1) var texture_0: texture_2d<f32>;
@group(1) @binding(2) var sampler_0: sampler;
@group(1) @binding(3) var texture_1: texture_2d<f32>;
@group(1) @binding(4) var sampler_1: sampler;
@group(1) @binding(5) var texture_2: texture_2d<f32>;
@group(1) @binding(6) var sampler_2: sampler;
@group(1) @binding(7) var texture_3: texture_2d<f32>;
@group(1) @binding(8) var sampler_3: sampler;
@group(1) @binding(9) var texture_4: texture_2d<f32>;
@group(1) @binding(10) var sampler_4: sampler;
@group(1) @binding(11) var texture_5: texture_2d<f32>;
@group(1) @binding(12) var sampler_5: sampler;
@group(1) @binding(13) var texture_6: texture_2d<f32>;
@group(1) @binding(14) var sampler_6: sampler;
@group(1) @binding(15) var texture_7: texture_2d<f32>;
@group(1) @binding(16) var sampler_7: sampler;

// A pipeline is built for exactly the slots that its materials have, so nothing is ever `absent`.
fn material_texel(slot: u32, point: MeshPoint, absent: vec4f) -> vec4f {
    let uv = placed_uv(bound.placements[slot], point.uvs);
    switch countOneBits(TEXTURE_SLOTS & ((1u << slot) - 1u)) {
        case 0u: { return textureSampleBias(texture_0, sampler_0, uv, frame.texture_bias); }
        case 1u: { return textureSampleBias(texture_1, sampler_1, uv, frame.texture_bias); }
        case 2u: { return textureSampleBias(texture_2, sampler_2, uv, frame.texture_bias); }
        case 3u: { return textureSampleBias(texture_3, sampler_3, uv, frame.texture_bias); }
        case 4u: { return textureSampleBias(texture_4, sampler_4, uv, frame.texture_bias); }
        case 5u: { return textureSampleBias(texture_5, sampler_5, uv, frame.texture_bias); }
        case 6u: { return textureSampleBias(texture_6, sampler_6, uv, frame.texture_bias); }
        case 7u: { return textureSampleBias(texture_7, sampler_7, uv, frame.texture_bias); }
        default: { return absent; }
    }
}
