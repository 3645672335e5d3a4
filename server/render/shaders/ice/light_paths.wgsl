// Follows light back through the ice. At each boundary a ray splits into a reflected and a refracted one: the
// stronger goes on, and the weaker waits for its turn.

const MOST_SEGMENTS = 14u;
// A ray that carries less than this is not worth following.
const FAINT = 0.035;
// In a unit of ice: what is absorbed, red most of all, and what bubbles scatter.
const ABSORPTION = vec3f(0.25, 0.095, 0.055);
const SCATTERING = 0.11;
const CLOUD_COLOR = vec3f(0.74, 0.88, 0.9);

struct Branch {
    ray: Ray,
    // The share of light from here that reaches the camera.
    weight: vec3f,
    // How many solids the ray is in. Where they overlap, there is no boundary between them.
    depth: u32,
}

// The share of unpolarised light that is reflected, by Fresnel's equations; 1 beyond the critical angle.
// `eta` is the index of refraction on the near side over that on the far side.
fn fresnel_dielectric(cosine: f32, eta: f32) -> f32 {
    let refracted_squared = 1.0 - eta * eta * (1.0 - cosine * cosine);
    let refracted = sqrt(max(refracted_squared, 1e-12));
    let across = (eta * cosine - refracted) / (eta * cosine + refracted);
    let along = (cosine - eta * refracted) / (cosine + eta * refracted);
    return select(0.5 * (across * across + along * along), 1.0, refracted_squared < 0.0);
}

// What lights the ice at a point: all of it taken together, and the glint that a mirrored ray finds.
struct Daylight {
    scattered: vec3f,
    glint: vec3f,
}

fn daylight(position: vec3f, normal: vec3f, mirrored: vec3f) -> Daylight {
    var light = Daylight(frame.ambient + diffuse_radiance(UP), vec3f(0.0));
    for (var index = 0u; index < frame.light_count; index++) {
        let incident = incident_light(light_at(index), position);
        light.scattered += incident.irradiance * ((0.55 + 0.45 * dot(normal, incident.direction)) / PI);
        // A lobe of unit integral stands in for the light's disc.
        light.glint += incident.irradiance * (400.0 / TAU * exp(400.0 * (dot(mirrored, incident.direction) - 1.0)));
    }
    return light;
}

// A guess at what a ray that is not followed would have found.
fn surroundings(direction: vec3f, light: Daylight) -> vec3f {
    if HAS_SNOW && direction.y < 0.0 {
        return 0.85 * SNOW_ALBEDO * light.scattered;
    }
    return environment_radiance(direction);
}

struct Split {
    stronger: Branch,
    weaker: Branch,
    // What the ice itself sends back along the ray.
    glow: vec3f,
    light: Daylight,
}

fn split_at(branch: Branch, boundary: Boundary) -> Split {
    let direction = branch.ray.direction;
    let position = branch.ray.origin + direction * boundary.distance;
    let noise = triplanar_noise((position - ice.center) * (2.1 / ice.scale), boundary.normal);
    let slope = noise.xyz - boundary.normal * dot(noise.xyz, boundary.normal);
    let bumped = boundary.normal - slope * (0.27 * ice.roughness * select(-1.0, 1.0, boundary.is_entry));
    let normal = towards_eye(normalize(bumped), -direction);
    let mirrored = reflect(direction, normal);
    let light = daylight(position, select(-normal, normal, boundary.is_entry), mirrored);

    // Beer and Lambert: each step inside takes the same share, so a longer path is bluer and cloudier.
    let inside = ice.cloudiness * f32(branch.depth > 0u) * boundary.distance / ice.scale;
    let clear = exp(-inside * SCATTERING * (1.0 + ice.roughness * noise.w));
    // Rough ice is frosted in patches.
    let frost = min(0.55 * ice.roughness * smoothstep(0.0, 0.6, noise.w), 0.6) * f32(branch.depth == 0u);
    var glow = branch.weight * light.scattered * (CLOUD_COLOR * exp(-0.5 * inside * ABSORPTION) * max(1.0 - clear, 0.0) + frost);
    let weight = branch.weight * exp(-inside * ABSORPTION) * min(clear, 1.0) * (1.0 - frost);

    // An open mesh shows its back to a ray in the air, which then goes in all the same.
    let beyond = select(branch.depth - 1u, branch.depth + 1u, boundary.is_entry || branch.depth == 0u);
    let eta = select(1.0, ice.ior, branch.depth > 0u) / select(1.0, ice.ior, beyond > 0u);
    let reflectance = select(fresnel_dielectric(-dot(direction, normal), eta), 0.0, eta == 1.0);
    glow += weight * reflectance * light.glint * f32(branch.depth == 0u);
    let reflected = Branch(ray_beyond(branch.ray, boundary, 1.0, kept_on_side(mirrored, boundary.face_normal)), weight * reflectance, branch.depth);
    // Snell's law.
    let bent = kept_on_side(normalize_or(refract(direction, normal, eta), direction), -boundary.face_normal);
    let refracted = Branch(ray_beyond(branch.ray, boundary, -1.0, bent), weight * (1.0 - reflectance), beyond);
    if reflectance > 0.5 {
        return Split(reflected, refracted, glow, light);
    }
    return Split(refracted, reflected, glow, light);
}

