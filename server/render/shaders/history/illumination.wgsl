// Averages a moving view's noisy illumination over its frames, so that the denoiser need hardly blur it.
// Schied et al., "Spatiotemporal Variance-Guided Filtering", 2017.

// In frames. It is resampled coarsely, so it blurs sooner than the picture does.
const LIGHT_MEMORY = 2.0;

fn old_illumination(pixel: vec2i) -> vec4f {
    return textureLoad(old_values, clamp(pixel, vec2i(0), vec2i(textureDimensions(old_values)) - 1), 0);
}

// Like its input, it gives a mean and the variance of that mean.
@fragment
fn carry_illumination(@builtin(position) position: vec4f) -> @location(0) vec4f {
    reprojection = reprojection_block;
    let pixel = vec2i(position.xy);
    let fresh = textureLoad(new_values, pixel, 0);
    if !IS_MOVING {
        return fresh;
    }
    let point = point_at(sample_uv(pixel), traced_depth(pixel));
    // As if the past had this frame's jitter: following that too would blur the light even where nothing moves.
    let past = past_samples(traced_normal(pixel), point, reprojection.jitter);
    let around = mat4x4f(
        old_illumination(past.corner), old_illumination(past.corner + vec2i(1, 0)),
        old_illumination(past.corner + vec2i(0, 1)), old_illumination(past.corner + 1),
    );
    let old = around * past.weights / max(dot(past.weights, vec4f(1.0)), 1e-30);
    let share = 1.0 / (1.0 + min(min(past.age, LIGHT_MEMORY), memory_for(point)));
    // Scaled down as gather_illumination() does it, which the filter's strengths were fitted to.
    let surprise = square(min(abs(luminance(fresh.rgb - old.rgb)), 1e15)) * (0.1 * share);
    let variance = square(1.0 - share) * old.a + square(share) * surprise;
    // Among pixels with a past, one without is mostly a thin face, which should not take on the light of all around it.
    let alone = vec4f(fresh.rgb, fresh.a * select(1.0, 0.2, reprojection.has_past != 0u));
    return select(vec4f(mix(old.rgb, fresh.rgb, share), variance), alone, share == 1.0);
}
