// Tells of the open scene's warnings, since the Scenes panel that lists them may be closed.

import { watch } from '../cell.js';
import { counted } from '../format.js';
import { bullets, notify } from '../shell/notices.js';
import { scene } from '../state.js';

export function announceWarnings() {
  let announced = '';
  /** @type {HTMLElement | undefined} */
  let notice;
  watch([scene], () => {
    const { id, name, warnings = [] } = scene.get() ?? {};
    const news = [id, ...warnings].join('\n');
    if (news === announced) return;
    announced = news;
    notice?.remove();
    if (warnings.length > 0) notice = notify('warning', `${name} has ${counted(warnings.length, 'warning')}`, bullets(warnings));
  });
}
