/** @import {Contender, Guide} from '../types.js' */

const scene = 'ice';

/** @type {Contender} */
const CLEAR = { type: 'ice', roughness: 0, cloudiness: 0, orbit_speed: 0 };

/** The scene's own camera would cut the shapes off in the narrow picture beside the steps. */
const FITTED = { azimuth: 8, elevation: 13 };

const MARCHER = `float distanceTo(vec3 p) {
    float ball = length(p) - 1.0;
    float ground = p.y + 1.0;
    return min(ball, ground);
}

void mainImage(out vec4 color, in vec2 pixel) {
    vec2 uv = pixel - 0.5 * iResolution.xy;
    vec3 ray = normalize(vec3(uv, -iResolution.y));
    vec3 p = vec3(0.0, 0.0, 4.0);
    float steps = 0.0;
    for (int i = 0; i < 64; i++) {
        float d = distanceTo(p);
        if (d < 0.001 || d > 20.0) break;
        p += d * ray;
        steps += 1.0;
    }
    // The more steps, the brighter.
    vec3 tint = vec3(0.7, 0.9, 1.2);
    color = vec4(steps / 40.0 * tint, 1.0);
}
`;

const FRESNEL = `void mainSurface(out vec4 color, in Fragment f) {
    float facing = max(dot(f.normal, f.view), 0.0);
    // The share that is reflected, after Schlick.
    float f0 = 0.018;
    float rim = pow(1.0 - facing, 5.0);
    float fresnel = f0 + (1.0 - f0) * rim;
    vec3 deep = vec3(0.02, 0.12, 0.25);
    color = vec4(mix(deep, vec3(1), fresnel), 1);
}
`;

/** @type {Guide} */
export const ICE = {
  title: 'Ice and your own shader',
  summary: 'Refraction, sphere tracing and Fresnel’s rim, ending in your own code.',
  steps: [
    {
      title: 'Refraction',
      task: 'On the left the index of refraction is 1.02; on the right it is 1.31, that of real ice. Drag the wipe across the ball.',
      look: 'At 1.02 the horizon runs almost straight through the ball. At 1.31 the ball shows snow above and sky below.',
      question: 'Why is the world upside down in the ball?',
      answer:
        'The ball is a converging lens. Rays cross at its focus just behind it, so those through its top end up going down.',
      scene,
      view: {
        technique: CLEAR,
        samples: 2,
        background: [0.02, 0.1, 0.4],
        camera: { target: [-1.2, 1, 0], azimuth: 0, elevation: 4, distance: 4.5 },
      },
      panel: 'lab',
      compare: { contenders: [{ ...CLEAR, ior: 1.02 }, CLEAR], reference: { kind: 'technique', technique: CLEAR } },
    },
    {
      title: 'From glass to ice',
      task: 'Raise Roughness to 0.6. Then open Advanced, and raise Cloudiness to 2.',
      look: 'Roughness breaks up what is seen through the ice, while the outlines stay smooth. Cloudiness turns it blue and milky.',
      question: 'Why do the outlines stay smooth?',
      answer: 'The noise bends only the normal, as a bump map does. The surface stays where it was.',
      scene,
      view: { technique: CLEAR, samples: 2, camera: FITTED },
      panel: 'technique',
    },
    {
      title: 'Sphere tracing',
      task: 'The ice’s shapes are found like this: step along the ray by the distance to the nearest surface. Change the ball’s radius. Then add 0.05 * sin(10.0 * p.y) to its distance.',
      look: 'Brightness counts steps. It is greatest around the ball’s outline, and towards the horizon.',
      question: 'Why do rays that just miss take the most steps?',
      answer: 'They run close beside a surface, so every safe step is short, and yet they never arrive.',
      scene,
      view: { technique: { type: 'shader', language: 'glsl', mode: 'screen', source: MARCHER } },
      panel: 'shader',
    },
    {
      title: 'Your own ice',
      task: 'This shader runs on the scene’s meshes. Change the power from 5.0 to 2.0, and choose a colour of your own. Then orbit.',
      look: 'A pale rim on the ball, which widens at the lower power. A face of the cube brightens as it turns edge-on.',
      question: 'Where does f0 = 0.018 come from?',
      answer: 'Head-on, a surface reflects ((n − 1) / (n + 1))² of the light, and ice has n = 1.31.',
      scene,
      view: {
        technique: { type: 'shader', language: 'glsl', mode: 'surface', source: FRESNEL },
        camera: FITTED,
        background: [0.01, 0.012, 0.02],
      },
      panel: 'shader',
    },
  ],
};
