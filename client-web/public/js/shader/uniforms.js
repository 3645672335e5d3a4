// Controls for the uniforms that the shader in the picture declares.

/** @import {Binding, Control, Field, Program, Uniform} from '../types.js' */
import { watch } from '../cell.js';
import { el, section } from '../dom.js';
import { significant, titleOf } from '../format.js';
import { colorControl, decode, encode } from '../forms/color.js';
import { switchControl } from '../forms/inputs.js';
import { numberControl } from '../forms/number.js';
import { changeView, isScreenShader, shaderOf, view } from '../state.js';
import { check } from './checking.js';
import { isSameProgram } from './program.js';

const COLOR_NAME = /colou?r|tint|albedo|rgb|(^|_)col($|[_\d])/i;

/** @param {Uniform} uniform A request may give one number for all components. */
function numbersOf({ name, default: defaults }) {
  const given = new Map(Object.entries(shaderOf()?.uniforms ?? {})).get(name);
  return defaults.map((fallback, index) => Number((Array.isArray(given) ? given[index] : given) ?? fallback));
}

/** @type {(uniform: Uniform, value: boolean | number | number[]) => void} */
function setValue({ name }, value) {
  const shader = shaderOf();
  if (shader) changeView({ technique: { ...shader, uniforms: { ...shader.uniforms, [name]: value } } });
}

/** @type {(uniform: Uniform, label: string, index: number) => Control} */
function slider(uniform, label, index) {
  /** @type {Binding} */
  const binding = {
    get: () => numbersOf(uniform)[index],
    set(value = uniform.default[index]) {
      setValue(uniform, uniform.default.length > 1 ? numbersOf(uniform).with(index, value) : value);
    },
  };
  const schema = { type: uniform.type === 'int' ? 'integer' : 'number', default: uniform.default[index] };
  return numberControl({ label, schema, binding, hint: { range: () => [uniform.min, uniform.max] } });
}

/** @type {(uniform: Uniform) => Binding} Surfaces work in linear light, but a screen shader's output is shown as it is. */
const colorBinding = (uniform) => ({
  get: () => (isScreenShader() ? numbersOf(uniform).map(decode) : numbersOf(uniform)),
  set: (/** @type {number[]} */ linear) =>
    setValue(uniform, isScreenShader() ? linear.map((part) => significant(encode(part), 3)) : linear),
});

/** @type {(uniform: Uniform) => Control[]} */
function controlsOf(uniform) {
  const label = titleOf(uniform.name);
  /** @type {(binding: Binding) => Field} */
  const field = (binding) => ({ label, schema: {}, binding, hint: {} });
  if (uniform.type === 'bool') {
    return [switchControl(field({ get: () => numbersOf(uniform)[0] !== 0, set: (isOn) => setValue(uniform, isOn) }))];
  }
  if (uniform.type === 'vec3' && COLOR_NAME.test(uniform.name)) return [colorControl(field(colorBinding(uniform)))];
  const { length } = uniform.default;
  return uniform.default.map((_, index) => slider(uniform, length > 1 ? `${label} ${'XYZW'[index]}` : label, index));
}

export function uniformSection() {
  const [list, example] = [el('div', { class: 'fields uniforms' }), el('code')];
  const advice = el('p', { class: 'note' }, 'A line such as ', example, ' makes a slider.');
  const group = section('Uniforms', list, advice);
  /** @type {Control[]} */
  let controls = [];
  /** @type {Program | undefined} */
  let program;
  let listed = '';

  /** @param {Uniform[]} declared The controls stay while these do, or a recompile would take one from under the hand. */
  function build(declared) {
    if (JSON.stringify(declared) !== listed) {
      controls = declared.flatMap(controlsOf);
      list.replaceChildren(...controls.map(({ element }) => element));
    }
    listed = JSON.stringify(declared);
    advice.hidden = declared.length > 0;
    for (const control of controls) control.refresh();
  }

  /** @param {Program} wanted Its faults are the editor's to report. */
  async function follow(wanted) {
    program = wanted;
    const declaration = wanted.language === 'glsl' ? 'uniform float speed' : 'var<uniform> speed: f32';
    example.textContent = `${declaration} = 0.5; // 0..2`;
    const declared = await check(wanted).catch(() => []);
    if (program === wanted) build(declared);
  }

  watch([view], () => {
    const shader = shaderOf();
    group.hidden = !shader;
    if (shader && !isSameProgram(shader, program)) follow(shader);
    else for (const control of controls) control.refresh();
  });
  return group;
}
