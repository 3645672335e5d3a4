// Next-event estimation, second part: shadow rays from a point of a path to the lights.

// Only `pathtrace` gathers light from the environment and from emitters with rays.
override IS_PATH_TRACER: bool = true;
override HAS_GROUND: bool = false;

// Layers of foliage or glass that a ray goes through before it is taken to be blocked.
const MOST_LAYERS = 32u;

// The share of light that gets along a shadow ray. Glass bends light, and no straight ray could find a lamp through
// it; so for lamps it only tints. Other light reaches through glass by scattered rays, as true caustics.
fn light_along(ray: Ray, distance: f32, is_lamp: bool) -> vec3f {
    var query = Query(ray, from_start(0.0), distance, false, true);
    var passing = vec3f(1.0);
    var layers = 0u;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        let hit = intersect(query);
        if !uses(SEE_THROUGH) {
            return vec3f(f32(hit.instance == 0u));
        }
        if hit.instance != 0u {
            passing *= select(passing_layer(hit, ray.direction, hit.distance - query.after.distance, is_lamp), vec3f(0.0), hit.is_solid || layers == MOST_LAYERS);
        }
        query.after = hit;
        layers++;
        if hit.instance == 0u || max_component(passing) == 0.0 {
            break;
        }
    }
    return passing;
}

// `path` is how far the ray has come since the face before.
fn passing_layer(hit: Hit, direction: vec3f, path: f32, is_lamp: bool) -> vec3f {
    let point = hit_point(hit, direction).point;
    var material = material_at(point.material);
    material.transmission *= f32(is_lamp);
    return light_through(material, point, direction, select(path, 0.0, point.is_front));
}

// A point of a path, ready to be lit.
struct Vertex {
    at: HitPoint,
    surface: Surface,
    lobes: Lobes,
    // Towards where the path came from.
    v: vec3f,
    // Every light gets a shadow ray. Deeper in a path one ray, to a light chosen by its promise, is enough.
    is_thorough: bool,
    is_ground: bool,
    // How much of the specular and the clearcoat lobe `raytrace` follows with a ray.
    mirrored: vec2f,
}

struct Gathered {
    // From lamps of no size, when all are tested: this part has no noise.
    exact: vec3f,
    noisy: vec3f,
    // The luminance that would have been reflected if nothing were in the way.
    unshadowed: f32,
}

// `pathtrace` finds the panorama's suns with the rest of it. Only the ground needs them apart.
fn sampled_suns() -> u32 {
    return select(0u, SUN_COUNT, !IS_PATH_TRACER || (HAS_GROUND && !HAS_SOFT_GROUND));
}

// Lamps come first, then suns, the environment and the emitters.
fn source_count() -> u32 {
    return frame.light_count + sampled_suns() + u32(samples_environment()) + u32(HAS_EMITTERS);
}

// A uniform environment is found best by the scattered rays alone. The ground sends none, and needs it sampled.
fn samples_environment() -> bool {
    return HAS_SOFT_GROUND || (HAS_ENVIRONMENT && (HAS_GROUND || (IS_PATH_TRACER && HAS_PANORAMA)));
}

fn sample_surroundings(vertex: Vertex, random: vec2f) -> LightSample {
    if HAS_GROUND && vertex.is_ground {
        // Every direction counts alike, so that the ground's shade has little noise.
        let direction = basis_around(vertex.surface.normal) * sample_cosine(random);
        let radiance = select(diffuse_radiance(vertex.surface.normal), vec3f(1.0), HAS_SOFT_GROUND);
        return LightSample(direction, FAR_AWAY, radiance * (PI / max(direction.y, 1e-6)), 0.0, 0.0);
    }
    if IS_PATH_TRACER && HAS_PANORAMA {
        return sample_environment(random);
    }
    return LightSample(vertex.surface.normal, 0.0, vec3f(0.0), 0.0, 0.0);
}

// What a sample would add, if it is not in shadow.
fn contribution(vertex: Vertex, sample: LightSample) -> vec3f {
    let cosine = max(lit_cosine(vertex.surface, sample.direction), 0.0);
    var share = 1.0;
    if HAS_EMITTERS || (IS_PATH_TRACER && HAS_PANORAMA) {
        let scattered = scatter_density(vertex.surface, vertex.lobes, vertex.v, sample.direction);
        share = select(mis_weight(sample.density, scattered), 1.0, sample.density == 0.0);
    }
    return brdf(vertex.surface, vertex.v, sample.direction, sample.size) * sample.weight * (cosine * share);
}

