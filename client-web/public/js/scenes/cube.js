import { postJson } from '../server/api.js';
import { attempt } from '../shell/notices.js';
import { changeView, openPanel, paused, scene, view } from '../state.js';
import { boundingSphere } from '../vector.js';
import { zoom } from '../viewport/camera.js';
import { openScene, refreshScenes } from './session.js';

/** The fitted camera leaves no room to build in. */
const STEP_BACK = 1.8;

export function startFromCube() {
  return attempt('The scene could not be made', async () => {
    const { id } = await postJson('scenes', { name: 'Cube', objects: [{ type: 'box' }] });
    await Promise.all([refreshScenes(), openScene(id)]);
    changeView({ camera: zoom(view.get().camera, STEP_BACK, boundingSphere(scene.get())) });
    paused.set(false);
    openPanel.set('edit');
  });
}
