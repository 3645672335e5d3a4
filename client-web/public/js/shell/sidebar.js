import { watch } from '../cell.js';
import { byId, el, icon } from '../dom.js';
import { openPanel } from '../state.js';
import { attempt } from './notices.js';

/**
 * A panel's code, and the schemas that it needs, are fetched when it is first opened. Its id also names its icon.
 * @type {{id: string, label: string, load: () => Promise<{createPanel: () => Node[] | Promise<Node[]>}>}[]}
 */
const PANELS = [
  { id: 'scenes', label: 'Scenes', load: () => import('../panels/scenes.js') },
  { id: 'edit', label: 'Edit', load: () => import('../panels/edit.js') },
  { id: 'lights', label: 'Lights', load: () => import('../panels/lights.js') },
  { id: 'world', label: 'World', load: () => import('../panels/world.js') },
  { id: 'camera', label: 'Camera', load: () => import('../panels/camera.js') },
  { id: 'technique', label: 'Technique', load: () => import('../panels/technique.js') },
  { id: 'shader', label: 'Shader', load: () => import('../panels/shader.js') },
  { id: 'lab', label: 'Lab', load: () => import('../panels/lab.js') },
  { id: 'jobs', label: 'Jobs', load: () => import('../panels/jobs.js') },
  { id: 'picture', label: 'Picture', load: () => import('../panels/picture.js') },
];

/** @param {(typeof PANELS)[number]} entry */
function addPanel({ id, label, load }) {
  const panel = el('section', { id: `${id}-panel`, class: 'panel', 'aria-label': label }, el('h2', {}, label));
  const onclick = () => openPanel.set(openPanel.get() === id ? null : id);
  const tab = el('button', { type: 'button', 'aria-controls': panel.id, onclick }, icon(id), label);
  byId('rail').append(tab);
  byId('panels').append(panel);

  let isRequested = false;
  async function fillOnce() {
    if (isRequested) return;
    isRequested = true;
    try {
      panel.append(...(await (await load()).createPanel()));
    } catch (error) {
      isRequested = false;
      throw error;
    }
  }

  watch([openPanel], () => {
    panel.hidden = openPanel.get() !== id;
    tab.ariaExpanded = String(!panel.hidden);
    if (panel.hidden) return;
    tab.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    attempt(`The ${label} panel could not be loaded`, fillOnce);
  });
}

export function startSidebar() {
  // A phone has no room for a panel beside the picture.
  if (matchMedia('(min-width: 761px)').matches) openPanel.set('scenes');
  PANELS.forEach(addPanel);
}
