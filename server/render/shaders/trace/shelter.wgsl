// Ambient occlusion for `raytrace`: a short ray in the diffuse lobe, and one in the specular lobe.

fn shelter_along(ray: Ray) -> Shelter {
    let hit = intersect(Query(ray, from_start(0.0), frame.occlusion_distance, false, false));
    let point = hit_point(hit, ray.direction).point;
    let material = material_at(point.material);
    let base_color = base_color_at(material, point);
    let clear = select(0.0, material.transmission, uses(HAS_TRANSMISSION));
    let solid = opacity_of(material, base_color.a) * (1.0 - clear) * occlusion_fade(hit.distance / frame.occlusion_distance);
    let hidden = select(0.0, solid, hit.instance != 0u);
    return Shelter(1.0 - hidden, select(vec3f(0.0), bounced_sky(saturate(base_color.rgb), point.normal) * hidden, hidden > 0.0));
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
        found = array(found[1], shelter_along(shadow_ray_from(at, direction)));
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
