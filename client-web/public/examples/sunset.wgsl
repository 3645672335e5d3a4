// Ridges in the haze, shaped by the noise in iChannel0.

var<uniform> ridges: i32 = 5; // 1..8
var<uniform> sun_height: f32 = 0.22; // -0.2..0.8
var<uniform> sky_color: vec3f = vec3f(0.2, 0.16, 0.42);
var<uniform> haze_color: vec3f = vec3f(1.0, 0.56, 0.36);

// Each octave is twice as fine as the last, and half as high.
fn skyline(x: f32, row: f32) -> f32 {
    var sum = 0.0;
    for (var scale = 1.0; scale < 20.0; scale *= 2.0) {
        let texel = vec2f(x * scale, row + scale) + 0.5;
        sum += (textureSampleLevel(iChannel0, iSampler, texel / 256.0, 0.0).r - 0.5) / scale;
    }
    return sum;
}

fn mainImage(fragCoord: vec2f) -> vec4f {
    let p = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    let pixel = 2.0 / iResolution.y;

    var color = mix(haze_color, sky_color, smoothstep(-0.1, 1.1, p.y));
    let fromSun = distance(p, vec2f(0.25, sun_height));
    color += vec3f(1.0, 0.7, 0.35) * 0.5 * exp(-3.5 * fromSun);
    color = mix(vec3f(1.0, 0.96, 0.8), color, smoothstep(0.15, 0.15 + pixel, fromSun));

    // From far to near. Nearer ridges are darker and pass faster.
    for (var i = 0; i < ridges; i++) {
        let near = f32(i + 1) / f32(ridges);
        let x = p.x * (3.0 - 1.6 * near) + 0.6 * near * near * iTime;
        let top = 0.15 - 0.8 * near + 0.24 * skyline(x, 31.0 * f32(i));
        var rock = mix(haze_color * 0.9, sky_color * 0.3, pow(near, 0.7));
        rock = mix(rock, haze_color, 0.6 * (1.0 - near) * saturate(top - p.y));
        color = mix(rock, color, smoothstep(0.0, pixel, p.y - top));
    }
    return vec4f(color, 1.0);
}
