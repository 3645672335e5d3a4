// Where the tracers keep a scene: its meshes in one heap, and all that a pose may change in another.
//
// A heap is a long array of four-word cells, folded into a texture: a storage buffer may hold only 128 MiB, and a
// large scene needs more. Addresses count cells. `src/techniques/trace/scene` writes what these functions read.

@group(1) @binding(0) var<uniform> tracing: Tracing;
@group(1) @binding(2) var scene_cells: texture_storage_2d_array<rgba32uint, read>;
@group(1) @binding(3) var mesh_cells: texture_storage_2d_array<rgba32uint, read>;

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

fn mesh_cell(address: u32) -> vec4u {
    let at = folded(address);
    return textureLoad(mesh_cells, at.xy, at.z);
}

fn float_mesh_cell(address: u32) -> vec4f {
    return bitcast<vec4f>(mesh_cell(address));
}

// An instance: local_from_world by rows, then this cell, then world_from_local by rows.
struct Instance {
    material: u32,
    // The material's flags, and the two below.
    flags: u32,
    object: u32,
}

const IS_MIRRORED = 0x10000u;
const HAS_EXTRAS = 0x20000u;

fn instance_at(address: u32) -> Instance {
    let words = cell(address + 3u);
    return Instance(words.x, words.y, words.z);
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

// The third of those cells.
struct Picture {
    // Where picture_texel() finds it.
    place: u32,
    size: vec2u,
    // Across and down: 0 repeats, 1 mirrors and 2 clamps.
    wraps: vec2u,
    is_nearest: bool,
    is_srgb: bool,
}

// There are no mipmaps: a pixel's many samples average the texels under it.
fn material_texel(slot: u32, point: MeshPoint, absent: vec4f) -> vec4f {
    let address = point.material + MATERIAL_CELLS + 3u * countOneBits(TEXTURE_SLOTS & ((1u << slot) - 1u));
    let to_u = float_cell(address);
    let uv = placed_uv(TexturePlacement(to_u.xyz, to_u.w, float_cell(address + 1u).xyz), point.uvs);
    let words = cell(address + 2u);
    let is_srgb = slot == BASE_COLOR || slot == EMISSIVE || slot == SPECULAR_COLOR || slot == SHEEN_COLOR || slot == TRANSLUCENT_COLOR;
    let picture = Picture(words.x, words.yz, vec2u(words.w, words.w >> 2u) & vec2u(3u), (words.w & 16u) != 0u, is_srgb);
    return select(picture_texel(picture, uv), absent, picture.size.x == 0u);
}
