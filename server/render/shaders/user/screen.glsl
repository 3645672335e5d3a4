// Runs a user's `mainImage` for one pixel.

void main() {
    // After one pixel has used up its budget, the others need not.
    if (farlight_is_stopped != 0u) return;
    vec4 farlight_result = vec4(0.0);
    mainImage(farlight_result, farlight_coordinates.xy);
    farlight_output(farlight_result.rgb, false);
}
