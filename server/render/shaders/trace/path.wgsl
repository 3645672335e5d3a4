// Follows one path from the camera. `pathtrace` scatters it at every surface (Kajiya 1986); `raytrace` goes on only
// at mirrors and glass (Whitted 1980), and takes the environment's light blurred, as the rasteriser does.

// Crossings of glass, and reflections within it, do not count as bounces. A ray that is still caught in a glass wall
// after this many is let go to the environment, or the glass would look black.
const MOST_CROSSINGS = 24u;
// After a glossy and after a diffuse bounce, surfaces are at least this rough: a sharp caustic would show only as sparks.
const ROUGHNESS_AFTER_BLUR = vec2f(0.25, 0.55);
// `raytrace` mirrors surfaces up to the first roughness, and fades to the blurred environment by the second.
const MIRROR_ROUGHNESS = vec2f(0.25, 0.45);

// As a share of the environment's mean.
const DIM_LIGHT = 0.1;
// In multiples of white.
const HIGHLIGHT = 8.0;

// The same for a whole tile: the order of its first bounces, and the length of its run of samples less 1.
var<private> tile_order: u32;
var<private> run_mask: u32;

// What a path adds to its pixel.
struct Sample {
    // Light with no noise in it, which the denoiser leaves alone.
    exact: vec3f,
    noisy: vec3f,
    coverage: f32,
    // The denoiser's guides, from the first surface that is not a mirror.
    albedo: vec3f,
    // The first surface under the panorama if nothing cast shadows, in units of a dim, even light.
    sky_light: vec3f,
    normal: vec3f,
    depth: f32,
    // The luminance of the noisy light's part that came by way of further surfaces.
    bounced: f32,
}

struct Path {
    ray: Ray,
    // The share of light from here that reaches the camera.
    throughput: vec3f,
    // With which the ray was scattered; 0 if light sampling could not have found its direction.
    density: f32,
    // Of the glass that the ray is in.
    absorption: vec3f,
    // Once glass has split its colours it carries only one, from -1.5 for deep red to 1.5 for deep blue.
    hue: f32,
    is_split: bool,
    bounces: u32,
    crossings: u32,
    is_first: bool,
    // It has only gone through glass, so it would see the background rather than the environment.
    sees_background: bool,
    // Above 0 once a reflection has blurred it.
    least_roughness: f32,
    // Nothing has blurred it, not even rough glass.
    is_sharp: bool,
    needs_guides: bool,
    keeps_normal: bool,
}

// The nearest surface that is really there: where a material has holes, the ray goes on.
fn find_surface(path: Path, random: ptr<function, Random>) -> Hit {
    let near = select(0.0, frame.near / dot(path.ray.direction, frame.forward), path.is_first);
    var query = Query(path.ray, from_start(near), select(FAR_AWAY, 0.0, path.crossings > MOST_CROSSINGS), path.is_first, false);
    if !uses(IS_MASKED | IS_BLENDED) {
        return intersect(query);
    }
    var chance = select(0.4999, random_pair(random).x, can_blend());
    var layers = 0u;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        query.after = intersect(query);
        let point = hit_point(query.after, path.ray.direction).point;
        let material = material_at(point.material);
        let opacity = opacity_of(material, base_color_at(material, point).a);
        layers++;
        if query.after.instance == 0u || chance < opacity || layers == MOST_LAYERS {
            break;
        }
        // Rounded up to 1, it would pass an opaque layer and then be 0 / 0.
        chance = select(chance, min((chance - opacity) / (1.0 - opacity), 0.99999994), can_blend());
    }
    return query.after;
}

// To the denoiser a small highlight looks like a stray spark. So the part of it that is far above white counts as exact.
fn add_noisy_light(sample: ptr<function, Sample>, light: vec3f, may_be_highlight: bool) {
    let kept = select(0.0, saturate(1.0 - HIGHLIGHT / max(max_component(light), 1e-30)), IS_DENOISED && may_be_highlight);
    sample.exact += light * kept;
    sample.noisy += light * (1.0 - kept);
}

fn add_light(sample: ptr<function, Sample>, path: Path, light: vec3f) {
    sample.exact += select(vec3f(0.0), light * frame.exposure, path.is_first);
    add_noisy_light(sample, select(path.throughput * light * frame.exposure, vec3f(0.0), path.is_first), path.is_sharp);
    sample.bounced += luminance(path.throughput * light) * frame.exposure * f32(path.bounces > 1u);
}