// A bent normal can send a ray to the wrong side of the true surface.
fn kept_on_side(direction: vec3f, side: vec3f) -> vec3f {
    return direction - side * (2.0 * min(dot(direction, side), 0.0));
}

struct IceSample {
    // Radiance, and whether anything covers the background.
    light: vec4f,
    // Of the first ice or snow; 0 where there is none.
    normal: vec3f,
    depth: f32,
}

fn ice_sample(from_camera: Ray, random: vec2f) -> IceSample {
    var sample: IceSample;
    var branch = Branch(from_camera, vec3f(1.0), 0u);
    var waiting = Branch(from_camera, vec3f(0.0), 0u);
    var sum = vec4f(0.0, 0.0, 0.0, 1.0);
    var light: Daylight;
    for (var segment = 0u; segment < MOST_SEGMENTS; segment++) {
        let to_snow = distance_to_snow(branch.ray);
        let boundary = nearest_boundary(branch.ray, to_snow);
        if segment == 0u && boundary.distance < FAR_AWAY {
            sample.normal = select(UP, boundary.normal, boundary.is_found);
            sample.depth = boundary.distance * dot(from_camera.direction, frame.forward);
        }
        var radiance = vec3f(0.0);
        if boundary.is_found {
            let split = split_at(branch, boundary);
            light = split.light;
            branch = split.stronger;
            var dropped = split.weaker;
            if max_component(dropped.weight) > max(max_component(waiting.weight), FAINT) {
                dropped = waiting;
                waiting = split.weaker;
            }
            radiance = split.glow + dropped.weight * guess(dropped, light);
        } else {
            if to_snow < FAR_AWAY {
                radiance = snow_under(branch, to_snow, light, random);
            } else if BACKGROUND == BACKGROUND_ENVIRONMENT || (segment > 0u && BACKGROUND == BACKGROUND_TRANSPARENT) {
                radiance = branch.weight * sky_radiance(branch.ray.direction);
            } else if segment > 0u {
                radiance = branch.weight * background_along(branch.ray) / frame.exposure;
            } else {
                sum.a = 0.0;
            }
            branch = waiting;
            waiting.weight = vec3f(0.0);
        }
        sum += vec4f(radiance, 0.0);
        if max_component(branch.weight) <= 0.0 {
            break;
        }
    }
    sample.light = sum + vec4f(branch.weight * guess(branch, light) + waiting.weight * guess(waiting, light), 0.0);
    return sample;
}

fn guess(branch: Branch, light: Daylight) -> vec3f {
    return surroundings(branch.ray.direction, light) * select(vec3f(1.0), exp(-1.5 * ice.cloudiness * ABSORPTION), branch.depth > 0u);
}

// The ice is sunk into the snow a little, so a ray may reach it without coming out.
fn snow_under(branch: Branch, distance: f32, light: Daylight, random: vec2f) -> vec3f {
    let position = branch.ray.origin + branch.ray.direction * distance;
    let snow = snow_radiance(position, branch.ray.direction, max_component(branch.weight) > 2.0 * FAINT, random);
    let inside = min(ice.cloudiness * f32(branch.depth > 0u) * distance / ice.scale, 4.0);
    let cloud = CLOUD_COLOR * light.scattered * exp(-0.5 * inside * ABSORPTION);
    return branch.weight * mix(cloud, snow * exp(-inside * ABSORPTION), exp(-inside * SCATTERING));
}

@compute @workgroup_size(TILE_SIDE * TILE_SIDE)
fn ice_tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) lane: u32) {
    load_tracing();
    ice = ice_block.ice;
    let pixel = own_pixel(group, lane);
    if pixel.z == 0u {
        return;
    }
    var random = random_in_pixel(pixel.xy, tracing.first_sample);
    let point = vec2f(pixel.xy) + tracing.pixel_offsets[0].xy;
    let lens = sample_disc(random_pair(&random)) * (frame.aperture * f32(HAS_LENS));
    let sample = ice_sample(camera_ray(point, lens), random_pair(&random));
    let off_center = (point + vec2f(0.0, f32(frame.band_top))) / frame.picture_size - 0.5;
    let vignette = 1.0 - ice.vignette * smoothstep(0.05, 0.5, dot(off_center, off_center));
    var sums: Sums;
    let light = sample.light.rgb * frame.exposure * vignette;
    add_sample(&sums, Sample(light, vec3f(0.0), sample.light.a, vec3f(1.0), vec3f(0.0), sample.normal, sample.depth, 0.0));
    store_sums(pixel.xy, sums);
    check_loops();
}
