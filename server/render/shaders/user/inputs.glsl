// What a user's GLSL can read, under Shadertoy's names. It comes before their source, and mirrors inputs.wgsl.

// The uniforms are declared in inputs.rs.
layout(set = 0, binding = 2) uniform sampler farlight_sampler;
layout(set = 0, binding = 3) uniform texture2D farlight_channel_0;
layout(set = 0, binding = 4) uniform texture2D farlight_channel_1;
layout(set = 0, binding = 5) uniform texture2D farlight_channel_2;
layout(set = 0, binding = 6) uniform texture2D farlight_channel_3;

// wgpu keeps textures and samplers apart, so a `sampler2D` is only a channel's number. It can be passed around freely.
struct FarlightChannel {
    int number;
};
const FarlightChannel iChannel0 = FarlightChannel(0), iChannel1 = FarlightChannel(1);
const FarlightChannel iChannel2 = FarlightChannel(2), iChannel3 = FarlightChannel(3);

#define FARLIGHT_ON(channel, read) \
    (channel.number == 0 ? read(farlight_channel_0) : channel.number == 1 ? read(farlight_channel_1) \
        : channel.number == 2 ? read(farlight_channel_2) : read(farlight_channel_3))

#define FARLIGHT_LOD(image) textureLod(sampler2D(image, farlight_sampler), uv, level)
#define FARLIGHT_BIAS(image) texture(sampler2D(image, farlight_sampler), uv, bias)
#define FARLIGHT_GRAD(image) textureGrad(sampler2D(image, farlight_sampler), uv, across, down)
#define FARLIGHT_FETCH(image) texelFetch(image, texel, level)
#define FARLIGHT_SIZE(image) textureSize(image, level)

vec4 farlight_lod(FarlightChannel channel, vec2 uv, float level) { return FARLIGHT_ON(channel, FARLIGHT_LOD); }
vec4 farlight_grad(FarlightChannel channel, vec2 uv, vec2 across, vec2 down) { return FARLIGHT_ON(channel, FARLIGHT_GRAD); }
vec4 farlight_fetch(FarlightChannel channel, ivec2 texel, int level) { return FARLIGHT_ON(channel, FARLIGHT_FETCH); }
ivec2 farlight_size(FarlightChannel channel, int level) { return FARLIGHT_ON(channel, FARLIGHT_SIZE); }

// The vertex stage reads the same source, with stand-ins for what only fragments have.
#ifdef FARLIGHT_VERTEX
vec4 farlight_texture(FarlightChannel channel, vec2 uv, float bias) { return farlight_lod(channel, uv, 0.0); }
void farlight_nothing() {}
#define discard farlight_nothing()
#define dFdx(value) (0.0 * (value))
#define dFdy(value) (0.0 * (value))
#define fwidth(value) (0.0 * (value))
#define gl_FrontFacing true
#else
vec4 farlight_texture(FarlightChannel channel, vec2 uv, float bias) { return FARLIGHT_ON(channel, FARLIGHT_BIAS); }
layout(set = 0, binding = 1) buffer FarlightAlarm { uint farlight_is_stopped; };
layout(location = 0) out vec4 farlight_color;
vec4 farlight_coordinates = vec4(floor(gl_FragCoord.xy) * vec2(1.0, -1.0) + farlight_origin, gl_FragCoord.zw);
// The target's rows run down, and Shadertoy's run up.
#define dFdy(value) (-dFdy(value))
#endif
vec4 farlight_texture(FarlightChannel channel, vec2 uv) { return farlight_texture(channel, uv, 0.0); }
vec4 farlight_projected(FarlightChannel channel, vec3 uv) { return farlight_texture(channel, uv.xy / uv.z); }
vec4 farlight_fetch_offset(FarlightChannel channel, ivec2 texel, int level, ivec2 offset) { return farlight_fetch(channel, texel + offset, level); }

// There are no cube maps, so a direction reads the channel as a latitude-longitude panorama.
vec4 farlight_lod(FarlightChannel channel, vec3 direction, float level) {
    vec2 angles = vec2(atan(direction.x, direction.xz == vec2(0.0) ? 1.0 : -direction.z), 2.0 * atan(direction.y, length(direction.xz)));
    return farlight_lod(channel, 0.5 + angles / 6.2831853, level);
}
vec4 farlight_texture(FarlightChannel channel, vec3 direction) { return farlight_lod(channel, direction, 0.0); }
vec4 farlight_texture(FarlightChannel channel, vec3 direction, float bias) { return farlight_lod(channel, direction, bias); }

// naga cannot read the modf() that glslang writes.
#define FARLIGHT_MODF(kind) kind farlight_modf(kind x, out kind whole) { whole = trunc(x); return x - whole; }
FARLIGHT_MODF(float) FARLIGHT_MODF(vec2) FARLIGHT_MODF(vec3) FARLIGHT_MODF(vec4)

// Once the budget of iterations is spent, or a software driver's own limit, every loop ends at once. So does this one.
bool farlight_loops_ran_out() {
    uint rounds = 0u;
    for (uint left = farlight_two; left != 0u; left >>= 1u) rounds++;
    return rounds != 2u;
}

#ifdef FARLIGHT_VERTEX
vec4 farlight_coordinates;
#else
void farlight_output(vec3 color, bool has_run_out) {
    if (has_run_out || farlight_loops_ran_out()) farlight_is_stopped = 1u;
    farlight_color = vec4(clamp(color, farlight_output_range.x, farlight_output_range.y), 1.0);
}
#endif

const float iTimeDelta = 1.0 / 60.0, iFrameRate = 60.0, iSampleRate = 44100.0;
// A fixed day, so that the same request gives the same picture.
vec4 iDate = vec4(2000.0, 0.0, 1.0, iTime);
float iChannelTime[4] = float[](iTime, iTime, iTime, iTime);
vec3 iChannelResolution[4] = vec3[](
    vec3(farlight_size(iChannel0, 0), 1.0), vec3(farlight_size(iChannel1, 0), 1.0),
    vec3(farlight_size(iChannel2, 0), 1.0), vec3(farlight_size(iChannel3, 0), 1.0));
vec4 farlight_legacy_color;
