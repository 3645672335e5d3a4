// How much of the light from L a surface sends towards V.

@group(0) @binding(1) var lobe_albedo_table: texture_2d<f32>;
@group(0) @binding(2) var smooth_sampler: sampler;

const CLEARCOAT_F0 = 0.04;

// How much light the lobes reflect over all directions: the specular one f0·x + f90·y, and the sheen z.
fn lobe_albedos(n_dot_v: f32, roughness: f32, sheen_roughness: f32) -> vec3f {
    let size = vec2f(textureDimensions(lobe_albedo_table));
    // The table is finer towards grazing angles, and its first and last texels hold 0 and 1 exactly.
    let uv = (vec3f(sqrt(n_dot_v), roughness, sheen_roughness) * (size.x - 1.0) + 0.5) / size.x;
    var albedos = vec3f(textureSampleLevel(lobe_albedo_table, smooth_sampler, uv.xy, 0.0).xy, 0.0);
    if uses(HAS_SHEEN) {
        albedos.z = textureSampleLevel(lobe_albedo_table, smooth_sampler, uv.xz, 0.0).z;
    }
    return albedos;
}

fn specular_albedo(surface: Surface) -> vec3f {
    return surface.f0 * surface.albedos.x + surface.f90 * surface.albedos.y;
}

// The share of light that gets past the specular lobe into the non-metallic body.
fn body_share(surface: Surface) -> f32 {
    let reflected = surface.dielectric_f0 * surface.albedos.x + surface.dielectric_f90 * surface.albedos.y;
    return (1.0 - reflected) * (1.0 - surface.metallic);
}

fn clearcoat_fresnel(surface: Surface, v: vec3f) -> f32 {
    if !uses(HAS_CLEARCOAT) {
        return 0.0;
    }
    return surface.clearcoat * mix(CLEARCOAT_F0, 1.0, schlick_weight(facing(surface.clearcoat_normal, v)));
}

// The share of light that the sheen leaves to the layers below it.
fn under_sheen(surface: Surface) -> f32 {
    return saturate(1.0 - max_component(surface.sheen_color) * surface.albedos.z);
}

// The axes in which microfacet terms are worked out, with the normal last.
fn surface_frame(surface: Surface) -> mat3x3f {
    if uses(HAS_ANISOTROPY) {
        return mat3x3f(surface.grain, cross(surface.normal, surface.grain), surface.normal);
    }
    return basis_around(surface.normal);
}

// A direction in those axes, kept just above the horizon.
fn in_frame(axes: mat3x3f, direction: vec3f) -> vec3f {
    let local = direction * axes;
    return vec3f(local.xy, max(local.z, 1e-4));
}

fn surface_alpha(surface: Surface) -> vec2f {
    let alpha = alpha_from_roughness(surface.roughness);
    return vec2f(mix(alpha, 1.0, square(surface.anisotropy)), alpha);
}

// D·V of one GGX lobe. A light of some `size` spreads its highlight as extra roughness would.
fn specular_lobe(axes: mat3x3f, own_alpha: vec2f, v: vec3f, l: vec3f, size: f32) -> f32 {
    let alpha = sqrt(own_alpha * own_alpha + square(0.4 * size));
    let local_v = in_frame(axes, v);
    let local_l = in_frame(axes, l);
    return distribution_ggx(normalize(local_v + local_l), alpha) * visibility_smith(local_v, local_l, alpha);
}

// The BRDF, without the cosine. `size` is the sine of the light's angular radius, or 0 for a single direction.
fn brdf(surface: Surface, v: vec3f, l: vec3f, size: f32) -> vec3f {
    if SHADING != PBR {
        return surface.albedo / PI;
    }
    let h = normalize_or(v + l, surface.normal);
    let grazing = schlick_weight(dot(v, h));
    let fresnel = mix(surface.f0, vec3f(surface.f90), grazing);
    let specular = fresnel * specular_lobe(surface_frame(surface), surface_alpha(surface), v, l, size);

    // (1 - F)(1 - metallic) alone would add energy at grazing views, where the specular lobe takes more than F says.
    let unreflected = (1.0 - mix(surface.dielectric_f0, surface.dielectric_f90, grazing)) * (1.0 - surface.metallic);
    let diffuse = surface.albedo / PI * min(unreflected, body_share(surface)) * (1.0 - surface.transmission);

    var total = specular + select(diffuse, vec3f(0.0), surface.is_mirror_only);
    if uses(HAS_SHEEN) {
        let n = surface.normal;
        let sheen = sheen_lobe(facing(n, v), facing(n, l), dot(n, h), surface.sheen_roughness);
        total = total * under_sheen(surface) + surface.sheen_color * sheen / max(surface.albedos.z, 1.0);
    }
    if uses(HAS_CLEARCOAT) {
        let alpha = vec2f(alpha_from_roughness(surface.clearcoat_roughness));
        let coat = specular_lobe(basis_around(surface.clearcoat_normal), alpha, v, l, size);
        total = mix(total, vec3f(coat), clearcoat_fresnel(surface, v));
    }
    return total;
}

// The share of light from behind that passes through towards V, before the albedo tints it.
fn passing_share(surface: Surface, v: vec3f) -> f32 {
    return surface.transmission * body_share(surface) * under_sheen(surface) * (1.0 - clearcoat_fresnel(surface, v));
}
