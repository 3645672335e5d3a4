// The terms of the Cook-Torrance model. A surface is taken to be a landscape of tiny mirrors; only those whose normal
// is H, halfway between V and L, send light from L to V. α is the square of the roughness.

// Schlick-GGX masking instead of the height-correlated form.
override USES_SCHLICK_MASKING: bool = false;

// A perfect mirror's highlight would be infinitely small and bright.
const LEAST_ALPHA = 0.001;

fn alpha_from_roughness(roughness: f32) -> f32 {
    return max(roughness * roughness, LEAST_ALPHA);
}

// N·V. Interpolated and mapped normals can point away from the eye, and the terms below divide by this.
fn facing(n: vec3f, v: vec3f) -> f32 {
    return clamp(dot(n, v), 1e-4, 1.0);
}

// D: how many mirrors face H (Trowbridge and Reitz 1975; Walter et al. 2007). `h` is in the surface's own frame,
// and `alpha` holds the roughness along its first two axes.
fn distribution_ggx(h: vec3f, alpha: vec2f) -> f32 {
    let stretched = vec3f(h.xy / alpha, h.z);
    return 1.0 / (PI * alpha.x * alpha.y * square(dot(stretched, stretched)));
}

// cos θ · (1 + 2Λ), with Smith's Λ for GGX: it grows as mirrors hide each other from the direction `w`.
fn hiding(w: vec3f, alpha: vec2f) -> f32 {
    return length(vec3f(w.xy * alpha, w.z));
}

// G / (4 N·L N·V): the share of mirrors seen from both V and L, with the model's denominator folded in.
fn visibility_smith(v: vec3f, l: vec3f, alpha: vec2f) -> f32 {
    if USES_SCHLICK_MASKING {
        // Karis, "Real Shading in Unreal Engine 4", 2013.
        let k = sqrt(alpha.x * alpha.y) / 2.0;
        return 0.25 / (mix(v.z, 1.0, k) * mix(l.z, 1.0, k));
    }
    // Heitz, "Understanding the Masking-Shadowing Function in Microfacet-Based BRDFs", 2014.
    return 0.5 / (l.z * hiding(v, alpha) + v.z * hiding(l, alpha));
}

// F: how much each mirror reflects (Schlick 1994) is mix(f0, f90, this).
fn schlick_weight(v_dot_h: f32) -> f32 {
    let x = saturate(1.0 - v_dot_h);
    return square(x * x) * x;
}

// 0.04 for an index of 1.5.
fn f0_from_ior(ior: f32) -> f32 {
    return square((ior - 1.0) / (ior + 1.0));
}

// D·V for fibres that stand up from cloth: the distribution of Estevez and Kulla (2017) with the visibility of
// Neubelt and Pettineo (2013).
fn sheen_lobe(n_dot_v: f32, n_dot_l: f32, n_dot_h: f32, roughness: f32) -> f32 {
    // Smoother sheen is a rim too thin to sample.
    let inverse_alpha = 1.0 / square(max(roughness, 0.1));
    let sine_squared = max(1.0 - n_dot_h * n_dot_h, 1e-6);
    let distribution = (2.0 + inverse_alpha) * pow(sine_squared, 0.5 * inverse_alpha) / TAU;
    return distribution / (4.0 * (n_dot_l + n_dot_v - n_dot_l * n_dot_v));
}

// Picks a mirror's normal in proportion to how much of it is seen from `v`.
// Dupuy and Benyoub, "Sampling Visible GGX Normals with Spherical Caps", 2023.
fn sample_visible_normal(v: vec3f, alpha: vec2f, random: vec2f) -> vec3f {
    let stretched = normalize(vec3f(v.xy * alpha, v.z));
    let z = (1.0 - random.y) * (1.0 + stretched.z) - stretched.z;
    let halfway = vec3f(on_circle(TAU * random.x) * sqrt(saturate(1.0 - z * z)), z) + stretched;
    return normalize(vec3f(halfway.xy * alpha, max(halfway.z, 1e-7)));
}

// The density, over directions, of `v` reflected in a normal `h` that was picked as above.
fn reflection_density(v: vec3f, h: vec3f, alpha: vec2f) -> f32 {
    return distribution_ggx(h, alpha) / (2.0 * (v.z + hiding(v, alpha)));
}
