// Point, spot and directional lights. `Light` is declared in src/uniforms/lights.rs.

const POINT = 0u;
const SPOT = 1u;
const SUN = 2u;
// A bit for each kind of light in the picture; and below, for each falloff and cone.
override LIGHT_KINDS: u32 = 7u;
override HAS_LAMPS: bool = true;
override HAS_ONE_LIGHT: bool = false;

const INVERSE_SQUARE = 0u;
const LINEAR = 1u;
const POLYNOMIAL = 2u;
override FALLOFFS: u32 = 7u;

const COSINE = 0u;
const COSINE_SQUARED = 1u;
const ANGLE = 2u;
override CONES: u32 = 7u;
override HAS_RANGES: bool = true;
override HAS_ROUND_LIGHTS: bool = true;

const MAX_LIGHTS = 64u;

fn is_kind(light: Light, kind: u32) -> bool {
    return is_choice(light.kind, kind, LIGHT_KINDS);
}

fn radius_of(light: Light) -> f32 {
    return select(0.0, light.radius, HAS_ROUND_LIGHTS);
}

fn falloff_factor(light: Light, d: f32) -> f32 {
    let reach = select(0.0, d * light.inverse_range, HAS_RANGES);
    if is_choice(light.falloff, LINEAR, FALLOFFS) {
        return max(1.0 - reach, 0.0);
    }
    if is_choice(light.falloff, POLYNOMIAL, FALLOFFS) {
        return 1.0 / dot(light.polynomial, vec3f(1.0, d, d * d));
    }
    // The window of KHR_lights_punctual brings the light smoothly to nothing at its range.
    return saturate(1.0 - square(reach * reach)) / (d * d);
}

// `cosine` is that of the angle off the spot's axis.
fn cone_factor(light: Light, cosine: f32) -> f32 {
    if is_choice(light.cone, ANGLE, CONES) {
        return saturate((light.outer_angle - precise_acos(cosine)) / light.angle_span);
    }
    let t = saturate((cosine - light.outer_cosine) / light.cosine_span);
    return select(t, t * t, is_choice(light.cone, COSINE_SQUARED, CONES));
}

// Drivers' acos() can be off by a fraction of a degree, which shows in a narrow cone.
fn precise_acos(cosine: f32) -> f32 {
    return atan2(sqrt(max(1.0 - cosine * cosine, 0.0)), cosine);
}

// A light as seen from one point.
struct Incident {
    // L: the unit vector to the light's centre.
    direction: vec3f,
    distance: f32,
    // On a surface that faces the light.
    irradiance: vec3f,
    // Sine of the light's angular radius.
    size: f32,
}

const FAR_AWAY = 1e30;

fn incident_light(light: Light, position: vec3f) -> Incident {
    if is_kind(light, SUN) {
        return Incident(-light.direction, FAR_AWAY, light.intensity, radius_of(light));
    }
    let to_light = light.position - position;
    // A surface that touches the light would otherwise be infinitely bright.
    let d = max(length(to_light), 1e-6 * frame.scene_radius);
    let direction = to_light * (1.0 / d);
    // Within a sphere of light, it gets no brighter than on the sphere's surface.
    var factor = falloff_factor(light, max(d, radius_of(light)));
    if is_kind(light, SPOT) {
        factor *= cone_factor(light, dot(-direction, light.direction));
    }
    return Incident(direction, d, light.intensity * factor, select(0.0, min(light.radius / d, 0.999), HAS_ROUND_LIGHTS));
}

// N·L for a light of some size, which sinks below the horizon gradually rather than all at once.
fn horizon_cosine(n_dot_l: f32, size: f32) -> f32 {
    return select(max(n_dot_l, 0.0), square(n_dot_l + size) / (4.0 * size), HAS_ROUND_LIGHTS && abs(n_dot_l) < size);
}
