// Iridescence: light reflected from the top and the bottom of a thin film interferes, so some colours cancel.

// The reflectance at one wavelength, summed over all bounces within the film (Airy's formula).
// `top` and `bottom` are the signed amplitudes that the two boundaries reflect.
fn airy_reflectance(top: f32, bottom: vec3f, phase: vec3f) -> vec3f {
    let crossed = 2.0 * top * bottom * cos(phase);
    return (top * top + bottom * bottom + crossed) / (1.0 + top * top * bottom * bottom + crossed);
}

// The f0 that makes Schlick's formula give, at this angle, what a film over `base_f0` reflects.
fn thin_film_f0(base_f0: vec3f, film_ior: f32, nanometres: f32, n_dot_v: f32) -> vec3f {
    let cosine_inside = sqrt(1.0 - (1.0 - n_dot_v * n_dot_v) / square(film_ior));
    // At a triangle's edge a vertex colour can come out just below 0, which has no root.
    let base_amplitude = sqrt(clamp(base_f0, vec3f(0.0), vec3f(0.9999)));
    let base_ior = (1.0 + base_amplitude) / (1.0 - base_amplitude);
    let grazing = schlick_weight(n_dot_v);
    // A wave is turned over when it reflects off a denser medium.
    let top = -sqrt(mix(f0_from_ior(film_ior), 1.0, grazing));
    let bottom = (film_ior - base_ior) / (film_ior + base_ior);

    // Each colour channel is a band of wavelengths; averaging over it fades the fringes of thick films.
    let extra_path = 2.0 * film_ior * nanometres * cosine_inside;
    var reflectance = vec3f(0.0);
    for (var step = -1; step <= 1; step++) {
        reflectance += airy_reflectance(top, bottom, TAU * extra_path / (vec3f(612.0, 545.0, 455.0) + 22.0 * f32(step))) / 3.0;
    }
    return saturate((reflectance - grazing) / max(1.0 - grazing, 1e-3));
}
