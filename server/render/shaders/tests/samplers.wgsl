// For the chi-square tests: counts where each sampler's points fall, and integrates its density over the same bins.

const BINS = vec2u(16u, 16u);
const STEPS_IN_BIN = 24u;

override SAMPLER: u32 = 0u;

const COSINE_SAMPLER = 0u;
const CONE_SAMPLER = 1u;
const DISC_SAMPLER = 2u;
const TRIANGLE_SAMPLER = 3u;
const ENVIRONMENT_SAMPLER = 4u;
const EMITTER_SAMPLER = 5u;
// From here on, scatter() with different surfaces.
const FIRST_SURFACE = 6u;

const CONE_SINE = 0.8660254;
const TEST_VIEW = vec3f(0.6, 0.0, 0.8);

fn test_surface() -> Surface {
    let variant = SAMPLER - FIRST_SURFACE;
    var surface: Surface;
    surface.albedo = vec3f(0.5);
    surface.normal = vec3f(0.0, 0.0, 1.0);
    surface.clearcoat_normal = surface.normal;
    surface.grain = vec3f(0.6, 0.8, 0.0);
    surface.metallic = f32(variant >= 1u && variant <= 2u);
    surface.roughness = select(0.5, 0.9, variant == 1u);
    surface.anisotropy = select(0.0, 0.7, variant == 2u);
    surface.clearcoat = f32(variant == 3u);
    surface.clearcoat_roughness = 0.4;
    surface.f0 = vec3f(mix(0.04, 0.9, surface.metallic));
    surface.f90 = 1.0;
    surface.specular_gain = vec3f(1.0);
    surface.clearcoat_gain = 1.0;
    surface.albedos = vec3f(0.9, 0.02, 0.0);
    return surface;
}

// Directions are binned by angle about Z and by Z, in which equal areas are equal solid angles.
fn square_from_direction(direction: vec3f) -> vec2f {
    return vec2f(atan2(direction.y, direction.x) / TAU + 0.5, direction.z * 0.5 + 0.5);
}

fn sampled_point(index: u32) -> vec2f {
    // A seed of its own makes each sample independent, as the test assumes.
    var random = random_for(hash(index), 0u);
    let pair = random_pair(&random);
    switch SAMPLER {
        case COSINE_SAMPLER: { return square_from_direction(sample_cosine(pair)); }
        case CONE_SAMPLER: { return square_from_direction(sample_cone(CONE_SINE, pair)); }
        case DISC_SAMPLER: { return sample_disc(pair) * 0.5 + 0.5; }
        case TRIANGLE_SAMPLER: { return sample_triangle(pair); }
        case ENVIRONMENT_SAMPLER: { return square_from_direction(sample_environment(pair).direction); }
        case EMITTER_SAMPLER: { return square_from_direction(sample_emitter(vec3f(0.0), pair).direction); }
        default: {
            let surface = test_surface();
            return square_from_direction(scatter(surface, lobe_chances(surface, TEST_VIEW, true), TEST_VIEW, 1.0, false, &random).direction);
        }
    }
}

// Over the unit square.
fn density_at(point: vec2f) -> f32 {
    let z = point.y * 2.0 - 1.0;
    let direction = vec3f(on_circle((point.x - 0.5) * TAU) * sqrt(1.0 - z * z), z);
    switch SAMPLER {
        case COSINE_SAMPLER: { return 4.0 * max(z, 0.0); }
        case CONE_SAMPLER: { return select(0.0, 4.0, z > 0.5); }
        case DISC_SAMPLER: { return select(0.0, 4.0 / PI, length(point - 0.5) < 0.5); }
        case TRIANGLE_SAMPLER: { return 1.0 - sign(round((point.x + point.y - 1.0) * 1e4)); }
        case ENVIRONMENT_SAMPLER: { return 4.0 * PI * environment_density(direction); }
        case EMITTER_SAMPLER: {
            let hit = intersect(Query(Ray(vec3f(0.0), direction), from_start(0.0), FAR_AWAY, false, false));
            let at = hit_point(hit, direction).point;
            return select(4.0 * PI * emitter_density(material_at(at.material), at, direction, hit.distance), 0.0, hit.instance == 0u);
        }
        default: {
            // What falls below the horizon is dropped by the path, and pooled by the test.
            let surface = test_surface();
            return select(0.0, 4.0 * PI * scatter_density(surface, lobe_chances(surface, TEST_VIEW, true), TEST_VIEW, direction), z > 0.0);
        }
    }
}

// Writes a sampled point, and the density at one point of a fine grid.
@compute @workgroup_size(64)
fn test_sampler(@builtin(global_invocation_id) id: vec3u) {
    load_tracing();
    let side = BINS.x * STEPS_IN_BIN;
    let on_grid = (vec2f(vec2u(id.x % side, id.x / side)) + 0.5) / f32(side);
    light_sums[id.x] = vec4f(sampled_point(id.x), density_at(on_grid), 0.0);
}
