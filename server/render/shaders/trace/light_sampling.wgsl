// Next-event estimation, first part: choosing points on whatever gives light.

override HAS_EMITTERS: bool = false;

// Of a small copy of the panorama. Each row holds, for each texel, the chance of it or one to its left within the
// row (x) and its density over the picture (y). One more row holds the chance of each row or one above it.
@group(1) @binding(4) var panorama_chances: texture_2d<f32>;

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

// Finds the first of `count` entries of a row that exceeds `random`: its index, and where `random` lies within it.
fn search_chances(row: u32, count: u32, random: f32) -> vec2f {
    var index = 0u;
    var range = vec2f(0.0, 1.0);
    var step = count / 2u;
    for (var turn = 0u; turn < MOST_TURNS; turn++) {
        let chance = textureLoad(panorama_chances, vec2u(index + step - 1u, row), 0).x;
        let is_beyond = chance <= random;
        index += select(0u, step, is_beyond);
        range = select(vec2f(range.x, chance), vec2f(chance, range.y), is_beyond);
        step /= 2u;
        if step == 0u {
            break;
        }
    }
    return vec2f(f32(index), min((random - range.x) / (range.y - range.x), 0.999));
}

fn chances_size() -> vec2u {
    return textureDimensions(panorama_chances) - vec2u(0u, 1u);
}

fn environment_density(direction: vec3f) -> f32 {
    let texel = min(vec2u(panorama_uv(environment_from_world(direction)) * vec2f(chances_size())), chances_size() - 1u);
    // The picture's rows cover less and less of the sphere towards the poles.
    return textureLoad(panorama_chances, texel, 0).y / (2.0 * PI * PI * max(length(direction.xz), 1e-6));
}

// Bright parts of the panorama are chosen more often.
fn sample_environment(random: vec2f) -> LightSample {
    let size = chances_size();
    let row = search_chances(size.y, size.y, random.y);
    let column = search_chances(u32(row.x), size.x, random.x);
    let local = panorama_direction(vec2f(column.x + column.y, row.x + row.y) / vec2f(size));
    let turn = frame.environment_turn;
    let direction = vec3f(turn.x * local.x + turn.y * local.z, local.y, turn.x * local.z - turn.y * local.x);
    let density = environment_density(direction);
    return LightSample(direction, FAR_AWAY, environment_radiance(direction) / max(density, 1e-20), density, 0.0);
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
