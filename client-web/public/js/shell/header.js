import { watch } from '../cell.js';
import { button, byId } from '../dom.js';
import { counted } from '../format.js';
import { copyAsCurl, savePng } from '../scenes/share.js';
import { scene, serverInfo } from '../state.js';
import { attempt, notify } from './notices.js';
import { themeSwitch } from './theme.js';

export function startHeader() {
  const save = button('Save PNG', () => attempt('The picture could not be saved', savePng), 'download');
  save.classList.add('primary');
  byId('actions').append(themeSwitch(), button('Copy as curl', copyAsCurl, 'terminal'), save);

  watch([scene], () => {
    const open = scene.get();
    if (!open) return;
    document.title = `${open.name} · Farlight`;
    byId('scene-name').textContent = open.name;
    byId('scene-facts').textContent = counted(open.triangles, 'triangle');
  });
  watch([serverInfo], () => {
    const { adapter, advice } = serverInfo.get() ?? {};
    const badge = byId('software-badge');
    badge.hidden = !adapter?.software && !advice;
    badge.textContent = adapter ? 'Software renderer' : 'CPU techniques only';
    badge.title = advice ?? `The server has no GPU and renders with ${adapter?.name}, so pictures take longer.`;
    if (advice && !adapter) notify('warning', 'The server has no graphics adapter', advice);
  });
}
