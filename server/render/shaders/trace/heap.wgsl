// Where the tracers keep a scene.
//
// All of it is one long array of four-word cells, folded into a texture: a storage buffer may hold only 128 MiB, and a
// large scene needs more. Addresses below count cells. `trace/heap.rs` writes what these functions read.

@group(1) @binding(0) var<uniform> tracing: Tracing;
@group(1) @binding(1) var scene_cells: texture_storage_2d_array<rgba32uint, read>;
// The texels of all textures, one after another: colours in sRGB, and everything else as plain numbers.
@group(1) @binding(2) var color_texels: texture_2d_array<f32>;
@group(1) @binding(3) var data_texels: texture_2d_array<f32>;

// Those of its fields that rays read again and again.
var<private> scene_root: u32;
var<private> bounce_limit: u32;

fn load_tracing() {
    load_frame();
    scene_root = tracing.root;
    bounce_limit = tracing.bounces;
}

fn folded(address: u32) -> vec3u {
    return vec3u(address & 4095u, (address >> 12u) & 1023u, address >> 22u);
}

fn cell(address: u32) -> vec4u {
    let at = folded(address);
    return textureLoad(scene_cells, at.xy, at.z);
}

fn float_cell(address: u32) -> vec4f {
    return bitcast<vec4f>(cell(address));
}

// An instance: local_from_world by rows, then the cell below, then world_from_local by rows.
const INSTANCE_CELLS = 7u;

struct Instance {
    // Of the mesh's own tree.
    root: u32,
    material: u32,
    // The material's flags, and the two below.
    flags: u32,
    object: u32,
}

const IS_MIRRORED = 0x10000u;
const HAS_EXTRAS = 0x20000u;

fn instance_at(address: u32) -> Instance {
    let words = cell(address + 3u);
    return Instance(words.x, words.y, words.z, words.w);
}

// To be multiplied from the left by a point with w = 1 or a direction with w = 0.
fn matrix_at(address: u32) -> mat3x4f {
    return mat3x4f(float_cell(address), float_cell(address + 1u), float_cell(address + 2u));
}

// A triangle: for each corner its position, and in `w` the address of its vertex.
// A vertex: its normal; then, if the mesh has extras, both UVs, and tangent and colour as half floats.
const TRIANGLE_CELLS = 3u;

// A material: its struct, for which layout.rs writes material_at() and MATERIAL_CELLS; then three cells for each slot
// that any material of the scene has a texture in.

const WRAP_MIRROR = 1u;
const WRAP_CLAMP = 2u;

// Brings a texel's column and row into the picture, as a sampler's address modes would.
fn wrapped(texel: vec2f, size: vec2f, modes: vec2u) -> vec2u {
    let period = select(size, 2.0 * size, modes == vec2u(WRAP_MIRROR));
    let repeated = texel - period * floor((texel + 0.5) / period);
    let inside = select(min(repeated, 2.0 * size - 1.0 - repeated), texel, modes == vec2u(WRAP_CLAMP));
    return vec2u(clamp(inside, vec2f(0.0), size - 1.0));
}

fn stored_texel(slot: u32, address: u32) -> vec4f {
    let at = folded(address);
    if slot == BASE_COLOR || slot == EMISSIVE || slot == SPECULAR_COLOR || slot == SHEEN_COLOR {
        return textureLoad(color_texels, at.xy, at.z, 0);
    }
    return textureLoad(data_texels, at.xy, at.z, 0);
}

// Bilinear filtering by hand. There are no mipmaps: a pixel's many samples average the texels under it.
fn material_texel(slot: u32, point: MeshPoint, absent: vec4f) -> vec4f {
    let address = point.material + MATERIAL_CELLS + 3u * countOneBits(TEXTURE_SLOTS & ((1u << slot) - 1u));
    let to_u = float_cell(address);
    let uv = placed_uv(TexturePlacement(to_u.xyz, to_u.w, float_cell(address + 1u).xyz), point.uvs);
    // The first texel's address, the width, the height, and the sampler's modes.
    let picture = cell(address + 2u);
    let size = vec2f(picture.yz);
    let modes = vec2u(picture.w, picture.w >> 2u) & vec2u(3u);
    let position = uv * size - 0.5;
    let low = wrapped(floor(position), size, modes);
    let high = wrapped(floor(position) + 1.0, size, modes);
    let blend = select(fract(position), round(fract(position)), (picture.w & 16u) != 0u);
    let rows = picture.x + vec2u(low.y, high.y) * picture.y;
    let top = mix(stored_texel(slot, rows.x + low.x), stored_texel(slot, rows.x + high.x), blend.x);
    let bottom = mix(stored_texel(slot, rows.y + low.x), stored_texel(slot, rows.y + high.x), blend.x);
    return select(mix(top, bottom, blend.y), absent, picture.y == 0u);
}
