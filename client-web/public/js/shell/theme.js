import { iconButton } from '../dom.js';

const STORAGE_KEY = 'farlight-theme';
const root = document.documentElement;

/**
 * A browser that blocks site data throws at the mere mention of its storage.
 * @returns {Storage | undefined}
 */
function storage() {
  try {
    return localStorage;
  } catch {
    return undefined;
  }
}

function toggle() {
  const preferred = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  root.dataset.theme = (root.dataset.theme ?? preferred) === 'dark' ? 'light' : 'dark';
  // Back at the system's theme, the page follows the system again.
  if (root.dataset.theme === preferred) storage()?.removeItem(STORAGE_KEY);
  else storage()?.setItem(STORAGE_KEY, root.dataset.theme);
}

/** Applies the theme chosen earlier, and gives the button that changes it. */
export function themeSwitch() {
  const chosen = storage()?.getItem(STORAGE_KEY);
  if (chosen) root.dataset.theme = chosen;
  return iconButton('Switch between light and dark', toggle, 'theme');
}
