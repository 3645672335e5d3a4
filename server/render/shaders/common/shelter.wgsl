// Ambient occlusion: what is near a point hides some of the environment, and bounces light of its own colour instead.
// Each technique finds those things in its own way.

override HAS_OCCLUSION: bool = false;

// What one lobe sees.
struct Shelter {
    // The share that is the environment.
    open: f32,
    // The radiance of the rest, times its share.
    bounced: vec3f,
}

const IN_THE_OPEN = Shelter(1.0, vec3f(0.0));

// The radiance that a sheltering surface gets from the sky and reflects. It is taken to be half hidden itself, by
// surfaces like it; the sum over all their bounces leaves a white one as bright as the sky.
fn bounced_sky(albedo: vec3f, normal: vec3f) -> vec3f {
    return albedo / (2.0 - albedo) * diffuse_radiance(normal);
}

fn sheltered_radiance(radiance: vec3f, shelter: Shelter) -> vec3f {
    return mix(radiance, radiance * shelter.open + shelter.bounced, frame.occlusion_strength);
}

fn sheltered(around: Surroundings, diffuse: Shelter, specular: Shelter) -> Surroundings {
    return Surroundings(
        sheltered_radiance(around.diffuse, diffuse), sheltered_radiance(around.specular, specular),
        sheltered_radiance(around.clearcoat, specular), around.behind,
    );
}

fn show_occlusion(shelter: Shelter) -> vec3f {
    return vec3f(mix(1.0, shelter.open, frame.occlusion_strength));
}
