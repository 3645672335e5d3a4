// Pass two of shadow mapping, first part: reading a light's map, and comparing one texel with a surface.
//
// Everything happens in the light's own space, with the light at the origin looking along +Z. A texel is turned back
// into the point that the light saw there, so the filters never need to know which kind of map, or which face of a
// cube, it came from. That is why a point light's shadows have no seams.

const NO_MAP = 0u;
// One perspective view: for a spot, or a point light well outside the scene.
const FRUSTUM = 1u;
// Six views, for a light that shines all around.
const CUBE = 2u;
// Parallel views for the sun: the last holds the whole scene, and the others what is near the camera.
const CASCADES = 3u;
// A bit for each kind of map in the picture.
override MAP_KINDS: u32 = 15u;

// Its structs are declared in shadow_maps.rs and shadow_layout.rs.
@group(2) @binding(0) var<uniform> shadow_block: ShadowBlock;
@group(2) @binding(1) var shadow_depths: texture_2d_array<f32>;
// The share of each colour that gets through the glass and blended surfaces in front of those depths.
@group(2) @binding(3) var shadow_tints: texture_2d_array<f32>;
override HAS_TINTS: bool = false;
@group(2) @binding(5) var gathering_sampler: sampler;

var<private> shadows: Shadows;
var<private> first_map: ShadowMap;

fn load_uniforms() {
    load_frame();
    shadows = shadow_block.shadows;
    first_map = shadow_block.maps[0];
}

fn map_at(index: u32) -> ShadowMap {
    if HAS_ONE_LIGHT {
        return first_map;
    }
    return shadow_block.maps[index];
}

fn map_is(map: ShadowMap, kind: u32) -> bool {
    return is_choice(map.kind, kind, MAP_KINDS);
}

// The part of a light's map that one receiver reads.
struct MapWindow {
    is_parallel: bool,
    is_cube: bool,
    layer: u32,
    center: vec2f,
    // Half the width: at a depth of 1, or everywhere in a parallel view.
    half_width: f32,
    near: f32,
    far: f32,
}

// For the sun, the finest cascade that holds everything within `reach` of `point`.
fn window_around(map: ShadowMap, point: vec3f, reach: f32) -> MapWindow {
    var window = MapWindow(false, map_is(map, CUBE), map.first_layer, vec2f(0.0), map.spread, map.near, map.far);
    if map_is(map, CASCADES) {
        window.is_parallel = true;
        // Coarse to fine; unused cascades repeat the whole scene.
        window = prefer_cascade(window, map, 3u, map.cascades[3], point, -FAR_AWAY);
        window = prefer_cascade(window, map, 2u, map.cascades[2], point, reach);
        window = prefer_cascade(window, map, 1u, map.cascades[1], point, reach);
        window = prefer_cascade(window, map, 0u, map.cascades[0], point, reach);
    }
    return window;
}

fn prefer_cascade(window: MapWindow, map: ShadowMap, index: u32, cascade: vec4f, point: vec3f, reach: f32) -> MapWindow {
    let aside = abs(point.xy - cascade.xy);
    // The margin leaves room for a filter that is measured in texels.
    let margin = 2.0 * (f32(shadows.kernel_size) + 3.0 * shadows.sigma + 2.0) / shadows.map_size;
    var chosen = window;
    if max(aside.x, aside.y) + reach < cascade.z * (1.0 - margin) {
        chosen.layer = map.first_layer + min(index, map.layer_count - 1u);
        chosen.center = cascade.xy;
        chosen.half_width = cascade.z;
    }
    return chosen;
}

// The cube face that a point falls on, as columns: the map's two axes, and the way that the face looks.
struct Face {
    axes: mat3x3f,
    layer: u32,
}

fn face_of(window: MapWindow, point: vec3f) -> Face {
    if !window.is_cube {
        return Face(mat3x3f(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), window.layer);
    }
    let size = abs(point);
    let is_x = size.x >= size.y && size.x >= size.z;
    let is_y = !is_x && size.y >= size.z;
    let major = vec3f(f32(is_x), f32(is_y), f32(!is_x && !is_y));
    let is_negative = dot(major, point) < 0.0;
    let layer = 2u * u32(major.y + 2.0 * major.z) + u32(is_negative);
    return Face(mat3x3f(major.zxy, major.yzx, select(major, -major, is_negative)), window.layer + layer);
}

// The width of a texel at `depth`.
fn texel_width(window: MapWindow, depth: f32) -> f32 {
    return 2.0 * window.half_width * select(depth, 1.0, window.is_parallel) / shadows.map_size;
}

