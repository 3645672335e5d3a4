// The snow: a level plane with drifts and grain in its normal, on which the ice casts its shadow.

override HAS_SNOW: bool = true;

const UP = vec3f(0.0, 1.0, 0.0);
const SNOW_ALBEDO = vec3f(0.86, 0.85, 0.76);
// Of the light that a unit of ice takes from the snow behind it. Most is bent aside rather than absorbed.
const SHADE_DENSITY = vec3f(1.25, 0.95, 0.72);
// Light spreads on its way through ice, so even a point casts a soft shadow. This is the sine of that angle.
const LEAST_SPREAD = 0.05;

fn distance_to_snow(ray: Ray) -> f32 {
    let height = ray.origin.y - ice.snow_height;
    return select(FAR_AWAY, -height / ray.direction.y, HAS_SNOW && height >= 0.0 && ray.direction.y < -1e-5);
}

// Snow hides the environment's own ground, and fades into the sky just above it.
fn sky_radiance(direction: vec3f) -> vec3f {
    let lifted = normalize(vec3f(direction.x, max(direction.y, 0.03), direction.z));
    return environment_radiance(select(direction, lifted, HAS_SNOW));
}

// The share of light that gets past the ice. Near a shadow's rim the ray only clips it, so the rim is lighter.
fn light_past_ice(position: vec3f, direction: vec3f, distance: f32) -> vec3f {
    return exp(-SHADE_DENSITY * ice_in_the_way(Ray(position + UP * (1e-3 * ice.scale), direction), distance));
}

// Rays that count for little skip the shadows.
fn snow_radiance(position: vec3f, direction: vec3f, has_shadows: bool, random: vec2f) -> vec3f {
    let place = (position - ice.center).xz / ice.scale;
    let remoteness = length(place);
    let drifts = fractal_noise(place * vec2f(0.55, 0.9));
    // Far off, the grain is finer than a pixel and would only flicker.
    let grain = fractal_noise(place * 9.0) / (1.0 + 0.2 * remoteness);
    let slope = 0.2 * drifts.xy + 0.09 * grain.xy;
    let normal = normalize(vec3f(-slope.x, 1.0, -slope.y));

    var light = frame.ambient;
    // One round for each light, and a last one for the sky, of which a part high above stands for the whole.
    for (var index = 0u; index <= frame.light_count; index++) {
        let source = light_at(index % MAX_LIGHTS);
        var incident = incident_light(source, position);
        var arriving = incident.irradiance * max(dot(normal, incident.direction), 0.0) / PI;
        var weight = f32(source.casts_shadows);
        if index == frame.light_count {
            incident = Incident(UP, FAR_AWAY, vec3f(0.0), 0.6);
            arriving = diffuse_radiance(normal);
            weight = 0.3;
        }
        if has_shadows && weight > 0.0 && max_component(arriving) > 0.0 {
            let towards = basis_around(incident.direction) * sample_cone(max(incident.size, LEAST_SPREAD), random);
            arriving *= mix(vec3f(1.0), light_past_ice(position, towards, incident.distance), weight);
        }
        light += arriving;
    }
    let haze = 1.0 - exp(-square(remoteness / 45.0));
    return mix(SNOW_ALBEDO * light, sky_radiance(direction), haze);
}
