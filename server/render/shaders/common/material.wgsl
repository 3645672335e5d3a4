// From a material's numbers and textures to the properties of one point of a surface.
//
// A technique supplies material_texel(slot, point), since each keeps its textures in its own way.
// `Material` and `TexturePlacement` are declared in src/resident/material.rs.

const BASE_COLOR = 0u;
const METALLIC_ROUGHNESS = 1u;
const NORMAL = 2u;
const EMISSIVE = 3u;
const OCCLUSION = 4u;
const TRANSMISSION = 5u;
const THICKNESS = 6u;
const SPECULAR = 7u;
const SPECULAR_COLOR = 8u;
const CLEARCOAT = 9u;
const CLEARCOAT_ROUGHNESS = 10u;
const CLEARCOAT_NORMAL = 11u;
const SHEEN_COLOR = 12u;
const SHEEN_ROUGHNESS = 13u;
const IRIDESCENCE = 14u;
const IRIDESCENCE_THICKNESS = 15u;
const ANISOTROPY = 16u;
const TRANSLUCENCY = 17u;
const TRANSLUCENT_COLOR = 18u;
// A bit for each slot that may have a texture.
override TEXTURE_SLOTS: u32 = 0u;

const IS_MASKED = 1u;
const IS_BLENDED = 2u;
const IS_DOUBLE_SIDED = 4u;
const IS_UNLIT = 8u;
const HAS_TRANSMISSION = 16u;
const HAS_CLEARCOAT = 32u;
const HAS_SHEEN = 64u;
const HAS_IRIDESCENCE = 128u;
const HAS_ANISOTROPY = 256u;
const IS_EMISSIVE = 512u;
const HAS_DISPERSION = 1024u;
const HAS_TRANSLUCENCY = 2048u;
// The flags that may be set in a material.
override FEATURES: u32 = 0u;

fn uses(feature: u32) -> bool {
    return (FEATURES & feature) != 0u;
}

fn has_slot(slot: u32) -> bool {
    return (TEXTURE_SLOTS & (1u << slot)) != 0u;
}

fn material_is(material: Material, flag: u32) -> bool {
    return uses(flag) && (material.flags & flag) != 0u;
}

fn placed_uv(placement: TexturePlacement, uvs: vec4f) -> vec2f {
    let uv = vec3f(select(uvs.xy, uvs.zw, placement.uv_set > 0.0), 1.0);
    return vec2f(dot(placement.to_u, uv), dot(placement.to_v, uv));
}

// A point of a mesh. Both normals are turned to the side from which it is seen.
struct MeshPoint {
    position: vec3f,
    face_normal: vec3f,
    normal: vec3f,
    // `w` is the sign of the bitangent.
    tangent: vec4f,
    uvs: vec4f,
    color: vec4f,
    is_front: bool,
    object: u32,
    // Where the tracers keep the material.
    material: u32,
}

struct Surface {
    albedo: vec3f,
    opacity: f32,
    emission: vec3f,
    normal: vec3f,
    metallic: f32,
    roughness: f32,
    occlusion: f32,
    // Reflectance head-on and at grazing angles: of the surface as it is, and of its non-metallic part.
    f0: vec3f,
    f90: f32,
    dielectric_f0: f32,
    dielectric_f90: f32,
    transmission: f32,
    thickness: f32,
    // The share of the diffuse light that comes out on the other side, and its colour.
    translucency: f32,
    translucent_color: vec3f,
    clearcoat: f32,
    clearcoat_roughness: f32,
    clearcoat_normal: vec3f,
    sheen_color: vec3f,
    sheen_roughness: f32,
    anisotropy: f32,
    // The direction along which highlights stretch.
    grain: vec3f,
    // Leaves the diffuse lobe out of brdf().
    is_mirror_only: bool,
    // The shares of light from V that the lobes reflect in all; see lobe_albedos().
    albedos: vec3f,
    // What the specular lobe and the clearcoat's are multiplied by, and what the first gains on the non-metallic part.
    specular_gain: vec3f,
    clearcoat_gain: f32,
    dielectric_extra: f32,
}

// White where the material has no texture, so that the plain factor stands.
fn texel(slot: u32, point: MeshPoint) -> vec4f {
    if has_slot(slot) {
        return material_texel(slot, point, vec4f(1.0));
    }
    return vec4f(1.0);
}

