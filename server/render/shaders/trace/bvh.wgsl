// intersect() for a card without ray queries, through two levels of trees: one over the instances, and one for each mesh.

// In the tree over the instances: a `Leaf`, then local_from_world by rows.
const LEAF_CELLS = 4u;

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
    let a = (float_mesh_cell(address).xyz - origin) * axes;
    let b = (float_mesh_cell(address + 1u).xyz - origin) * axes;
    let c = (float_mesh_cell(address + 2u).xyz - origin) * axes;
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

fn intersect_instance(address: u32, query: Query, nearest_so_far: Hit, depth: u32) -> Hit {
    let leaf = leaf_at(address);
    let local_from_world = matrix_at(address + 1u);
    // The direction is not normalised again, so distances mean the same in both spaces.
    let origin = vec4f(query.ray.origin, 1.0) * local_from_world;
    let direction = vec4f(query.ray.direction, 0.0) * local_from_world;
    let ray = box_ray(origin, direction);
    let axes = ray_axes(direction);

    var nearest = nearest_so_far;
    var walk = Walk(leaf.start, vec2u(0u), depth, depth);
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        var triangles = find_items(&walk, IN_MESH, ray, nearest.distance);
        for (var turn = 0u; turn < MOST_TURNS; turn++) {
            let exists = triangles.bits != 0u;
            let triangle = take_item(&triangles, TRIANGLE_CELLS);
            let crossing = cross_triangle(triangle, origin, axes);
            let hit = Hit(crossing.distance, leaf.instance, triangle, crossing.weights, is_solid(leaf));
            if exists && crossing.is_inside && (crossing.is_front || shows_backs(query, leaf)) && precedes(query.after, hit) && precedes(hit, nearest) {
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
    var nearest = no_hit(query);
    var walk = Walk(scene_root, vec2u(0u), 0u, 0u);
    var instances: Items;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        if instances.bits == 0u {
            instances = find_items(&walk, IN_SCENE, ray, nearest.distance);
        }
        if instances.bits != 0u {
            nearest = intersect_instance(take_item(&instances, LEAF_CELLS), query, nearest, walk.depth);
        }
        if (instances.bits == 0u && walk.next == 0u) || (query.is_shadow && nearest.is_solid) {
            break;
        }
    }
    return nearest;
}
