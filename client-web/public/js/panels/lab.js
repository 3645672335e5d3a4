import { watch } from '../cell.js';
import { el } from '../dom.js';
import { segments } from '../forms/groups.js';
import { comparePage } from '../lab/compare.js';
import { guideLinks } from '../lab/guide.js';
import { startLab } from '../lab/start.js';
import { page } from '../lab/state.js';
import { studyPage } from '../lab/study.js';
import { requestFields } from '../server/schemas.js';

export async function createPanel() {
  const [fields] = await Promise.all([requestFields(), startLab()]);
  const contents = { compare: comparePage(fields), study: studyPage(fields), guided_labs: [guideLinks()] };
  const pages = Object.entries(contents).map(([name, children]) => {
    const element = el('div', { class: 'lab-page' }, ...children);
    watch([page], () => (element.hidden = page.get() !== name));
    return element;
  });
  return [segments('Lab page', ['compare', 'study', 'guided_labs'], page), ...pages];
}