fn base_color_at(material: Material, point: MeshPoint) -> vec4f {
    return material.base_color * point.color * texel(BASE_COLOR, point);
}

// 0 or 1 unless the material is blended.
fn opacity_of(material: Material, alpha: f32) -> f32 {
    if material_is(material, IS_MASKED) {
        return f32(alpha >= material.alpha_cutoff);
    }
    return select(1.0, alpha, material_is(material, IS_BLENDED));
}

// From here on a blended surface blocks all of a lamp's light in a shadow map.
const SOLID_ALPHA = 0.95;

// The share of a lamp's light that gets straight through one face. It has come along `path` if that is within glass.
fn light_through(material: Material, point: MeshPoint, direction: vec3f, path: f32) -> vec3f {
    let base_color = base_color_at(material, point);
    var through = vec3f(0.0);
    if uses(HAS_TRANSMISSION) {
        let clear = material.transmission * texel(TRANSMISSION, point).r * (1.0 - material.metallic * texel(METALLIC_ROUGHNESS, point).b);
        let f0 = f0_from_ior(material.ior);
        let reflected = mix(f0, saturate(f0 * 1e3), schlick_weight(abs(dot(point.normal, direction))));
        // A solid is crossed twice, and tints the light once in all.
        let tint = select(base_color.rgb, sqrt(base_color.rgb) * exp(-material.absorption * path), material.thickness > 0.0);
        through = tint * (clear * (1.0 - reflected));
    }
    return mix(vec3f(1.0), through, opacity_of(material, base_color.a));
}

// For red at -1, green at 0 and blue at 1 (KHR_materials_dispersion).
fn ior_for_hue(material: Material, hue: f32) -> f32 {
    return max(material.ior + (material.ior - 1.0) * 0.025 * material.dispersion * hue, 1.0);
}

fn emission_at(material: Material, point: MeshPoint) -> vec3f {
    if !uses(IS_EMISSIVE) {
        return vec3f(0.0);
    }
    return material.emissive * texel(EMISSIVE, point).rgb;
}

// Tangent, bitangent and normal. On the back of a face all three are reversed, so that a bump becomes a dent.
fn tangent_frame(point: MeshPoint) -> mat3x3f {
    let n = point.normal;
    let side = select(-1.0, 1.0, point.is_front);
    let t = normalize_or(point.tangent.xyz - n * dot(n, point.tangent.xyz), basis_around(n)[0]);
    return mat3x3f(t * side, cross(n, t) * select(1.0, -1.0, point.tangent.w < 0.0), n);
}

fn mapped_normal(slot: u32, scale: f32, point: MeshPoint) -> vec3f {
    if !has_slot(slot) {
        return point.normal;
    }
    let bent = material_texel(slot, point, vec4f(0.5, 0.5, 1.0, 1.0)).xyz * 2.0 - 1.0;
    return normalize_or(tangent_frame(point) * (bent * vec3f(scale, scale, 1.0)), point.normal);
}

// An interpolated or mapped normal can point away from the eye, where no microfacet would be seen.
fn towards_eye(normal: vec3f, v: vec3f) -> vec3f {
    return normalize(normal + v * max(0.01 - dot(normal, v), 0.0));
}

// A mapped normal can mirror the eye's ray into the surface. It is bent back until that ray just clears it, or the far
// sides of bumps would shine as if seen at a grazing angle.
fn reflecting_outwards(normal: vec3f, slot: u32, point: MeshPoint, v: vec3f) -> vec3f {
    let seen = towards_eye(normal, v);
    if !has_slot(slot) {
        return seen;
    }
    let plain = towards_eye(point.normal, v);
    let mirrored = reflect(-v, seen);
    let sunk = 0.005 - dot(mirrored, plain);
    let lifted = normalize_or(mirrored + plain * sunk, plain);
    return select(seen, towards_eye(normalize_or(v + lifted, plain), v), sunk > 0.0);
}

// `v` is the unit vector to the eye.
fn surface_at(material: Material, point: MeshPoint, v: vec3f, least_roughness: f32) -> Surface {
    var surface: Surface;
    let base_color = base_color_at(material, point);
    surface.albedo = base_color.rgb;
    surface.opacity = opacity_of(material, base_color.a);
    surface.emission = emission_at(material, point);
    surface.normal = mapped_normal(NORMAL, material.normal_scale, point);
    surface.occlusion = 1.0;
    if has_slot(OCCLUSION) {
        surface.occlusion = mix(1.0, texel(OCCLUSION, point).r, material.occlusion_strength);
    }
    if SHADING == PBR {
        add_reflectance(&surface, material, point, v, least_roughness);
    }
    return surface;
}

