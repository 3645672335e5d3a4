// Chooses the direction in which a path goes on, in proportion to how much light would come from it.

// The chance of sampling each lobe. They add up to 1.
struct Lobes {
    diffuse: f32,
    specular: f32,
    clearcoat: f32,
    transmission: f32,
}

fn lobe_chances(surface: Surface, v: vec3f, is_front: bool) -> Lobes {
    if SHADING != PBR {
        return Lobes(1.0, 0.0, 0.0, 0.0);
    }
    let coat = clearcoat_fresnel(surface, v);
    let brightest = mix(max_component(surface.albedo), max_component(surface.translucent_color), surface.translucency);
    let diffuse = brightest * body_share(surface) * (1.0 - surface.transmission) + max_component(surface.sheen_color);
    let passing = passing_share(surface, v) * max_component(surface.albedo);
    let energies = max(vec4f(diffuse * (1.0 - coat), max_component(specular_albedo(surface)) * (1.0 - coat), coat, passing), vec4f(0.0));
    // The square root gives faint lobes more than their share, since what they reflect is often far brighter. Glass
    // gets less of that, and from inside none: a ray may meet it dozens of times, and the weights would multiply.
    let shares = mix(sqrt(energies), energies, select(surface.transmission, 0.8 * passing, is_front));
    let chances = shares / max(dot(shares, vec4f(1.0)), 1e-20);
    return Lobes(chances.x, chances.y, chances.z, chances.w);
}

fn ggx_density(axes: mat3x3f, alpha: vec2f, v: vec3f, l: vec3f) -> f32 {
    let local_v = in_frame(axes, v);
    return reflection_density(local_v, normalize(local_v + in_frame(axes, l)), alpha);
}

// Of the diffuse lobe's samples, the share that goes through to the other side. Sheen always needs some in front.
fn chance_of_through(surface: Surface) -> f32 {
    return select(0.0, 0.9 * surface.translucency, SHADING == PBR && uses(HAS_TRANSLUCENCY));
}

// The density with which scatter() reflects towards `l`, over all lobes.
fn scatter_density(surface: Surface, lobes: Lobes, v: vec3f, l: vec3f) -> f32 {
    let through = chance_of_through(surface);
    var density = lobes.diffuse * (1.0 - through) * max(dot(surface.normal, l), 0.0) / PI;
    if SHADING == PBR {
        density += lobes.specular * ggx_density(surface_frame(surface), surface_alpha(surface), v, l);
    }
    if SHADING == PBR && uses(HAS_CLEARCOAT) {
        let alpha = vec2f(alpha_from_roughness(surface.clearcoat_roughness));
        density += lobes.clearcoat * ggx_density(basis_around(surface.clearcoat_normal), alpha, v, l);
    }
    return select(density, lobes.diffuse * through * lit_cosine(surface, l) / PI, shines_through(surface, l));
}

struct Scattering {
    direction: vec3f,
    // BSDF × cosine / density.
    weight: vec3f,
    // 0 for light that passes through, which no other strategy samples.
    density: f32,
    // It spreads widely: nothing sharp can be seen along it.
    is_blurred: bool,
    is_transmitted: bool,
}

// `eta` is the index of refraction on V's side over that on the other. It is ignored unless `is_solid`.
fn transmit(surface: Surface, v: vec3f, h: vec3f, eta: f32, is_solid: bool, random: f32) -> vec3f {
    let reflected = reflect(-v, h);
    if !is_solid {
        // Both sides of a thin wall bend the light, and only the blur remains.
        return reflect(reflected, surface.normal);
    }
    let cosine = dot(v, h);
    let refracted_sine_squared = eta * eta * (1.0 - cosine * cosine);
    // Schlick's formula wants the angle in the thinner medium. From inside, more is reflected than the specular lobe
    // has accounted for: everything, past the critical angle.
    let outside = schlick_weight(sqrt(max(1.0 - refracted_sine_squared, 0.0)));
    let turned_back = (outside - schlick_weight(cosine)) / max(1.0 - schlick_weight(cosine), 1e-6);
    return select(refract(-v, h, eta), reflected, refracted_sine_squared >= 1.0 || random < turned_back);
}

fn scatter(surface: Surface, lobes: Lobes, v: vec3f, eta: f32, is_solid: bool, random: ptr<function, Random>) -> Scattering {
    let point = random_pair(random);
    var result = Scattering(basis_around(surface.normal) * sample_cosine(point), surface.albedo, 0.0, true, false);
    if SHADING != PBR {
        result.density = scatter_density(surface, lobes, v, result.direction);
        return result;
    }
    let choice = random_pair(random);
    let is_coat = uses(HAS_CLEARCOAT) && choice.x < lobes.clearcoat;
    let is_diffuse = !is_coat && choice.x < lobes.clearcoat + lobes.diffuse;
    result.is_transmitted = uses(HAS_TRANSMISSION) && choice.x >= 1.0 - lobes.transmission;
    var axes = surface_frame(surface);
    var alpha = surface_alpha(surface);
    if is_coat {
        axes = basis_around(surface.clearcoat_normal);
        alpha = vec2f(alpha_from_roughness(surface.clearcoat_roughness));
    }
    let h = axes * sample_visible_normal(in_frame(axes, v), alpha, point);
    result.is_blurred = is_diffuse || alpha.y > 0.04;
    if result.is_transmitted {
        result.direction = transmit(surface, v, h, eta, is_solid, choice.y);
        // A solid is crossed twice, and tints the light once in all. Light that is turned back is not tinted.
        let is_through = dot(result.direction, surface.normal) < 0.0;
        let tint = select(surface.albedo, select(vec3f(1.0), sqrt(surface.albedo), is_through), is_solid);
        result.weight = tint * (passing_share(surface, v) / lobes.transmission);
        return result;
    }
    result.direction = select(reflect(-v, h), result.direction * select(1.0, -1.0, choice.y < chance_of_through(surface)), is_diffuse);
    result.density = scatter_density(surface, lobes, v, result.direction);
    // A mirror's ray that dips below the surface is lost, and does not shine through.
    let cosine = max(select(dot(surface.normal, result.direction), lit_cosine(surface, result.direction), is_diffuse), 0.0);
    result.weight = brdf(surface, v, result.direction, 0.0) * (cosine / max(result.density, 1e-30));
    return result;
}
