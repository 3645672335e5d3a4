// Makes desktop GLSL read like WebGL 2's. It comes just before a user's source.

#define HW_PERFORMANCE 0
#define iGlobalTime iTime
#define gl_FragCoord farlight_coordinates
#define gl_FragColor farlight_legacy_color
#define main farlight_legacy_main

#define sampler2D FarlightChannel
#define samplerCube FarlightChannel
#define texture farlight_texture
#define texture2D farlight_texture
#define textureLod farlight_lod
#define textureGrad farlight_grad
#define textureProj farlight_projected
#define texelFetch farlight_fetch
#define texelFetchOffset farlight_fetch_offset
#define textureSize farlight_size
#define modf farlight_modf

// Only desktop GLSL reserves these.
#define sampler farlight_own_sampler
#define buffer farlight_own_buffer
#define shared farlight_own_shared
#define precise farlight_own_precise
#define fma farlight_own_fma
#define noise1 farlight_own_noise1
#define noise2 farlight_own_noise2
#define noise3 farlight_own_noise3
#define noise4 farlight_own_noise4

// Precision makes no difference here, and could not be given to a channel.
#define lowp
#define mediump
#define highp
