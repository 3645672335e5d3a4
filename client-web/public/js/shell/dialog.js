import { button, el } from '../dom.js';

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
