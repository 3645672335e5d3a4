import { button, el } from '../dom.js';
import { attempt } from './notices.js';

/**
 * Shows a modal dialog until the user answers.
 * @param {string} title
 * @param {Node} content
 * @param {string} [action] The label of the button that confirms. Without one, the dialog can only be closed.
 * @returns {Promise<boolean>} Whether the user confirmed.
 */
export function ask(title, content, action) {
  const answers = el(
    'footer',
    {},
    button(action ? 'Cancel' : 'Close', () => dialog.close()),
    action && el('button', { class: 'button primary', value: 'confirm' }, action),
  );
  const form = el('form', { method: 'dialog' }, el('h2', {}, title), content, answers);
  const dialog = el('dialog', { 'aria-label': title }, form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((answer) => {
    dialog.onclose = () => {
      dialog.remove();
      answer(dialog.returnValue === 'confirm');
    };
  });
}

/**
 * @param {string} title
 * @param {string} name The present one.
 * @returns {Promise<string | undefined>} Nothing, if the user cancelled.
 */
export async function askName(title, name) {
  const input = el('input', { value: name, required: true, maxlength: 200, 'aria-label': 'Name' });
  const answer = ask(title, input, 'Rename');
  input.select();
  return (await answer) ? input.value : undefined;
}

/**
 * One entry of a dialog that is a menu. It closes the dialog, which would hide a failure's notice.
 * @param {string} label
 * @param {string} failure
 * @param {() => Promise<unknown>} action
 * @param {string} symbol
 */
export function choice(label, failure, action, symbol) {
  function choose() {
    element.closest('dialog')?.close();
    attempt(failure, action);
  }
  const element = button(label, choose, symbol);
  return element;
}
