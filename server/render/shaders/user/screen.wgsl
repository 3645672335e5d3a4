// Runs a user's `mainImage` for one pixel.

@fragment
fn farlight_fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    // After one pixel has used up its budget, the others need not.
    if farlight_is_stopped != 0u {
        return vec4f(0.0);
    }
    farlight_read_inputs();
    farlight_read_uniforms();
    return farlight_output(mainImage(floor(pixel.xy) * vec2f(1.0, -1.0) + farlight_inputs.origin).rgb, false);
}
