// Cartoon shading: the scene's lights, in a few flat bands.
// Move them in the Lights panel.

uniform int bands = 3; // 1..8
uniform float outline = 0.3; // 0..0.6
uniform vec3 shade_color = vec3(0.16, 0.17, 0.34);

const float PI = 3.14159265;

void mainSurface(out vec4 color, in Fragment fragment) {
    vec3 paint = fragment.color.rgb;
    vec3 sum = paint * (shade_color + iAmbient);

    for (int i = 0; i < iLightCount; i++) {
        Light light = iLight(i, fragment.position);
        float facing = max(dot(fragment.normal, light.direction), 0.0);
        float banded = ceil(facing * float(bands)) / float(bands);
        vec3 halfway = normalize(light.direction + fragment.view);
        float glint = step(0.99, dot(fragment.normal, halfway));
        sum += light.color / PI * banded * (paint + 0.4 * glint);
    }

    // Ink where a curved surface turns away from the eye.
    bool isCurved = dot(fragment.normal, fragment.faceNormal) < 0.999999;
    bool isEdge = dot(fragment.normal, fragment.view) < outline;
    color = vec4(isCurved && isEdge ? 0.05 * sum : sum, 1.0);
}
