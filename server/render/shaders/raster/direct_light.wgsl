// The sum over all lights: colour = Σ visibility × BRDF × irradiance.

// The point being lit, as shadow maps need it.
struct Shaded {
    position: vec3f,
    face_normal: vec3f,
    smooth_normal: vec3f,
    // Of the curved surface that the smooth normals describe.
    curvature_radius: f32,
    pixel: vec2f,
    // Along the surface, to the next pixel across and down.
    steps: mat2x3f,
}

struct DirectLight {
    reflected: vec3f,
    // The light that arrives, and that would arrive if nothing were in the way.
    arriving: f32,
    unshadowed: f32,
}

// Near the edge of the lit side, a flat face can point away from a light that its smooth normal still sees. Its
// neighbours would shade it, and the facets would show; so blockers as near as those neighbours are overlooked.
fn terminator_slack(at: Shaded, incident: Incident) -> f32 {
    let face_cosine = dot(at.face_normal, incident.direction);
    let smooth_cosine = dot(at.smooth_normal, incident.direction) + incident.size;
    return select(0.0, 2.0 * at.curvature_radius * (smooth_cosine - face_cosine), face_cosine < 0.0 && smooth_cosine > 0.0);
}

fn add_light(sum: DirectLight, index: u32, at: Shaded, surface: Surface, v: vec3f) -> DirectLight {
    let light = light_at(index);
    let incident = incident_light(light, at.position);
    let irradiance = incident.irradiance * horizon_cosine(dot(surface.normal, incident.direction), incident.size);
    let is_left_out = SHADING == SHADOW && frame.debug_light >= 0 && u32(frame.debug_light) != index;
    if max_component(irradiance) <= 0.0 || is_left_out {
        return sum;
    }
    let slack = terminator_slack(at, incident);
    let visibility = shadow_within_pixel(map_at(index), light, at, slack);
    return DirectLight(
        sum.reflected + visibility * irradiance * brdf(surface, v, incident.direction, incident.size),
        sum.arriving + visibility * luminance(irradiance),
        sum.unshadowed + luminance(irradiance),
    );
}

fn direct_light(at: Shaded, surface: Surface, v: vec3f) -> DirectLight {
    var sum: DirectLight;
    if HAS_ONE_LIGHT {
        return add_light(sum, 0u, at, surface, v);
    }
    if LIGHT_KINDS != 0u {
        for (var index = 0u; index < frame.light_count; index++) {
            sum = add_light(sum, index, at, surface, v);
        }
    }
    return sum;
}