// Where a point, given in its face's axes, lies in the map; in texels, with Y up.
fn map_position(window: MapWindow, on_face: vec3f) -> vec2f {
    return (on_face.xy - window.center) / texel_width(window, on_face.z) + 0.5 * shadows.map_size;
}

// Maps hold 1 at the near plane and 0 at the far one, where floating-point numbers are at their finest.
fn linear_depth(window: MapWindow, stored: f32) -> f32 {
    return select(window.near / max(stored, 1e-12), (1.0 - stored) * window.far, window.is_parallel);
}

// What the light sees when it looks towards `point`: a position, and in `w` whether it sees anything.
fn seen_towards(window: MapWindow, point: vec3f) -> vec4f {
    let face = face_of(window, point);
    let on_face = point * face.axes;
    let wanted = floor(map_position(window, on_face));
    let texel = clamp(wanted, vec2f(0.0), vec2f(shadows.map_size - 1.0));
    let is_on_map = window.is_cube || (all(texel == wanted) && (window.is_parallel || on_face.z > 0.0));
    let stored = textureLoad(shadow_depths, vec2i(vec2f(texel.x, shadows.map_size - 1.0 - texel.y)), face.layer, 0).r;
    let depth = linear_depth(window, stored);
    let across = (texel + 0.5 - 0.5 * shadows.map_size) * texel_width(window, depth) + window.center;
    return vec4f(face.axes * vec3f(across, depth), f32(is_on_map && stored > 0.0));
}

fn tint_at(map: ShadowMap, position: vec3f) -> vec3f {
    let point = (position - map.origin) * mat3x3f(map.x_axis, map.y_axis, map.z_axis);
    let window = window_around(map, point, 0.0);
    let face = face_of(window, point);
    let on_face = point * face.axes;
    let uv = map_position(window, on_face) / shadows.map_size;
    let is_on_map = !map_is(map, NO_MAP) && (window.is_cube || (all(uv == saturate(uv)) && on_face.z > 0.0));
    return select(vec3f(1.0), textureSampleLevel(shadow_tints, smooth_sampler, vec2f(uv.x, 1.0 - uv.y), face.layer, 0.0).rgb, is_on_map);
}

// A point that may be in shadow, in the light's space.
struct Receiver {
    position: vec3f,
    // The way the light travels here, and how far it has come.
    along: vec3f,
    distance: f32,
    // Dotted with an offset from the receiver, gives how much nearer the light its plane is there.
    slope: vec3f,
    // A blocker must be at least this much nearer.
    bias: f32,
    texel: f32,
}

// `slack` is a further bias, in world units.
fn receiver_at(window: MapWindow, position: vec3f, normal: vec3f, slack: f32) -> Receiver {
    var receiver: Receiver;
    receiver.texel = texel_width(window, abs(dot(position, face_of(window, position).axes[2])));
    // Far from the origin, rounding moves a point by more than a texel of a fine map.
    let unit = max(receiver.texel, 1e-6 * max_component(abs(position)));
    receiver.position = position + normal * (shadows.normal_bias * unit + frame.surface_tolerance);
    receiver.along = select(normalize(receiver.position), vec3f(0.0, 0.0, 1.0), window.is_parallel);
    receiver.distance = dot(receiver.position, receiver.along);
    let cosine = -dot(normal, receiver.along);
    // Edge-on, a plane's slope would be infinite; from behind, it has no lit side to shade itself with.
    receiver.slope = -(normal + cosine * receiver.along) * (f32(cosine > 0.0) / max(cosine, 1e-3));
    receiver.bias = shadows.constant_bias * unit + slack;
    return receiver;
}

// How far in front of the receiver the surface is that the light sees at `offset` from it; 0 if there is none.
//
// A texel's centre is never exactly on the receiver, and on a slope the receiver's own surface is nearer to the light
// there. Taking that for a blocker is what causes shadow acne, so the slope is allowed for.
fn blocker_gap(window: MapWindow, receiver: Receiver, offset: vec3f) -> f32 {
    let seen = seen_towards(window, receiver.position + offset);
    let to_seen = seen.xyz - receiver.position;
    let gap = -dot(to_seen, receiver.along);
    let own_surface = max(dot(to_seen, receiver.slope), 0.0);
    return select(0.0, gap, seen.w > 0.0 && gap > receiver.bias + shadows.slope_bias * own_surface);
}

// One comparison: 1 if lit, 0 if not.
fn compare(window: MapWindow, receiver: Receiver, offset: vec3f) -> f32 {
    return f32(blocker_gap(window, receiver, offset) == 0.0);
}
