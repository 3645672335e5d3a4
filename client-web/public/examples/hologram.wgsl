// A wavering projection: mainVertex bends the meshes,
// and mainSurface makes them glow at their edges.

var<uniform> sway: f32 = 0.01; // 0..0.1
var<uniform> lines: f32 = 50.0; // 5..150
var<uniform> glow_color: vec3f = vec3f(0.05, 0.65, 1.0);

// In scene radii, so that it suits a model of any size.
fn heightOf(position: vec3f) -> f32 {
    return (position.y - iSceneCenter.y) / iSceneRadius;
}

fn mainVertex(vertex: Vertex) -> Vertex {
    let wave = sin(14.0 * heightOf(vertex.position) + 2.5 * iTime);
    var moved = vertex;
    moved.position.x += sway * iSceneRadius * wave;
    return moved;
}

fn mainSurface(fragment: Fragment) -> vec4f {
    let height = heightOf(fragment.position);
    let rim = pow(max(1.0 - abs(dot(fragment.normal, fragment.view)), 0.0), 3.0);
    let stripe = smoothstep(0.3, 1.0, sin(6.2832 * (lines * height - iTime)));
    // Level ground lies within one stripe, and would flash.
    let steepness = length(fragment.normal.xz);
    let glow = 0.03 + 0.15 * rim + steepness * (0.08 + 1.5 * rim + 0.5 * stripe);
    return vec4f(glow_color * glow, 1.0);
}
