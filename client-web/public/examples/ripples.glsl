// Waves from three sources, added up.
// Drag in the picture to move one of them.

uniform float frequency = 26.0; // 5..60
uniform float speed = 1.0; // 0..4
uniform float hue = 0.0; // 0..1

// From a pixel to -1..1 up the picture, with 0 in the middle.
vec2 centered(vec2 pixel) {
    return (2.0 * pixel - iResolution.xy) / iResolution.y;
}

float wave(vec2 p, vec2 source) {
    float d = distance(p, source);
    return sin(frequency * d - 3.0 * speed * iTime) / (1.0 + 2.0 * d);
}

// Three cosines, out of step, make a smooth run of colours.
vec3 palette(float t) {
    return 0.5 + 0.5 * cos(6.2832 * (t + vec3(0.0, 0.15, 0.3)));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 p = centered(fragCoord);
    vec2 pointer = iMouse.x > 0.0 ? centered(iMouse.xy) : vec2(0.0, 0.4);
    float height = wave(p, pointer)
        + wave(p, vec2(-0.45, -0.3))
        + wave(p, vec2(0.45, -0.3));

    vec3 color = palette(hue + 0.95 - 0.22 * length(p) + 0.12 * height);
    fragColor = vec4(color * (0.7 + 0.35 * height), 1.0);
}
