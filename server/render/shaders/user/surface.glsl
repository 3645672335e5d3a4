// The types and lights of surface mode, and the two stages that call a user's functions. It mirrors surface.wgsl.

struct Vertex {
    vec3 position;
    vec3 normal;
    vec2 uv;
    vec4 color;
};

struct Fragment {
    vec3 position;
    vec3 normal;
    vec3 faceNormal;
    vec3 view;
    vec2 uv;
    vec4 color;
    vec2 pixel;
};

struct Light {
    vec3 direction;
    float distance;
    vec3 color;
};

Light iLight(int index, vec3 position) {
    FarlightLight light = farlight_lights[index];
    if (light.kind == 2u) return Light(-light.direction, 1e30, light.intensity);
    float away = max(length(light.position - position), 1e-6 * iSceneRadius);
    vec3 direction = (light.position - position) / away;
    float d = max(away, light.radius), reach = d * light.inverse_range;
    // The other falloffs may leave all three terms at 0, and an infinity can spoil a vector that is indexed.
    float polynomial = max(dot(light.polynomial, vec3(1.0, d, d * d)), 1e-30);
    vec3 falloffs = vec3(max(1.0 - reach * reach * reach * reach, 0.0) / (d * d), max(1.0 - reach, 0.0), 1.0 / polynomial);
    float cosine = clamp(dot(-direction, light.direction), -1.0, 1.0);
    float t = clamp((cosine - light.outer_cosine) / light.cosine_span, 0.0, 1.0);
    vec3 cones = vec3(t, t * t, clamp((light.outer_angle - acos(cosine)) / light.angle_span, 0.0, 1.0));
    return Light(direction, away, light.intensity * falloffs[light.falloff] * (light.kind == 1u ? cones[light.cone] : 1.0));
}

// Like normalize(), but a vector of no length gives `fallback` instead of NaN.
vec3 farlight_normalize_or(vec3 v, vec3 fallback) { return dot(v, v) > 1e-36 ? normalize(v) : fallback; }

#ifdef FARLIGHT_VERTEX
#define FARLIGHT_VARYING out
#else
#define FARLIGHT_VARYING in
#endif
layout(location = 0) FARLIGHT_VARYING vec3 farlight_from_eye;
layout(location = 1) FARLIGHT_VARYING vec3 farlight_normal;
// `z` is above 0 if the vertex function's loops ran out.
layout(location = 2) FARLIGHT_VARYING vec3 farlight_uv;
layout(location = 3) FARLIGHT_VARYING vec4 farlight_paint;

// These two call the user's functions, and are defined after them.
Vertex farlight_move(Vertex vertex);
vec4 farlight_shade(Fragment fragment);

#ifdef FARLIGHT_VERTEX
layout(location = 0) in vec3 farlight_own_position;
layout(location = 1) in vec3 farlight_own_normal;
layout(location = 2) in vec4 farlight_own_uvs;
layout(location = 4) in vec4 farlight_own_color;
layout(location = 8) in vec4 farlight_x;
layout(location = 9) in vec4 farlight_y;
layout(location = 10) in vec4 farlight_z;

void main() {
    vec3 x = farlight_x.xyz, y = farlight_y.xyz, z = farlight_z.xyz;
    // sign() would be 0 for an instance that is scaled flat.
    float handedness = dot(x, cross(y, z)) < 0.0 ? -1.0 : 1.0;
    vec3 normal = farlight_normalize_or(farlight_own_normal * mat3(cross(y, z), cross(z, x), cross(x, y)) * handedness, vec3(0.0));
    vec3 position = vec4(farlight_own_position, 1.0) * mat3x4(farlight_x, farlight_y, farlight_z);
    Vertex moved = farlight_move(Vertex(position, normal, farlight_own_uvs.xy, farlight_own_color));
    // A vertex cannot raise the alarm itself, so it stays in place for its fragments to do so.
    bool has_run_out = farlight_loops_ran_out();
    farlight_from_eye = (has_run_out ? position : moved.position) - iCameraPosition;
    farlight_normal = moved.normal;
    farlight_uv = vec3(moved.uv, float(has_run_out));
    farlight_paint = moved.color;
    gl_Position = farlight_clip_from_offset * vec4(farlight_from_eye, 1.0);
}
#else
layout(set = 1, binding = 0) uniform FarlightMaterial { vec4 farlight_base_color; };
layout(set = 1, binding = 1) uniform texture2D farlight_base_texture;
layout(set = 1, binding = 2) uniform sampler farlight_base_sampler;

void main() {
    vec3 across = farlight_normalize_or(dFdx(farlight_from_eye), vec3(0.0));
    vec3 up = farlight_normalize_or(dFdy(farlight_from_eye), vec3(0.0));
    vec3 face_normal = farlight_normalize_or(cross(across, up), -farlight_forward);
    vec4 color = farlight_base_color * farlight_paint * texture(sampler2D(farlight_base_texture, farlight_base_sampler), farlight_uv.xy);
    if (farlight_is_stopped != 0u || farlight_uv.z > 0.0) {
        farlight_output(vec3(0.0), true);
        return;
    }
    vec3 view = farlight_is_orthographic != 0u ? -farlight_forward : -normalize(farlight_from_eye);
    vec3 normal = farlight_normalize_or(gl_FrontFacing ? farlight_normal : -farlight_normal, face_normal);
    Fragment fragment = Fragment(iCameraPosition + farlight_from_eye, normal, face_normal, view, farlight_uv.xy, color, farlight_coordinates.xy);
    farlight_output(farlight_shade(fragment).rgb * farlight_exposure, false);
}
#endif
