// Walking a bounding volume hierarchy with eight children a node, whose boxes take a byte a side.
// Ylitie, Karras and Laine, "Efficient Incoherent Ray Traversal on GPUs Through Compressed Wide BVHs", 2017.

const NODE_CELLS = 5u;
// The heap that a tree lies in.
const IN_SCENE = 0u;
const IN_MESH = 1u;

// Nodes that a ray has yet to visit. A mesh's walk stacks its own on top of those of the walk over the instances.
var<private> stack: array<vec2u, 29>;

// A ray, prepared for boxes.
struct BoxRay {
    origin: vec3f,
    inverse_direction: vec3f,
    // XORed with a child's slot, gives an order from far to near.
    octant: u32,
}

fn box_ray(origin: vec3f, direction: vec3f) -> BoxRay {
    let inverse = inverse_of_direction(direction);
    let ahead = vec3u(inverse > vec3f(0.0));
    return BoxRay(origin, inverse, ahead.x * 4u + ahead.y * 2u + ahead.z);
}

// Bits 24 to 31 of `hits` mark inner children, the nearest highest; bits 0 to 23 mark the items in its leaves.
struct NodeHits {
    hits: u32,
    inner_slots: u32,
    first_child: u32,
    first_item: u32,
}

fn bytes_of(word: u32) -> vec4u {
    return vec4u(word, word >> 8u, word >> 16u, word >> 24u) & vec4u(255u);
}

// Floats that are not negative order as their bits do, and which negative one wins does not matter here. Comparing
// bits saves a software driver two instructions in three, which it would spend on NaN.
fn largest(a: vec4f, b: vec4f) -> vec4f {
    return bitcast<vec4f>(max(bitcast<vec4i>(a), bitcast<vec4i>(b)));
}

fn smallest(a: vec4f, b: vec4f) -> vec4f {
    return bitcast<vec4f>(min(bitcast<vec4i>(a), bitcast<vec4i>(b)));
}

// The slab test for four children at once. `near` and `far` hold a word for each axis, with a byte for each child.
fn test_four(near: vec3u, far: vec3u, kinds: u32, step: vec3f, entering: vec3f, leaving: vec3f, limit: f32, octant: u32) -> u32 {
    let enter = largest(
        largest(vec4f(bytes_of(near.x)) * step.x + entering.x, vec4f(bytes_of(near.y)) * step.y + entering.y),
        largest(vec4f(bytes_of(near.z)) * step.z + entering.z, vec4f(0.0)),
    );
    let leave = smallest(
        smallest(vec4f(bytes_of(far.x)) * step.x + leaving.x, vec4f(bytes_of(far.y)) * step.y + leaving.y),
        smallest(vec4f(bytes_of(far.z)) * step.z + leaving.z, vec4f(limit)),
    );
    // A child's byte holds the bits to set (high three) and where (low five). From 24 up it is an inner node.
    let inner = (kinds >> 3u) & (kinds >> 4u) & 0x01010101u;
    let places = bytes_of((kinds ^ (inner * octant)) & 0x1f1f1f1fu);
    let bits = select(vec4u(0u), bytes_of((kinds >> 5u) & 0x07070707u) << places, enter <= leave);
    return bits.x | bits.y | bits.z | bits.w;
}

fn node_cell(heap: u32, address: u32) -> vec4u {
    if heap == IN_MESH {
        return mesh_cell(address);
    }
    return cell(address);
}

fn test_node(heap: u32, address: u32, ray: BoxRay, limit: f32) -> NodeHits {
    let grid = node_cell(heap, address);
    let links = node_cell(heap, address + 1u);
    let x = node_cell(heap, address + 2u);
    let y = node_cell(heap, address + 3u);
    let z = node_cell(heap, address + 4u);
    // The children's boxes lie on a grid with this corner, and with spacings that are powers of two.
    let step = bitcast<vec3f>(bytes_of(grid.w).xyz << vec3u(23u)) * ray.inverse_direction;
    let corner = (bitcast<vec3f>(grid.xyz) - ray.origin) * ray.inverse_direction;
    // Rounding must never make a ray miss a box that it touches.
    let error = 5e-7 * abs(corner) + 1e-4 * abs(step);
    let backwards = ray.inverse_direction < vec3f(0.0);
    let low = array(vec3u(x.x, y.x, z.x), vec3u(x.y, y.y, z.y));
    let high = array(vec3u(x.z, y.z, z.z), vec3u(x.w, y.w, z.w));
    let hits = test_four(select(low[0], high[0], backwards), select(high[0], low[0], backwards), links.z, step, corner - error, corner + error, limit, ray.octant)
        | test_four(select(low[1], high[1], backwards), select(high[1], low[1], backwards), links.w, step, corner - error, corner + error, limit, ray.octant);
    return NodeHits(hits, grid.w >> 24u, links.x, links.y);
}

// Where a ray has got to in one tree.
struct Walk {
    // The node to visit next, or 0 when there is none.
    next: u32,
    // Children still to be visited: the first one's address; and their hit bits over the node's inner slots.
    pending: vec2u,
    // The stack's height, now and when the walk began.
    depth: u32,
    base: u32,
}

// Some items, as bits counted from the address `first`.
struct Items {
    first: u32,
    bits: u32,
}

// Visits the nearest node that is left, and gives those of its items that are in the ray's way.
fn find_items(walk: ptr<function, Walk>, heap: u32, ray: BoxRay, limit: f32) -> Items {
    let node = test_node(heap, walk.next, ray, limit);
    // Written even if it is not kept: a software driver branches for each ray here, and would often guess wrong.
    stack[walk.depth] = walk.pending;
    if (node.hits >> 24u) != 0u {
        walk.depth += u32((walk.pending.y >> 24u) != 0u);
        walk.pending = vec2u(node.first_child, (node.hits & 0xff000000u) | node.inner_slots);
    } else if (walk.pending.y >> 24u) == 0u && walk.depth > walk.base {
        walk.depth--;
        walk.pending = stack[walk.depth];
    }
    let nearest = highest_bit(walk.pending.y >> 24u);
    let siblings_before = countOneBits(walk.pending.y & ((1u << ((nearest & 7u) ^ ray.octant)) - 1u));
    walk.next = select(walk.pending.x + siblings_before * NODE_CELLS, 0u, (walk.pending.y >> 24u) == 0u);
    walk.pending.y &= ~(0x1000000u << (nearest & 7u));
    return Items(node.first_item, node.hits & 0xffffffu);
}

// The position of the highest bit of a number below 2^24: the exponent that it has as a float.
fn highest_bit(bits: u32) -> u32 {
    return (bitcast<u32>(f32(i32(bits))) >> 23u) - 127u;
}

// Removes an item, and gives its address.
fn take_item(items: ptr<function, Items>, item_cells: u32) -> u32 {
    let index = highest_bit(items.bits) & 31u;
    items.bits &= ~(1u << index);
    return items.first + index * item_cells;
}
