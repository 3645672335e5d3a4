// Ridges in the haze, shaped by the noise in iChannel0.

uniform int ridges = 5; // 1..8
uniform float sun_height = 0.22; // -0.2..0.8
uniform vec3 sky_color = vec3(0.2, 0.16, 0.42);
uniform vec3 haze_color = vec3(1.0, 0.56, 0.36);

// Each octave is twice as fine as the last, and half as high.
float skyline(float x, float row) {
    float sum = 0.0;
    for (float scale = 1.0; scale < 20.0; scale *= 2.0) {
        vec2 texel = vec2(x * scale, row + scale) + 0.5;
        sum += (textureLod(iChannel0, texel / 256.0, 0.0).r - 0.5) / scale;
    }
    return sum;
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 p = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    float pixel = 2.0 / iResolution.y;

    vec3 color = mix(haze_color, sky_color, smoothstep(-0.1, 1.1, p.y));
    float fromSun = distance(p, vec2(0.25, sun_height));
    color += vec3(1.0, 0.7, 0.35) * 0.5 * exp(-3.5 * fromSun);
    color = mix(vec3(1.0, 0.96, 0.8), color, smoothstep(0.15, 0.15 + pixel, fromSun));

    // From far to near. Nearer ridges are darker and pass faster.
    for (int i = 0; i < ridges; i++) {
        float near = float(i + 1) / float(ridges);
        float x = p.x * (3.0 - 1.6 * near) + 0.6 * near * near * iTime;
        float top = 0.15 - 0.8 * near + 0.24 * skyline(x, 31.0 * float(i));
        vec3 rock = mix(haze_color * 0.9, sky_color * 0.3, pow(near, 0.7));
        rock = mix(rock, haze_color, 0.6 * (1.0 - near) * clamp(top - p.y, 0.0, 1.0));
        color = mix(rock, color, smoothstep(0.0, pixel, p.y - top));
    }
    fragColor = vec4(color, 1.0);
}
