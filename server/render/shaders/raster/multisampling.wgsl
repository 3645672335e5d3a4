// Multisampling: the hardware tests coverage and depth at four places in a pixel, and each triangle is shaded once.
//
// That smooths the edges of triangles alone. Cut-outs, sharp shadows and highlights need the help that is here.

override IS_MULTISAMPLED: bool = false;

const MULTISAMPLES = 4u;

// From the pixel's centre. The rotated grid is the same in Vulkan, Metal and DX12.
fn sample_offset(index: u32) -> vec2f {
    let column = (0x2031u >> (4u * index)) & 3u;
    return vec2f(f32(column), f32(index)) * 0.25 - 0.375;
}

// The share of the pixel's samples that a cut-out's texture leaves solid.
fn solid_share(material: Material, point: MeshPoint) -> f32 {
    let steps = mat2x4f(dpdx(point.uvs), dpdy(point.uvs));
    // Written out, since FXC refuses to sample a texture within a loop that it has not unrolled.
    let upper = is_solid_at(material, point, steps * sample_offset(0u)) + is_solid_at(material, point, steps * sample_offset(1u));
    let lower = is_solid_at(material, point, steps * sample_offset(2u)) + is_solid_at(material, point, steps * sample_offset(3u));
    return (upper + lower) / f32(MULTISAMPLES);
}

fn is_solid_at(material: Material, point: MeshPoint, shift: vec4f) -> f32 {
    var shifted = point;
    shifted.uvs += shift;
    return f32(base_color_at(material, shifted).a >= material.alpha_cutoff);
}

// Alpha to coverage leaves that share in the alpha of the samples that it keeps. This makes all drawn ones opaque again.
@fragment
fn opaque_fragment() -> @location(0) vec4f {
    return vec4f(0.0, 0.0, 0.0, 1.0);
}

// Normals that vary within a pixel spread its highlight as a rougher surface would. Without this, the one normal that
// is shaded hits or misses a small light from frame to frame, and sparkles. It gives GGX's α for that spread.
// Tokuyoshi and Kaplanyan, "Improved Geometric Specular Antialiasing", 2019.
fn alpha_within_pixel(material: Material, point: MeshPoint) -> f32 {
    if !IS_MULTISAMPLED || SHADING != PBR {
        return 0.0;
    }
    const PIXEL_VARIANCE = 1.0 / 12.0;
    const MOST_SQUARED_ALPHA = 0.18;
    let normal = mapped_normal(NORMAL, material.normal_scale, point);
    let turns = mat2x3f(dpdx(normal), dpdy(normal));
    return sqrt(min(2.0 * PIXEL_VARIANCE * (dot(turns[0], turns[0]) + dot(turns[1], turns[1])), MOST_SQUARED_ALPHA));
}

// For lamps, which have no blur of their own.
fn roughened(surface: Surface, alpha: f32) -> Surface {
    var rough = surface;
    if IS_MULTISAMPLED {
        rough.roughness = max(surface.roughness, sqrt(alpha));
        rough.clearcoat_roughness = max(surface.clearcoat_roughness, sqrt(alpha));
    }
    return rough;
}

// A wide sun must see the very surface that the panorama does, since the two share its highlight.
fn roughened_for_sun(surface: Surface, alpha: f32, sun: u32) -> Surface {
    return roughened(surface, select(alpha, 0.0, is_wide(sun)));
}

// For the panorama. GGX's long tail would put a halo round bright lights, so small spreads count for less.
fn roughness_for_panorama(alpha: f32) -> f32 {
    return min(sqrt(alpha), square(alpha) / 0.05);
}

// PCF has smooth edges already. Hard shadows are looked up at each sample, and the others take each sample's offsets.
fn shadow_within_pixel(map: ShadowMap, light: Light, at: Shaded, slack: f32) -> f32 {
    if !IS_MULTISAMPLED || SHADOW_METHOD == PCF || SHADOW_METHOD == NO_SHADOWS {
        return shadow_factor(map, light, at, slack);
    }
    var sum = 0.0;
    var sample = at;
    for (var index = 0u; index < MULTISAMPLES; index++) {
        frame.sample_index = index;
        sample.position = at.position + at.steps * sample_offset(index);
        sum += shadow_factor(map, light, sample, slack);
    }
    return sum / f32(MULTISAMPLES);
}
