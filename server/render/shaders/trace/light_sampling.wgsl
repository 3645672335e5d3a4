// Next-event estimation, first part: choosing points on whatever gives light.

override HAS_EMITTERS: bool = false;

// A list of the panorama's texels, in which the bright ones stand many times; and how often each does, in this unit.
@group(1) @binding(4) var panorama_picks: texture_2d<u32>;
@group(1) @binding(5) var pick_counts: texture_2d<f32>;
const COUNT_UNIT = 128.0;

struct LightSample {
    direction: vec3f,
    distance: f32,
    // Radiance divided by density.
    weight: vec3f,
    // Over directions; 0 for lamps, which scattered rays never hit.
    density: f32,
    // Sine of the angle by which highlights are widened.
    size: f32,
}

// A point, spot or sun: a direction within the disc that its sphere covers.
fn sample_lamp(light: Light, position: vec3f, random: vec2f) -> LightSample {
    let incident = incident_light(light, position);
    let local = sample_cone(incident.size, random);
    let rim_cosine = sqrt(1.0 - incident.size * incident.size);
    let to_sphere = local.z - sqrt(max(square(incident.size) - dot(local.xy, local.xy), 0.0));
    // The radiance that gives the light's irradiance, times the disc's solid angle. A mirror's highlight is blurred a
    // little, or hardly any sample would find it.
    let weight = incident.irradiance * (2.0 / (1.0 + rim_cosine));
    return LightSample(basis_around(incident.direction) * local, incident.distance * to_sphere, weight, 0.0, 0.4 * incident.size);
}

// Over directions, at a point of the panorama. `sine` is that of its angle from the zenith.
fn panorama_density(uv: vec2f, sine: f32) -> f32 {
    // The list has two picks a texel, and the picture's rows cover less and less of the sphere towards the poles.
    let over_picture = textureSampleLevel(pick_counts, panorama_sampler, uv, 0.0).x * (COUNT_UNIT / 2.0);
    return over_picture / (2.0 * PI * PI * max(sine, 1e-6));
}

fn environment_density(direction: vec3f) -> f32 {
    return panorama_density(panorama_uv(environment_from_world(direction)), length(direction.xz));
}

// From -1 to 1, and most often near 0.
fn sample_tent(random: vec2f) -> vec2f {
    let centered = 2.0 * random - 1.0;
    return sign(centered) * (1.0 - sqrt(1.0 - abs(centered)));
}

// Bilinear filtering spreads a texel's light in a tent's shape. Spreading the samples alike keeps their density in step
// with the radiance, so that even a sun of one texel gives no noise.
fn sample_environment(random: vec2f) -> LightSample {
    let side = textureDimensions(panorama_picks).x;
    let along = random.x * f32(side);
    let pick = textureLoad(panorama_picks, vec2u(u32(fract(along) * f32(side)), u32(along)), 0).x;
    let spread = sample_tent(vec2f(random.y, fract(random.y * 4096.0)));
    var uv = (vec2f(vec2u(pick & 0xffffu, pick >> 16u)) + 0.5 + spread) / vec2f(vec2u(side, side / 2u));
    // What spills over a pole is folded back.
    uv.y = 1.0 - abs(1.0 - abs(uv.y));
    let local = panorama_direction(uv);
    let turn = frame.environment_turn;
    let direction = vec3f(turn.x * local.x + turn.y * local.z, local.y, turn.x * local.z - turn.y * local.x);
    let density = panorama_density(uv, length(local.xz));
    return LightSample(direction, FAR_AWAY, select(vec3f(0.0), panorama_radiance(uv) / density, density > 0.0), density, 0.0);
}

// An emitter is a cell: the chance of it or an earlier one, and the addresses of its instance and triangle.
fn choose_emitter(random: f32) -> vec2f {
    var span = vec2u(0u, tracing.emitter_count - 1u);
    var range = vec2f(0.0, 1.0);
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        let middle = (span.x + span.y) / 2u;
        let chance = float_cell(tracing.emitters + middle).x;
        let is_beyond = chance <= random && middle < span.y;
        span = select(vec2u(span.x, middle), vec2u(middle + 1u, span.y), is_beyond);
        range = select(vec2f(range.x, chance), vec2f(chance, range.y), is_beyond);
        if span.x >= span.y {
            break;
        }
    }
    return vec2f(f32(span.x), saturate((random - range.x) / (range.y - range.x)));
}

// Triangles are chosen by area times brightness, so the density over their area depends on the brightness alone.
fn emitter_density(material: Material, point: MeshPoint, direction: vec3f, distance: f32) -> f32 {
    return luminance(material.emissive) / tracing.emitted_power * distance * distance / max(abs(dot(point.face_normal, direction)), 1e-6);
}

// The back of a one-sided face is dark.
fn emission_from(material: Material, point: MeshPoint) -> vec3f {
    return emission_at(material, point) * f32(point.is_front || (material.flags & IS_DOUBLE_SIDED) != 0u);
}

fn sample_emitter(position: vec3f, random: vec2f) -> LightSample {
    let choice = choose_emitter(random.x);
    let emitter = cell(tracing.emitters + u32(choice.x));
    let weights = sample_triangle(vec2f(choice.y, random.y));
    let offset = world_corners(emitter.y, emitter.z) * vec3f(1.0 - weights.x - weights.y, weights) - position;
    let distance = length(offset);
    let direction = offset / max(distance, 1e-30);
    let at = hit_point(Hit(distance, emitter.y, emitter.z, weights, true), direction);
    let material = material_at(at.point.material);
    let density = emitter_density(material, at.point, direction, distance);
    let radiance = emission_from(material, at.point) * opacity_of(material, base_color_at(material, at.point).a);
    // The shadow ray stops short of the emitter itself.
    let short = 4.0 * at.clearance / max(abs(dot(at.point.face_normal, direction)), 1e-3);
    return LightSample(direction, distance * 0.9999 - short, radiance / max(density, 1e-30), density, 0.0);
}