fn escape(sample: ptr<function, Sample>, path: Path) {
    let shows_background = path.sees_background && BACKGROUND != BACKGROUND_ENVIRONMENT;
    if shows_background && (path.is_first || BACKGROUND == BACKGROUND_TRANSPARENT) {
        sample.coverage = select(1.0 - luminance(path.throughput), 0.0, path.is_first);
    } else if shows_background {
        add_light(sample, path, background_along(path.ray) / frame.exposure);
    } else if HAS_ENVIRONMENT {
        var share = 1.0;
        if IS_PATH_TRACER && HAS_PANORAMA && path.density > 0.0 {
            share = mis_weight(path.density, environment_density(path.ray.direction));
        }
        var radiance = environment_radiance(path.ray.direction);
        // A mirror has had the highlights of small suns already. They lie where the sky is over twice its mean.
        let has_small_suns = (1u << SUN_COUNT) - 1u != WIDE_SUNS;
        if !IS_PATH_TRACER && has_small_suns && path.bounces > 0u && max_component(radiance) > 2.0 * frame.environment_level {
            radiance = blurred_radiance(path.ray.direction, 0.0);
        }
        add_light(sample, path, radiance * share);
    }
}

// Where the camera's ray meets the ground: a white floor, of which only the shade is kept.
fn ground_vertex(ray: Ray) -> Vertex {
    let up = vec3f(0.0, 1.0, 0.0);
    var ground: Vertex;
    ground.at.point.position = ray.origin + ray.direction * distance_to_ground(ray);
    ground.at.point.face_normal = up;
    ground.at.point.normal = up;
    ground.surface.normal = up;
    ground.surface.grain = vec3f(1.0, 0.0, 0.0);
    ground.surface.albedo = vec3f(1.0);
    ground.surface.roughness = 1.0;
    ground.v = -ray.direction;
    ground.is_thorough = true;
    ground.is_ground = true;
    return ground;
}

fn meets_ground(path: Path, hit: Hit) -> bool {
    return HAS_GROUND && path.is_first && distance_to_ground(path.ray) > 0.0 && distance_to_ground(path.ray) < hit.distance;
}

fn vertex_at(hit: Hit, path: Path) -> Vertex {
    var vertex: Vertex;
    vertex.at = hit_point(hit, path.ray.direction);
    vertex.v = -path.ray.direction;
    vertex.surface = surface_at(material_at(vertex.at.point.material), vertex.at.point, vertex.v, path.least_roughness);
    vertex.lobes = lobe_chances(vertex.surface, vertex.v, vertex.at.point.is_front);
    vertex.is_thorough = path.is_first && (!IS_PATH_TRACER || frame.light_count <= 8u);
    vertex.mirrored = mirrored_share(vertex.surface, path);
    return vertex;
}

// The light that the surface gives off, and that it reflects without any ray being traced for it.
fn untraced_light(vertex: Vertex, material: Material, path: Path, distance: f32) -> vec3f {
    if material_is(material, IS_UNLIT) {
        return vertex.surface.albedo;
    }
    var light = reflected_ambient(vertex.surface, vertex.v) * f32(path.bounces <= bounce_limit);
    if uses(IS_EMISSIVE) {
        var share = 1.0 - clearcoat_fresnel(vertex.surface, vertex.v);
        if HAS_EMITTERS && path.density > 0.0 {
            share *= mis_weight(path.density, emitter_density(material, vertex.at.point, path.ray.direction, distance));
        }
        light += emission_from(material, vertex.at.point) * share;
    }
    return light;
}

// For `raytrace`: the blurred environment, as far as no ray mirrors it.
fn reflected_sky(vertex: Vertex, random: ptr<function, Random>) -> vec3f {
    var around = environment_around(vertex.surface, vertex.v);
    if HAS_OCCLUSION {
        let shelter = find_shelter(vertex.at, vertex.surface, vertex.v, random_pair(random));
        around = sheltered(around, shelter[0], shelter[1]);
    }
    around.specular *= 1.0 - vertex.mirrored.x;
    around.clearcoat *= 1.0 - vertex.mirrored.y;
    return reflected_surroundings(vertex.surface, vertex.v, around);
}

fn mirrored_share(surface: Surface, path: Path) -> vec2f {
    let roughness = vec2f(surface.roughness, surface.clearcoat_roughness);
    return (1.0 - smoothstep(MIRROR_ROUGHNESS.xx, MIRROR_ROUGHNESS.yy, roughness)) * f32(!IS_PATH_TRACER && SHADING == PBR && path.bounces < bounce_limit);
}

