// Blurs a panorama into the cube maps that image-based lighting reads. It runs once for each environment.

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var panorama: texture_2d<f32>;
@group(0) @binding(2) var panorama_sampler: sampler;

fn cube_direction(pixel: vec2f) -> vec3f {
    let at = pixel / job.size * 2.0 - 1.0;
    var directions = array(
        vec3f(1.0, -at.y, -at.x), vec3f(-1.0, -at.y, at.x),
        vec3f(at.x, 1.0, at.y), vec3f(at.x, -1.0, -at.y),
        vec3f(at.x, -at.y, 1.0), vec3f(-at.x, -at.y, -1.0),
    );
    return normalize(directions[job.face]);
}

// Reads the mipmap level whose texels cover about `solid_angle`, so that a few samples miss no small, bright source
// (Křivánek and Colbert 2008).
fn radiance_over(direction: vec3f, solid_angle: f32) -> vec3f {
    let texel_angle = TAU / f32(textureDimensions(panorama).x);
    let level = log2(sqrt(solid_angle) / texel_angle);
    return textureSampleLevel(panorama, panorama_sampler, panorama_uv(direction), max(level, 0.0)).rgb;
}

// What the lobe weights `l` by, besides the distribution.
fn head_on_share(l: vec3f, alpha: vec2f) -> f32 {
    return visibility_smith(vec3f(0.0, 0.0, 1.0), vec3f(l.xy, max(l.z, 1e-4)), alpha) * max(l.z, 0.0);
}

// The environment as a narrow GGX lobe sees it head-on, from samples.
@fragment
fn sample_lobe(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let axes = basis_around(cube_direction(pixel.xy));
    let own_texel = square(2.0 / job.size) * 0.5;
    let alpha = vec2f(alpha_from_roughness(job.roughness));
    let head_on = vec3f(0.0, 0.0, 1.0);
    var sum = vec4f(0.0);
    for (var index = 0u; index < job.sample_count; index++) {
        let h = sample_visible_normal(head_on, alpha, hammersley(index, job.sample_count));
        let l = reflect(-head_on, h);
        // Wider than the samples' spacing, or a sun would show as one spot for each of them.
        let share = 2.5 / (f32(job.sample_count) * reflection_density(head_on, h, alpha));
        sum += vec4f(radiance_over(axes * l, max(share, own_texel)), 1.0) * head_on_share(l, alpha);
    }
    return sum / sum.a;
}

// The same for a wide lobe, or the diffuse one, from every texel of a small mipmap level.
@fragment
fn sum_lobe(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    const SIZE = vec2u(64u, 32u);
    let axes = basis_around(cube_direction(pixel.xy));
    let alpha = vec2f(alpha_from_roughness(job.roughness));
    let level = countTrailingZeros(textureDimensions(panorama).x / SIZE.x);
    var sum = vec4f(0.0);
    for (var index = 0u; index < SIZE.x * SIZE.y; index++) {
        let texel = vec2u(index % SIZE.x, index / SIZE.x);
        let direction = panorama_direction((vec2f(texel) + 0.5) / vec2f(SIZE));
        let l = direction * axes;
        let glossy = distribution_ggx(normalize_or(l + vec3f(0.0, 0.0, 1.0), l), alpha) * head_on_share(l, alpha);
        let lobe = select(glossy, max(l.z, 0.0), job.roughness > 1.0);
        // Texels shrink towards the poles.
        let weight = lobe * length(direction.xz);
        sum += vec4f(textureLoad(panorama, texel, level).rgb, 1.0) * weight;
    }
    return sum / sum.a;
}
