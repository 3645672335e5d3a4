// intersect() by the card's ray hardware. It settles solid hits by itself, and offers the shader the others as candidates.

@group(3) @binding(0) var structure: acceleration_structure;

// Each instance has one of these masks.
const SOLID_INSTANCES = 1u;
const SEE_THROUGH_INSTANCES = 2u;

fn leaf_of(found: RayIntersection) -> Leaf {
    return leaf_at(scene_root + found.instance_index);
}

fn hit_of(found: RayIntersection) -> Hit {
    let leaf = leaf_of(found);
    return Hit(found.t, leaf.instance, leaf.start + found.primitive_index * TRIANGLE_CELLS, found.barycentrics, is_solid(leaf));
}

fn describe_ray(query: Query, flags: u32, mask: u32, limit: f32) -> RayDesc {
    // The card may pass over what lies exactly at either end, where precedes() should decide.
    let start = query.after.distance * 0.999999;
    return RayDesc(flags, mask, start, max(limit * 1.000001, start), query.ray.origin, query.ray.direction);
}

fn nearest_solid(query: Query, mask: u32) -> Hit {
    // The card can cull all back faces or none, so the shader sorts out the one-sided ones.
    let opacity = select(RAY_FLAG_FORCE_OPAQUE, RAY_FLAG_FORCE_NO_OPAQUE, query.culls);
    let flags = opacity | select(RAY_FLAG_NONE, RAY_FLAG_TERMINATE_ON_FIRST_HIT, query.is_shadow);
    var search: ray_query;
    rayQueryInitialize(&search, structure, describe_ray(query, flags, mask, query.limit));
    while rayQueryProceed(&search) {
        let candidate = rayQueryGetCandidateIntersection(&search);
        if candidate.front_face || shows_backs(query, leaf_of(candidate)) {
            rayQueryConfirmIntersection(&search);
        }
    }
    let found = rayQueryGetCommittedIntersection(&search);
    if found.kind == RAY_QUERY_INTERSECTION_NONE {
        return no_hit(query);
    }
    return hit_of(found);
}

// No candidate is confirmed, since the card would then drop others in the same plane.
fn nearest_layer(query: Query, solid: Hit) -> Hit {
    var nearest = solid;
    var search: ray_query;
    rayQueryInitialize(&search, structure, describe_ray(query, RAY_FLAG_NONE, SEE_THROUGH_INSTANCES, solid.distance));
    while rayQueryProceed(&search) {
        let candidate = rayQueryGetCandidateIntersection(&search);
        let hit = hit_of(candidate);
        if (candidate.front_face || shows_backs(query, leaf_of(candidate))) && precedes(query.after, hit) && precedes(hit, nearest) {
            nearest = hit;
        }
    }
    return nearest;
}

fn intersect(query: Query) -> Hit {
    let solid = nearest_solid(query, select(SOLID_INSTANCES | SEE_THROUGH_INSTANCES, SOLID_INSTANCES, uses(SEE_THROUGH)));
    if !uses(SEE_THROUGH) || (query.is_shadow && solid.is_solid) {
        return solid;
    }
    return nearest_layer(query, solid);
}
