// Shapes as signed distance functions, and sphere tracing (Hart 1996): a ray can safely advance by the distance to
// the nearest surface, and does so until it has crossed one.

const SPHERE = 0u;
const BOX = 1u;
const CYLINDER = 2u;
const CONE = 3u;
const TORUS = 4u;
// A bit for each kind of shape in the scene.
override SHAPE_KINDS: u32 = 31u;

const MOST_STEPS = 64u;
// Melted edges, as a share of a shape's smallest half-size.
const ROUNDING = 0.14;

fn is_shape(shape: IceShape, kind: u32) -> bool {
    return (SHAPE_KINDS & (1u << kind)) != 0u && shape.kind == kind;
}

fn min_component(v: vec3f) -> f32 {
    return min(v.x, min(v.y, v.z));
}

// `beyond` is how far the point lies outside each pair of faces.
fn rounded_block(beyond: vec3f, radius: f32) -> f32 {
    let from_core = beyond + radius;
    return length(max(from_core, vec3f(0.0))) + min(max_component(from_core), 0.0) - radius;
}

// Negative inside.
fn signed_distance(shape: IceShape, point: vec3f) -> f32 {
    let size = shape.half_size;
    let rounding = ROUNDING * min_component(size);
    if is_shape(shape, BOX) {
        return rounded_block(abs(point) - size, rounding);
    }
    if is_shape(shape, CYLINDER) {
        return rounded_block(vec3f(length(point.xz) - size.x, abs(point.y) - size.y, -FAR_AWAY), rounding);
    }
    if is_shape(shape, CONE) {
        let flank = dot(vec2f(length(point.xz), point.y - size.y), normalize(vec2f(2.0 * size.y, size.x)));
        return max(flank, -point.y - size.y);
    }
    if is_shape(shape, TORUS) {
        return length(vec2f(length(point.xz) - (size.x - size.y), point.y)) - size.y;
    }
    return length(point) - size.x;
}

// The distance grows fastest straight out of the surface. Four points of a tetrahedron are enough to tell which way.
fn shape_normal(shape: IceShape, position: vec3f) -> vec3f {
    let point = vec4f(position, 1.0) * shape.local_from_world;
    let k = vec2f(1.0, -1.0);
    let reach = 2e-3 * min_component(shape.half_size);
    let local = k.xyy * signed_distance(shape, point + k.xyy * reach) + k.yyx * signed_distance(shape, point + k.yyx * reach)
        + k.yxy * signed_distance(shape, point + k.yxy * reach) + k.xxx * signed_distance(shape, point + k.xxx * reach);
    return normalize_or((shape.local_from_world * (local / reach)).xyz, vec3f(0.0, 1.0, 0.0));
}

// How far along the ray it first goes into or out of the shape; `limit` if it does not before that.
fn sphere_trace(shape: IceShape, ray: Ray, limit: f32) -> f32 {
    let origin = vec4f(ray.origin, 1.0) * shape.local_from_world;
    let stretched = vec4f(ray.direction, 0.0) * shape.local_from_world;
    let stretch = length(stretched);
    // A shape that is scaled to nothing has no stretch. Its `end` is then 0, and it is missed.
    let direction = stretched / max(stretch, 1e-30);
    let least_step = 0.01 * min_component(shape.half_size);

    // Only the part of the ray within the shape's box need be walked.
    let inverse = inverse_of_direction(direction);
    let reach = abs(inverse) * (shape.half_size + least_step);
    let end = min(min_component(reach - origin * inverse), limit * stretch);
    var along = max(max_component(-reach - origin * inverse), 0.0);
    if along >= end {
        return limit;
    }
    var gap = signed_distance(shape, origin + direction * along);
    let side = select(1.0, -1.0, gap < 0.0);
    var crossing = limit;
    for (var count = 0u; count < MOST_STEPS; count++) {
        // The least step grows, or a ray that skims a surface would never get past it.
        let step = max(gap * side, least_step * (1.0 + 0.02 * f32(count * count)));
        let next_gap = signed_distance(shape, origin + direction * (along + step));
        if next_gap * side <= 0.0 {
            // Both gaps are 0 for a ray that runs along a flat face.
            let share = saturate(abs(gap) / max(abs(gap - next_gap), 1e-30));
            crossing = min((along + step * share) / stretch, limit);
        }
        along += step;
        gap = next_gap;
        if gap * side <= 0.0 || along >= end {
            break;
        }
    }
    return crossing;
}
