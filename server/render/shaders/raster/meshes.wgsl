// Draws meshes. The result is linear light, multiplied by its alpha.

// The largest number that the 16-bit target holds.
const BRIGHTEST = 65504.0;

// With the scene drawn once and nothing to blend, light can go straight into the finished picture.
override IS_DEVELOPED: bool = false;

fn stored(color: vec4f) -> vec4f {
    if IS_DEVELOPED {
        return vec4f(srgb_from_linear(tone_map(color.rgb)), color.a);
    }
    return select(color, min(color, vec4f(BRIGHTEST)), can_blend());
}

// What the vertex stage hands to the fragment stage.
struct Fragment {
    @builtin(position) pixel: vec4f,
    @location(0) from_eye: vec3f,
    // A pixel's centre may lie outside a triangle that covers some of its samples, where a sliver's normal is wild.
    @location(1) @interpolate(perspective, centroid) normal: vec3f,
    // The object's number, and the bits of its glass's thickness.
    @location(2) @interpolate(flat) instance: vec2u,
    @location(3) uvs: vec4f,
    @location(4) tangent: vec4f,
    @location(5) color: vec4f,
    // See carried.wgsl.
    @location(6) @interpolate(flat) carried_0: vec4f,
    @location(7) @interpolate(flat) carried_1: vec4f,
    @location(8) @interpolate(flat) carried_2: vec4f,
    @location(9) @interpolate(flat) carried_3: vec4f,
    @location(10) @interpolate(flat) carried_4: vec4f,
    @location(11) @interpolate(flat) carried_5: vec4f,
    @location(12) @interpolate(flat) carried_6: vec4f,
    @location(13) @interpolate(flat) carried_7: vec4f,
    @location(14) @interpolate(flat) carried_8: vec4f,
}

fn fragment_of(clip: vec4f, from_eye: vec3f, normal: vec3f, instance: vec2u, extras: Extras) -> Fragment {
    let c = pack_uniforms();
    return Fragment(
        clip, from_eye, normal, instance, extras.uvs, extras.tangent, extras.color,
        c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7], c[8],
    );
}

fn carried_material(fragment: Fragment) -> Material {
    return unpack_uniforms(Carried(
        fragment.carried_0, fragment.carried_1, fragment.carried_2, fragment.carried_3, fragment.carried_4,
        fragment.carried_5, fragment.carried_6, fragment.carried_7, fragment.carried_8,
    ));
}

// -1 for a mirrored instance.
override HANDEDNESS: f32 = 1.0;
// The mesh has UVs, tangents or colours that matter.
override USES_EXTRAS: bool = false;

fn place_vertex(position: vec3f, normal: vec3f, extras: Extras, instance: Instance) -> Fragment {
    load_uniforms();
    let from_eye = world_position(instance, position) - frame.eye;
    let along = extras.tangent.xyz * mat3x3f(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz);
    let tangent = vec4f(normalize_or(along, vec3f(0.0)), extras.tangent.w * HANDEDNESS);
    return fragment_of(
        frame.clip_from_offset * vec4f(from_eye, 1.0), from_eye, world_normal(instance, normal) * HANDEDNESS,
        vec2u(instance.object, bitcast<u32>(instance.thickness)), Extras(extras.uvs, tangent, extras.color),
    );
}

@vertex
fn plain_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, instance: Instance) -> Fragment {
    return place_vertex(position, normal, NO_EXTRAS, instance);
}

@vertex
fn full_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, extras: Extras, instance: Instance) -> Fragment {
    return place_vertex(position, normal, extras, instance);
}

// A point of a mesh, with what only the picture can tell about it.
struct Seen {
    point: MeshPoint,
    from_eye: vec3f,
    // To the next pixel across and down. Both lie in the triangle's plane.
    steps: mat2x3f,
    // How fast the smooth normal turns along the surface.
    bend: f32,
    pixel: vec2f,
    thickness: f32,
}

fn seen_in(fragment: Fragment, is_front: bool) -> Seen {
    var extras = NO_EXTRAS;
    if USES_EXTRAS {
        // Colours too can overshoot outside their triangle.
        extras = Extras(fragment.uvs, fragment.tangent, select(fragment.color, saturate(fragment.color), IS_MULTISAMPLED));
    }
    let steps = mat2x3f(dpdx(fragment.from_eye), dpdy(fragment.from_eye));
    // Measured by their own size, so that the products below stay in range at any scale.
    let unit = 1.0 / (dot(abs(steps[0]) + abs(steps[1]), vec3f(1.0)) + 1e-30);
    let across = steps[0] * unit;
    let down = steps[1] * unit;
    let face_normal = normalize_or(cross(down, across), vec3f(0.0, 1.0, 0.0));
    let normal = normalize_or(select(-fragment.normal, fragment.normal, is_front), face_normal);
    let turns = vec2f(dot(dpdx(normal), dpdx(normal)), dot(dpdy(normal), dpdy(normal)));
    let bends = turns / max(vec2f(dot(across, across), dot(down, down)), vec2f(1e-12));
    let position = frame.eye + fragment.from_eye;
    let point = MeshPoint(position, face_normal, normal, extras.tangent, extras.uvs, extras.color, is_front, fragment.instance.x, 0u);
    return Seen(point, fragment.from_eye, steps, unit * sqrt(max(bends.x, bends.y)), fragment.pixel.xy, bitcast<f32>(fragment.instance.y));
}

