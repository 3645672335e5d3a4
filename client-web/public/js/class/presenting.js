// A teacher's switch for present mode.

import { session } from '../accounts/session.js';
import { watch } from '../cell.js';
import { button, byId } from '../dom.js';
import { counted } from '../format.js';
import { following, presenting } from '../server/stream.js';
import { notify } from '../shell/notices.js';
import { paused, progress } from '../state.js';
import { presenceBar, presentation } from './following.js';

function toggle() {
  presenting.set(!presenting.get());
  if (presenting.get()) {
    following.set(false);
    paused.set(false);
  } else presentation.set({ ...presentation.get(), active: false });
}

/** The server does not tell a presenter that another has taken their place. */
function yieldToOthers() {
  let wasOwn = false;
  watch([presentation], () => {
    const { active, presenter } = presentation.get();
    const isOwn = active && presenter === session.get().user?.name;
    if (wasOwn && active && !isOwn && presenting.get()) {
      presenting.set(false);
      notify('warning', `${presenter} has taken over the presentation`);
    }
    wasOwn = isOwn;
  });
}

export function addPresentButton() {
  const present = button('Present', toggle, 'present');
  present.id = 'present';
  present.title = 'Let the class follow your view';
  byId('account').before(present);
  const { element, say } = presenceBar();
  watch([presenting, presentation, progress], () => {
    present.ariaPressed = String(presenting.get());
    element.hidden = !presenting.get();
    if (element.hidden) say('');
    else if (progress.get() === 'paused') say('Your presentation waits while your view is paused or covered');
    else say(`Presenting to ${counted(presentation.get().followers, 'follower')}`);
  });
  yieldToOthers();
}
