// Finds what a ray hits, through two levels of trees: one over the instances, and one for each mesh.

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

// Axes in which a ray runs along Z from the origin. A corner gets the same coordinates in every triangle that shares
// it, so no ray can slip between them (after Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection", 2013).
fn ray_axes(direction: vec3f) -> mat3x3f {
    // In an instance scaled to nothing the direction is 0. Every triangle is then at distance 0, which never counts.
    let inverse_length = inverseSqrt(max(dot(direction, direction), 1e-36));
    let axes = basis_around(direction * inverse_length);
    return mat3x3f(axes[0], axes[1], axes[2] * inverse_length);
}

struct Crossing {
    is_inside: bool,
    is_front: bool,
    distance: f32,
    weights: vec2f,
}

fn cross_triangle(address: u32, origin: vec3f, axes: mat3x3f) -> Crossing {
    let a = (float_cell(address).xyz - origin) * axes;
    let b = (float_cell(address + 1u).xyz - origin) * axes;
    let c = (float_cell(address + 2u).xyz - origin) * axes;
    // On which side of each edge the ray passes. The products are compared and not subtracted, since a fused
    // multiply-add would round differently for the two triangles of an edge.
    let left = vec3f(c.x * b.y, a.x * c.y, b.x * a.y);
    let right = vec3f(c.y * b.x, a.y * c.x, b.y * a.x);
    let areas = left - right;
    let area = areas.x + areas.y + areas.z;
    let is_inside = (all(left >= right) || all(left <= right)) && area != 0.0;
    let weights = areas / area;
    return Crossing(is_inside, area > 0.0, dot(weights, vec3f(a.z, b.z, c.z)), weights.yz);
}

// Faces in one plane are at the same distance, so ties are ordered by address.
fn precedes(first: Hit, second: Hit) -> bool {
    if !uses(SEE_THROUGH) {
        return first.distance < second.distance;
    }
    let by_address = first.instance < second.instance || (first.instance == second.instance && first.triangle < second.triangle);
    return first.distance < second.distance || (first.distance == second.distance && by_address);
}

fn intersect_instance(address: u32, query: Query, nearest_so_far: Hit, depth: u32) -> Hit {
    let instance = instance_at(address);
    let local_from_world = matrix_at(address);
    // The direction is not normalised again, so distances mean the same in both spaces.
    let origin = vec4f(query.ray.origin, 1.0) * local_from_world;
    let direction = vec4f(query.ray.direction, 0.0) * local_from_world;
    let ray = box_ray(origin, direction);
    let axes = ray_axes(direction);
    let shows_backs = !query.culls || (instance.flags & IS_DOUBLE_SIDED) != 0u;
    let is_solid = (instance.flags & FEATURES & SEE_THROUGH) == 0u;

    var nearest = nearest_so_far;
    var walk = Walk(instance.root, vec2u(0u), depth, depth);
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        var triangles = find_items(&walk, ray, nearest.distance);
        for (var turn = 0u; turn < MOST_TURNS; turn++) {
            let exists = triangles.bits != 0u;
            let triangle = take_item(&triangles, TRIANGLE_CELLS);
            let crossing = cross_triangle(triangle, origin, axes);
            let hit = Hit(crossing.distance, address, triangle, crossing.weights, is_solid);
            if exists && crossing.is_inside && (crossing.is_front || shows_backs) && precedes(query.after, hit) && precedes(hit, nearest) {
                nearest = hit;
            }
            if triangles.bits == 0u {
                break;
            }
        }
        if walk.next == 0u || (query.is_shadow && nearest.is_solid) {
            break;
        }
    }
    return nearest;
}

fn intersect(query: Query) -> Hit {
    let ray = box_ray(query.ray.origin, query.ray.direction);
    var nearest = Hit(query.limit, 0u, 0u, vec2f(0.0), false);
    var walk = Walk(scene_root, vec2u(0u), 0u, 0u);
    var instances: Items;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        if instances.bits == 0u {
            instances = find_items(&walk, ray, nearest.distance);
        }
        if instances.bits != 0u {
            nearest = intersect_instance(take_item(&instances, INSTANCE_CELLS), query, nearest, walk.depth);
        }
        if (instances.bits == 0u && walk.next == 0u) || (query.is_shadow && nearest.is_solid) {
            break;
        }
    }
    return nearest;
}

fn from_start(distance: f32) -> Hit {
    return Hit(distance, 0xffffffffu, 0u, vec2f(0.0), false);
}
