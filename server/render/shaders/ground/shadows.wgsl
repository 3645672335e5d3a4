// The ground: black, and as opaque as the share of light that is missing there.

// In place of a material: see contact.wgsl.
@group(1) @binding(0) var contact_shadow: texture_2d<f32>;

const GROUND_SUN_SAMPLES = 32u;

fn hidden_sky(position: vec3f) -> f32 {
    let aside = clamp((position.xz - frame.footprint.xy) / frame.footprint.w, vec2f(-1.0), vec2f(1.0));
    return textureSampleLevel(contact_shadow, smooth_sampler, 0.5 + 0.5 * drawn_together(aside), 0.0).r;
}

// The light that arrives from a sun, and that would if nothing were in the way.
fn sun_on_ground(sun: u32, at: Shaded) -> vec2f {
    let light = frame_block.suns[sun];
    let map = shadow_block.sun_maps[sun];
    var share = 0.0;
    if is_wide(sun) {
        share = soft_shadow_of_sun(sun, at, 0.0, GROUND_SUN_SAMPLES);
    } else {
        share = shadow_of(map, light, at, incident_sun(light));
    }
    let irradiance = light.intensity * horizon_cosine(-light.direction.y, light.radius);
    return vec2f(luminance(irradiance * tint_on(Surface(), map, at)) * share, luminance(irradiance));
}

fn missing_light(at: Shaded, v: vec3f) -> f32 {
    if HAS_SOFT_GROUND {
        return hidden_sky(at.position);
    }
    var surface: Surface;
    surface.normal = at.face_normal;
    let direct = direct_light(at, surface, v);
    var light = vec2f(direct.arriving, direct.unshadowed);
    if HAS_ENVIRONMENT {
        light += vec2f(1.0 - hidden_sky(at.position), 1.0) * (PI * luminance(diffuse_radiance(surface.normal)));
    }
    if SUN_COUNT > 0u {
        light += sun_on_ground(0u, at);
    }
    if SUN_COUNT > 1u {
        light += sun_on_ground(1u, at);
    }
    return (light.y - light.x) / max(light.y, 1e-30);
}

@fragment
fn ground_fragment(@builtin(position) pixel: vec4f) -> ColorAtDepth {
    load_uniforms();
    let ray = sample_ray(pixel.xy);
    let along = distance_to_ground(ray);
    let position = ray.origin + ray.direction * along;
    let steps = mat2x3f(dpdx(position), dpdy(position));
    if along <= 0.0 {
        discard;
    }
    let up = vec3f(0.0, 1.0, 0.0);
    let missing = missing_light(Shaded(position, up, up, 0.0, pixel.xy, steps), -ray.direction);
    let clip = frame.clip_from_offset * vec4f(position - frame.eye, 1.0);
    return ColorAtDepth(vec4f(0.0, 0.0, 0.0, frame.ground_opacity * missing), saturate(clip.z / clip.w));
}
