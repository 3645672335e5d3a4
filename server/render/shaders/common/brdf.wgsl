// How much of the light from L a surface sends towards V.

@group(0) @binding(1) var lobe_albedo_table: texture_2d<f32>;
@group(0) @binding(2) var smooth_sampler: sampler;

// Without it, `pbr` is the textbook model: light that a second facet reflects is lost.
override SCATTERS_AGAIN: bool = true;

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

// The share of light that leaves after two reflections or more. Each keeps Fresnel's mean, and lets `escaping` of it out.
fn rescattered(f0: vec3f, f90: f32, escaping: f32) -> vec3f {
    let fresnel = mix(f0, vec3f(f90), 1.0 / 21.0);
    let caught = fresnel * (1.0 - escaping);
    return caught * fresnel * escaping / (1.0 - caught);
}

// That light is taken to leave in the shape of the lobe itself (Turquin, "Practical multiple scattering compensation
// for microfacet models", 2019).
fn add_multiple_scattering(surface: ptr<function, Surface>, v: vec3f) {
    surface.specular_gain = vec3f(1.0);
    surface.clearcoat_gain = 1.0;
    if !SCATTERS_AGAIN {
        return;
    }
    let escaping = min(surface.albedos.x + surface.albedos.y, 1.0);
    surface.dielectric_extra = rescattered(vec3f(surface.dielectric_f0), surface.dielectric_f90, escaping).x;
    let extra = mix(vec3f(surface.dielectric_extra), rescattered(surface.albedo, 1.0, escaping), surface.metallic);
    surface.specular_gain += extra / max(specular_albedo(*surface), vec3f(1e-3));
    if uses(HAS_CLEARCOAT) {
        let coat = lobe_albedos(facing(surface.clearcoat_normal, v), surface.clearcoat_roughness, 0.0);
        surface.clearcoat_gain = 1.0 / (coat.x + coat.y);
    }
}

fn specular_albedo(surface: Surface) -> vec3f {
    return (surface.f0 * surface.albedos.x + surface.f90 * surface.albedos.y) * surface.specular_gain;
}

// The share of light that gets past the specular lobe into the non-metallic body.
fn body_share(surface: Surface) -> f32 {
    let reflected = surface.dielectric_f0 * surface.albedos.x + surface.dielectric_f90 * surface.albedos.y;
    return (1.0 - reflected - surface.dielectric_extra) * (1.0 - surface.metallic);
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

// Whether light from `l` gets to V diffusely from behind.
fn shines_through(surface: Surface, l: vec3f) -> bool {
    return SHADING == PBR && uses(HAS_TRANSLUCENCY) && surface.translucency > 0.0 && dot(surface.normal, l) < 0.0;
}

// The share of that light that does.
fn translucent_albedo(surface: Surface, v: vec3f) -> vec3f {
    let entering = body_share(surface) * under_sheen(surface) * (1.0 - clearcoat_fresnel(surface, v));
    return surface.translucent_color * (surface.translucency * (1.0 - surface.transmission) * entering * f32(!surface.is_mirror_only));
}

// N·L, on the side that the light falls on.
fn lit_cosine(surface: Surface, l: vec3f) -> f32 {
    return dot(surface.normal, l) * select(1.0, -1.0, shines_through(surface, l));
}

// The BRDF, without the cosine. `size` is the sine of the light's angular radius, or 0 for a single direction.
fn brdf(surface: Surface, v: vec3f, l: vec3f, size: f32) -> vec3f {
    if SHADING != PBR {
        return surface.albedo / PI;
    }
    let h = normalize_or(v + l, surface.normal);
    let grazing = schlick_weight(dot(v, h));
    let fresnel = mix(surface.f0, vec3f(surface.f90), grazing);
    let specular = fresnel * surface.specular_gain * specular_lobe(surface_frame(surface), surface_alpha(surface), v, l, size);

    // The textbook's (1 - F)(1 - metallic) alone would add energy at grazing views, where the specular lobe takes more than F says.
    let unreflected = (1.0 - mix(surface.dielectric_f0, surface.dielectric_f90, grazing)) * (1.0 - surface.metallic);
    let entering = select(min(unreflected, body_share(surface)), body_share(surface), SCATTERS_AGAIN);
    let diffuse = surface.albedo / PI * entering * (1.0 - surface.transmission) * (1.0 - surface.translucency);

    var total = specular + select(diffuse, vec3f(0.0), surface.is_mirror_only);
    if uses(HAS_SHEEN) {
        let n = surface.normal;
        let sheen = sheen_lobe(facing(n, v), facing(n, l), dot(n, h), surface.sheen_roughness);
        total = total * under_sheen(surface) + surface.sheen_color * sheen / max(surface.albedos.z, 1.0);
    }
    if uses(HAS_CLEARCOAT) {
        let alpha = vec2f(alpha_from_roughness(surface.clearcoat_roughness));
        let coat = specular_lobe(basis_around(surface.clearcoat_normal), alpha, v, l, size);
        total = mix(total, vec3f(coat * surface.clearcoat_gain), clearcoat_fresnel(surface, v));
    }
    return select(total, translucent_albedo(surface, v) / PI, shines_through(surface, l));
}

// The share of light from behind that passes through towards V, before the albedo tints it.
fn passing_share(surface: Surface, v: vec3f) -> f32 {
    return surface.transmission * body_share(surface) * under_sheen(surface) * (1.0 - clearcoat_fresnel(surface, v));
}
