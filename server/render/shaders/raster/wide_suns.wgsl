// A wide sun's shadow is soft whatever the request's method. This is PCSS as in shadow_filters.wgsl, cut down to
// parallel light and counted in texels.

struct SunReceiver {
    layer: u32,
    place: vec2f,
    // Stored depths, which grow towards the light: its own, how that changes for each texel aside, and a blocker's least lead.
    depth: f32,
    slope: vec2f,
    bias: f32,
}

// How far in front of the receiver a blocker is, so many texels aside; 0 if there is none.
fn sun_gap(receiver: SunReceiver, offset: vec2f) -> f32 {
    let texel = clamp(floor(receiver.place + offset), vec2f(0.0), vec2f(shadows.map_size - 1.0));
    let stored = textureLoad(shadow_depths, vec2i(vec2f(texel.x, shadows.map_size - 1.0 - texel.y)), receiver.layer, 0).r;
    let gap = stored - receiver.depth;
    let own_surface = max(dot(texel + 0.5 - receiver.place, receiver.slope), 0.0);
    return select(0.0, gap, stored > 0.0 && gap > receiver.bias + own_surface);
}

fn turned_by_golden_angle(heading: vec2f) -> vec2f {
    let turn = on_circle(GOLDEN_ANGLE);
    return mat2x2f(turn, vec2f(-turn.y, turn.x)) * heading;
}

fn soft_shadow_of_sun(sun: u32, at: Shaded, slack: f32, samples: u32) -> f32 {
    let map = shadow_block.sun_maps[sun];
    if SHADOW_METHOD == NO_SHADOWS || map_is(map, NO_MAP) {
        return 1.0;
    }
    let axes = mat3x3f(map.x_axis, map.y_axis, map.z_axis);
    let point = (at.position - map.origin) * axes;
    let spread = frame_block.suns[sun].radius;
    let window = window_around(map, point, spread * point.z);
    let own = receiver_at(window, point, at.face_normal * axes, slack);
    let receiver = SunReceiver(
        window.layer, map_position(window, own.position), 1.0 - own.distance / window.far,
        own.slope.xy * (own.texel / window.far), own.bias / window.far,
    );
    let texels_a_gap = spread * window.far / own.texel;
    let order = order_in_block(vec2u(at.pixel) + vec2u(0u, frame.band_top));
    var heading = on_circle(TAU * order);

    var blockers = vec2f(0.0);
    for (var index = 0u; index < samples; index++) {
        let aside = (f32(index) + fract(7.0 * order)) / f32(samples) * (1.0 - receiver.depth) * texels_a_gap * f32(index > 0u);
        let gap = sun_gap(receiver, heading * aside);
        // Near blockers count most, and one whose own penumbra ends short of here not at all.
        blockers += select(vec2f(0.0), vec2f(gap, 1.0) / square(gap + 0.01), gap > 0.0 && aside <= 1.3 * gap * texels_a_gap + 1.0);
        heading = turned_by_golden_angle(heading);
    }
    let radius = max(blockers.x / max(blockers.y, 1e-30) * texels_a_gap, 1.0);
    var lit = 0.0;
    for (var index = 0u; index < samples; index++) {
        lit += f32(sun_gap(receiver, heading * radius * sqrt((f32(index) + fract(5.0 * order)) / f32(samples))) == 0.0);
        heading = turned_by_golden_angle(heading);
    }
    return select(lit / f32(samples), 1.0, blockers.y == 0.0);
}
