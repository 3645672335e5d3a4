import { watch } from '../cell.js';
import { el } from '../dom.js';
import { fold } from '../forms/groups.js';
import { draft } from './draft.js';

const FUNCTIONS = {
  glsl: {
    screen: ['void mainImage(out vec4 fragColor, in vec2 fragCoord)'],
    surface: ['void mainSurface(out vec4 color, in Fragment fragment)', 'void mainVertex(inout Vertex vertex)'],
  },
  wgsl: {
    screen: ['fn mainImage(fragCoord: vec2f) -> vec4f'],
    surface: ['fn mainSurface(fragment: Fragment) -> vec4f', 'fn mainVertex(vertex: Vertex) -> Vertex'],
  },
};

const PURPOSES = {
  screen: ["Gives a pixel's colour, which is shown as it is. The origin is at the bottom left."],
  surface: ['Gives the linear light that leaves a surface.', 'Moves a vertex. It may be left out.'],
};

const LOOKUPS = { glsl: 'texture(iChannel0, uv)', wgsl: 'textureSample(iChannel0, iSampler, uv)' };

const INPUTS = {
  screen: [['iMouse', 'xy is where the pointer was last held, and zw where it was pressed; z is negative once it is up.']],
  surface: [
    ['Vertex', 'position, normal, uv, color; in world space.'],
    ['Fragment', 'The same, and faceNormal, view (towards the eye) and pixel.'],
    ['iLight(index, position)', 'The direction, distance and color of one of the iLightCount lights, as it arrives there.'],
    ['iAmbient, iCameraPosition', 'The ambient lights together, and the eye.'],
    ['iSceneCenter, iSceneRadius', 'A sphere around the scene, for effects that suit any scale.'],
  ],
};

/** What the draft's language and mode offer. */
export function referenceSection() {
  const list = el('dl', { class: 'shader-reference' });
  let listed = '';
  watch([draft], () => {
    const { language, mode } = draft.get().program;
    if (listed === language + mode) return;
    listed = language + mode;
    const entries = [
      ...FUNCTIONS[language][mode].map((signature, index) => [signature, PURPOSES[mode][index]]),
      ['iResolution, iTime, iFrame', "The picture's size in pixels, the timeline's seconds, and 60 frames for each."],
      ...INPUTS[mode],
      [LOOKUPS[language], 'Reads one of the four channels.'],
    ];
    list.replaceChildren(...entries.flatMap(([name, meaning]) => [el('dt', {}, name), el('dd', {}, meaning)]));
  });
  return fold('What a shader can use', list);
}
