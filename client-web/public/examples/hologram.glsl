// A wavering projection: mainVertex bends the meshes,
// and mainSurface makes them glow at their edges.

uniform float sway = 0.01; // 0..0.1
uniform float lines = 50.0; // 5..150
uniform vec3 glow_color = vec3(0.05, 0.65, 1.0);

// In scene radii, so that it suits a model of any size.
float heightOf(vec3 position) {
    return (position.y - iSceneCenter.y) / iSceneRadius;
}

void mainVertex(inout Vertex vertex) {
    float wave = sin(14.0 * heightOf(vertex.position) + 2.5 * iTime);
    vertex.position.x += sway * iSceneRadius * wave;
}

void mainSurface(out vec4 color, in Fragment fragment) {
    float height = heightOf(fragment.position);
    float rim = pow(max(1.0 - abs(dot(fragment.normal, fragment.view)), 0.0), 3.0);
    float stripe = smoothstep(0.3, 1.0, sin(6.2832 * (lines * height - iTime)));
    // Level ground lies within one stripe, and would flash.
    float steepness = length(fragment.normal.xz);
    float glow = 0.03 + 0.15 * rim + steepness * (0.08 + 1.5 * rim + 0.5 * stripe);
    color = vec4(glow_color * glow, 1.0);
}
