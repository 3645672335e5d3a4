// Light from far away, and its quick, unshadowed use: the split-sum approximation (Karis 2013), which multiplies the
// environment blurred as a lobe would blur it by how much that lobe reflects.

override HAS_ENVIRONMENT: bool = true;
override HAS_AMBIENT: bool = true;
override HAS_PANORAMA: bool = false;

@group(0) @binding(3) var panorama: texture_2d<f32>;
// Each mipmap level is blurred for a greater roughness. These two lack the suns of suns.wgsl.
@group(0) @binding(4) var blurred_environment: texture_cube<f32>;
// The cosine-weighted mean of the radiance around each normal.
@group(0) @binding(5) var diffuse_environment: texture_cube<f32>;
@group(0) @binding(6) var panorama_sampler: sampler;

fn environment_from_world(direction: vec3f) -> vec3f {
    let turn = frame.environment_turn;
    return vec3f(turn.x * direction.x - turn.y * direction.z, direction.y, turn.y * direction.x + turn.x * direction.z);
}

fn panorama_radiance(uv: vec2f) -> vec3f {
    return frame.environment_tint * textureSampleLevel(panorama, panorama_sampler, uv, 0.0).rgb;
}

fn environment_radiance(direction: vec3f) -> vec3f {
    if !HAS_PANORAMA {
        return frame.environment_tint;
    }
    return panorama_radiance(panorama_uv(environment_from_world(direction)));
}

fn diffuse_radiance(normal: vec3f) -> vec3f {
    if !HAS_PANORAMA {
        return frame.environment_tint;
    }
    return frame.environment_tint * textureSampleLevel(diffuse_environment, smooth_sampler, environment_from_world(normal), 0.0).rgb;
}

// Levels lie close where surfaces are smooth, so that a small highlight is never mixed with a much wider one.
fn level_for_roughness(roughness: f32) -> f32 {
    return select(6.0 + 5.0 / log2(10.0) * log2(max(roughness, 0.1)), square(roughness / 0.1), roughness < 0.1);
}

fn blurred_radiance(direction: vec3f, level: f32) -> vec3f {
    return frame.environment_tint * textureSampleLevel(blurred_environment, smooth_sampler, environment_from_world(direction), level).rgb;
}

fn specular_radiance(normal: vec3f, v: vec3f, roughness: f32) -> vec3f {
    if !HAS_PANORAMA {
        return frame.environment_tint;
    }
    // A rough lobe leans from the mirror direction towards the normal (Lagarde and de Rousiers 2014).
    let smoothness = 1.0 - roughness * roughness;
    let direction = mix(normal, reflect(-v, normal), smoothness * (sqrt(smoothness) + 1.0 - smoothness));
    return blurred_radiance(direction, level_for_roughness(roughness));
}

// A brushed surface reflects much as a cylinder along its grain does (McAuley 2015).
fn reflecting_normal(surface: Surface, v: vec3f) -> vec3f {
    if !uses(HAS_ANISOTROPY) {
        return surface.normal;
    }
    let across = cross(surface.normal, surface.grain);
    let bent = normalize_or(v - across * dot(v, across), surface.normal);
    return normalize(mix(bent, surface.normal, square(square(1.0 - surface.anisotropy * (1.0 - surface.roughness)))));
}

// The radiance that each lobe gathers.
struct Surroundings {
    diffuse: vec3f,
    specular: vec3f,
    clearcoat: vec3f,
    behind: vec3f,
}

fn environment_around(surface: Surface, v: vec3f) -> Surroundings {
    var around = Surroundings(diffuse_radiance(surface.normal), vec3f(0.0), vec3f(0.0), vec3f(0.0));
    if SHADING == PBR && uses(HAS_TRANSLUCENCY) {
        around.behind = diffuse_radiance(-surface.normal);
    }
    if SHADING == PBR {
        around.specular = specular_radiance(reflecting_normal(surface, v), v, surface.roughness);
    }
    if SHADING == PBR && uses(HAS_CLEARCOAT) {
        around.clearcoat = specular_radiance(surface.clearcoat_normal, v, surface.clearcoat_roughness);
    }
    return around;
}

fn reflected_surroundings(surface: Surface, v: vec3f, around: Surroundings) -> vec3f {
    if SHADING != PBR {
        return surface.albedo * around.diffuse * surface.occlusion;
    }
    let diffuse = surface.albedo * (body_share(surface) * (1.0 - surface.transmission) * (1.0 - surface.translucency)) * around.diffuse;
    var total = diffuse + specular_albedo(surface) * around.specular;
    if uses(HAS_SHEEN) {
        total = total * under_sheen(surface) + surface.sheen_color * min(surface.albedos.z, 1.0) * around.diffuse;
    }
    total = mix(total, around.clearcoat, clearcoat_fresnel(surface, v));
    if uses(HAS_TRANSLUCENCY) {
        total += translucent_albedo(surface, v) * around.behind;
    }
    return total * surface.occlusion;
}

// Ambient light comes from all around and is never shadowed.
fn reflected_ambient(surface: Surface, v: vec3f) -> vec3f {
    if !HAS_AMBIENT {
        return vec3f(0.0);
    }
    return reflected_surroundings(surface, v, Surroundings(frame.ambient, frame.ambient, frame.ambient, frame.ambient));
}
