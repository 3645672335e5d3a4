// Cartoon shading: the scene's lights, in a few flat bands.
// Move them in the Lights panel.

var<uniform> bands: i32 = 3; // 1..8
var<uniform> outline: f32 = 0.3; // 0..0.6
var<uniform> shade_color: vec3f = vec3f(0.16, 0.17, 0.34);

const PI = 3.14159265;

fn mainSurface(fragment: Fragment) -> vec4f {
    let paint = fragment.color.rgb;
    var sum = paint * (shade_color + iAmbient);

    for (var i = 0; i < iLightCount; i++) {
        let light = iLight(i, fragment.position);
        let facing = max(dot(fragment.normal, light.direction), 0.0);
        let banded = ceil(facing * f32(bands)) / f32(bands);
        let halfway = normalize(light.direction + fragment.view);
        let glint = step(0.99, dot(fragment.normal, halfway));
        sum += light.color / PI * banded * (paint + 0.4 * glint);
    }

    // Ink where a curved surface turns away from the eye.
    let isCurved = dot(fragment.normal, fragment.faceNormal) < 0.999999;
    let isEdge = dot(fragment.normal, fragment.view) < outline;
    return vec4f(select(sum, 0.05 * sum, isCurved && isEdge), 1.0);
}
