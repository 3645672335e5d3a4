// Shades a mesh whose surface was found on the CPU: see fine_meshes.rs. One triangle covers the mesh's box.

// A pixel's depth, its smooth normal, its face's normal, and the upper half of its bend above its instance's tag.
@group(3) @binding(0) var fine_surfaces: texture_2d<u32>;

// A pixel's point lies at `from_eye + normal * t`, where t is its depth, or for a perspective camera 1 over that.
@vertex
fn fine_vertex(@builtin(vertex_index) corner: u32, @builtin(instance_index) slot: u32) -> Fragment {
    load_uniforms();
    let clip = vec2f(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0;
    let pixel = (clip * vec2f(0.5, -0.5) + 0.5) * vec2f(frame.picture_size.x, f32(frame.band_rows));
    let aside = camera_aside(pixel + frame.pixel_offset - 0.5);
    let depth_at_eye = frame.clip_from_offset[3].z;
    var start = frame.right * frame.lens_offset.x + frame.up * frame.lens_offset.y;
    var step = (frame.forward + aside - start / frame.focus_distance) * depth_at_eye;
    if IS_ORTHOGRAPHIC {
        step = frame.forward / (frame.clip_from_offset * vec4f(frame.forward, 0.0)).z;
        start = aside - step * depth_at_eye;
    }
    return fragment_of(vec4f(clip, 0.5, 1.0), start, step, vec2u(slot + 1u, 0u), NO_EXTRAS);
}

fn unpack_direction(bits: u32) -> vec3f {
    return unfolded_direction(vec2f(f32(bits & 0xffffu), f32(bits >> 16u)) / 32767.0 - 1.0);
}

fn fine_texel(fragment: Fragment) -> vec4u {
    let texel = textureLoad(fine_surfaces, vec2i(fragment.pixel.xy), 0);
    if (texel.w & 0xffffu) != fragment.instance.x {
        discard;
    }
    return texel;
}

fn seen_in_texel(fragment: Fragment, texel: vec4u) -> Seen {
    let depth = bitcast<f32>(texel.x);
    let from_eye = fragment.from_eye + fragment.normal * select(1.0 / depth, depth, IS_ORTHOGRAPHIC);
    let point = MeshPoint(
        frame.eye + from_eye, unpack_direction(texel.z), unpack_direction(texel.y),
        NO_EXTRAS.tangent, NO_EXTRAS.uvs, NO_EXTRAS.color, true, 0u, 0u,
    );
    return Seen(point, from_eye, mat2x3f(), bitcast<f32>(texel.w & 0xffff0000u), fragment.pixel.xy, 0.0);
}

@fragment
fn fine_fragment(fragment: Fragment) -> ColorAtDepth {
    let material = carried_material(fragment);
    let texel = fine_texel(fragment);
    return ColorAtDepth(shade(material, seen_in_texel(fragment, texel)), bitcast<f32>(texel.x));
}

struct GuideAtDepth {
    @location(0) words: vec4u,
    @builtin(frag_depth) depth: f32,
}

@fragment
fn fine_guide_fragment(fragment: Fragment) -> GuideAtDepth {
    let material = carried_material(fragment);
    let texel = fine_texel(fragment);
    return GuideAtDepth(guide_for(material, seen_in_texel(fragment, texel)), bitcast<f32>(texel.x));
}
