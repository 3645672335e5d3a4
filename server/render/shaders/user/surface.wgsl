// Runs a user's `mainVertex` and `mainSurface` on a mesh. Everything is in world space.

struct Vertex {
    position: vec3f,
    normal: vec3f,
    uv: vec2f,
    color: vec4f,
}

struct Fragment {
    position: vec3f,
    normal: vec3f,
    faceNormal: vec3f,
    view: vec3f,
    uv: vec2f,
    color: vec4f,
    pixel: vec2f,
}

struct Light {
    direction: vec3f,
    distance: f32,
    color: vec3f,
}

@group(1) @binding(0) var<uniform> farlight_base_color: vec4f;
@group(1) @binding(1) var farlight_base_texture: texture_2d<f32>;
@group(1) @binding(2) var farlight_base_sampler: sampler;

// The formulas are those of common/lights.wgsl, whose names would clash with users' own.
fn iLight(index: i32, position: vec3f) -> Light {
    let light = farlight_inputs.lights[index];
    if light.kind == 2u {
        return Light(-light.direction, 1e30, light.intensity);
    }
    let distance = max(length(light.position - position), 1e-6 * iSceneRadius);
    let direction = (light.position - position) / distance;
    let d = max(distance, light.radius);
    let reach = d * light.inverse_range;
    // The other falloffs may leave all three terms at 0, and an infinity can spoil a vector that is indexed.
    let polynomial = max(dot(light.polynomial, vec3f(1.0, d, d * d)), 1e-30);
    let falloffs = vec3f(max(1.0 - reach * reach * reach * reach, 0.0) / (d * d), max(1.0 - reach, 0.0), 1.0 / polynomial);
    let cosine = clamp(dot(-direction, light.direction), -1.0, 1.0);
    let t = saturate((cosine - light.outer_cosine) / light.cosine_span);
    let cones = vec3f(t, t * t, saturate((light.outer_angle - acos(cosine)) / light.angle_span));
    return Light(direction, distance, light.intensity * falloffs[light.falloff] * select(1.0, cones[light.cone], light.kind == 1u));
}

// Like normalize(), but a vector of no length gives `fallback` instead of NaN.
fn farlight_normalize_or(v: vec3f, fallback: vec3f) -> vec3f {
    return select(fallback, normalize(v), dot(v, v) > 1e-36);
}

struct FarlightCorner {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uvs: vec4f,
    @location(4) color: vec4f,
    @location(8) x: vec4f,
    @location(9) y: vec4f,
    @location(10) z: vec4f,
}

struct FarlightVarying {
    @builtin(position) pixel: vec4f,
    @location(0) from_eye: vec3f,
    @location(1) normal: vec3f,
    // `z` is above 0 if the vertex function's loops ran out.
    @location(2) uv: vec3f,
    @location(3) color: vec4f,
}

@vertex
fn farlight_vertex(corner: FarlightCorner) -> FarlightVarying {
    farlight_read_inputs();
    farlight_read_uniforms();
    let cofactors = mat3x3f(cross(corner.y.xyz, corner.z.xyz), cross(corner.z.xyz, corner.x.xyz), cross(corner.x.xyz, corner.y.xyz));
    // sign() would be 0 for an instance that is scaled flat.
    let handedness = select(1.0, -1.0, dot(corner.x.xyz, cofactors[0]) < 0.0);
    let normal = farlight_normalize_or(corner.normal * cofactors * handedness, vec3f(0.0));
    let given = Vertex(vec4f(corner.position, 1.0) * mat3x4f(corner.x, corner.y, corner.z), normal, corner.uvs.xy, corner.color);
    let moved = mainVertex(given);
    // A vertex cannot raise the alarm itself, so it stays in place for its fragments to do so.
    let has_run_out = farlight_loops_ran_out();
    let from_eye = select(moved.position, given.position, has_run_out) - iCameraPosition;
    let clip = farlight_inputs.clip_from_offset * vec4f(from_eye, 1.0);
    return FarlightVarying(clip, from_eye, moved.normal, vec3f(moved.uv, f32(has_run_out)), moved.color);
}

@fragment
fn farlight_fragment(given: FarlightVarying, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let across = farlight_normalize_or(dpdx(given.from_eye), vec3f(0.0));
    let down = farlight_normalize_or(dpdy(given.from_eye), vec3f(0.0));
    let face_normal = farlight_normalize_or(cross(down, across), -farlight_inputs.forward);
    let color = farlight_base_color * given.color * textureSample(farlight_base_texture, farlight_base_sampler, given.uv.xy);
    if farlight_is_stopped != 0u || given.uv.z > 0.0 {
        return farlight_output(vec3f(0.0), true);
    }
    farlight_read_inputs();
    farlight_read_uniforms();
    let view = select(-normalize(given.from_eye), -farlight_inputs.forward, farlight_inputs.is_orthographic != 0u);
    let normal = farlight_normalize_or(select(-given.normal, given.normal, is_front), face_normal);
    let pixel = floor(given.pixel.xy) * vec2f(1.0, -1.0) + farlight_inputs.origin;
    let shaded = mainSurface(Fragment(iCameraPosition + given.from_eye, normal, face_normal, view, given.uv.xy, color, pixel));
    return farlight_output(shaded.rgb * farlight_inputs.exposure, false);
}
