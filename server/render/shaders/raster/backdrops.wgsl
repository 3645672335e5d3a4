// What is drawn without a mesh: the environment, and a light's own depth map.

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