@fragment
fn mesh_fragment(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let material = carried_material(fragment);
    return shade(material, seen_in(fragment, is_front));
}

// The hardware turns its alpha into coverage. A `sample_mask` would be exact, but naga's SPIR-V for that is invalid.
@fragment
fn multisampled_cutout_fragment(fragment: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    var material = carried_material(fragment);
    let seen = seen_in(fragment, is_front);
    let share = solid_share(material, seen.point);
    material.alpha_cutoff = -1.0;
    return vec4f(shade(material, seen).rgb, share);
}

fn shaded_at(seen: Seen) -> Shaded {
    // Where the normal does not turn the surface is flat, and has no facets to hide.
    let curvature_radius = select(0.0, 1.0 / seen.bend, seen.bend * frame.scene_radius > 0.5);
    return Shaded(seen.point.position, seen.point.face_normal, seen.point.normal, curvature_radius, seen.pixel, seen.steps);
}

fn shade(material: Material, seen: Seen) -> vec4f {
    let point = seen.point;
    let v = select(-normalize(seen.from_eye), -frame.forward, IS_ORTHOGRAPHIC);
    let alpha = alpha_within_pixel(material, point);
    let surface = surface_at(material, point, v, roughness_for_panorama(alpha));
    var color = vec4f(unlit_view(point, surface), 1.0);
    if SHADING == AMBIENT_OCCLUSION {
        color = vec4f(show_occlusion(occlusion_at(seen.from_eye, point.face_normal).shelter), 1.0);
    }
    if needs_lights() {
        color = lit_color(surface, material, seen, alpha, v);
    }

    let opacity = select(step(0.5, surface.opacity), surface.opacity, can_blend());
    if uses(IS_MASKED | IS_BLENDED) && opacity == 0.0 {
        discard;
    }
    return stored(color) * opacity;
}

// The environment's light: that of the blurred sky, and that of its suns.
fn light_from_afar(surface: Surface, seen: Seen, alpha: f32, v: vec3f) -> vec3f {
    let occlusion = occlusion_at(seen.from_eye, seen.point.face_normal);
    var around = environment_around(surface, v);
    var baked = surface;
    if HAS_OCCLUSION {
        around = sheltered(around, occlusion.shelter, specular_shelter(occlusion.shelter, surface, v));
        // A texture of occlusion mostly shows the same creases.
        baked.occlusion = saturate(surface.occlusion / max(show_occlusion(occlusion.shelter).x, 1e-3));
    }
    var light = reflected_surroundings(baked, v, around);
    if SUN_COUNT > 0u {
        light += light_of_sun(0u, shaded_at(seen), roughened_for_sun(surface, alpha, 0u), v, occlusion.sun_shares.x);
    }
    if SUN_COUNT > 1u {
        light += light_of_sun(1u, shaded_at(seen), roughened_for_sun(surface, alpha, 1u), v, occlusion.sun_shares.y);
    }
    return light;
}

fn lit_color(surface: Surface, material: Material, seen: Seen, alpha: f32, v: vec3f) -> vec4f {
    let direct = direct_light(shaded_at(seen), roughened(surface, alpha), v);
    if SHADING == SHADOW {
        return vec4f(vec3f(direct.arriving / max(direct.unshadowed, 1e-30)), 1.0);
    }
    if uses(IS_UNLIT) {
        return vec4f(surface.albedo * frame.exposure, 1.0);
    }
    var around = reflected_ambient(surface, v);
    if HAS_ENVIRONMENT {
        around += light_from_afar(surface, seen, alpha, v);
    }
    let emitted = surface.emission * (1.0 - clearcoat_fresnel(surface, v));
    let color = vec4f((emitted + direct.reflected + around) * frame.exposure, 0.0);
    if SHADING == PBR && uses(HAS_TRANSMISSION) {
        // The instance says how thick the glass is, and a texture may thin it.
        return color + seen_through(surface, material, seen.point.position, seen.thickness * surface.thickness, v);
    }
    return vec4f(color.rgb, 1.0);
}
