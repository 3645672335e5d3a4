import { enter } from './accounts/gate.js';
import { session } from './accounts/session.js';
import { loadIcons } from './dom.js';
import { followAddress } from './scenes/address.js';
import { acceptDrops } from './scenes/drop.js';
import { followRevisions } from './scenes/revisions.js';
import { refreshScenes } from './scenes/session.js';
import { announceWarnings } from './scenes/warnings.js';
import { getJson, getScene } from './server/api.js';
import { startHeader } from './shell/header.js';
import { attempt } from './shell/notices.js';
import { startSidebar } from './shell/sidebar.js';
import { serverInfo, techniques } from './state.js';
import { startViewport } from './viewport/viewport.js';

/** Only a refusal counts against it: a guest must not be shut out by a lost connection. */
async function isSharedByLink() {
  const id = new URLSearchParams(location.hash.slice(1)).get('scene');
  if (!id) return false;
  return getScene(id).then(
    () => true,
    ({ status }) => status !== 401,
  );
}

const entered = attempt('The server did not answer', () => enter(isSharedByLink));
loadIcons();
startHeader();
await entered;
startSidebar();
startViewport();
acceptDrops();
followRevisions();
announceWarnings();

await attempt('The server did not answer', async () => {
  const [info, catalogue] = await Promise.all([
    getJson('info'),
    getJson('techniques'),
    refreshScenes(),
    session.get().accounts && import('./accounts/viewer.js').then(({ addAccountTools }) => addAccountTools()),
  ]);
  serverInfo.set(info);
  techniques.set(catalogue);
});
await followAddress();
