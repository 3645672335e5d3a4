// Waves from three sources, added up.
// Drag in the picture to move one of them.

var<uniform> frequency: f32 = 26.0; // 5..60
var<uniform> speed: f32 = 1.0; // 0..4
var<uniform> hue: f32 = 0.0; // 0..1

// From a pixel to -1..1 up the picture, with 0 in the middle.
fn centered(pixel: vec2f) -> vec2f {
    return (2.0 * pixel - iResolution.xy) / iResolution.y;
}

fn wave(p: vec2f, source: vec2f) -> f32 {
    let d = distance(p, source);
    return sin(frequency * d - 3.0 * speed * iTime) / (1.0 + 2.0 * d);
}

// Three cosines, out of step, make a smooth run of colours.
fn palette(t: f32) -> vec3f {
    return 0.5 + 0.5 * cos(6.2832 * (t + vec3f(0.0, 0.15, 0.3)));
}

fn mainImage(fragCoord: vec2f) -> vec4f {
    let p = centered(fragCoord);
    let pointer = select(vec2f(0.0, 0.4), centered(iMouse.xy), iMouse.x > 0.0);
    let height = wave(p, pointer)
        + wave(p, vec2f(-0.45, -0.3))
        + wave(p, vec2f(0.45, -0.3));

    let color = palette(hue + 0.95 - 0.22 * length(p) + 0.12 * height);
    return vec4f(color * (0.7 + 0.35 * height), 1.0);
}
