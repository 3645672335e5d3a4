// Tabulates how much light the lobes reflect in all, for each N·V (across, by its square root) and roughness (down).

const TABLE_SIZE = 32.0;
const SAMPLES = 1024u;

@fragment
fn lobe_albedos(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let at = floor(pixel.xy) / (TABLE_SIZE - 1.0);
    // A GPU's division may put the last column just above 1, where the root below would be NaN.
    let n_dot_v = clamp(at.x * at.x, 1e-4, 1.0);
    let v = vec3f(sqrt(1.0 - n_dot_v * n_dot_v), 0.0, n_dot_v);
    let alpha = vec2f(alpha_from_roughness(at.y));
    var sum = vec3f(0.0);
    for (var index = 0u; index < SAMPLES; index++) {
        let random = hammersley(index, SAMPLES);
        let h = sample_visible_normal(v, alpha, random);
        let l = reflect(-v, h);
        if l.z > 0.0 {
            let reflected = distribution_ggx(h, alpha) * visibility_smith(v, l, alpha) * l.z / reflection_density(v, h, alpha);
            let grazing = schlick_weight(dot(v, h));
            sum += vec3f(1.0 - grazing, grazing, 0.0) * reflected;
        }
        // Sheen lies along the horizon, so its directions are spread evenly over the hemisphere instead.
        let even = vec3f(on_circle(TAU * random.x) * sqrt(1.0 - random.y * random.y), random.y);
        sum.z += sheen_lobe(v.z, even.z, normalize(v + even).z, at.y) * even.z * TAU;
    }
    return vec4f(sum / f32(SAMPLES), 1.0);
}
