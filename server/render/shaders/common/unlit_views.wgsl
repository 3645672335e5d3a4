// `flat` shading, and the debug views that need no light.

fn needs_lights() -> bool {
    return SHADING == PBR || SHADING == LAMBERT || SHADING == SHADOW;
}

// The numbers in a debug view cannot be blended, so there a surface either covers a pixel or does not.
fn can_blend() -> bool {
    return SHADING <= FLAT || SHADING == ALBEDO;
}

fn show_direction(direction: vec3f) -> vec3f {
    return select(direction * 0.5 + 0.5, direction, frame.is_raw != 0u);
}

// Near is white. The farthest stays above black, which is the background's.
fn show_depth(depth: f32, range: vec2f) -> vec3f {
    // Seen from far away, both ends of the range can round to the same number.
    let span = max(range.y - range.x, 1e-30);
    return vec3f(select(1.0 - 0.9 * saturate((depth - range.x) / span), depth, frame.is_raw != 0u));
}

// Multiplying by an odd number scatters neighbouring ids over the colours, and can be undone.
fn show_object(object: u32) -> vec3f {
    let bits = (object + 1u) * 0x9e3779u;
    let color = vec3f(vec3u(bits >> 16u, bits >> 8u, bits) & vec3u(255u)) / 255.0;
    return select(color, vec3f(f32(object + 1u)), frame.is_raw != 0u);
}

fn unlit_view(point: MeshPoint, surface: Surface) -> vec3f {
    switch SHADING {
        case FLAT: {
            return surface.albedo * abs(dot(point.face_normal, frame.forward)) * frame.exposure;
        }
        case FACE_NORMALS: {
            return show_direction(point.face_normal);
        }
        case NORMALS: {
            return show_direction(surface.normal);
        }
        case DEPTH: {
            return show_depth(dot(point.position - frame.eye, frame.forward), frame.depth_range);
        }
        case UV: {
            return vec3f(select(fract(point.uvs.xy), point.uvs.xy, frame.is_raw != 0u), 0.0);
        }
        case AMBIENT_OCCLUSION: {
            return vec3f(1.0);
        }
        case OBJECT_ID: {
            return show_object(point.object);
        }
        default: {
            return surface.albedo;
        }
    }
}
