// What is drawn without a mesh: the environment, the ground's shadows, and a light's own depth map.

fn sample_ray(pixel: vec2f) -> Ray {
    return camera_ray(floor(pixel) + frame.pixel_offset, frame.lens_offset);
}

@fragment
fn environment_fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    load_uniforms();
    return stored(vec4f(environment_radiance(sample_ray(pixel.xy).direction) * frame.exposure, 1.0));
}

struct ColorAtDepth {
    @location(0) color: vec4f,
    @builtin(frag_depth) depth: f32,
}

// Black, and as opaque as the share of direct light that is missing.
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
    var surface: Surface;
    surface.normal = up;
    let direct = direct_light(Shaded(position, up, up, 0.0, pixel.xy, steps), surface, -ray.direction);
    let missing = (direct.unshadowed - direct.arriving) / max(direct.unshadowed, 1e-30);
    let clip = frame.clip_from_offset * vec4f(position - frame.eye, 1.0);
    return ColorAtDepth(vec4f(0.0, 0.0, 0.0, frame.ground_opacity * missing), saturate(clip.z / clip.w));
}

// The layers of one light's map side by side: three by two for a cube.
@fragment
fn light_depth_fragment(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    load_uniforms();
    let map = shadow_block.maps[frame.debug_light];
    let rows = select(1u, 2u, map.layer_count > 2u);
    let grid = vec2u((map.layer_count + rows - 1u) / rows, rows);
    let cell_size = min(frame.picture_size.x / f32(grid.x), frame.picture_size.y / f32(grid.y));
    let in_picture = floor(pixel.xy) + frame.pixel_offset + vec2f(0.0, f32(frame.band_top));
    let in_grid = (in_picture - 0.5 * frame.picture_size) / cell_size + 0.5 * vec2f(grid);
    let layer = u32(in_grid.y) * grid.x + u32(in_grid.x);
    if any(in_grid < vec2f(0.0)) || any(in_grid >= vec2f(grid)) || layer >= map.layer_count {
        discard;
    }
    let stored = textureLoad(shadow_depths, vec2i(fract(in_grid) * shadows.map_size), map.first_layer + layer, 0).r;
    if stored == 0.0 {
        discard;
    }
    let depth = linear_depth(window_around(map, vec3f(0.0), 0.0), stored);
    return vec4f(show_depth(depth, vec2f(map.nearest_blocker, map.far)), 1.0);
}
