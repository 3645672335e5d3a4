// What stays the same for every pixel of one sample: the camera and the request's settings.
//
// An `override` is a constant that is set when a pipeline is built, so code that a picture does not need costs nothing.

const PBR = 0u;
const LAMBERT = 1u;
const FLAT = 2u;
const FACE_NORMALS = 3u;
const NORMALS = 4u;
const DEPTH = 5u;
const UV = 6u;
const ALBEDO = 7u;
const SHADOW = 8u;
const LIGHT_DEPTH = 9u;
const OBJECT_ID = 10u;
const AMBIENT_OCCLUSION = 11u;
override SHADING: u32 = PBR;

const BACKGROUND_COLOR = 0u;
const BACKGROUND_TRANSPARENT = 1u;
const BACKGROUND_ENVIRONMENT = 2u;
override BACKGROUND: u32 = BACKGROUND_COLOR;

override IS_ORTHOGRAPHIC: bool = false;
override HAS_SOFT_GROUND: bool = false;

// Structs that Rust fills are declared there: these in src/uniforms.
@group(0) @binding(0) var<uniform> frame_block: FrameBlock;

// Every entry point begins by copying these out of the buffer. That costs a GPU nothing, whereas a software driver
// fetches a uniform anew for each pixel if it is read within a branch or a loop.
var<private> frame: Frame;
var<private> first_light: Light;

fn load_frame() {
    frame = frame_block.frame;
    first_light = frame_block.lights[0];
}

fn light_at(index: u32) -> Light {
    if HAS_ONE_LIGHT {
        return first_light;
    }
    return frame_block.lights[index];
}

struct Ray {
    origin: vec3f,
    direction: vec3f,
}

// From the camera's axis to a point of the band, given in pixels.
fn camera_aside(pixel: vec2f) -> vec3f {
    let centered = (pixel + vec2f(0.0, f32(frame.band_top))) / frame.picture_size * 2.0 - 1.0;
    return frame.right * (centered.x * frame.half_width) - frame.up * (centered.y * frame.half_height);
}

// The ray through such a point from a point of the lens (a thin lens: all rays for one pixel meet on the plane in focus).
fn camera_ray(pixel: vec2f, lens: vec2f) -> Ray {
    let aside = camera_aside(pixel);
    if IS_ORTHOGRAPHIC {
        return Ray(frame.eye + aside, frame.forward);
    }
    let shift = frame.right * lens.x + frame.up * lens.y;
    return Ray(frame.eye + shift, normalize(frame.forward + aside - shift / frame.focus_distance));
}

// The colour behind the scene, for a ray that glass has bent.
fn background_along(ray: Ray) -> vec3f {
    let slope = dot(ray.direction, frame.up) / max(dot(ray.direction, frame.forward), 1e-3);
    let height = select(slope, dot(ray.origin - frame.eye, frame.up), IS_ORTHOGRAPHIC) / frame.half_height;
    return mix(frame.bottom_background, frame.top_background, saturate(0.5 + 0.5 * height));
}

// Not above 0 unless the ray comes down on the ground.
fn distance_to_ground(ray: Ray) -> f32 {
    // A hair lower, so that a floor at the same height hides it.
    let drop = ray.origin.y - frame.ground_height + 1e-4 * frame.scene_radius;
    return select(0.0, -drop / ray.direction.y, ray.direction.y < -1e-4);
}

// How much a thing counts for ambient occlusion, so far into its reach. A sudden end would show as an edge.
fn occlusion_fade(share_of_distance: f32) -> f32 {
    return saturate(2.5 - 2.5 * share_of_distance);
}

// Different for every pixel and seed, and the same in every band.
fn pixel_hash(pixel: vec2u) -> u32 {
    return hash(pixel.x + ((pixel.y + frame.band_top) << 16u) + hash(frame.seed));
}
