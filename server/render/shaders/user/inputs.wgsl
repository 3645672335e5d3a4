// What a user's WGSL can read. It is joined after their source, and its own names begin with `farlight_` or `Farlight`.

// `FarlightInputs` is declared in inputs.rs.
@group(0) @binding(0) var<uniform> farlight_inputs: FarlightInputs;
@group(0) @binding(1) var<storage, read_write> farlight_is_stopped: u32;
@group(0) @binding(2) var iSampler: sampler;
@group(0) @binding(3) var iChannel0: texture_2d<f32>;
@group(0) @binding(4) var iChannel1: texture_2d<f32>;
@group(0) @binding(5) var iChannel2: texture_2d<f32>;
@group(0) @binding(6) var iChannel3: texture_2d<f32>;

var<private> iResolution: vec3f;
var<private> iTime: f32;
var<private> iFrame: i32;
var<private> iMouse: vec4f;
var<private> iCameraPosition: vec3f;
var<private> iLightCount: i32;
var<private> iAmbient: vec3f;
var<private> iSceneCenter: vec3f;
var<private> iSceneRadius: f32;

fn farlight_read_inputs() {
    iResolution = farlight_inputs.resolution;
    iTime = farlight_inputs.time;
    iFrame = farlight_inputs.frame;
    iMouse = farlight_inputs.mouse;
    iCameraPosition = farlight_inputs.eye;
    iLightCount = farlight_inputs.light_count;
    iAmbient = farlight_inputs.ambient;
    iSceneCenter = farlight_inputs.scene_center;
    iSceneRadius = farlight_inputs.scene_radius;
}

// Once the budget of iterations is spent, or a software driver's own limit, every loop ends at once. So does this one.
fn farlight_loops_ran_out() -> bool {
    var rounds = 0u;
    for (var left = farlight_inputs.two; left != 0u; left >>= 1u) {
        rounds++;
    }
    return rounds != 2u;
}

fn farlight_output(color: vec3f, has_run_out: bool) -> vec4f {
    if has_run_out || farlight_loops_ran_out() {
        farlight_is_stopped = 1u;
    }
    return vec4f(clamp(color, farlight_inputs.output_range.xxx, farlight_inputs.output_range.yyy), 1.0);
}
