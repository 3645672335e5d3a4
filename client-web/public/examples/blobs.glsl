// Ray marching: a ray steps ahead by the distance to the
// nearest surface until it arrives. Drag to move the light.

uniform float melt = 0.55; // 0.01..1
uniform vec3 blob_color = vec3(1.0, 0.42, 0.3);
uniform bool shiny = true;

// Like min(), but rounded where a and b are within `melt`.
float smoothMin(float a, float b) {
    float h = max(melt - abs(a - b), 0.0) / melt;
    return min(a, b) - 0.25 * h * h * melt;
}

float distanceToBlobs(vec3 p, vec3 swing) {
    float d = length(p) - 0.55;
    d = smoothMin(d, length(p - swing) - 0.36);
    d = smoothMin(d, length(p + swing.zxy) - 0.3);
    return smoothMin(d, length(p + swing.xzy * vec3(1.0, -1.0, 0.5)) - 0.24);
}

vec3 sky(vec3 direction) {
    return mix(vec3(0.01, 0.015, 0.04), vec3(0.1, 0.22, 0.4), smoothstep(-0.5, 0.7, direction.y));
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    float side = min(iResolution.x, iResolution.y);
    vec3 ray = normalize(vec3((2.0 * fragCoord - iResolution.xy) / side, -2.6));
    vec2 pointer = iMouse.x > 0.0 ? (2.0 * iMouse.xy - iResolution.xy) / side : vec2(-0.6, 0.8);
    vec3 toLight = normalize(vec3(pointer, 0.7));
    vec3 swing = 0.8 * sin(iTime * vec3(0.9, 1.3, 0.7) + vec3(1.4, 0.5, 2.6));

    vec3 p = vec3(0.0, 0.0, 4.0);
    float d = 1.0;
    for (int i = 0; i < 48 && d > 0.002 && p.z > -2.0; i++) {
        d = distanceToBlobs(p, swing);
        p += d * ray;
    }

    vec3 color = sky(ray);
    if (d < 0.02) {
        // The distance grows fastest along the normal.
        vec2 e = vec2(0.01, 0.0);
        vec3 normal = normalize(vec3(
            distanceToBlobs(p + e.xyy, swing),
            distanceToBlobs(p + e.yxy, swing),
            distanceToBlobs(p + e.yyx, swing)) - distanceToBlobs(p, swing));
        color = blob_color * blob_color * (0.8 * max(dot(normal, toLight), 0.0) + sky(normal) + 0.04);
        if (shiny) {
            vec3 mirrored = reflect(ray, normal);
            color += 2.0 * sky(mirrored) * pow(clamp(1.0 + dot(ray, normal), 0.0, 1.0), 3.0);
            color += pow(max(dot(mirrored, toLight), 0.0), 60.0);
        }
    }
    // Light adds up linearly, but the screen expects gamma.
    fragColor = vec4(pow(color, vec3(1.0 / 2.2)), 1.0);
}
