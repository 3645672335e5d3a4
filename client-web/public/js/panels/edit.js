import { isGuest, isReadOnly } from '../accounts/session.js';
import { watch } from '../cell.js';
import { button, byId, el, iconButton, loadStyles } from '../dom.js';
import { actionButtons } from '../editor/actions.js';
import { addSection } from '../editor/adding.js';
import { startGizmo } from '../editor/gizmo.js';
import { listSection } from '../editor/list.js';
import { materialSection } from '../editor/material.js';
import { startMeasuring } from '../editor/measuring.js';
import { transformSection } from '../editor/numbers.js';
import { listenForPicks } from '../editor/picking.js';
import { saveSection } from '../editor/saving.js';
import { changeMode, countOf, select, selectedCount } from '../editor/selection.js';
import { boxing, isEditable, mode, pickingHidden } from '../editor/state.js';
import { MODES, editToolbar, listenForEditKeys } from '../editor/tools.js';
import { viewForm } from '../forms/form.js';
import { segments } from '../forms/groups.js';
import { switchControl } from '../forms/inputs.js';
import { readOnlyNote } from '../scenes/copy.js';
import { startFromCube } from '../scenes/cube.js';
import { requestFields, schemaNamed } from '../server/schemas.js';
import { following } from '../server/stream.js';
import { openPanel, scene, selection } from '../state.js';

function startOverlay() {
  const layer = el('div', { class: 'edit-overlay', role: 'group', 'aria-label': 'Gizmo' });
  const toolbar = editToolbar();
  byId('surface').after(layer);
  byId('toolbar').before(toolbar);
  startGizmo(layer);
  listenForPicks(layer);
  listenForEditKeys(layer);
  watch([openPanel, boxing, scene, following], () => {
    layer.hidden = toolbar.hidden = !isEditable();
    byId('surface').classList.toggle('picking', isEditable());
    byId('surface').classList.toggle('boxing', isEditable() && boxing.get());
  });
}

function selectionLine() {
  const summary = el('span', { id: 'selected', role: 'status' });
  const clear = iconButton('Select nothing', () => select([]), 'close');
  watch([selection, mode], () => {
    const count = selectedCount();
    const wanted = `${/^[aeiou]/.test(mode.get()) ? 'an' : 'a'} ${mode.get()}`;
    summary.textContent = count > 0 ? `${countOf(count)} selected` : `Pick ${wanted} in the picture or the list.`;
    summary.classList.toggle('note', count === 0);
    clear.hidden = count === 0;
  });
  return el('div', { class: 'line' }, summary, clear);
}

export async function createPanel() {
  const [fields, material, sceneObject] = await Promise.all([
    requestFields(),
    schemaNamed('MaterialOverride'),
    schemaNamed('SceneObject'),
    loadStyles('css/editor.css'),
  ]);
  startMeasuring();
  startOverlay();
  const schema = { description: 'Clicks and boxes also reach what lies behind surfaces.' };
  const hidden = switchControl({ label: 'Pick hidden parts', schema, binding: pickingHidden, hint: {} });
  const modes = segments('Mode', MODES, mode, changeMode);
  const display = viewForm(fields, { display: {} });
  const actions = el('section', { class: 'group' }, selectionLine(), ...actionButtons());
  const transform = transformSection();
  const folds = [listSection(), materialSection(material), addSection(sceneObject)];
  const cube = button('New scene from a cube', startFromCube, 'scenes');
  cube.hidden = isGuest();
  watch([scene], () => {
    for (const part of [modes, hidden.element, actions, transform, ...folds]) {
      part.classList.toggle('withheld', isReadOnly(scene.get()));
    }
  });
  return [
    el('section', { class: 'group' }, readOnlyNote(), modes, display, hidden.element),
    actions,
    transform,
    el('div', {}, ...folds, saveSection()),
    cube,
  ];
}
