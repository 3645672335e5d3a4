// Reads the ambient occlusion at a point of a mesh. Since it goes by the point and not by its pixel, all bands, samples
// and places on the lens find the same.

@group(2) @binding(4) var occlusion_spots: texture_storage_2d_array<rgba32uint, read>;

struct Occlusion {
    shelter: Shelter,
    sun_shares: vec2f,
}

fn occlusion_at(from_eye: vec3f, face_normal: vec3f) -> Occlusion {
    if !HAS_OCCLUSION {
        return Occlusion(IN_THE_OPEN, vec2f(1.0));
    }
    let size = vec2f(textureDimensions(occlusion_spots));
    let point = as_seen(from_eye);
    let origin = Origin(point.xy * pixels_a_unit(point.z, size), point.z, pixels_a_unit(point.z, size));
    let place = origin.pixel + 0.5 * size - 0.5;
    let normal = as_seen(face_normal);

    // Glass and thin veils are not among the spots, and stay in the open.
    var total = select(1e-30, 0.02, uses(IS_BLENDED | HAS_TRANSMISSION));
    var light = vec4f(0.0, 0.0, 0.0, total);
    var sun_shares = vec2f(vec2(is_wide(0u), is_wide(1u))) * total;
    // Bilinearly, among those of the four nearest that lie in the face's plane.
    for (var corner = 0u; corner < 4u; corner++) {
        let pixel = clamp(floor(place) + vec2f(f32(corner & 1u), f32(corner >> 1u)), vec2f(0.0), size - 1.0);
        let spot = unpack_spot(textureLoad(occlusion_spots, vec2i(pixel), 0));
        let nearness = saturate(1.0 - abs(pixel - place)) + 0.02;
        let off_plane = min(square(dot(offset_to(origin, pixel - place, spot.depth), normal)), 1e8);
        // Two faces of a crease both lie near the plane.
        let alike = square(saturate(dot(spot.face_normal, normal))) + 0.01;
        let weight = select(0.0, nearness.x * nearness.y * alike / square(1.0 + 4.0 * off_plane), spot.depth > 0.0);
        light += spot.light * weight;
        sun_shares += spot.sun_shares * weight;
        total += weight;
    }
    return Occlusion(Shelter(light.w / total, light.rgb / total * frame.environment_level), sun_shares / total);
}

// A smooth surface that is seen head-on mirrors what lies in the open, even from within a crease.
// Lagarde and de Rousiers, "Moving Frostbite to Physically Based Rendering", 2014.
fn specular_shelter(diffuse: Shelter, surface: Surface, v: vec3f) -> Shelter {
    let sharpness = exp2(-16.0 * alpha_from_roughness(surface.roughness) - 1.0);
    let open = saturate(pow(facing(surface.normal, v) + diffuse.open, sharpness) - 1.0 + diffuse.open);
    return Shelter(open, diffuse.bounced * ((1.0 - open) / max(1.0 - diffuse.open, 1e-3)));
}