fn scatter_path(vertex: Vertex, material: Material, path: Path, random: ptr<function, Random>) -> Scattering {
    let ior = select(material.ior, ior_for_hue(material, path.hue), uses(HAS_DISPERSION));
    let eta = select(ior, 1.0 / ior, vertex.at.point.is_front);
    if IS_PATH_TRACER {
        return scatter(vertex.surface, vertex.lobes, vertex.v, eta, material.thickness > 0.0, random);
    }
    // With its diffuse parts taken away, what is left of the surface is mirror and glass.
    let traced = vertex.mirrored;
    var mirror = vertex.surface;
    mirror.specular_gain *= traced.x * under_sheen(vertex.surface);
    mirror.transmission *= under_sheen(vertex.surface);
    mirror.clearcoat_gain *= traced.y;
    mirror.sheen_color = vec3f(0.0);
    mirror.is_mirror_only = true;
    let shares = vec3f(vertex.lobes.specular * traced.x, vertex.lobes.clearcoat * traced.y, vertex.lobes.transmission);
    let chances = shares / max(shares.x + shares.y + shares.z, 1e-20);
    var scattering = scatter(mirror, Lobes(0.0, chances.x, chances.y, chances.z), vertex.v, eta, material.thickness > 0.0, random);
    scattering.weight *= f32(max_component(shares) > 0.0) * vertex.surface.occlusion;
    return scattering;
}

// Moves the path on from a vertex. Says whether it is worth following.
fn continue_path(path: ptr<function, Path>, vertex: Vertex, material: Material, random: ptr<function, Random>) -> bool {
    if uses(HAS_DISPERSION) {
        path.hue = select(3.0 * random_pair(random).x - 1.5, path.hue, path.is_split);
    }
    sort_next_draw(random, reverseBits(random.reversed_index) ^ tile_order, select(0u, run_mask, path.is_first));
    let scattering = scatter_path(vertex, material, *path, random);
    let face_normal = vertex.at.point.face_normal;
    // A bent normal can send a ray to the wrong side of its triangle. Mirroring it back keeps its energy.
    let goes_through = dot(scattering.direction, vertex.surface.normal) < 0.0;
    let is_astray = (dot(scattering.direction, face_normal) < 0.0) != goes_through;
    path.ray = ray_from(vertex.at, select(scattering.direction, reflect(scattering.direction, face_normal), is_astray));
    path.throughput *= scattering.weight;
    path.density = scattering.density;
    if material_is(material, HAS_DISPERSION) && scattering.is_transmitted && !path.is_split {
        path.throughput *= 3.0 * vec3f(vec3f(-1.0, 0.0, 1.0) == vec3f(round(clamp(path.hue, -1.0, 1.0))));
        path.is_split = true;
    }
    if uses(HAS_TRANSMISSION) && goes_through && material.thickness > 0.0 {
        path.absorption = select(vec3f(0.0), material.absorption, vertex.at.point.is_front);
    }
    let is_within = uses(HAS_TRANSMISSION) && vertex.surface.transmission > 0.5 && material.thickness > 0.0 && !vertex.at.point.is_front;
    let is_crossing = scattering.is_transmitted || is_within;
    path.crossings += u32(is_crossing);
    path.bounces += u32(!is_crossing);
    path.is_first = false;
    path.sees_background &= is_crossing;
    let blur = mix(ROUGHNESS_AFTER_BLUR.y, ROUGHNESS_AFTER_BLUR.x, smoothstep(0.5, 3.0, scattering.density));
    path.least_roughness = max(path.least_roughness, blur * f32(scattering.is_blurred && !is_crossing));
    path.is_sharp &= !scattering.is_blurred;
    path.needs_guides &= path.is_sharp;

    // Russian roulette: a faint path is ended by chance, and those that survive make up for it.
    let survival = select(1.0, min(2.0 * max_component(path.throughput), 1.0), path.bounces > 1u || path.bounces + path.crossings > 2u);
    path.throughput /= max(survival, 1e-20);
    // After the last bounce a ray is only of use for the light that it may hit.
    let most_bounces = bounce_limit + u32(IS_PATH_TRACER && (HAS_ENVIRONMENT || uses(IS_EMISSIVE | IS_UNLIT)));
    return random_pair(random).x < survival && max_component(path.throughput) > 0.0 && path.bounces <= most_bounces;
}

