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

// Light that shines through a leaf falls on its other side.
fn lit_side(at: Shaded, surface: Surface, l: vec3f) -> Shaded {
    var side = at;
    side.face_normal *= select(1.0, -1.0, shines_through(surface, l));
    side.smooth_normal *= select(1.0, -1.0, shines_through(surface, l));
    return side;
}

fn shadow_of(map: ShadowMap, light: Light, at: Shaded, incident: Incident) -> f32 {
    return shadow_within_pixel(map, light, at, terminator_slack(at, incident));
}

// The map holds only the glass in front of what the light sees first, and that is never glass itself.
fn tint_on(surface: Surface, map: ShadowMap, at: Shaded) -> vec3f {
    if !HAS_TINTS || uses(HAS_TRANSMISSION) {
        return vec3f(1.0);
    }
    return select(tint_at(map, at.position), vec3f(1.0), uses(IS_BLENDED) && surface.opacity < SOLID_ALPHA);
}

fn add_light(sum: DirectLight, index: u32, at: Shaded, surface: Surface, v: vec3f) -> DirectLight {
    let light = light_at(index);
    let incident = incident_light(light, at.position);
    let irradiance = incident.irradiance * horizon_cosine(lit_cosine(surface, incident.direction), incident.size);
    let is_left_out = SHADING == SHADOW && frame.debug_light >= 0 && u32(frame.debug_light) != index;
    if max_component(irradiance) <= 0.0 || is_left_out {
        return sum;
    }
    let map = map_at(index);
    let arriving = irradiance * shadow_of(map, light, lit_side(at, surface, incident.direction), incident) * tint_on(surface, map, at);
    return DirectLight(
        sum.reflected + arriving * brdf(surface, v, incident.direction, incident.size),
        sum.arriving + luminance(arriving),
        sum.unshadowed + luminance(irradiance),
    );
}

fn direct_light(at: Shaded, surface: Surface, v: vec3f) -> DirectLight {
    var sum: DirectLight;
    if HAS_ONE_LIGHT {
        return add_light(sum, 0u, at, surface, v);
    }
    if HAS_LAMPS {
        for (var index = 0u; index < frame.light_count; index++) {
            sum = add_light(sum, index, at, surface, v);
        }
    }
    return sum;
}

// The mean radiance around a point that gets `share` of a sun from surfaces out of sight. Their colour is unknown, and
// is taken to lie between its own and grey.
fn bounced_sun(sun: Light, albedo: vec3f, share: f32) -> vec3f {
    return sun.intensity * mix(albedo, vec3f(0.5), 0.5) * (share / PI);
}

// `found_share` has been worked out with the ambient occlusion: see `Spot`.
fn light_of_sun(sun: u32, at: Shaded, surface: Surface, v: vec3f, found_share: f32) -> vec3f {
    let light = frame_block.suns[sun];
    let map = shadow_block.sun_maps[sun];
    var share = found_share;
    let is_unfound = uses(HAS_TRANSLUCENCY | HAS_TRANSMISSION) || (uses(IS_BLENDED) && surface.opacity < SOLID_ALPHA);
    if !(HAS_OCCLUSION && is_wide(sun)) || is_unfound {
        share = shadow_of(map, light, lit_side(at, surface, -light.direction), incident_sun(light));
    }
    let bounced = bounced_sun(light, surface.albedo, found_share) * surface.albedo * ((1.0 - surface.metallic) * frame.occlusion_strength);
    return reflected_sun(surface, v, light) * share * tint_on(surface, map, at) + select(vec3f(0.0), bounced, HAS_OCCLUSION && !is_wide(sun));
}
