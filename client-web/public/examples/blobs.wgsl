// Ray marching: a ray steps ahead by the distance to the
// nearest surface until it arrives. Drag to move the light.

var<uniform> melt: f32 = 0.55; // 0.01..1
var<uniform> blob_color: vec3f = vec3f(1.0, 0.42, 0.3);
var<uniform> shiny: bool = true;

// Like min(), but rounded where a and b are within `melt`.
fn smoothMin(a: f32, b: f32) -> f32 {
    let h = max(melt - abs(a - b), 0.0) / melt;
    return min(a, b) - 0.25 * h * h * melt;
}

fn distanceToBlobs(p: vec3f, swing: vec3f) -> f32 {
    var d = length(p) - 0.55;
    d = smoothMin(d, length(p - swing) - 0.36);
    d = smoothMin(d, length(p + swing.zxy) - 0.3);
    return smoothMin(d, length(p + swing.xzy * vec3f(1.0, -1.0, 0.5)) - 0.24);
}

fn sky(direction: vec3f) -> vec3f {
    return mix(vec3f(0.01, 0.015, 0.04), vec3f(0.1, 0.22, 0.4), smoothstep(-0.5, 0.7, direction.y));
}

fn mainImage(fragCoord: vec2f) -> vec4f {
    let side = min(iResolution.x, iResolution.y);
    let ray = normalize(vec3f((2.0 * fragCoord - iResolution.xy) / side, -2.6));
    let pointer = select(vec2f(-0.6, 0.8), (2.0 * iMouse.xy - iResolution.xy) / side, iMouse.x > 0.0);
    let toLight = normalize(vec3f(pointer, 0.7));
    let swing = 0.8 * sin(iTime * vec3f(0.9, 1.3, 0.7) + vec3f(1.4, 0.5, 2.6));

    var p = vec3f(0.0, 0.0, 4.0);
    var d = 1.0;
    for (var i = 0; i < 48 && d > 0.002 && p.z > -2.0; i++) {
        d = distanceToBlobs(p, swing);
        p += d * ray;
    }

    var color = sky(ray);
    if d < 0.02 {
        // The distance grows fastest along the normal.
        let e = vec2f(0.01, 0.0);
        let normal = normalize(vec3f(
            distanceToBlobs(p + e.xyy, swing),
            distanceToBlobs(p + e.yxy, swing),
            distanceToBlobs(p + e.yyx, swing)) - distanceToBlobs(p, swing));
        color = blob_color * blob_color * (0.8 * max(dot(normal, toLight), 0.0) + sky(normal) + 0.04);
        if shiny {
            let mirrored = reflect(ray, normal);
            color += 2.0 * sky(mirrored) * pow(saturate(1.0 + dot(ray, normal)), 3.0);
            color += pow(max(dot(mirrored, toLight), 0.0), 60.0);
        }
    }
    // Light adds up linearly, but the screen expects gamma.
    return vec4f(pow(color, vec3f(1.0 / 2.2)), 1.0);
}
