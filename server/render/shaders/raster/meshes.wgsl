// Draws meshes. The result is linear light, multiplied by its alpha.

// The largest number that the 16-bit target holds.
const BRIGHTEST = 65504.0;

struct PlainFragment {
    @builtin(position) pixel: vec4f,
    @location(0) from_eye: vec3f,
    @location(1) normal: vec3f,
    @location(2) @interpolate(flat) object: u32,
    @location(3) @interpolate(flat) thickness: f32,
}

struct FullFragment {
    @builtin(position) pixel: vec4f,
    @location(0) from_eye: vec3f,
    @location(1) normal: vec3f,
    @location(2) @interpolate(flat) object: u32,
    @location(3) @interpolate(flat) thickness: f32,
    @location(4) uvs: vec4f,
    @location(5) tangent: vec4f,
    @location(6) color: vec4f,
}

// -1 for a mirrored instance.
override HANDEDNESS: f32 = 1.0;

fn place_vertex(position: vec3f, normal: vec3f, instance: Instance) -> PlainFragment {
    let from_eye = world_position(instance, position) - frame.eye;
    // Normals transform by the inverse transpose, which is the matrix of these cross products up to a factor.
    let x = instance.row_x.xyz;
    let y = instance.row_y.xyz;
    let z = instance.row_z.xyz;
    let turned = normal * mat3x3f(cross(y, z), cross(z, x), cross(x, y));
    let world_normal = normalize_or(turned * HANDEDNESS, vec3f(0.0));
    return PlainFragment(frame.clip_from_offset * vec4f(from_eye, 1.0), from_eye, world_normal, instance.object, instance.thickness);
}

@vertex
fn plain_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, instance: Instance) -> PlainFragment {
    return place_vertex(position, normal, instance);
}

@vertex
fn full_vertex(@location(0) position: vec3f, @location(1) normal: vec3f, extras: Extras, instance: Instance) -> FullFragment {
    let plain = place_vertex(position, normal, instance);
    let along = extras.tangent.xyz * mat3x3f(instance.row_x.xyz, instance.row_y.xyz, instance.row_z.xyz);
    let tangent = vec4f(normalize_or(along, vec3f(0.0)), extras.tangent.w * HANDEDNESS);
    return FullFragment(plain.pixel, plain.from_eye, plain.normal, plain.object, plain.thickness, extras.uvs, tangent, extras.color);
}

@fragment
fn plain_fragment(plain: PlainFragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let none = vec4f(0.0);
    return shade(FullFragment(plain.pixel, plain.from_eye, plain.normal, plain.object, plain.thickness, none, none, vec4f(1.0)), is_front);
}

@fragment
fn full_fragment(fragment: FullFragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return shade(fragment, is_front);
}

fn shade(fragment: FullFragment, is_front: bool) -> vec4f {
    let v = select(-normalize(fragment.from_eye), -frame.forward, frame.is_orthographic != 0u);
    // The steps to the next pixel across and down both lie in the triangle.
    let across = dpdx(fragment.from_eye);
    let down = dpdy(fragment.from_eye);
    let face_normal = normalize_or(cross(normalize_or(down, v), normalize_or(across, v)), v);
    let normal = normalize_or(select(-fragment.normal, fragment.normal, is_front), face_normal);
    let bend = max(length(dpdx(normal)) / length(across), length(dpdy(normal)) / length(down));
    let position = frame.eye + fragment.from_eye;

    let point = MeshPoint(position, face_normal, normal, fragment.tangent, fragment.uvs, fragment.color, is_front, fragment.object, 0u);
    let material = bound.material;
    let surface = surface_at(material, point, v, 0.0);
    var color = vec4f(unlit_view(point, surface), 1.0);
    if needs_lights() {
        // Where the normal does not turn the surface is flat, and has no facets to hide.
        let curvature_radius = select(0.0, 1.0 / bend, bend * frame.scene_radius > 0.5);
        let direct = direct_light(Shaded(position, face_normal, normal, curvature_radius, fragment.pixel.xy), surface, v);
        color = lit_color(surface, material, direct, position, fragment.thickness, v);
    }

    let opacity = select(step(0.5, surface.opacity), surface.opacity, can_blend());
    if uses(IS_MASKED | IS_BLENDED) && opacity == 0.0 {
        discard;
    }
    return select(color, min(color, vec4f(BRIGHTEST)), can_blend()) * opacity;
}

fn lit_color(surface: Surface, material: Material, direct: DirectLight, position: vec3f, thickness: f32, v: vec3f) -> vec4f {
    if SHADING == SHADOW {
        return vec4f(vec3f(direct.arriving / max(direct.unshadowed, 1e-30)), 1.0);
    }
    if uses(IS_UNLIT) {
        return vec4f(surface.albedo * frame.exposure, 1.0);
    }
    let around = reflected_surroundings(surface, v, environment_around(surface, v)) + reflected_ambient(surface, v);
    let emitted = surface.emission * (1.0 - clearcoat_fresnel(surface, v));
    let color = vec4f((emitted + direct.reflected + around) * frame.exposure, 0.0);
    if SHADING == PBR && uses(HAS_TRANSMISSION) {
        // The instance says how thick the glass is, and a texture may thin it.
        let path = thickness * surface.thickness;
        return color + seen_through(surface, material, position, path, v);
    }
    return vec4f(color.rgb, 1.0);
}
