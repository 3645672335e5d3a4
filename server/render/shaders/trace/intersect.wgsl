// What a ray hits. `fn intersect(query: Query) -> Hit` has two versions: ray_queries.wgsl asks the card, and bvh.wgsl
// walks trees of its own. This is all that they share, and all that the rest knows of them.

// A mesh may let light through, so that a ray may have to go on past it.
const SEE_THROUGH = IS_MASKED | IS_BLENDED | HAS_TRANSMISSION;

struct Hit {
    distance: f32,
    // Addresses. `instance` is 0 if nothing was hit.
    instance: u32,
    triangle: u32,
    // Of the triangle's second and third corner.
    weights: vec2f,
    is_solid: bool,
}

struct Query {
    ray: Ray,
    // Only what lies beyond this hit, and nearer than `limit`, counts.
    after: Hit,
    limit: f32,
    // The backs of one-sided faces are passed through, as the rasteriser would not draw them.
    culls: bool,
    // Any solid hit will do: the ray only asks whether there is a shadow.
    is_shadow: bool,
}

// The cell that leads from either kind of tree to an instance.
struct Leaf {
    instance: u32,
    flags: u32,
    // In the heap of meshes: the root of the mesh's tree, or the first of the triangles that the leaf stands for.
    start: u32,
}

fn leaf_at(address: u32) -> Leaf {
    let words = cell(address);
    return Leaf(words.x, words.y, words.z);
}

fn is_solid(leaf: Leaf) -> bool {
    return (leaf.flags & FEATURES & SEE_THROUGH) == 0u;
}

fn shows_backs(query: Query, leaf: Leaf) -> bool {
    return !query.culls || (leaf.flags & IS_DOUBLE_SIDED) != 0u;
}

// Faces in one plane are at the same distance. Then a decal comes before its wall, and the rest go by address.
fn precedes(first: Hit, second: Hit) -> bool {
    if !uses(SEE_THROUGH) {
        return first.distance < second.distance;
    }
    let by_address = first.instance < second.instance || (first.instance == second.instance && first.triangle < second.triangle);
    let wins_tie = select(second.is_solid, by_address, first.is_solid == second.is_solid);
    return first.distance < second.distance || (first.distance == second.distance && wins_tie);
}

fn from_start(distance: f32) -> Hit {
    return Hit(distance, 0xffffffffu, 0u, vec2f(0.0), true);
}

fn no_hit(query: Query) -> Hit {
    return Hit(query.limit, 0u, 0u, vec2f(0.0), false);
}