// A wide sun is in what mirrors' rays find, and must not be counted twice.
fn vertex_under_sun(vertex: Vertex, sun: Light) -> Vertex {
    var dulled = vertex;
    let left = 1.0 - vertex.mirrored * f32(sun.first_level > 0.0);
    dulled.surface = under_sun(vertex.surface, sun);
    dulled.surface.specular_gain *= left.x;
    dulled.surface.clearcoat_gain *= left.y;
    return dulled;
}

fn gather_light(vertex: Vertex, random: ptr<function, Random>) -> Gathered {
    var gathered: Gathered;
    if LIGHT_KINDS == 0u && !samples_environment() && !HAS_EMITTERS {
        return gathered;
    }
    let position = vertex.at.point.position;
    var others: array<LightSample, 2>;
    if samples_environment() {
        others[0] = sample_surroundings(vertex, random_pair(random));
    }
    if HAS_EMITTERS {
        others[1] = sample_emitter(position, random_pair(random));
        others[1].weight *= f32(!vertex.is_ground);
    }
    let has_one_source = HAS_ONE_LIGHT && sampled_suns() == 0u && !samples_environment() && !HAS_EMITTERS;
    let count = source_count();
    let lamp_count = frame.light_count + sampled_suns();
    var on_lamp = vec2f(0.0);
    if HAS_ROUND_LIGHTS {
        on_lamp = random_pair(random);
    }
    var choice = 0.0;
    if !has_one_source {
        choice = random_pair(random).x;
    }

    var source = 0u;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        // Keeps one of the sources seen, each with a chance in proportion to its contribution (reservoir sampling).
        var chosen: LightSample;
        var light = vec3f(0.0);
        var total = 0.0;
        var is_lamp = false;
        var casts_shadows = true;
        for (var turn = 0u; turn < MOST_TURNS; turn++) {
            var lamp = light_at(min(source, MAX_LIGHTS - 1u));
            var lit = vertex;
            let is_sun = sampled_suns() > 0u && source >= frame.light_count && source < lamp_count;
            if is_sun {
                lamp = frame_block.suns[source - frame.light_count];
                lit = vertex_under_sun(vertex, lamp);
            }
            var sample = others[1];
            if LIGHT_KINDS != 0u && (has_one_source || source < lamp_count) {
                sample = sample_lamp(lamp, position, on_lamp);
                sample.weight *= f32(select(!is_sun || !IS_PATH_TRACER, !HAS_SOFT_GROUND, vertex.is_ground));
            } else if samples_environment() && source == lamp_count {
                sample = others[0];
            }
            let is_left_out = SHADING == SHADOW && frame.debug_light >= 0 && u32(frame.debug_light) != source;
            let candidate = contribution(lit, sample) * f32(!is_left_out);
            total += luminance(candidate);
            let chance = luminance(candidate) / max(total, 1e-30);
            if choice < chance {
                chosen = sample;
                light = candidate / luminance(candidate);
                is_lamp = source < lamp_count;
                casts_shadows = !is_lamp || lamp.casts_shadows != 0u;
            }
            // What is left of the random number is as good as a new one.
            choice = min(select((choice - chance) / (1.0 - chance), choice / chance, choice < chance), 0.999999);
            source++;
            if has_one_source || vertex.is_thorough || source == count {
                break;
            }
        }
        light *= total;
        gathered.unshadowed += total;
        if total > 0.0 && casts_shadows {
            var ray = shadow_ray_from(vertex.at, chosen.direction);
            if shines_through(vertex.surface, chosen.direction) {
                ray = ray_from(vertex.at, chosen.direction);
            }
            light *= light_along(ray, chosen.distance - distance(ray.origin, position), is_lamp);
        }
        let is_exact = is_lamp && chosen.size == 0.0 && vertex.is_thorough;
        gathered.exact += select(vec3f(0.0), light, is_exact);
        gathered.noisy += select(light, vec3f(0.0), is_exact);
        if has_one_source || source == count {
            break;
        }
    }
    return gathered;
}
