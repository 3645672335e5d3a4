/** @import {Binding} from '../types.js' */

/**
 * The binding of one property of a bound object.
 * @param {Binding} parent
 * @param {string} name
 * @returns {Binding}
 */
export function property(parent, name) {
  return {
    get: () => parent.get()?.[name],
    set(value) {
      const changed = { ...parent.get(), [name]: value };
      if (value === undefined) delete changed[name];
      parent.set(changed);
    },
  };
}

/**
 * A binding that mends each new value before it is stored.
 * @param {Binding} binding
 * @param {(value: any, before: any) => any} mend
 * @returns {Binding}
 */
export function mending(binding, mend) {
  return { get: () => binding.get(), set: (value) => binding.set(mend(value, binding.get())) };
}
