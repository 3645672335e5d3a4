import { loadIcons } from './dom.js';
import { followAddress } from './scenes/address.js';
import { acceptDrops } from './scenes/drop.js';
import { followRevisions } from './scenes/revisions.js';
import { refreshScenes } from './scenes/session.js';
import { getJson } from './server/api.js';
import { startHeader } from './shell/header.js';
import { attempt } from './shell/notices.js';
import { startSidebar } from './shell/sidebar.js';
import { serverInfo, techniques } from './state.js';
import { startViewport } from './viewport/viewport.js';

loadIcons();
startHeader();
startSidebar();
startViewport();
acceptDrops();
followRevisions();

await attempt('The server did not answer', async () => {
  const [info, catalogue] = await Promise.all([getJson('info'), getJson('techniques'), refreshScenes()]);
  serverInfo.set(info);
  techniques.set(catalogue);
});
await followAddress();
