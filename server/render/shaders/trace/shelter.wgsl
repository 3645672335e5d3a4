// Ambient occlusion for `raytrace`: a short ray in the diffuse lobe, and one in the specular lobe.

// What a matte surface reflects of the panorama's suns, from one of them chosen by `choice`.
fn bounced_sunlight(at: HitPoint, albedo: vec3f, choice: f32) -> vec3f {
    if SUN_COUNT == 0u {
        return vec3f(0.0);
    }
    let sun = frame_block.suns[u32(choice * f32(SUN_COUNT))];
    let cosine = max(dot(at.point.normal, -sun.direction), 0.0);
    let blocker = intersect(Query(shadow_ray_from(at, -sun.direction), from_start(0.0), FAR_AWAY * f32(cosine > 0.0), false, false));
    return albedo / PI * sun.intensity * (cosine * f32(SUN_COUNT) * f32(blocker.instance == 0u));
}

fn shelter_along(ray: Ray, choice: f32) -> Shelter {
    let hit = intersect(Query(ray, from_start(0.0), frame.occlusion_distance, false, false));
    if hit.instance == 0u {
        return IN_THE_OPEN;
    }
    let at = hit_point(hit, ray.direction);
    let material = material_at(at.point.material);
    let color = saturate(base_color_at(material, at.point));
    let clear = select(0.0, material.transmission, uses(HAS_TRANSMISSION));
    let hidden = opacity_of(material, color.a) * (1.0 - clear) * occlusion_fade(hit.distance / frame.occlusion_distance);
    return Shelter(1.0 - hidden, (bounced_sky(color.rgb, at.point.normal) + bounced_sunlight(at, color.rgb, choice)) * hidden);
}

// For the diffuse lobe and for the specular one.
fn find_shelter(at: HitPoint, surface: Surface, v: vec3f, random: vec2f) -> array<Shelter, 2> {
    let axes = basis_around(surface.normal);
    let alpha = vec2f(alpha_from_roughness(surface.roughness));
    var direction = axes * sample_cosine(random);
    var found = array(IN_THE_OPEN, IN_THE_OPEN);
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        // A bent normal can send a ray into its own triangle.
        direction -= at.point.face_normal * (2.0 * min(dot(direction, at.point.face_normal), 0.0));
        found = array(found[1], shelter_along(shadow_ray_from(at, direction), fract(64.0 * random.x)));
        direction = reflect(-v, axes * sample_visible_normal(in_frame(axes, v), alpha, random));
        if SHADING != PBR || turn == 1u {
            break;
        }
    }
    if SHADING != PBR {
        return array(found[1], found[1]);
    }
    return found;
}
