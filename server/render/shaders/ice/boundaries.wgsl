// Where a ray passes between air and ice: on a shape by sphere tracing, and on a mesh as the tracers do.

override HAS_MESHES: bool = true;

@group(1) @binding(1) var<uniform> ice_block: IceBlock;
var<private> ice: Ice;

struct Boundary {
    is_found: bool,
    distance: f32,
    is_entry: bool,
    // Both on the side that the ray came from.
    normal: vec3f,
    face_normal: vec3f,
    // Rays set out this far from the surface, so as not to meet it again.
    clearance: f32,
}

fn nearest_boundary(ray: Ray, limit: f32) -> Boundary {
    var found = Boundary(false, limit, false, vec3f(0.0), vec3f(0.0), 0.0);
    if SHAPE_KINDS != 0u {
        var nearest = 0u;
        for (var index = 0u; index < ice.shape_count; index++) {
            let distance = sphere_trace(ice_block.shapes[index], ray, found.distance);
            nearest = select(nearest, index, distance < found.distance);
            found.distance = distance;
        }
        if found.distance < limit {
            let shape = ice_block.shapes[nearest];
            let outward = shape_normal(shape, ray.origin + ray.direction * found.distance);
            let normal = faceForward(outward, ray.direction, outward);
            let clearance = 3e-3 * min_component(shape.half_size) / length(vec4f(outward, 0.0) * shape.local_from_world);
            found = Boundary(true, found.distance, dot(outward, ray.direction) < 0.0, normal, normal, clearance);
        }
    }
    if HAS_MESHES {
        let hit = intersect(Query(ray, from_start(0.0), found.distance, false, false));
        if hit.instance != 0u {
            let at = hit_point(hit, ray.direction);
            let clearance = at.clearance + 1e-5 * hit.distance;
            found = Boundary(true, hit.distance, at.point.is_front, at.point.normal, at.point.face_normal, clearance);
        }
    }
    return found;
}

// `side` is 1 to stay on the side that the ray came from, and -1 to go through.
fn ray_beyond(ray: Ray, boundary: Boundary, side: f32, direction: vec3f) -> Ray {
    return Ray(ray.origin + ray.direction * boundary.distance + boundary.face_normal * (side * boundary.clearance), direction);
}

// The length of ice that a straight ray passes before `limit`, in units of the scene's scale.
fn ice_in_the_way(start: Ray, limit: f32) -> f32 {
    var ray = start;
    var left = limit;
    var crossed = 0.0;
    for (var count = 0u; count < 6u; count++) {
        let boundary = nearest_boundary(ray, left);
        crossed += select(0.0, boundary.distance, boundary.is_found && !boundary.is_entry);
        left -= boundary.distance;
        ray = ray_beyond(ray, boundary, -1.0, ray.direction);
        if !boundary.is_found {
            break;
        }
    }
    return crossed / ice.scale;
}
