// From a hit to the point of the mesh, and the places from which further rays set out.

// Some mesh has UVs or colours that matter.
override NEEDS_EXTRAS: bool = true;

struct HitPoint {
    point: MeshPoint,
    // How far rounding may have moved the point off its triangle. Rays start this far away, so as not to hit it again.
    clearance: f32,
    // From the flat triangle up to the curved surface that its normals describe.
    bulge: vec3f,
}

fn halves(words: vec2u) -> vec4f {
    return vec4f(unpack2x16float(words.x), unpack2x16float(words.y));
}

// The triangle's corners in the world, as columns.
fn world_corners(instance: u32, triangle: u32) -> mat3x3f {
    let world_from_local = matrix_at(instance + 4u);
    return mat3x3f(
        vec4f(float_mesh_cell(triangle).xyz, 1.0) * world_from_local,
        vec4f(float_mesh_cell(triangle + 1u).xyz, 1.0) * world_from_local,
        vec4f(float_mesh_cell(triangle + 2u).xyz, 1.0) * world_from_local,
    );
}

// `direction` is that of the ray which found the point.
fn hit_point(hit: Hit, direction: vec3f) -> HitPoint {
    let instance = instance_at(hit.instance);
    let handedness = select(1.0, -1.0, (instance.flags & IS_MIRRORED) != 0u);
    let weights = vec3f(1.0 - hit.weights.x - hit.weights.y, hit.weights);
    let corners = world_corners(hit.instance, hit.triangle);
    let vertices = vec3u(mesh_cell(hit.triangle).w, mesh_cell(hit.triangle + 1u).w, mesh_cell(hit.triangle + 2u).w);

    var point: MeshPoint;
    point.material = instance.material;
    point.object = instance.object;
    point.position = corners[0] + (corners[1] - corners[0]) * weights.y + (corners[2] - corners[0]) * weights.z;
    let edges = mat2x3f(normalize_or(corners[1] - corners[0], direction), normalize_or(corners[2] - corners[0], direction));
    let outward = normalize_or(cross(edges[0], edges[1]) * handedness, -direction);
    point.is_front = dot(outward, direction) < 0.0;
    let side = select(-1.0, 1.0, point.is_front);
    point.face_normal = outward * side;

    // Normals transform by the transpose of the inverse.
    let local_from_world = matrix_at(hit.instance);
    let world_from_normal = mat3x3f(local_from_world[0].xyz, local_from_world[1].xyz, local_from_world[2].xyz) * side;
    let normals = mat3x3f(
        normalize_or(world_from_normal * float_mesh_cell(vertices.x).xyz, point.face_normal),
        normalize_or(world_from_normal * float_mesh_cell(vertices.y).xyz, point.face_normal),
        normalize_or(world_from_normal * float_mesh_cell(vertices.z).xyz, point.face_normal),
    );
    point.normal = normalize_or(normals * weights, point.face_normal);

    point.color = vec4f(1.0);
    if NEEDS_EXTRAS && (instance.flags & HAS_EXTRAS) != 0u {
        point.uvs = mat3x4f(float_mesh_cell(vertices.x + 1u), float_mesh_cell(vertices.y + 1u), float_mesh_cell(vertices.z + 1u)) * weights;
        let packed = array(mesh_cell(vertices.x + 2u), mesh_cell(vertices.y + 2u), mesh_cell(vertices.z + 2u));
        let tangent = mat3x4f(halves(packed[0].xy), halves(packed[1].xy), halves(packed[2].xy)) * weights;
        let along = vec4f(tangent.xyz, 0.0) * matrix_at(hit.instance + 4u);
        point.tangent = vec4f(normalize_or(along, vec3f(0.0)), tangent.w * handedness);
        // On an edge a weight can round to below 0, and glass takes the root of its colour.
        point.color = max(mat3x4f(halves(packed[0].zw), halves(packed[1].zw), halves(packed[2].zw)) * weights, vec4f(0.0));
    }

    // The point's height below the tangent plane at each corner (Hanika, "Hacking the Shadow Terminator", 2021).
    let below = max(vec3f(
        dot(corners[0] - point.position, normals[0]),
        dot(corners[1] - point.position, normals[1]),
        dot(corners[2] - point.position, normals[2]),
    ), vec3f(0.0));
    // Errors grow with the largest coordinate involved, in the world or in the mesh's own space.
    let world_from_local = matrix_at(hit.instance + 4u);
    let shift = abs(vec3f(world_from_local[0].w, world_from_local[1].w, world_from_local[2].w));
    let reach = max(max(abs(corners[0]), abs(corners[1])), abs(corners[2])) + shift;
    return HitPoint(point, 1.5e-6 * max_component(reach), normals * (below * weights));
}

// A ray that leaves the point, on whichever side it is heading for.
fn ray_from(at: HitPoint, direction: vec3f) -> Ray {
    let side = select(-1.0, 1.0, dot(direction, at.point.face_normal) >= 0.0);
    return Ray(at.point.position + at.point.face_normal * (side * at.clearance), direction);
}

// Near the edge of the lit side it starts from the curved surface: on the flat triangle, its neighbours would shade
// it, and the facets would show.
fn shadow_ray_from(at: HitPoint, direction: vec3f) -> Ray {
    let is_grazing = dot(direction, at.point.face_normal) < 2.0 * distance(at.point.normal, at.point.face_normal);
    return Ray(at.point.position + at.point.face_normal * at.clearance + select(vec3f(0.0), at.bulge, is_grazing), direction);
}