fn record_guides(sample: ptr<function, Sample>, path: ptr<function, Path>, vertex: Vertex) {
    if path.is_first {
        sample.depth = dot(vertex.at.point.position - frame.eye, frame.forward);
    }
    if IS_DENOISED && HAS_PANORAMA && path.is_first {
        var open = vertex.surface;
        open.occlusion = 1.0;
        var light = reflected_surroundings(open, vertex.v, environment_around(open, vertex.v));
        if SUN_COUNT > 0u {
            light += reflected_sun(open, vertex.v, frame_block.suns[0]);
        }
        if SUN_COUNT > 1u {
            light += reflected_sun(open, vertex.v, frame_block.suns[1]);
        }
        // A driver's filtering can round by what neighbouring lanes read, and a strip must not differ from the whole.
        sample.sky_light = bitcast<vec3f>(bitcast<vec3u>(light / (DIM_LIGHT * frame.environment_level)) & vec3u(0xfffff800u));
    }
    if path.needs_guides {
        let surface = vertex.surface;
        sample.albedo *= saturate(surface.albedo * (1.0 - surface.metallic) + surface.f0 + surface.sheen_color * surface.albedos.z);
        // Glass reflects some samples and passes others, and the mean of two surfaces' normals would guide nowhere.
        sample.normal = select(surface.normal, sample.normal, path.keeps_normal);
        path.keeps_normal |= surface.transmission > 0.5;
        // In a mirror or through glass, it is the next surface whose edges must be kept.
        path.needs_guides = SHADING == PBR && max(surface.metallic, surface.transmission) > 0.5;
    }
}

fn start_path(ray: Ray) -> Path {
    return Path(ray, vec3f(1.0), 0.0, vec3f(0.0), 0.0, false, 0u, 0u, true, true, 0.0, true, true, false);
}

// Adds what the path gathers at `hit`, and moves it on. Says whether it goes on.
fn visit_surface(sample: ptr<function, Sample>, path: ptr<function, Path>, hit: Hit, random: ptr<function, Random>) -> bool {
    var vertex = vertex_at(hit, *path);
    let material = material_at(vertex.at.point.material);
    if SHADING == AMBIENT_OCCLUSION && HAS_OCCLUSION {
        sample.exact = show_occlusion(find_shelter(vertex.at, vertex.surface, vertex.v, random_pair(random))[0]);
        return false;
    }
    if !needs_lights() {
        sample.exact = unlit_view(vertex.at.point, vertex.surface);
        return false;
    }
    if meets_ground(*path, hit) {
        vertex = ground_vertex(path.ray);
    } else {
        path.throughput *= exp(-path.absorption * hit.distance);
        add_light(sample, *path, untraced_light(vertex, material, *path, hit.distance));
        record_guides(sample, path, vertex);
        if !IS_PATH_TRACER && HAS_ENVIRONMENT && !material_is(material, IS_UNLIT) {
            let sky = reflected_sky(vertex, random);
            add_light(sample, *path, select(sky, vec3f(0.0), HAS_OCCLUSION));
            add_noisy_light(sample, select(vec3f(0.0), path.throughput * sky * frame.exposure, HAS_OCCLUSION), false);
        }
    }
    let is_lit = vertex.is_ground || (path.bounces <= bounce_limit && !material_is(material, IS_UNLIT));
    var gathered: Gathered;
    if is_lit {
        gathered = gather_light(vertex, random);
    }
    let lit_share = luminance(gathered.exact + gathered.noisy) / max(gathered.unshadowed, 1e-30);
    if SHADING == SHADOW {
        sample.exact = vec3f(lit_share);
        return false;
    }
    if vertex.is_ground {
        let shade = frame.ground_opacity * saturate(1.0 - lit_share) * f32(gathered.unshadowed > 0.0);
        sample.exact *= 1.0 - shade;
        sample.coverage = mix(sample.coverage, 1.0, shade);
        // In a moving view the shade must move with the ground, and not with the sky that is seen through it.
        if HAS_ONE_SAMPLE && shade > 0.01 {
            sample.normal = vertex.surface.normal;
            sample.depth = dot(vertex.at.point.position - frame.eye, frame.forward);
        }
        return false;
    }
    add_light(sample, *path, gathered.exact);
    let is_glossy = SHADING == PBR && (vertex.surface.roughness < MIRROR_ROUGHNESS.y || vertex.surface.clearcoat > 0.0);
    add_noisy_light(sample, path.throughput * gathered.noisy * frame.exposure, is_glossy && path.is_sharp);
    sample.bounced += luminance(path.throughput * (gathered.noisy + gathered.exact)) * frame.exposure * f32(!path.is_sharp);
    return (IS_PATH_TRACER || SHADING == PBR) && is_lit && continue_path(path, vertex, material, random);
}
