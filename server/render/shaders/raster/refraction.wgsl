// Glass for a rasteriser: it shows the picture of the opaque scene, shifted as refraction would shift it.

// Each mipmap level is blurrier, for rougher glass.
@group(2) @binding(2) var opaque_scene: texture_2d<f32>;

fn scene_behind(surface: Surface, ior: f32, position: vec3f, thickness: f32, v: vec3f) -> vec4f {
    let inside = refract(-v, surface.normal, 1.0 / ior);
    // Bent for the whole thickness, a ball would bring all its rays to one point and show one flat colour.
    let exit = frame.clip_from_offset * vec4f(position + inside * (0.5 * thickness) - frame.eye, 1.0);
    let uv = exit.xy / max(exit.w, 1e-20) * vec2f(0.5, -0.5) + 0.5;
    // The width in pixels of the blur. Glass with the index of air does not blur, however rough.
    let blur = 0.3 * frame.picture_size.y * square(surface.roughness) * saturate(2.0 * ior - 2.0);
    let behind = textureSampleLevel(opaque_scene, smooth_sampler, uv, log2(max(blur, 1.0)));
    if BACKGROUND == BACKGROUND_TRANSPARENT {
        return behind;
    }
    return vec4f(behind.rgb + background_along(Ray(position, -v)) * (1.0 - behind.a), 1.0);
}

// The light that comes through, and in `a` how much of the background is hidden.
fn seen_through(surface: Surface, material: Material, position: vec3f, thickness: f32, v: vec3f) -> vec4f {
    var behind = scene_behind(surface, material.ior, position, thickness, v);
    if uses(HAS_DISPERSION) {
        behind.r = scene_behind(surface, ior_for_hue(material, -1.0), position, thickness, v).r;
        behind.b = scene_behind(surface, ior_for_hue(material, 1.0), position, thickness, v).b;
    }
    let passing = surface.albedo * passing_share(surface, v) * exp(-material.absorption * thickness);
    return vec4f(passing * behind.rgb, 1.0 - luminance(passing) * (1.0 - behind.a));
}
