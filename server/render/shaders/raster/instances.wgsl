// The vertex inputs of a mesh and of each of its instances.

struct Instance {
    // The rows of the 3x4 matrix world_from_local.
    @location(8) row_x: vec4f,
    @location(9) row_y: vec4f,
    @location(10) row_z: vec4f,
    @location(11) object: u32,
    // The thickness of the instance's glass, in world units.
    @location(12) thickness: f32,
}

// What only textured or painted meshes have.
struct Extras {
    @location(2) uvs: vec4f,
    @location(3) tangent: vec4f,
    @location(4) color: vec4f,
}

const NO_EXTRAS = Extras(vec4f(0.0), vec4f(0.0), vec4f(1.0));

fn world_position(instance: Instance, local: vec3f) -> vec3f {
    return vec4f(local, 1.0) * mat3x4f(instance.row_x, instance.row_y, instance.row_z);
}

// Of length 1, or 0 for a face without one. It is reversed if the instance is mirrored.
fn world_normal(instance: Instance, local: vec3f) -> vec3f {
    // Normals transform by the inverse transpose, which is the matrix of these cross products up to a factor.
    let x = instance.row_x.xyz;
    let y = instance.row_y.xyz;
    let z = instance.row_z.xyz;
    return normalize_or(local * mat3x3f(cross(y, z), cross(z, x), cross(x, y)), vec3f(0.0));
}
