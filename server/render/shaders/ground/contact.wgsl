// How much of an even sky the model hides from each point of the ground. It does not depend on the camera.
//
// Two depth maps, from above and from below, give the model as upright columns.

@group(0) @binding(0) var<uniform> contact: Contact;
@group(0) @binding(1) var depths: texture_2d_array<f32>;
@group(0) @binding(2) var unsmoothed: texture_2d<f32>;

const HEADINGS = 8u;
const STEPS = 12u;

// The heights of a column's bottom and top. Here all lengths are in halves of the footprint's side.
fn column_at(place: vec2f) -> vec2f {
    let size = vec2f(textureDimensions(depths));
    let texel = vec2i(min(saturate(0.5 + 0.5 * place) * size, size - 1.0));
    return vec2f(1.0 - textureLoad(depths, texel, 0, 0).r, textureLoad(depths, texel, 1, 0).r) * contact.height;
}

// The share of the light that comes from nearer the zenith than a point so far aside and so high.
fn share_above(aside: f32, height: f32) -> f32 {
    return aside * aside / (aside * aside + height * height + 1e-12);
}

fn hidden_along(place: vec2f, heading: vec2f, jitter: f32) -> f32 {
    let to_sides = mat2x2f((-1.0 - place) / heading, (1.0 - place) / heading);
    let enters = max(max(min(to_sides[0].x, to_sides[1].x), min(to_sides[0].y, to_sides[1].y)), 0.0);
    let length = max(min(max(to_sides[0].x, to_sides[1].x), max(to_sides[0].y, to_sides[1].y)) - enters, 0.0);
    var covered = 0u;
    for (var step = 0u; step < STEPS; step++) {
        // The step's start, the place that stands for it, and its end.
        let shares = (f32(step) + vec3f(0.0, jitter, 1.0)) / f32(STEPS);
        let aside = enters + length * shares * shares;
        let column = column_at(place + heading * aside.y);
        let wedge = sectors_between(share_above(aside.x, column.y), share_above(aside.z, column.x));
        covered |= select(0u, wedge, column.y > 0.0 && length > 0.0);
    }
    return f32(countOneBits(covered)) / SECTORS;
}

@fragment
fn search(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    let aside = spread_out(2.0 * pixel.xy / contact.size - 1.0);
    let order = order_in_block(vec2u(pixel.xy));
    var hidden = 0.0;
    for (var index = 0u; index < HEADINGS; index++) {
        let heading = on_circle(TAU * (f32(index) + order) / f32(HEADINGS));
        hidden += hidden_along(aside * contact.extent, heading, fract(7.0 * order + 0.382 * f32(index)));
    }
    // The true shadow never ends. This one does, in a square with round corners.
    let fade = 1.0 - smoothstep(min(1.0 / contact.extent, 0.5), 1.0, sqrt(length(aside * aside)));
    return vec4f(hidden / f32(HEADINGS) * fade);
}

// Twice over a block of 4 by 4 texels, which have all headings between them.
@fragment
fn soften(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
    var sum = 0.0;
    for (var index = 0; index < 49; index++) {
        let offset = vec2i(index % 7, index / 7) - 3;
        let weights = vec2f(4 - abs(offset)) / 16.0;
        sum += textureLoad(unsmoothed, clamp(vec2i(pixel.xy) + offset, vec2i(0), vec2i(contact.size) - 1), 0).r * weights.x * weights.y;
    }
    return vec4f(sum);
}
