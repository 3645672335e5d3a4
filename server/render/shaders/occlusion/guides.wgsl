// The surfaces that ambient occlusion looks at, with the light of the environment that they bounce.

// Neighbouring pixels take other offsets, and are averaged afterwards.
const SUN_SAMPLES = 5u;

// The share of a sun that reaches the point.
fn sun_share(sun: u32, at: Shaded) -> f32 {
    if is_wide(sun) {
        return soft_shadow_of_sun(sun, at, SUN_SAMPLES);
    }
    let light = frame_block.suns[sun];
    return shadow_factor(shadow_block.sun_maps[sun], light, at, terminator_slack(at, incident_sun(light)));
}

fn guide_for(material: Material, seen: Seen) -> vec4u {
    let point = seen.point;
    let base_color = base_color_at(material, point);
    if uses(IS_MASKED | IS_BLENDED) && opacity_of(material, base_color.a) < 0.5 {
        discard;
    }
    var matte: Surface;
    matte.albedo = saturate(base_color.rgb);
    matte.normal = point.normal;
    var shares = vec2f(1.0);
    var sunlight = vec3f(0.0);
    if SUN_COUNT > 0u {
        shares.x = sun_share(0u, shaded_at(seen));
        sunlight += reflected_sun(matte, point.normal, frame_block.suns[0]) * shares.x;
    }
    if SUN_COUNT > 1u {
        shares.y = sun_share(1u, shaded_at(seen));
        sunlight += reflected_sun(matte, point.normal, frame_block.suns[1]) * shares.y;
    }
    let radiance = bounced_sky(matte.albedo, point.normal) + sunlight;
    let light = vec4f(radiance / frame.environment_level, luminance(sunlight) / max(luminance(radiance), 1e-30));
    return pack_spot(Spot(max(dot(seen.from_eye, frame.forward), 1e-30), as_seen(point.normal), as_seen(point.face_normal), light, shares));
}

@fragment
fn guide_fragment(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4u {
    let material = carried_material(fragment);
    return guide_for(material, seen_in(fragment, is_front));
}
