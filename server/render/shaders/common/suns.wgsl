// A panorama's suns, which are taken out of its blurred copies so that they can cast shadows as lamps do.

override SUN_COUNT: u32 = 0u;
// A bit for each that is a studio's lamp rather than a point in the sky.
override WIDE_SUNS: u32 = 0u;

fn is_wide(sun: u32) -> bool {
    return (WIDE_SUNS & (1u << sun)) != 0u;
}

fn incident_sun(sun: Light) -> Incident {
    return Incident(-sun.direction, FAR_AWAY, sun.intensity, sun.radius);
}

// The surface as a sun lights it. A wide one stays in the sharper levels of the blurred environment, where mirrors find
// its true shape. The lobes leave out here just as much as they get from there.
fn under_sun(surface: Surface, sun: Light) -> Surface {
    var dulled = surface;
    if WIDE_SUNS != 0u {
        dulled.specular_gain *= saturate(level_for_roughness(surface.roughness) - sun.first_level + 1.0);
        dulled.clearcoat_gain *= saturate(level_for_roughness(surface.clearcoat_roughness) - sun.first_level + 1.0);
    }
    return dulled;
}

// If nothing casts a shadow.
fn reflected_sun(surface: Surface, v: vec3f, sun: Light) -> vec3f {
    let cosine = horizon_cosine(lit_cosine(surface, -sun.direction), sun.radius);
    return brdf(under_sun(surface, sun), v, -sun.direction, sun.radius) * sun.intensity * cosine;
}
