// The surfaces that ambient occlusion looks at, and the light of the environment that they bounce.

// Neighbouring pixels take other offsets, and are averaged afterwards.
const SUN_SAMPLES = 4u;
const BOUNCE_SAMPLES = 8u;

// For now it holds the albedo in place of light, and the radius of curvature in its last word.
fn guide_for(material: Material, seen: Seen) -> vec4u {
    let point = seen.point;
    let base_color = base_color_at(material, point);
    if uses(IS_MASKED | IS_BLENDED) && opacity_of(material, base_color.a) < SOLID_ALPHA {
        discard;
    }
    let depth = max(dot(seen.from_eye, frame.forward), 1e-30);
    let words = pack_spot(Spot(depth, as_seen(point.normal), as_seen(point.face_normal), saturate(base_color), vec2f(1.0)));
    return vec4u(words.xyz, bitcast<u32>(shaded_at(seen).curvature_radius));
}

@fragment
fn guide_fragment(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4u {
    let material = carried_material(fragment);
    return guide_for(material, seen_in(fragment, is_front));
}

// The share of a sun that reaches the point. Its normal is coarse, so blockers within `slack` are overlooked.
fn sun_share(sun: u32, at: Shaded, slack: f32) -> f32 {
    let light = frame_block.suns[sun];
    let all_slack = slack + terminator_slack(at, incident_sun(light));
    if is_wide(sun) {
        return soft_shadow_of_sun(sun, at, all_slack, SUN_SAMPLES);
    }
    return shadow_factor(shadow_block.sun_maps[sun], light, at, all_slack);
}

fn is_in_picture(position: vec3f) -> bool {
    let point = as_seen(position - frame.eye);
    let scale = pixels_a_unit(point.z, frame.picture_size);
    let pixel = point.xy * scale + 0.5 * frame.picture_size;
    let inside = clamp(pixel, vec2f(0.0), frame.picture_size - 1.0);
    let depth = bitcast<f32>(textureLoad(occlusion_spots, vec2i(inside), 0).x);
    return point.z > 0.0 && all(pixel == inside) && (point.z - depth) * scale < 4.0;
}

// The search finds only what the picture shows, and a room's walls are often lit by a floor that it does not. But all
// that the sun lights is in its map (Dachsbacher and Stamminger, "Reflective Shadow Maps", 2005). Each such point is
// taken to be white, and to face the sun.
fn sunlight_from_out_of_sight(sun: u32, at: Shaded) -> f32 {
    let map = shadow_block.sun_maps[sun];
    if SHADOW_METHOD == NO_SHADOWS || map_is(map, NO_MAP) {
        return 0.0;
    }
    let axes = mat3x3f(map.x_axis, map.y_axis, map.z_axis);
    let point = (at.position - map.origin) * axes;
    let window = window_around(map, point, frame.occlusion_distance);
    let order = order_in_block(vec2u(at.pixel));
    var sum = 0.0;
    for (var index = 0u; index < BOUNCE_SAMPLES; index++) {
        // In units of the occlusion's distance. Samples crowd towards the middle, so each stands for an area of 2π·aside.
        let aside = (f32(index) + fract(7.0 * order)) / f32(BOUNCE_SAMPLES);
        let heading = on_circle(f32(index) * GOLDEN_ANGLE + order * TAU);
        let seen = seen_towards(window, point + vec3f(heading * aside * frame.occlusion_distance, 0.0));
        let offset = (seen.xyz - point) / frame.occlusion_distance;
        let cosines = max(offset.z, 0.0) * max(dot(offset, at.smooth_normal * axes), 0.0);
        let share = min(2.0 * aside * cosines / (square(dot(offset, offset)) + 1e-12), 1.0) * occlusion_fade(length(offset));
        sum += select(0.0, share, seen.w > 0.0 && !is_in_picture(map.origin + axes * seen.xyz));
    }
    return sum / f32(BOUNCE_SAMPLES);
}

// The sun's light on a matte surface, and in `w` what `Spot` keeps of it.
fn sun_on_guide(sun: u32, at: Shaded, slack: f32, matte: Surface) -> vec4f {
    let share = sun_share(sun, at, slack);
    var light = vec4f(reflected_sun(matte, matte.normal, frame_block.suns[sun]) * share, share);
    if !is_wide(sun) {
        light.w = sunlight_from_out_of_sight(sun, at);
        light += vec4f(matte.albedo * bounced_sun(frame_block.suns[sun], matte.albedo, light.w), 0.0);
    }
    return light;
}

// A pass of its own lights each pixel once, however many triangles have touched it.
@fragment
fn light_guides(@builtin(position) pixel: vec4f) -> @location(0) vec4u {
    load_uniforms();
    let words = textureLoad(occlusion_spots, vec2i(pixel.xy), 0);
    let spot = unpack_spot(words);
    if spot.depth == 0.0 {
        discard;
    }
    let axes = mat3x3f(frame.right, -frame.up, frame.forward);
    let position = frame.eye + frame.forward * spot.depth + camera_aside(pixel.xy) * select(spot.depth, 1.0, IS_ORTHOGRAPHIC);
    let at = Shaded(position, axes * spot.face_normal, axes * spot.normal, bitcast<f32>(words.w), pixel.xy, mat2x3f());
    let slack = 1.5 / pixels_a_unit(spot.depth, frame.picture_size);

    var matte: Surface;
    matte.albedo = saturate(spot.light.rgb);
    matte.normal = at.smooth_normal;
    var suns: mat2x4f;
    if SUN_COUNT > 0u {
        suns[0] = sun_on_guide(0u, at, slack, matte);
    }
    if SUN_COUNT > 1u {
        suns[1] = sun_on_guide(1u, at, slack, matte);
    }
    let sunlight = suns[0].rgb + suns[1].rgb;
    let radiance = bounced_sky(matte.albedo, matte.normal) + sunlight;
    let light = vec4f(radiance / frame.environment_level, luminance(sunlight) / max(luminance(radiance), 1e-30));
    return vec4u(words.xy, pack_light(light), pack2x16unorm(vec2f(suns[0].w, suns[1].w)));
}