fn add_reflectance(surface: ptr<function, Surface>, material: Material, point: MeshPoint, v: vec3f, least_roughness: f32) {
    let packed = texel(METALLIC_ROUGHNESS, point);
    surface.metallic = material.metallic * packed.b;
    surface.roughness = max(material.roughness * packed.g, least_roughness);
    surface.normal = reflecting_outwards(surface.normal, NORMAL, point, v);

    let specular = material.specular * texel(SPECULAR, point).a;
    let plain_f0 = f0_from_ior(material.ior);
    let tint = material.specular_color * texel(SPECULAR_COLOR, point).rgb;
    let dielectric_f0 = min(plain_f0 * tint, vec3f(1.0)) * specular;
    surface.dielectric_f0 = max_component(dielectric_f0);
    // With the index of air there is no boundary, and so no reflection at any angle.
    surface.dielectric_f90 = specular * saturate(plain_f0 * 1e3);
    surface.f0 = mix(dielectric_f0, surface.albedo, surface.metallic);
    surface.f90 = mix(surface.dielectric_f90, 1.0, surface.metallic);

    let n_dot_v = facing(surface.normal, v);
    if uses(HAS_TRANSMISSION) {
        surface.transmission = material.transmission * texel(TRANSMISSION, point).r;
        surface.thickness = material.thickness * texel(THICKNESS, point).g;
    }
    if uses(HAS_TRANSLUCENCY) {
        surface.translucency = material.translucency * texel(TRANSLUCENCY, point).a;
        surface.translucent_color = material.translucent_color * texel(TRANSLUCENT_COLOR, point).rgb;
    }
    if uses(HAS_CLEARCOAT) {
        surface.clearcoat = material.clearcoat * texel(CLEARCOAT, point).r;
        surface.clearcoat_roughness = max(material.clearcoat_roughness * texel(CLEARCOAT_ROUGHNESS, point).g, least_roughness);
        let coat_normal = mapped_normal(CLEARCOAT_NORMAL, material.clearcoat_normal_scale, point);
        surface.clearcoat_normal = reflecting_outwards(coat_normal, CLEARCOAT_NORMAL, point, v);
    }
    if uses(HAS_SHEEN) {
        surface.sheen_color = material.sheen_color * texel(SHEEN_COLOR, point).rgb;
        surface.sheen_roughness = material.sheen_roughness * texel(SHEEN_ROUGHNESS, point).a;
    }
    if uses(HAS_IRIDESCENCE) {
        let range = material.iridescence_thickness;
        let thickness = mix(range.x, range.y, texel(IRIDESCENCE_THICKNESS, point).g);
        let filmed = thin_film_f0(surface.f0, material.iridescence_ior, thickness, n_dot_v);
        surface.f0 = mix(surface.f0, filmed, material.iridescence * texel(IRIDESCENCE, point).r);
        surface.dielectric_f0 = mix(max_component(surface.f0), surface.dielectric_f0, surface.metallic);
    }
    var seen_roughness = surface.roughness;
    if uses(HAS_ANISOTROPY) {
        var map = vec3f(1.0, 0.5, 1.0);
        if has_slot(ANISOTROPY) {
            map = material_texel(ANISOTROPY, point, vec4f(map, 1.0)).rgb;
        }
        let turn = on_circle(material.anisotropy_rotation);
        let flat_grain = mat2x2f(turn, vec2f(-turn.y, turn.x)) * (map.xy * 2.0 - 1.0);
        let grain = tangent_frame(point) * vec3f(flat_grain, 0.0);
        let n = surface.normal;
        surface.grain = normalize_or(grain - n * dot(n, grain), basis_around(n)[0]);
        surface.anisotropy = material.anisotropy * map.b;
        // How much a brushed surface reflects depends mostly on its roughness in the direction of view.
        let heading = normalize_or(vec3f((v * surface_frame(*surface)).xy, 0.0), vec3f(0.0, 1.0, 0.0));
        seen_roughness = sqrt(length(heading.xy * surface_alpha(*surface)));
    }
    surface.albedos = lobe_albedos(n_dot_v, seen_roughness, surface.sheen_roughness);
    add_multiple_scattering(surface, v);
}
