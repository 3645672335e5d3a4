import { signInButton } from '../accounts/offer.js';
import { isGuest } from '../accounts/session.js';
import { el, loadStyles } from '../dom.js';
import { jobForm } from '../jobs/form.js';
import { jobList } from '../jobs/list.js';

export async function createPanel() {
  if (isGuest()) return [el('p', {}, 'Sign in to render turntables, animations and sweeps.'), signInButton()];
  const [form] = await Promise.all([jobForm(), loadStyles('css/jobs.css')]);
  return [form, jobList()];
}
